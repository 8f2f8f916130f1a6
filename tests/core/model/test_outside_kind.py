"""A kind of observation that is added from outside, with one declaration and one registration."""

import json
import re

import numpy as np
import pytest

from misclose.core import InputError, adjust, formats, read, write
from misclose.core.formats import native
from misclose.core.model import EAST, HEIGHT, NORTH, Kind, kinds
from misclose.core.model.kinds import ZENITH_ANGLE
from misclose.core.work import Project
from misclose.core.work.writing import project_bytes
from tests.reading import GON, assert_same


def elevation(sight):
    zenith, derivatives = ZENITH_ANGLE.measure(sight)
    return np.pi / 2 - zenith, [-each for each in derivatives]


@pytest.fixture(autouse=True)
def registered():
    kind = Kind(
        len(kinds.KINDS),
        label="elevation_angle",
        short="elev",
        spellings="inclination",
        dimension="angle",
        axes=(EAST, NORTH, HEIGHT),
        measure=elevation,
        heights=True,
    )
    kinds.register(kind)
    yield
    kinds.KINDS.remove(kind)


# N is at 30, 40, 10: 50 m from A and from B, and 10 m higher.
ANGLE = np.arctan2(10, 50) / GON
POINTS = "point,east,north,height,fixed\nA,0,0,0,yes\nB,60,0,0,yes\nN,30.2,39.9,9.5,no\n\n"
ROWS = "kind,from,to,value [m/gon]\ndistance,A,N,50\ndistance,B,N,50\n"
ROWS += f"elevation_angle,A,N,{ANGLE + 0.001}\ninclination,B,N,{ANGLE - 0.001}\n"
BOOK = f"station,target,hd,inclination [gon]\nA,N,50,{ANGLE + 0.001}\nB,N,50,{ANGLE - 0.001}\n"


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
@pytest.mark.parametrize("table", [ROWS, BOOK], ids=["rows", "book"])
def test_it_is_read_adjusted_saved_and_reported(tmp_path, table, method):
    (tmp_path / "job.csv").write_text(POINTS + table)
    (tmp_path / "job.misclose").write_bytes(project_bytes(Project(formats.read(tmp_path / "job.csv"))))
    result = adjust(read(tmp_path / "job.misclose"), method=method)
    assert result.redundancy == 1
    assert result.points["N"].height.m_as("m") == pytest.approx(10, abs=1e-6)
    assert re.search(r"elev +A +N +12.5676", result.text())
    assert [each["kind"] for each in json.loads(result.json())["observations"]].count("elevation_angle") == 2
    for name in ("report.html", "plan.svg", "plan.dxf"):
        write(result, tmp_path / name)
    with pytest.raises(InputError, match="Gama has no observation of the kind 'elevation angle'"):
        write(result, tmp_path / "job.gkf")


def test_it_survives_the_native_file(files):
    network = files.read(POINTS + ROWS)
    assert_same(files.read(native.write(network)), network)
