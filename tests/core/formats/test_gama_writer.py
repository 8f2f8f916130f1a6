from dataclasses import replace

import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.formats import gama, read
from misclose.core.methods.adjust import adjust
from misclose.core.model import Frame
from misclose.core.model.kinds import ANGLE, DIRECTION, DISTANCE, VECTOR_EAST, VECTOR_NORTH
from tests import synthetic
from tests.gama import assert_gama_agrees, in_convention
from tests.reading import assert_same


def edited(network, rows, **values):
    return replace(network, observations=network.observations.changed(rows, **values))


def renamed(network, *ids):
    return replace(network, points=replace(network.points, ids=ids + network.points.ids[len(ids) :]))


def first(network, kind):
    return np.flatnonzero(network.observations.of(kind))[0]


def mixed_senses(network):
    row = first(network, ANGLE)
    return edited(network, row, sense=-1, value=-network.observations.value[row])


CHANGES = {
    "as it is": lambda network: network,
    "degrees": lambda network: replace(network, angle_unit="dms"),
    "fixed side": lambda network: edited(network, first(network, DISTANCE), fixed=True),
    "fixed direction": lambda network: edited(network, first(network, DIRECTION), fixed=True),
    "fixed component": lambda network: edited(network, first(network, VECTOR_EAST), fixed=True),
    "excluded direction": lambda network: edited(network, first(network, DIRECTION), used=False),
    "excluded vector": lambda network: edited(network, first(network, VECTOR_NORTH) + np.arange(3), used=False),
    "scale and refraction": lambda network: replace(network, frame=Frame(1.00002, 0.13)),
    "mixed senses": mixed_senses,
    "odd ids": lambda network: edited(renamed(network, "<\"A\" & 'a'>", "Žďár --> 1"), 0, used=False),
}


@pytest.fixture(params=[*CHANGES, "anticlockwise", "dimow", "hubeny-b", "komel", "levelling"])
def network(request, files):
    if request.param in CHANGES:
        return CHANGES[request.param](files.read(in_convention("ne", "left")))
    if request.param == "anticlockwise":
        return files.read(in_convention("sw", "right"))
    return synthetic.network("levelling", 9, 1) if request.param == "levelling" else read(request.param)


def test_reading_back_keeps_the_result(files, network):
    result = adjust(network)
    copy = files.read(gama.write(network, result.xyz))
    again = adjust(copy)
    assert copy.points.ids == network.points.ids
    assert (again.redundancy, again.defect) == (result.redundancy, result.defect)
    assert again.sigma0 == pytest.approx(result.sigma0, rel=1e-4)
    np.testing.assert_allclose(again.xyz, result.xyz, rtol=0, atol=1e-6)
    np.testing.assert_allclose(again.quality.ellipses.major, result.quality.ellipses.major, rtol=1e-4, atol=1e-7)


def test_gama_local_gets_the_same_result(tmp_path, network):
    result = adjust(network)
    assert_gama_agrees(gama.write(network, result.xyz), result, tmp_path)


@pytest.mark.parametrize("change", ["as it is", "fixed side", "fixed direction"])
def test_reading_back_keeps_every_row_in_its_place(files, change):
    network = CHANGES[change](files.read(in_convention("ne", "left")))
    assert_same(files.read(gama.write(network)), network)


def test_every_change_is_stated_in_the_file(files):
    network = renamed(files.read(in_convention("ne", "left")), "A\t1")
    for change in ("fixed side", "excluded direction", "scale and refraction", "mixed senses"):
        network = CHANGES[change](network)
    text = gama.write(network, adjust(network).xyz)
    for words in ("'A 1'", "Fixed obs", "Excluded obs", "factor 1.00002", "k = 0.13", "Anticlockwise"):
        assert words in text.split("</description>")[0]
    assert '<!-- excluded: <direction from="A 1" to="B"' in text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda network: replace(network, points=network.points.changed((0, 1), fixed=False)), "only east or only"),
        (lambda network: edited(network, first(network, VECTOR_EAST), used=False), "other components"),
        (lambda network: renamed(network, "A  1", "A 1"), "for another point"),
        (lambda network: replace(network, frame=Frame(0.9996)), "without the coordinates"),
    ],
)
def test_what_gama_cannot_state_is_refused(files, change, words):
    with pytest.raises(InputError, match=words):
        gama.write(change(files.read(in_convention("ne", "left"))))


def test_the_reference_networks_keep_their_observations(files, shared):
    paths = sorted(shared.glob("reference/*/*.gkf"))
    assert paths
    for path in paths:
        network = read(path)
        ours, copy = network.observations, files.read(gama.write(network)).observations
        order, again = (np.argsort(each.kind, kind="stable") for each in (ours, copy))
        np.testing.assert_allclose(copy.value[again], ours.value[order], rtol=0, atol=1e-9)
        np.testing.assert_allclose(copy.sigma[again], ours.sigma[order], rtol=1e-10)
