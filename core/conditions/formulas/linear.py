"""The conditions that are a plain sum Σ bᵢ lᵢ of observations, less a constant.

| Figure | Condition |
| --- | --- |
| `repeat`, `reciprocal_distance`, `reciprocal_height` | later ∓ earlier = 0 |
| `horizon` | Σα − 2π = 0 |
| `traverse_angle`, `azimuth` | first bearing + Σα − n π − last bearing = 0 |
| `level_loop`, `vector_loop` | Σ ±Δ − (end − start) = 0 |
| `virtual_work` | Σ force · v + gap of the cut bar = 0 (Danial 1979) |

The search finds the bᵢ and the constant, so the sum is the figure's only quantity.
"""

import numpy as np

from ...arrays import Floats


def total(value: Floats) -> tuple[Floats, Floats]:
    return value, np.ones((len(value), 1))
