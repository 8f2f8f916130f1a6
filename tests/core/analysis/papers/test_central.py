import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers.central import central_table
from misclose.core.methods.adjust import adjust
from tests import synthetic


@pytest.mark.parametrize(("shape", "seed"), [("sides", 1), ("lake", 2)])
def test_every_table_restates_its_condition(shape, seed):
    result = adjust(synthetic.network(shape, 49, seed))
    conditions = result.by_conditions.conditions
    central = np.flatnonzero(np.array(conditions.figure) == "central_system")
    assert len(central) > 5
    for row in central:
        table, stated = central_table(result, row), conditions.coefficients[[row]].toarray()[0]
        rows = [side.rows[0] for side in table.radii + table.sides]
        assert np.r_[table.radius_coefficients, table.side_coefficients] == approx(stated[rows], rel=1e-2, abs=1e-6)
        assert table.misclosure == approx(conditions.misclosure[row], abs=1e-11)
        assert table.adjusted_angles.sum() == approx(2 * np.pi, abs=1e-9)


def test_a_side_between_fixed_points_is_known_and_takes_no_correction():
    xyz = np.array([[0, 0], [900, 100], [1000, 1000], [-100, 800], [400, 450]]) @ np.eye(2, 3) + [0, 0, np.nan]
    bars = np.array([(1, 2), (2, 3), (3, 0), (4, 0), (4, 1), (4, 2), (4, 3)])
    result = adjust(synthetic.measure(synthetic.Plan(xyz, [0, 1], bars), np.random.default_rng(1)))
    table = central_table(result, 0)
    (known,) = (place for place, side in enumerate(table.sides) if not side.rows)
    assert table.sides[known].length == table.adjusted_sides[known] == approx(np.hypot(900, 100))
    assert table.misclosure == approx(result.by_conditions.conditions.misclosure[0], abs=1e-11)
