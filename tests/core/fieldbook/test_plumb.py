"""Plumb lines in the outputs."""

import pytest

from misclose.core import adjust, read, write


def test_a_plumb_line_goes_to_gama_as_it_was_booked(tmp_path):
    (path := tmp_path / "shaft.csv").write_text(
        "point,east,north,height,fixed\nA,10,20,30,yes\n\nstation,target,V [gon],SD\nA,U,0,25\n"
    )
    write(adjust(read(path)), tmp_path / "shaft.gkf")
    top = adjust(read(tmp_path / "shaft.gkf")).points["U"]
    assert [top.east.m, top.north.m, top.height.m] == pytest.approx([10, 20, 55])
