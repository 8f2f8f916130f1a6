"""Azimuth marks, heights without positions, and plumb lines.

An observation that nothing checks changes no result. So a job must give what it gives with made-up observations that
place all its points.
"""

import math

import numpy as np
import pytest

from misclose import core
from misclose.core import GivenPoint, Measurement
from misclose.core.methods.preview import preview
from tests.invariants import assert_conditions_are_complete

XYZ = {
    "A": (1000, 1000, 50),
    "P": (1120, 1060, 54),
    "Q": (1250, 1010, 47),
    "R": (1140, 880, 58),
    "B": (1500, 1040, 52),
    "M": (400, 1800, 80),
    "N": (2400, 1500, 70),
    "LOW": (1120, 1060, 24),
    "DEEP": (1250, 1010, 23),
    "U": (1190, 990, 22),
}


class Book:
    """Observations from the true coordinates, with errors of their sigmas."""

    def __init__(self, *fixed, heights=()):
        self.points = [GivenPoint(name, *(f"{value} m" for value in XYZ[name]), fixed=True) for name in fixed]
        self.points += [GivenPoint(name, height=f"{XYZ[name][2]} m", fixed=True) for name in heights]
        self.rows, self.random = [], np.random.default_rng(1)

    def add(self, kind, station, target, back=None, set=None, error=0.0):
        east, north, up = np.subtract(XYZ[target], XYZ[station])
        zero = math.atan2(*np.subtract(XYZ[back], XYZ[station])[:2]) if back else (set or 0)
        lengths = {"distance": math.hypot(east, north), "slope_distance": math.hypot(east, north, up)}
        if kind in lengths:
            value, sigma, unit = lengths[kind], 0.002, "m"
        else:
            zenith = math.atan2(math.hypot(east, north), up)
            value = zenith if kind == "zenith_angle" else (math.atan2(east, north) - zero) % math.tau
            sigma, unit = 1e-5, "rad"
        value += error + (sigma * self.random.normal() if east or north or unit == "m" else 0)
        self.rows.append(Measurement(kind, station, target, f"{value} {unit}", f"{sigma} {unit}", back=back, set=set))
        return self

    def traverse(self, *names):
        for back, at, to in zip(names, names[1:], names[2:], strict=False):
            self.add("angle", at, to, back)
            if to not in "MN":
                self.add("distance", at, to)
        return self

    def sloped(self, *lines):
        for station, target in lines:
            self.add("slope_distance", station, target).add("zenith_angle", station, target)
        return self

    def survey(self):
        return core.build(self.rows, self.points)


def codes(adjustment):
    return {
        notice.code: (notice.level, *notice.points)
        for notice in adjustment._result.notices
        if notice.code != "no_curvature"
    }


def assert_same(adjusted, placed, axes):
    assert adjusted.redundancy == placed.redundancy
    assert adjusted.sigma0 == pytest.approx(placed.sigma0, rel=1e-6)
    assert all(row.used for row in adjusted.observations)
    for name, point in adjusted.points.items():
        for axis in (*axes, *(f"sigma_{axis}" for axis in axes)):
            own, other = (getattr(each, axis) for each in (point, placed.points[name]))
            assert own.magnitude == pytest.approx(other.magnitude, abs=1e-7), (name, axis)


def loop():
    return Book("A").add("azimuth", "A", "M").traverse(*"MAPQRAM")


def link():
    return Book("A", "B").add("azimuth", "A", "M").add("azimuth", "N", "B").traverse(*"MAPQBN")


def by_directions():
    book = Book("A").add("azimuth", "A", "M").traverse(*"APQRA").add("distance", "A", "P")
    for number in (1, 2):
        for target in "MPR":
            book.add("direction", "A", target, set=number)
    return book


def from_one_backsight():
    return Book("A", "B").add("angle", "A", "B", "M").traverse(*"MAPQRAM")


def one_mark_after_another():
    return Book("A").add("azimuth", "A", "N").add("angle", "A", "M", "N").traverse(*"MAPQRAM")


MARKS = {loop: ["AM"], link: ["AM", "BN"], by_directions: ["AM"], from_one_backsight: ["AM"]}
MARKS[one_mark_after_another] = ["AN", "AM"]


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
@pytest.mark.parametrize("job", MARKS)
def test_a_mark_orients_as_it_would_with_a_distance(job, method):
    adjusted, book = core.adjust(job().survey(), method=method), job()
    for station, mark in MARKS[job]:
        book.add("distance", station, mark)
    assert_same(adjusted, core.adjust(book.survey()), ("east", "north"))
    assert adjusted.points["Q"].east.magnitude == pytest.approx(XYZ["Q"][0], abs=0.02)
    assert codes(adjusted) == {"azimuth_mark": ("note", *(mark for _, mark in MARKS[job]))}
    assert "M" not in adjusted.points and not adjusted.defect
    if method == "conditions":
        assert_conditions_are_complete(adjusted._result)


def test_a_mark_takes_the_rotation_from_a_free_network():
    book = loop()
    book.points = []
    adjusted = core.adjust(book.survey())
    assert (adjusted.defect, adjusted.redundancy) == (2, 3)
    assert adjusted.line_between("A", "P").bearing.magnitude == pytest.approx(math.atan2(120, 60), abs=1e-4)


def test_a_far_target_of_every_round_stays_not_determined():
    book = Book("A", "B").add("distance", "A", "P")
    for number in (1, 2):
        for target in "MPB":
            book.add("direction", "A", target, set=number)
    adjusted = core.adjust(book.survey())
    assert [row.target for row in adjusted.observations if not row.used] == ["M", "M"]


def test_a_wrong_bearing_at_the_end_of_a_link_fails():
    book = Book("A", "B").add("azimuth", "A", "M").add("azimuth", "B", "N", error=0.001).traverse(*"MAPQBN")
    assert not core.adjust(book.survey()).passed
    assert not core.check(book.survey()).passed


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
@pytest.mark.parametrize(
    ("lines", "directions"),
    [
        (["AP", "PQ", "BQ", "RQ"], []),
        (["PA", "PQ", "RQ", "RB"], []),
        (["AP", "PA", "PQ", "QP", "QB", "BQ"], []),
        (["PA", "PQ", "RQ", "RB"], ["PA", "PQ", "RQ", "RB"]),
    ],
    ids=["node", "leap-frog", "reciprocal", "hinged"],
)
def test_heights_need_no_positions(lines, directions, method):
    book, placed = (Book(heights="AB").sloped(*lines) for _ in range(2))
    for station, target in directions:
        book.add("direction", station, target)
    for station, target in {"".join(sorted(line)) for line in lines}:
        placed.add("azimuth", station, target)
    adjusted = core.adjust(book.survey(), method=method)
    if not directions:
        assert_same(adjusted, core.adjust(placed.survey()), ("height",))
        assert codes(adjusted)["height_only"][0] == "note" and "two_places" not in codes(adjusted)
    assert adjusted.sigma0 == pytest.approx(core.adjust(placed.survey()).sigma0, rel=1e-6)
    assert adjusted.points["Q"].height.magnitude == pytest.approx(47, abs=0.01)
    if method == "conditions":
        assert_conditions_are_complete(adjusted._result)


@pytest.mark.parametrize("placed", ["", "AB"])
def test_leap_frog_with_directions_gives_no_position_by_chance(placed, monkeypatch):
    for step, name in enumerate("APQRB"):
        monkeypatch.setitem(XYZ, name, (100.0 * step, 0.01 * (step % 2), XYZ[name][2]))
    book = Book(*placed, heights="" if placed else "AB").sloped("PA", "PQ", "RQ", "RB")
    for station, target in ["PA", "PQ", "RQ", "RB"]:
        book.add("direction", station, target)
    book.add("slope_distance", "P", "A", error=-0.02)
    adjusted = core.adjust(book.survey())
    assert [name for name, point in adjusted.points.items() if point.east is not None] == list(placed)
    assert adjusted.points["Q"].height.magnitude == pytest.approx(47, abs=0.01)


def test_a_part_that_hinges_keeps_its_heights_and_their_check():
    book = Book("A", "B").traverse(*"BAP").sloped("AP", "PQ", "QR", "RP").add("angle", "Q", "R", "P")
    adjusted = core.adjust(book.survey())
    assert adjusted.points["Q"].east is None and adjusted.points["P"].east is not None
    assert adjusted.points["R"].height.magnitude == pytest.approx(58, abs=0.01)
    assert adjusted.redundancy == 2
    assert codes(adjusted) == {"not_determined": ("warning", "Q", "R")}


def test_a_blunder_in_trigonometric_levelling_is_found():
    book = Book(heights="AB").sloped("AP", "PA", "PQ", "QP", "QB", "BQ", "AQ", "PB")
    book.add("slope_distance", "P", "Q").add("zenith_angle", "P", "Q", error=0.05)
    adjusted = core.adjust(book.survey(), robust=True)
    assert [row.number for row in adjusted.suspects] == [len(book.rows)]
    assert adjusted.points["Q"].height.magnitude == pytest.approx(47, abs=0.01)


@pytest.mark.parametrize("job", [link, lambda: Book(heights="AB").sloped("AP", "PA", "PQ", "QP", "QB", "BQ")])
def test_a_preview_agrees_with_the_adjustment(job):
    survey = job().survey()
    edited = survey.set_sigma(4, "0.00004 rad" if job is not link else "6 mm")
    quick = preview(core.adjust(survey)._result, edited._project.network)
    assert quick.sigma0 == pytest.approx(core.adjust(edited).sigma0, rel=1e-4)


def test_a_plumb_line_carries_the_position_and_its_sigma():
    book = Book("A", "B").traverse(*"BAP").sloped("AP", ("P", "LOW"))
    adjusted = core.adjust(book.survey())
    top, low = adjusted.points["P"], adjusted.points["LOW"]
    assert (low.east - top.east).magnitude == pytest.approx(0, abs=1e-9)
    assert (top.height - low.height).magnitude == pytest.approx(30, abs=0.01)
    scale = adjusted.sigma0
    assert low.sigma_east.magnitude == pytest.approx(math.hypot(top.sigma_east.magnitude, scale * 30e-5), rel=1e-3)
    assert codes(adjusted) == {"plumb_line": ("note", "P", "LOW")}


def test_two_plumb_lines_orient_a_traverse_below():
    book = Book("A", "B").traverse(*"BAPQB").sloped("AP", "PQ", ("P", "LOW"), ("DEEP", "Q"))
    book.add("distance", "LOW", "U").traverse("LOW", "U", "DEEP")
    adjusted = core.adjust(book.survey())
    assert adjusted.passed and not adjusted.defect
    assert [adjusted.points["U"].east.magnitude, adjusted.points["U"].north.magnitude] == pytest.approx(
        XYZ["U"][:2], abs=0.02
    )
    assert_conditions_are_complete(adjusted._result)
