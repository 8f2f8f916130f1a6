"""Warnings where a result in a flat frame would mislead."""

import pytest

from misclose.core.methods.adjust import adjust
from tests.reading import Files, notice

BOOK = "from,to,slope_distance,zenith [gon],sigma slope [mm],sigma zenith [cc]\n"


def line_of(*patterns):
    return BOOK + "".join(f"{each.format(n, n + 1)},100,100,2,10\n" for n in range(25) for each in patterns)


@pytest.mark.parametrize(
    ("patterns", "warned"),
    [
        (["P{0},P{1}"], True),
        (["P{0},P{1}", "P{1},P{0}"], False),
        (["S{0},P{0}", "S{0},P{1}"], False),
        (["S,P{0}"], False),
    ],
    ids=["one way", "reciprocal", "from the middle", "from one station"],
)
def test_curvature_adds_up_only_along_sights_that_run_one_way(tmp_path, patterns, warned):
    found = notice(Files(tmp_path).read(line_of(*patterns)), "no_curvature")
    # The drop is 0.785 mm in 100 m, half the sigma of one sight.
    assert ("19.6 mm" in found.text) if warned else found is None


@pytest.mark.parametrize(("options", "warned"), [({}, True), ({"scale": 1.0}, False), ({"crs": "EPSG:32632"}, False)])
def test_a_backsight_without_a_distance_cannot_show_the_scale(tmp_path, options, warned):
    control = "point,east,north,fixed\nA,500000,5400000,yes\nB,500000,5400800,yes\n"
    network = Files(tmp_path).read(control + "from,to,hz [gon],hd\nA,B,0,\nA,C,100,300\n", **options)
    assert bool(notice(adjust(network), "no_scale")) == warned
