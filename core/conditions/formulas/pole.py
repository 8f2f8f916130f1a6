"""The sine condition round a pole (Dimow 1969, equation 6)."""

import numpy as np

from ...arrays import Floats, Ints, sums


def misclosure(odd: Floats, even: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """w = ln(sin 1 · sin 3 … / sin 2 · sin 4 …), a ratio. The paper's unit is 1e-6 lg, which is 2.3026e-6 here.

    Going clockwise round the pole, each triangle has its odd angle at the earlier point and its even one at the later.

    The centre of a square, with one angle 1″ too large:

    >>> w, _ = misclosure(np.radians([45 + 1 / 3600, 45, 45, 45]), np.radians([45, 45, 45, 45]), np.array([0, 4]))
    >>> (w * 1e6).round(2)  # ppm
    array([4.85])
    """
    w = sums(np.log(np.sin(odd)) - np.log(np.sin(even)), starts)
    return w, np.column_stack([1 / np.tan(odd), -1 / np.tan(even)])
