"""Layouts, moving, filtering, sorting and the map."""

import re

import numpy as np
from pytest import approx

from misclose.core.formats import native
from misclose.tui.panes import observations
from tests import synthetic
from tests.workbench import SMALL, workbench

TITLES = ["1 Observations", "2 Conditions", "3 Normal equations", "4 Iteration log", "5 Map", "6 Points", "7 Set-ups"]


def framed(bench):
    return "".join(sorted(title[0] for title in TITLES if f"┌ {title} " in bench.text))


async def test_the_layout_follows_the_size_of_the_terminal():
    async with workbench("dimow", size=SMALL) as bench:
        assert bench.lines[1].strip() == "1 Observations  2 Conditions  3 Normals  4 Log  5 Map  6 Points  7 Set-ups"
        for key in "7654321":
            await bench.press(key)
            assert framed(bench) == key
        for size, panes in [((119, 36), "1"), ((120, 36), "1234"), ((160, 45), "12345"), ((200, 50), "123456")]:
            await bench.pilot.resize_terminal(*size)
            await bench.painted()
            assert framed(bench) == panes and "σ0 1.067" in bench.verdict
        for size in [(30, 9), (5, 3), SMALL]:
            await bench.pilot.resize_terminal(*size)
            await bench.burst("234567", "?", "escape", ":", "escape", "F", "escape", "1", "w", "escape")
        assert "74.4357 20.0 +16.5" in bench.text


async def test_tab_and_z():
    async with workbench("dimow") as bench:
        await bench.press("tab", "z")
        assert framed(bench) == "2"
        await bench.press("shift+tab")
        assert framed(bench) == "1"
        await bench.press("z", "5")
        assert framed(bench) == "1256"


async def test_the_keys_and_the_mouse_move_the_selection():
    async with workbench("dimow", size=(80, 16)) as bench:
        page = bench.desk.observations.window.height
        moves = {"j": 2, "down": 3, "k": 2, "up": 1, "pagedown": 1 + page, "end": 15, "pageup": 15 - page, "home": 1}
        for key, row in moves.items():
            await bench.press(key)
            assert bench.signed("observations", 0, ">") == [str(row)]
            assert f"dimow, line {row + 2}" in bench.text
        await bench.pilot.click(offset=(20, 8))
        await bench.painted()
        assert bench.signed("observations", 0, ">") == ["4"]


async def test_columns_that_do_not_fit_are_reached_sideways():
    async with workbench("dimow", size=(50, 24)) as bench:
        assert "adjusted" not in bench.text and "more ›" in bench.text
        await bench.burst("l" * 12)
        assert bench.numbers("observations", "adjusted")[0] == 74.4373
        await bench.burst("h" * 12)
        assert bench.numbers("observations", "measured")[0] == 74.4357


async def test_filters(survey):
    filters = {
        "dist": [1, 2, 3, 4],
        "dir B": [6, 9],
        "A-N": [1, 5, 10],
        "suspect": [3],
        "!dir !D": [1, 2, 3],
        "measured>600": [4],
        "sigma=5 #7": [7],
        "nowhere": [],
    }
    async with workbench(survey) as bench:
        for text, rows in filters.items():
            await bench.burst("/", text, "enter")
            assert (bench.desk.observations.order() + 1).tolist() == rows
        assert "No row passes the filter" in bench.text
        await bench.press("x")
        assert "No observation is selected" in bench.text
        await bench.burst("escape", "/", "dir", "escape")
        assert len(bench.column("observations", "#")) == 11


async def test_conditions_and_points_have_filters_too():
    async with workbench("dimow") as bench:
        await bench.burst("2", "/", "tri P3", "enter")
        assert re.findall(r"[-+]\d+\.\d cc  ", bench.text) == ["+21.0 cc  ", "-42.0 cc  "]
        await bench.burst("6", "/", "z", "enter")
        assert bench.signed("points", 0, ">") == ["Z"] and "1/1 of 6" in bench.text


async def test_every_column_sorts_and_residuals_go_worst_first():
    async with workbench("dimow", size=SMALL, grouping="two-group") as bench:
        await bench.press("o", "8")
        assert bench.numbers("observations", "v")[:4] == [23.0, -21.5, 19.7, 18.0]
        await bench.press("o", "enter")
        assert bench.numbers("observations", "v")[:2] == [0.9, 4.4]
        await bench.press("o", "6")
        assert bench.numbers("observations", "measured")[:2] == [35.3496, 43.7133]
        for key, table in (("1", "observations"), ("2", "conditions"), ("6", "points")):
            pane = bench.desk.panes[table]
            await bench.press(key)
            for place, column in enumerate(pane.columns()):
                await bench.burst("o", "home", "j" * place, "enter")
                values = (abs(column.values()) * -1 if column.worst_first else column.values())[pane.order()]
                steps = np.diff(values[np.isfinite(values)])
                assert (steps >= 0).all() or (steps <= 0).all()
                assert sorted(pane.order()) == list(range(pane.count()))


async def test_only_the_rows_in_view_are_formatted(tmp_path, monkeypatch):
    (tmp_path / "large.csv").write_text(native.write(synthetic.network("mixed", 300, 1)))
    async with workbench("large.csv", size=SMALL, method="coordinates") as bench:
        formatted = []
        monkeypatch.setattr(observations, "number", lambda *given, **_: formatted.append(given) or "0")
        await bench.burst("end")
        assert bench.signed("observations", 0, ">") == [str(len(bench.state.network.observations))]
        assert 0 < len(formatted) < 200


def place_of(bench, label):
    return next((row.index(label), line) for line, row in enumerate(bench.pane("map")) if label in row)


async def test_the_map_has_equal_aspect_and_pans_and_zooms(survey):
    async with workbench(survey, size=(100, 40)) as bench:
        await bench.press("5")
        marks = [(row.index("▲"), line) for line, row in enumerate(bench.pane("map")) if "▲" in row]
        (left, right), (top, bottom) = ((min(axis), max(axis)) for axis in zip(*marks, strict=True))
        assert (right - left) / (2 * (bottom - top)) == approx(1100 / 900, rel=0.06)
        assert "!" in bench.words("map") and "standard ellipses ×" in bench.text
        whole, start = bench.pane("map"), place_of(bench, "N")
        await bench.press("right", "down")
        assert place_of(bench, "N")[0] < start[0] and place_of(bench, "N")[1] < start[1]
        await bench.press("0", "+")
        assert "▲" not in bench.words("map")
        await bench.press("-")
        assert bench.pane("map") == whole
        await bench.press("]")
        assert bench.pane("map") != whole
        await bench.press("[", ".")
        assert "A" in bench.words("map") and "C" not in bench.words("map")


async def test_a_levelling_network_has_heights_and_no_map(tmp_path):
    rows = ["height_difference,A,B,1.000,1", "height_difference,B,C,1.000,1", "height_difference,C,A,-2.003,1"]
    (tmp_path / "loop.csv").write_text(
        "\n".join(["point,height,fixed", "A,100,yes", "kind,from,to,value,sigma [mm]", *rows])
    )
    async with workbench("loop.csv") as bench:
        await bench.press("5", ".", "+", "left")
        assert "No point has plane coordinates" in bench.text
        assert bench.numbers("points", "height") == [100, 101.001, 102.002]


async def test_ids_are_shown_as_text(hard, tmp_path):
    (tmp_path / "ids.csv").write_text((hard / "ids.csv").read_text().replace("=1+1", "[b]\x1b[2J"))
    async with workbench("ids.csv", size=(200, 50)) as bench:
        await bench.burst("f", "j", "w")
        for name in ("observations", "conditions", "points", "map"):
            assert "P[/a]" in bench.words(name)
        assert "Kříž" in bench.words("points") and "Sigma of distance 1-P[/a]" in bench.text
        assert "\x1b" not in bench.text


async def test_long_ids_that_begin_alike_can_be_told_apart(survey):
    survey.write_text(re.sub(r"\b([A-D]),", r"05810000064000\1,", survey.read_text()))
    async with workbench(survey, size=SMALL) as bench:
        assert all(f"05810…4000{letter} N " in bench.words("observations") for letter in "ABCD")


async def test_ascii_does_not_turn_a_sigma_into_a_sum():
    async with workbench("rinner", size=SMALL, ascii=True) as bench:
        await bench.press("enter")
        assert "m +-18.6 mm" in bench.text
