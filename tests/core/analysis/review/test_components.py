import numpy as np
import pytest

from misclose.core.analysis.review import variance_components
from misclose.core.model import edits
from misclose.core.model.kinds import DIRECTION, DISTANCE
from tests import synthetic
from tests.planted import by_coordinates, with_errors


def test_misstated_sigmas_are_recovered_despite_a_blunder():
    network = edits.ScaleKinds(("distance", "direction"), (1 / 3, 2)).apply(synthetic.network("mixed", 150, 1))
    components = variance_components(by_coordinates(with_errors(network, [-5], 0.5)))
    assert components.left_out == 1
    for each, true in zip(components.kinds, (3, 0.5), strict=True):
        assert each.factor == pytest.approx(true, rel=3 / np.sqrt(2 * each.redundancy))
    assert components.lines()[1].startswith("distance")


@pytest.mark.parametrize("shape", ["mixed", "vectors"])
def test_once_applied_the_factors_are_one(shape):
    network = synthetic.network(shape, 30, 1)
    network = edits.ScaleSigmas(range(len(network.observations)), 0.4).apply(network)
    result = by_coordinates(variance_components(by_coordinates(network)).edit.apply(network))
    assert result.sigma0 == pytest.approx(1, abs=2e-3)
    assert [each.factor for each in variance_components(result).kinds] == pytest.approx(
        [1] * (2 + (shape != "mixed")), abs=5e-3
    )


def test_a_single_kind_gets_sigma0():
    result = by_coordinates(synthetic.network("levelling", 30, 1))
    assert variance_components(result).kinds[0].factor == pytest.approx(result.sigma0)


def test_a_kind_that_is_hardly_checked_keeps_its_sigmas():
    network = edits.AddObservation("distance", ("P0", "P3"), 1500.0, 1000.0).apply(synthetic.network("sights", 16, 1))
    components = variance_components(by_coordinates(network))
    assert {each.kind: each.factor is None for each in components.kinds} == {DISTANCE: True, DIRECTION: False}
    assert components.edit.kinds == ("direction",)
    assert variance_components(by_coordinates(synthetic.network("mixed", 9, 1, noise=False))).edit is None
