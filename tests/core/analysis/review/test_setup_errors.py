from dataclasses import replace

import numpy as np
import pytest

from misclose import core
from misclose.core.analysis.review import centring
from misclose.core.errors import InputError
from misclose.core.model import edits
from misclose.core.model.equations import evaluate
from misclose.core.work.writing import project_bytes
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
    assert centring(placeholders, INSTRUMENT, TARGET).target_east == pytest.approx(
        centring(network, INSTRUMENT, TARGET).target_east
    )


@pytest.mark.parametrize(("shape", "errors"), [("levelling", (0.001, 0.001)), ("sides", (-0.001, 0.002))])
def test_centring_that_can_have_no_effect_is_refused(shape, errors):
    with pytest.raises(InputError, match="centring"):
        centring(synthetic.network(shape, 6, 1), *errors)


PLACES = {"A": (0, 0), "B": (30, 25), "P": (65, 10), "Q": (90, 45), "R": (130, 30), "C": (160, 60), "D": (200, 50)}
OFF_CENTRE = 0.0015


def badly_centred(seed):
    """A link traverse in three rounds, with the instrument and each target off its mark in every set-up."""
    random, names, rows = np.random.default_rng(seed), list(PLACES), []
    for back, station, fore in zip(names, names[1:], names[2:], strict=False):
        at, *targets = (PLACES[name] + random.normal(0, OFF_CENTRE, 2) for name in (station, back, fore))
        for round_ in range(3):
            for name, target in zip((back, fore), targets, strict=True):
                direction = (np.arctan2(*(target - at)) + round_ + random.normal(0, 5e-6)) % (2 * np.pi)
                distance = np.hypot(*(target - at)) + random.normal(0, 5e-4)
                rows.append(core.Measurement("direction", station, name, f"{direction} rad", "5e-6 rad", set=round_))
                rows.append(core.Measurement("distance", station, name, f"{distance} m", "0.5 mm"))
    control = [core.GivenPoint(name, *(f"{x} m" for x in PLACES[name]), fixed=True) for name in "ABCD"]
    return core.build(rows, control).add_centring(f"{OFF_CENTRE} m", f"{OFF_CENTRE} m")


def covered(seed):
    point = core.adjust(badly_centred(seed), method="coordinates").points["Q"]
    east, north = point.east.magnitude - PLACES["Q"][0], point.north.magnitude - PLACES["Q"][1]
    sine, cosine = np.sin(point.ellipse.azimuth.magnitude), np.cos(point.ellipse.azimuth.magnitude)
    along, across = east * sine + north * cosine, east * cosine - north * sine
    return np.hypot(along / point.ellipse.major_95.magnitude, across / point.ellipse.minor_95.magnitude) <= 1


def test_more_rounds_do_not_average_out_the_centring_errors():
    # At 95%, more than 7 misses in 50 have a chance of 0.3%. Independent errors miss about half.
    assert sum(map(covered, range(50))) >= 43


def test_centring_of_set_ups_is_saved_and_exported(tmp_path):
    survey = badly_centred(0)
    adjusted = core.adjust(survey)
    assert adjusted.conditions and adjusted.passed
    (tmp_path / "job.misclose").write_bytes(project_bytes(survey._project))
    core.write(adjusted, tmp_path / "job.network.csv")
    for name in ("job.misclose", "job.network.csv"):
        assert core.adjust(core.read(tmp_path / name)).sigma0 == pytest.approx(adjusted.sigma0, rel=1e-6)
    core.write(adjusted, tmp_path / "job.gkf")
    assert "correlations within set-ups of several sets are left out" in (tmp_path / "job.gkf").read_text()
