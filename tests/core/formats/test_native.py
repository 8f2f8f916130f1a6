import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from misclose import datasets
from misclose.core.formats import native, read
from misclose.core.formats.tables.guard import guard, unguard
from misclose.core.model import Frame
from misclose.core.model.groups import grouped
from tests import synthetic
from tests.mutation import seeded
from tests.reading import assert_same

IDS = [
    "=1+1",
    "#3",
    "001",
    "1.0",
    "a,b",
    'say "hi"',
    "-",
    "+A",
    "@x",
    "'",
    "'t",
    " A",
    "A ",
    "A\nB",
    "\x1b[2J",
    "Station",
]
IDS += [
    "point",
    "1-2",
    "a;=1",
    "\\u0041",
    "#N/A",
    '="7"',
    "total",
    "yes",
    "m",
    "```",
    "sep=",
    "# A",
    "a\tb",
    "A|B",
    "Z",
    "E",
]


@pytest.mark.parametrize("name", datasets.names())
def test_an_example_survives_the_round_trip(files, name):
    network = read(name)
    back = files.read(native.write(network))
    assert_same(back, network)
    assert (back.points.ids, back.angle_unit) == (network.points.ids, network.angle_unit)
    assert back.points.codes == network.points.codes
    np.testing.assert_array_equal(grouped(back.observations.setup), grouped(network.observations.setup))


@pytest.mark.parametrize("shape", ["mixed", "ring", "levelling", "spatial", "vectors"])
@pytest.mark.parametrize("unit", ["gon", "deg", "dms"])
def test_every_mark_and_setting_survives_the_round_trip(files, shape, unit):
    network, random = synthetic.network(shape, 16, seed=1), np.random.default_rng(2)
    points, observations = network.points, network.observations
    count, known = len(observations), ~np.isnan(points.xyz)
    turned = observations.is_horizontal_angle & (observations.station % 2 == 0)
    half = csr_array(([0.3, -0.2], ([0, 2], [count - 1, 5])), shape=(count, count))
    network = replace(
        network,
        points=replace(
            points, fixed=known & (random.random(known.shape) < 0.3), datum=random.random(known.shape) < 0.3
        ),
        observations=replace(
            observations, fixed=random.random(count) < 0.2, used=random.random(count) < 0.8, sense=1 - 2 * turned
        ),
        correlation=half + half.T,
        frame=Frame(0.9996, 0.13),
        angle_unit=unit,
        a_priori=True,
    )
    assert_same(files.read(native.write(network)), network)


def test_the_reference_networks_survive_the_round_trip(files, shared):
    for path in (shared / "reference").glob("*/*.gkf"):
        network = read(path)
        assert_same(files.read(native.write(network)), network)


@pytest.mark.parametrize("approximate", [True, False])
def test_awkward_ids_survive_and_stay_text_in_a_spreadsheet(files, approximate):
    network = synthetic.network("sides", 36, seed=1, approximate=approximate)
    network = replace(network, points=replace(network.points, ids=(*network.points.ids[len(IDS) :], *IDS)))
    text = native.write(network)
    assert_same(files.read(text), network)
    cells = {cell for row in csv.reader(text.splitlines()) if row and row[0] == "distance" for cell in row[1:3]}
    assert not [cell for cell in cells if cell[0] in "=+-@" or cell[0].isdigit() or not cell.isprintable()]


@seeded(300)
@given(st.text(min_size=1) | st.text("'=\\u0;- \n#\"", min_size=1))
@example("\\u005c")
def test_a_guarded_cell_is_inert_and_gives_its_text_back(text):
    cell = guard(text)
    assert cell[0] not in "=+-@#" and cell == cell.strip() and "\n" not in cell
    assert unguard(cell) == text
