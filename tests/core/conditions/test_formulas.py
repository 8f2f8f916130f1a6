"""The derivatives of the figures' formulas, against differences."""

import numpy as np
import pytest

from misclose.core.conditions.formulas import base, intersection, resection, slope, tie, traverse

SIGHT, CONTROL = [30, 45, 1.1], [200, 30, 260, -190, 20, -240]
LEGS = [[0.4, -0.9, 1.2, 0.7], [120, 90, 150, 60], [0, 5, 0, -80], [0, -7, 0, 30]]


@pytest.mark.parametrize(
    ("formula", "arguments"),
    [
        (slope.horizontal, [50, 1.2, 0.4]),
        (slope.rise, [50, 1.2, 0.4]),
        (slope.horizontal_by_rise, [50, -20]),
        (slope.rise_by_horizontal, [50, 1.9]),
        (tie.between_stations, [*SIGHT, 25, 60, -0.6]),
        (tie.to_coordinates, [*SIGHT, 12, -35]),
        (tie.angle_at_mark, SIGHT),
        (base.direct, [50, 30, -41]),
        (base.known_bearing, [30, -41]),
        (resection.misclosure, [1.5, 3.0, 4.4, *CONTROL]),
        (resection.orientation, [1.5, 3.0, *CONTROL[:4]]),
        (traverse.east_misclosure, LEGS[:3]),
        (traverse.north_misclosure, LEGS[:3]),
        (traverse.span_misclosure, LEGS),
        (intersection.misclosure, LEGS),
        (intersection.along, LEGS),
        (intersection.intersected, LEGS),
    ],
)
def test_derivatives_are_those_of_the_value(formula, arguments):
    columns = np.array(arguments, float).reshape(len(arguments), -1)
    starts = [np.array([0, columns.shape[1]])] * (columns.shape[1] > 1)
    steps = 1e-6 * np.eye(columns.size).reshape(-1, *columns.shape)
    changes = [formula(*(columns + step), *starts)[0] - formula(*(columns - step), *starts)[0] for step in steps]
    np.testing.assert_allclose(formula(*columns, *starts)[1].T.ravel(), np.ravel(changes) / 2e-6, 1e-6, 1e-7)
