"""The misclosure of a condition by virtual work, which is the gap in its cut bar, beyond the first order."""

import numpy as np

from ..arrays import Floats, Ints, Sparse
from ..model import Frame
from ..model.blocks import POSITIONS
from ..model.equations import Equations
from .geometry import Geometry

_MOST, _LONGEST = 200, 120
"""So many conditions, of so many terms, are worth a dense iteration each. The others stay at the first order."""


_NEGLIGIBLE = 1e-5
"""A second-order term below this many sigmas of the misclosure does not show in any report."""
_ITERATIONS, _FITS = 10, 1e-8
"""Newton's method fits a truss to its bars within so many metres in a few steps, or else they form no truss."""


def exact_gaps(
    geometry: Geometry, coefficients: Sparse, cut: Sparse, departure: Floats, misclosure: Floats, sigma: Floats
) -> Floats:
    """The misclosures of conditions by virtual work, recomputed where the second order shows.

    The truss is built from its reduced bars as measured, and the gap is the cut bar's measured minus computed value.
    `cut` has, for each condition, the part that its cut observation takes in each reduced one.
    """
    curvature = np.where(geometry.observations.angular, 1.0, 1 / np.maximum(abs(geometry.closed), 1.0))
    second_order = abs(coefficients) @ np.where(geometry.active, curvature * departure**2, 0.0)
    doubt = np.where(np.diff(coefficients.indptr) <= _LONGEST, np.nan_to_num(second_order / sigma), 0.0)
    doubt[abs(coefficients) @ geometry.observations.trait(lambda kind: kind.needs_grid) > 0] = 0
    misclosure, measured = misclosure.copy(), geometry.closed + departure
    for row in np.argsort(-doubt)[: min(_MOST, np.count_nonzero(doubt > _NEGLIGIBLE))]:
        span = slice(*coefficients.indptr[row : row + 2])
        rows, forces = coefficients.indices[span], coefficients.data[span]
        bar = abs(forces * cut[[row]][:, rows].toarray()[0]).argmax()
        gap = _gap(geometry, rows, measured[rows], rows[bar])
        misclosure[row] = misclosure[row] if gap is None else forces[bar] * gap
    return misclosure


def _gap(geometry: Geometry, rows: Ints, values: Floats, cut: int) -> float | None:
    """Measured minus computed for `cut`, once the points fit the other `rows` exactly; None if they cannot."""
    bars = geometry.observations.take(rows).changed(slice(None), value=values, instrument_error=0)
    points, ends = np.unique(np.append(bars.ends, -1), return_inverse=True)
    station, target, back = ends[:-1].reshape(-1, 3).T - 1
    bars, points = bars.changed(slice(None), station=station, target=target, back=back), points[1:]
    equations, truss = Equations(bars, len(points), Frame()), rows != cut
    parameters = equations.oriented(geometry.xyz[points], bars.value, truss)
    free = equations.touched(truss) > 0
    free[equations.blocks[POSITIONS]] &= ~geometry.network.points.fixed[points].ravel()
    for _ in range(_ITERATIONS):
        misfit = equations.misfit(parameters, bars.value)
        if not np.isfinite(misfit).all():
            return None
        if abs(misfit / geometry.norm[rows])[truss].max(initial=0) < _FITS:
            return float(-misfit[~truss][0])
        design = (
            equations.jacobian(equations.xyz(parameters)).toarray()[truss][:, free] / geometry.norm[rows[truss], None]
        )
        parameters[free] -= np.linalg.lstsq(design, (misfit / geometry.norm[rows])[truss])[0]
    return None
