from dataclasses import replace

import numpy as np
import pytest

from misclose.core.analysis.review import centring
from misclose.core.errors import InputError
from misclose.core.model import edits
from misclose.core.model.equations import evaluate
from tests import synthetic
from tests.invariants import jacobian

INSTRUMENT, TARGET = 0.001, 0.002


@pytest.mark.parametrize("shape", ["stations", "spatial", "vectors"])
def test_centring_follows_from_propagating_the_shifts_of_the_ends(shape):
    network, xyz = synthetic.network(shape, 12, 1, approximate=False), synthetic.truth(shape, 12, 1)
    if shape == "stations":
        network = edits.AddObservation("angle", ("P10", "P0", "P5"), 1.0, 1e-5).apply(network)
        true = evaluate(network.observations, xyz, network.frame)[-1:]
        network = edits.SetValues([len(network.observations) - 1], true).apply(network)
    observations = network.observations
    derivatives = jacobian(observations, xyz, network.frame).toarray()[:, : xyz.size].reshape(-1, len(xyz), 3)
    errors = np.where(np.arange(len(xyz)) == observations.station[:, None], INSTRUMENT, TARGET)
    added = (derivatives[:, :, :2] ** 2 * errors[:, :, None] ** 2).sum(axis=(1, 2))
    edited = centring(network, INSTRUMENT, TARGET).apply(network)
    assert edited.observations.sigma**2 == pytest.approx(observations.sigma**2 + added, rel=2e-3)


def test_covariances_stay_when_centring_is_added():
    network = synthetic.network("vectors", 6, 1)
    edited = centring(network, INSTRUMENT, TARGET).apply(network)
    old, new = (each.correlation.toarray() * np.outer(*[each.observations.sigma] * 2) for each in (network, edited))
    assert new == pytest.approx(old)


def test_placeholder_coordinates_do_not_give_the_sights_their_lengths():
    network = synthetic.network("stations", 12, 1)
    stations = np.unique(network.observations.station)
    placeholders = replace(network, points=network.points.changed(stations, xyz=[0, 0, np.nan]))
    assert centring(placeholders, INSTRUMENT, TARGET).added == pytest.approx(
        centring(network, INSTRUMENT, TARGET).added
    )


@pytest.mark.parametrize(("shape", "errors"), [("levelling", (0.001, 0.001)), ("sides", (-0.001, 0.002))])
def test_centring_that_can_have_no_effect_is_refused(shape, errors):
    with pytest.raises(InputError, match="centring"):
        centring(synthetic.network(shape, 6, 1), *errors)
