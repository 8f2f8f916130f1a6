"""The settings dialog, against the same settings given to the API; and units, notes and warnings on screen."""

import re
from pathlib import Path

import pytest
from pytest import approx

from misclose import core
from misclose.core.settings import SETTINGS
from tests.workbench import SMALL, workbench

METRIC = re.compile(r"(?<![\w√])(m(?!:| method| 1 \w)|mm|km)(?!\w)|metre")
"""A lone m is also the key of the method, and the label of a condition."""


def sigma0(path, **settings):
    return approx(core.adjust(core.read(path, **settings)).sigma0, rel=1e-6)


async def test_every_setting_has_a_row_that_can_be_reached_at_80_by_24():
    async with workbench("rounds", size=SMALL) as bench:
        await bench.press("t")
        reached = []
        for _ in SETTINGS:
            reached += re.findall(r"│ > (.+?)  ", bench.text)
            await bench.press("down")
        assert sorted(reached) == sorted(setting.title for setting in SETTINGS.values())


@pytest.mark.parametrize(
    ("title", "typed", "given"),
    [
        ("Sigma of distances", "1+1ppm", {"sigma_distance": "1mm+1ppm"}),
        ("Sigma of angles", "4", {"sigma_angle": "4cc"}),
        ("Scale factor", "0,9999", {"scale": 0.9999}),
        ("Refraction", "0.13", {"refraction": 0.13}),
    ],
)
async def test_a_setting_adjusts_at_once_and_is_undone_and_reset(title, typed, given):
    async with workbench("rounds", size=SMALL) as bench:
        await bench.setting(title, "enter", typed, "enter")
        assert bench.state.complete.sigma0 == sigma0("rounds", **given) != sigma0("rounds").expected
        assert "Settings" in bench.lines[1]
        await bench.press("x")
        assert bench.state.complete.sigma0 == sigma0("rounds")
        await bench.press("u")
        assert bench.state.complete.sigma0 == sigma0("rounds", **given)


async def test_a_bad_value_says_why_and_loses_nothing(book):
    path = book()
    path.write_bytes(path.read_bytes().replace(b"oak", b"\xe9rable"))
    async with workbench(path, size=SMALL) as bench:
        await bench.press("x")
        network = bench.state.network
        for title, typed, why in [("Scale factor", "big", "not a number"), ("Sigma of angles", "3mm", "angle")]:
            await bench.setting(title, "enter", typed, "enter")
            assert why in bench.dialogs[-1].body(76, 9)[1][0][0]
            await bench.press("escape", "escape")
        await bench.setting("Code page", "enter", "klingon", "enter", "y")
        assert "klingon" in bench.prose and "--" not in bench.prose
        assert bench.state.work.network is network and len(bench.state.work.log) == 1


async def test_a_setting_that_reads_the_files_again_keeps_the_edits_and_is_undone_in_its_turn():
    async with workbench("rounds", size=SMALL) as bench:
        await bench.press("x")
        spatial = bench.state.complete.sigma0
        await bench.setting("Reduce to the plane", "enter", "y", "escape")
        plane = core.adjust(core.read("rounds", plane=True).exclude("1")).sigma0
        assert bench.state.complete.sigma0 == approx(plane)
        await bench.press("u")
        assert bench.state.complete.sigma0 == approx(spatial)
        await bench.press("U")
        assert bench.state.complete.sigma0 == approx(plane)
        await bench.press("u", "u")
        assert bench.state.complete.sigma0 == sigma0("rounds")


async def test_a_file_that_needs_a_setting_to_open_gets_it_in_the_workbench():
    Path("curved.gkf").write_text(
        '<gama-local><network><parameters ellipsoid="wgs84" latitude="50"/><points-observations>'
        '<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" x="100" y="0" z="0" fix="xy" adj="z"/>'
        '<obs from="A"><z-angle to="B" val="100" stdev="10"/></obs></points-observations></network></gama-local>'
    )
    async with workbench("curved.gkf", size=SMALL) as bench:
        assert 'Set "Refraction" to 0' in bench.prose and "--" not in bench.prose
        await bench.setting("Refraction", "enter", "0", "enter")
        assert bench.state.network.frame.refraction == 0 and not bench.dialogs


async def test_the_bar_counts_warnings_and_the_log_lists_the_notes_after_them():
    async with workbench("rounds", size=(100, 100)) as bench:
        await bench.press("4")
        levels = [notice.level for notice in bench.state.complete.notices]
        warnings, notes = levels.count("warning"), levels.count("note")
        assert warnings and notes and f"{warnings} warning" in bench.verdict
        assert re.search(rf"{warnings} warning.* {notes} note", bench.words("log")) and "--" not in bench.text


@pytest.mark.parametrize(
    ("example", "visits"),
    [
        (
            "rounds",
            ["1", "2", "5", "6", "7", "1w", "1e", "6e", "7e", "1\r", "2\r", "6\r", "7\r", ":centring\r"],
        ),
        ("hubeny-a", ["2\r"]),
        ("danial", ["V2\r"]),
        ("link-traverse", ["2j\r"]),
        ("levelling", ["2\r"]),
        ("komel", ["6F", "6Ft"]),
        ("rinner", ["3", "4", "2\r", ":area of a tri\r{} {} {}\r", ":arc sec\r{} {} {}\r", ":distance and\r{} {}\r"]),
    ],
)
async def test_in_feet_no_metre_is_left_on_screen(example, visits):
    async with workbench(example, size=(110, 90)) as bench:
        await bench.setting("Length unit", "enter", "2", "escape")
        for keys in visits:
            typed = keys.format(*bench.state.network.points.ids)
            await bench.burst(*("enter" if key == "\r" else key for key in typed))
            shown = bench.prose
            assert "ft" in shown and not (found := METRIC.search(shown)), shown[found.start() - 40 :][:80]
            await bench.burst("escape", "escape")


async def test_in_feet_bare_numbers_are_feet(book):
    async with workbench(book(), size=SMALL) as bench:
        await bench.setting("Length unit", "enter", "2", "escape")
        await bench.burst("7", "home", "e", "5", "enter", "6", "home", "j", "j", "e", "700 0", "enter")
        network = bench.state.network
        assert network.observations.instrument_height[1] == approx(1.524) and network.points.xyz[1, 0] == approx(213.36)
        assert "700.0000" in bench.words("points")


async def test_a_design_follows_its_standard_and_is_economised():
    async with workbench("boundary-design") as bench:
        assert "PLAN" in bench.lines[-1]
        await bench.command("economise")
        assert "No standard is set" in bench.prose
        await bench.setting("Standard", "enter", "8mm+10ppm", "enter", "escape")
        await bench.command("add an obs", "distance K1 D", "enter")
        assert "standard met" in bench.lines[-1]
        await bench.command("economise")
        await bench.until(lambda: len(bench.state.work.log) == 2 and not bench.state.pending)
        await bench.command("sights to measure")
        assert "14 sights cost 29" in bench.prose
        await bench.burst("escape", "g", "2", "enter")
        assert "will have a σ of" in bench.prose
        await bench.burst("escape", "4")
        assert "largest σ of a coordinate" in bench.prose and "vᵀPv" not in bench.prose
