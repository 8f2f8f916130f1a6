"""Set-ups, codes, side shots and ids, on a field book whose true coordinates are known."""

import json
from pathlib import Path

import numpy as np
from pytest import approx

from misclose import core
from misclose.tui.panes import table
from tests.workbench import SMALL, workbench


def place(bench, name):
    return bench.state.complete.xyz[bench.state.network.points.index[name]]


def near(*xyz):
    return approx(xyz, abs=1e-4)


async def test_points_are_in_natural_order_and_side_shots_are_marked(book):
    async with workbench(book(), size=SMALL) as bench:
        assert bench.signed("observations", 2, "+") == ["7", "8", "9", "10", "11", "12"]
        await bench.press("6")
        assert bench.listed("points") == ["A", "A2", "B", "N", "P2", "P10"]
        assert bench.signed("points", 2, "+") == ["A2", "P2", "P10"]
        await bench.burst("/", "shot", "enter")
        assert bench.listed("points") == ["A2", "P2", "P10"]
        await bench.press("enter")
        assert "status side shot" in bench.prose


async def test_codes_are_shown_and_filtered_by(book):
    async with workbench(book(), size=SMALL) as bench:
        await bench.burst("7", "/", "code=mh", "enter")
        assert "A P2 1.300 MH" in bench.words("setups") and len(bench.listed("setups")) == 1
        await bench.burst("6", "/", "oak", "enter")
        assert bench.listed("points") == ["P10"] and "TREE oak" in bench.words("points")
        await bench.press("enter")
        assert "code TREE oak" in bench.prose


async def test_the_job_of_the_walk_through_runs_from_the_field_book_to_cad():
    async with workbench("field-traverse", size=SMALL) as bench:
        await bench.press("7")
        # The first sight is booked as 348-44-34.4 in face I, and 168-44-11.1 in face II.
        assert "MK 0.0 +23.3" in bench.words("setups")
        await bench.burst("6", "/", "MK", "enter")
        assert "azimuth mark" in bench.words("points") and "not determined" not in bench.text
        await bench.burst("/", "105", "enter", "i", "CP1", "enter", "y")
        closed = core.adjust(core.read("field-traverse").rename("105", "CP1"))
        assert bench.state.complete.sigma0 == approx(closed.sigma0) and "PASS" in bench.verdict
        await bench.burst("E", "job.json", "enter")
        assert json.loads(Path("job.json").read_text())["redundancy"] == closed.redundancy


async def test_the_map_draws_side_shots_without_rays(book):
    async with workbench(book(), ascii=True) as bench:
        await bench.press("5")
        lines = bench.pane("map")
        row, column = next((row, line.index(".P2")) for row, line in enumerate(lines) if ".P2" in line)
        # P2 lies alone to the south of the network, so only its own ray or ellipse could come near it.
        assert {line[column - 2 : column + 3].strip() for line in lines[row - 2 : row + 1]} == {"", ".P2"}


async def test_the_pane_of_setups_follows_the_selection_and_leads_it(book):
    async with workbench(book()) as bench:
        await bench.press("end", "7")
        assert bench.listed("setups") == ["A", "B", "N", "P10", "P2", "B", "A", "N", "N", "B", "A2"]
        assert bench.signed("setups", 0, ">") == ["A2"]
        await bench.press("home", "j", "j")
        assert bench.signed("observations", 1, "•") == ["4", "5", "6"]
        assert bench.state.network.points.ids[bench.state.selected["points"]] == "N"
        await bench.press("enter")
        assert "Sight A-N" in bench.text and "dir A-N" in bench.text and "dir A-B" not in bench.text
        await bench.press("escape", "b")
        assert bench.listed("setups") == ["A", "B", "N"] and bench.signed("setups", 0, ">") == ["A"]


async def test_a_wrong_target_height_is_marked_and_corrected_and_undone(book):
    async with workbench(book({("A", "N"): 1.8}), size=SMALL) as bench:
        await bench.press("n", "7")
        assert bench.signed("setups", 2, "!") == ["A", "N"] and bench.signed("setups", 0, ">") == ["N"]
        await bench.burst("e", "1.3", "enter")
        assert place(bench, "N") == near(90, 120, 15) and bench.signed("setups", 0, ">") == ["N"]
        await bench.press("u")
        assert "1.800" in bench.words("setups") and bench.signed("setups", 2, "!") == ["A", "N"]


async def test_an_instrument_height_moves_what_the_setup_alone_measured(book):
    async with workbench(book(), size=SMALL) as bench:
        await bench.burst("7", "home", "e", "1.6", "enter")
        assert place(bench, "P2")[2] == approx(9.1, abs=1e-4)
        assert bench.signed("setups", 0, ">") == ["A"]


async def test_a_sight_or_a_whole_setup_is_excluded(book):
    async with workbench(book(), size=SMALL) as bench:
        await bench.press("7", "home", "j", "j", "x")
        assert bench.signed("setups", 2, "x") == ["N"] and bench.signed("setups", 2, "%") == ["A"]
        await bench.press("u", "b", "j", "x", "b")
        assert bench.signed("setups", 2, "x") == ["B", "A", "N"]
        assert np.flatnonzero(~bench.state.network.observations.used).tolist() == list(range(12, 18))
        await bench.press("x")
        assert bench.state.network.observations.used.all()


async def test_a_corrected_target_joins_a_point_or_makes_a_new_one(book):
    async with workbench(book(), size=SMALL) as bench:
        redundancy = bench.state.complete.redundancy
        await bench.burst("7", "end", "i", "A", "enter")
        assert bench.state.complete.redundancy == redundancy + 3 and bench.state.complete.sigma0 < 0.01
        await bench.burst("home", "j", "j", "i", "Q", "enter")
        assert place(bench, "Q") == near(90, 120, 15) and bench.signed("setups", 0, ">") == ["Q"]
        await bench.burst("u", "b", "end", "i", "N2", "enter")
        assert bench.listed("setups") == ["A", "B", "N2"] and place(bench, "N2") == near(90, 120, 15)


async def test_a_point_is_renamed_and_a_merge_asks_first(book):
    async with workbench(book(), size=SMALL) as bench:
        await bench.burst("6", "end", "i", "P1", "enter")
        assert bench.listed("points")[-2:] == ["P1", "P2"] and bench.signed("points", 0, ">") == ["P1"]
        redundancy = bench.state.complete.redundancy
        await bench.burst("home", "j", "i", "A", "enter")
        assert "A2 and A become one. They now lie 0.000 m apart" in bench.prose
        await bench.press("enter")
        assert "A2" in bench.listed("points"), "the question's default keeps them apart"
        await bench.burst("i", "A", "enter", "y")
        assert "A2" not in bench.listed("points") and bench.state.complete.redundancy == redundancy + 3
        await bench.press("u")
        assert "A2" in bench.listed("points")


async def test_every_pane_and_detail_copes_with_points_that_have_no_position():
    Path("open.csv").write_text(
        "point,east,north,height,fixed\nA,0,0,10,yes\nBM,,,12,yes\n\nkind,from,back,to,value [m/gon]\n"
        "azimuth,A,,MARK,0\nangle,A,MARK,P,100\nangle,A,MARK,P,100.001\ndistance,A,,P,50\n"
        "height_difference,A,,H,1\nheight_difference,H,,BM,1.002\n"
    )
    async with workbench("open.csv", size=(200, 50)) as bench:
        assert bench.state.complete.used.all()
        for pane in "1267":
            await bench.press(pane, "home")
            for _ in range(bench.desk.pane.count()):
                await bench.burst("enter", "escape", ".", "j")
        await bench.burst("6", "/", "H", "enter")
        assert "height only" in bench.words("points")


async def test_of_many_sights_only_those_in_view_are_formatted(monkeypatch):
    lines = [f"S,P{n},{n / 7:.4f},{10 + n / 100}" for n in range(2000)]
    Path("many.csv").write_text("\n".join(["station,target,Hz [gon],HD", *lines]))
    async with workbench("many.csv", size=SMALL) as bench:
        formatted = []
        monkeypatch.setattr(table, "shortened_id", lambda name, width: formatted.append(name) or name)
        await bench.press("7", "end")
        assert bench.listed("setups")[-1] == "P1999" and len(set(formatted)) < 50
