"""The points that an unchecked observation moves."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.methods import side_shots
from misclose.core.model.kinds import DISTANCE
from tests import synthetic
from tests.invariants import dense_design
from tests.planted import by_coordinates
from tests.reading import Files
from tests.shots import FLAT, IN_SPACE, with_shots

LOOP = "A,B,0.801,1\nB,C,-0.500,1\nC,A,-0.300,1\n"
LEVELS = "from,to,dh,sigma [mm]\n"


def unchecked(network):
    return sorted(network.names(by_coordinates(network).quality.unchecked))


def moved_by_dense_algebra(result, share):
    """The shift for an error in each observation with a redundancy number of 0, one at a time.

    A point counts if it moves by this share of the error's largest shift.
    """
    design, unknowns = dense_design(result), result.fit.unknowns
    norms = np.linalg.norm(design, axis=0)
    inverse = np.linalg.pinv(design / norms) / norms[:, None]
    shifts = abs(inverse[unknowns.is_coordinate][:, 1 - np.einsum("ij,ji->i", design, inverse) < 1e-7])
    moved = (shifts > np.maximum(share * shifts.max(axis=0), 1e-12)).any(axis=1)
    return set(result.network.names(np.unique(unknowns.point[unknowns.is_coordinate][moved])))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("shape", "kept"), [("levelling", 0.7), ("blocks", 0.85), ("mixed", 0.5), ("spatial", 0.45)])
def test_thinned_networks_against_dense_algebra(monkeypatch, shape, kept, seed):
    network = synthetic.network(shape, 25, seed)
    used = np.random.default_rng(seed).random(len(network.observations)) < kept
    network = replace(network, observations=replace(network.observations, used=used))
    if shape != "levelling":
        network = with_shots(network, 12, IN_SPACE if shape == "spatial" else FLAT[::2], seed)
    found = unchecked(network)
    monkeypatch.setattr(side_shots, "_WORTHWHILE", 2)
    result = by_coordinates(network)
    # A part that the thinning has cut loose has a datum of its own, which the tests below are about.
    loose = {
        network.points.ids[point] for part in result.fit.parts for point in result.fit.unknowns.point[part.columns]
    }
    # An observation with a redundancy number just above 0 moves the checked points by a trace, which may count.
    assert moved_by_dense_algebra(result, 1e-3) - loose <= set(found) - loose <= moved_by_dense_algebra(result, 1e-8)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("point,height,fixed\nBM,100,yes\n\n" + LEVELS + "BM,A,2.204,1\n" + LOOP, "A B C"),
        ("point,height,fixed\nBM,100,yes\n\n" + LEVELS + "BM,A,2.204,1\nA,BM,-2.203,1\n" + LOOP, ""),
        (LEVELS + "BM,A,2.204,1\n" + LOOP, "BM"),
        (LEVELS + "D,E,1,1\nD,E,1.001,1\nD,A,2.204,1\n" + LOOP, "D E"),
        (LEVELS + "A,B,1,1\nB,C,1,1\n", "A B C"),
        # The only given height is the datum, so the loop hangs on it.
        ("point,height,fixed\nBM,100,no\n\n" + LEVELS + "BM,A,2.204,1\n" + LOOP, "A B C"),
    ],
)
def test_a_levelling_loop_on_a_single_line(tmp_path, text, expected):
    assert unchecked(Files(tmp_path).read(text)) == expected.split()


def freed(network, but=()):
    rows = np.setdiff1d(np.arange(len(network.points)), but)
    return replace(network, points=network.points.changed(rows, fixed=False))


@pytest.mark.parametrize(("fixed", "expected"), [(False, 11), (True, 0)])
def test_a_checked_traverse_on_a_single_azimuth(fixed, expected):
    rng = np.random.default_rng(1)
    plan = replace(synthetic.layout("ring", 12, rng), fixed=[0], azimuths=np.array([[0, 1]]))
    network = synthetic.measure(plan, rng)
    assert len(unchecked(replace(network, observations=network.observations.changed(-1, fixed=fixed)))) == expected


@pytest.mark.parametrize("held", [[], [0]])
@pytest.mark.parametrize("shape", ["mixed", "ring", "spatial"])
def test_the_shots_of_a_free_network_do_not_mark_it_through_the_datum(shape, held):
    ways = [way for way in (IN_SPACE if shape == "spatial" else FLAT) if way[0].label != "azimuth"]
    network = with_shots(synthetic.network(shape, 12, 1), 40, ways)
    given = replace(network.points, xyz=by_coordinates(network).xyz)
    assert unchecked(freed(replace(network, points=given), held)) == sorted(f"S{n}" for n in range(40))


def test_a_spur_of_a_free_network_that_can_tilt():
    rng = np.random.default_rng(1)
    body = [(a, b) for a in range(6) for b in range(a)]
    plan = synthetic.Plan(rng.uniform(0, 100, (7, 3)), [], slopes=np.array([*body, (0, 6), (1, 6), (2, 6)]))
    assert unchecked(synthetic.measure(plan, rng)) == ["P6"]


def test_the_only_distance_of_a_free_network_moves_every_point():
    network = freed(synthetic.network("mixed", 9, 1))
    spare = np.flatnonzero(network.observations.kind == DISTANCE)[1:]
    assert len(unchecked(replace(network, observations=network.observations.changed(spare, used=False)))) == 9
