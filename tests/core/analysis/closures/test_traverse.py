"""Traverses against a calculation by hand, which shares no code with the program."""

import csv
import json
import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import mean

import numpy as np
import pytest
from pyproj import Geod, Transformer
from pytest import approx

from misclose.core import InputError, check, read
from misclose.core.analysis.closures import Limits, find_closures
from misclose.core.model import Frame
from misclose.core.model.equations import evaluate
from tests import jobs
from tests.reporting import SQUARE, saved, survey_of

GON = math.pi / 200


class Hand:
    """The textbook's form, filled in from the text of a simulated job."""

    def __init__(self, text):
        book, control = text.split("\n\n")
        self.rows = [(*row[:4], float(row[4]), *row[6:9]) for row in list(csv.reader(book.splitlines()))[1:]]
        self.known = {
            id: [float(x or "nan") for x in xyz] for id, *xyz, _ in list(csv.reader(control.splitlines()))[1:]
        }

    def booked(self, kind, at, to):
        return [row for row in self.rows if (row[0], row[1], row[3]) == (kind, at, to)]

    def angle(self, back, at, fore):
        pairs = zip(self.booked("direction", at, back), self.booked("direction", at, fore), strict=True)
        return GON * mean([(b[4] - a[4]) % 400 for a, b in pairs] or [self.booked("angle", at, fore)[0][4]])

    def sights(self, at, to):
        pairs = zip(self.booked("slope_distance", at, to), self.booked("zenith_angle", at, to), strict=True)
        return [
            (s[4] * math.sin(z[4] * GON), s[4] * math.cos(z[4] * GON) + float(z[6]) - float(z[7])) for s, z in pairs
        ]

    def distance(self, a, b):
        taped = self.booked("distance", a, b) + self.booked("distance", b, a)
        return mean([row[4] for row in taped] or [level for level, _ in self.sights(a, b) + self.sights(b, a)])

    def bearing(self, a, b):
        return math.atan2(self.known[b][0] - self.known[a][0], self.known[b][1] - self.known[a][1])

    def close(self, points):
        if is_loop := points[0] == points[-1]:
            around, start = [*points, points[1]], self.booked("azimuth", *points[:2])[0][4] * GON
            end = start
        else:
            around, start, end = ["RA", *points, "RB"], self.bearing("RA", "A"), self.bearing("B", "RB")
        angles = [self.angle(*three) for three in zip(around, around[1:], around[2:], strict=False)]
        angular = math.remainder(start + sum(angles) - len(angles) * math.pi - end, math.tau)
        closed = {"angular_misclosure": angular}
        for name, correction in (("measured", 0), ("balanced", -angular / len(angles))):
            bearings = start + np.cumsum([0] * is_loop + [angle + correction - math.pi for angle in angles[:-1]])
            lengths = np.array([self.distance(a, b) for a, b in pairwise(points)])
            span = np.subtract(self.known[points[-1]], self.known[points[0]])
            closed[name] = [lengths @ np.sin(bearings) - span[0], lengths @ np.cos(bearings) - span[1]]
        if self.sights(*points[:2]):
            ways = [[mean(rise for _, rise in self.sights(*leg[::way])) for way in (1, -1)] for leg in pairwise(points)]
            closed["height_misclosure"] = sum(forward - back for forward, back in ways) / 2 - span[2]
        return closed


def traverses(tmp_path, text, **options):
    return json.loads(check(read(saved(tmp_path, text)), **options).json())["traverses"]


def network_of(tmp_path, text):
    return read(saved(tmp_path, text))._project.network


def closed(network, *routes, xyz=None):
    return find_closures(network, network.points.xyz if xyz is None else xyz, Limits(3.0), routes)


def without(text, *starts):
    return "".join(line for line in text.splitlines(True) if not line.startswith(starts))


@pytest.mark.parametrize(
    "name",
    [
        "loop_angles",
        "loop2d",
        "loop3d",
        "link2d",
        "shots3d",
        "rounds2d",
        "rounds3d",
        "steep",
        "seven_digits",
        "weighted_control",
    ],
)
def test_a_traverse_agrees_with_the_calculation_by_hand(name, tmp_path):
    text, truth = jobs.job(name, 3)
    (found,) = traverses(tmp_path, text)
    stations = [id for id in truth["points"] if id[0] == "T"]
    assert found["points"] == ([*stations, "T1"] if "loop" in name else ["A", *stations, "B"])
    hand = Hand(text).close(found["points"])
    assert found["angular_misclosure"] == approx(hand["angular_misclosure"], abs=1e-9)
    assert found["height_misclosure"] == approx(hand.get("height_misclosure"), abs=1e-6)
    for offset, expected in ((found, hand["measured"]), (found["balanced"], hand["balanced"])):
        assert [offset["east"], offset["north"]] == approx(expected, abs=1e-6)
        assert offset["ratio"] == approx(found["length"] / math.hypot(*expected), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "dropped"),
    [
        ("loop3d", ()),
        ("steep", ()),
        ("weighted_control", ()),
        ("tunnel", ()),
        ("link2d", ("direction,A,,RA",)),
        ("link2d", ("direction,A,,RA", "direction,B,,RB")),
    ],
)
def test_the_sigmas_are_those_that_small_changes_of_each_observation_give(name, dropped, tmp_path):
    network = network_of(tmp_path, without(jobs.job(name, 1)[0], *dropped))
    observations, found = network.observations, closed(network).traverses[0]

    def misclosures(row, by):
        changed = observations.changed([row], value=observations.value[row] + by * observations.sigma[row])
        (again,) = [
            each for each in closed(replace(network, observations=changed)).traverses if each.points == found.points
        ]
        ends = (again.angular, again.height)
        return np.array([again.balanced.east, again.balanced.north, *(each.misclosure if each else 0 for each in ends)])

    start = misclosures(0, 0)
    east, north, angular, height = np.linalg.norm(
        [misclosures(row, 1) - start for row in range(len(observations))], axis=0
    )
    for closure, sigma in ((found.linear, math.hypot(east, north)), (found.angular, angular), (found.height, height)):
        assert closure is None or closure.sigma == approx(sigma, rel=1e-3)
    assert found.closures


def test_a_misclosure_is_computed_minus_known(tmp_path):
    # The square runs east, north, west and south. Its first two sides are too long, and one angle is too large.
    (found,) = traverses(tmp_path, SQUARE.replace("angle,A,D,B,100 gon", "angle,A,D,B,100.0040 gon"))
    assert [found["east"], found["north"], found["angular_misclosure"] / GON] == approx([0.03, 0.04, 0.004])


def test_anticlockwise_angles_and_instrument_errors_change_nothing(tmp_path):
    network = network_of(tmp_path, jobs.job("rounds3d", 2)[0])
    observations = network.observations
    turned, error = (
        observations.is_horizontal_angle,
        np.resize([1e-4, -2e-4, 0], len(observations)) * observations.angular,
    )
    value = np.where(turned, math.tau - observations.value, observations.value) + error
    other = replace(observations, value=value, sense=np.where(turned, -1, 1), instrument_error=error)
    (first,), (second,) = closed(network).traverses, closed(replace(network, observations=other)).traverses
    assert [each.misclosure for each in second.closures] == approx(
        [each.misclosure for each in first.closures], abs=1e-9
    )


@pytest.mark.parametrize("with_coordinates", [True, False])
def test_exact_values_close_in_a_frame_with_scale_and_refraction(with_coordinates, tmp_path):
    text, truth = jobs.job("link3d", 4)
    # With no zenith angles back, curvature does not cancel.
    network = network_of(tmp_path, without(text, "zenith_angle,T1,,A", "zenith_angle,T2,,T1"))
    xyz, frame = np.array([truth["points"][id] for id in network.points.ids]), Frame(0.9996, 0.13)
    exact = replace(network.observations, value=evaluate(network.observations, xyz, frame))
    (found,) = closed(
        replace(network, observations=exact, frame=frame), xyz=xyz if with_coordinates else None
    ).traverses
    assert [each.misclosure for each in found.closures] == approx([0, 0, 0], abs=1e-6)


def test_with_no_orientation_only_the_length_between_the_ends_can_miss(tmp_path):
    text = "point,east,north,fixed\nA,0,0,yes\nB,0,500,yes\n\nkind,from,back,to,value,sigma\n"
    text += "distance,A,,1,300,3 mm\ndistance,1,,2,100,3 mm\ndistance,2,,B,300.025,3 mm\n"
    (found,) = traverses(tmp_path, text + "angle,1,A,2,300 gon,5 cc\nangle,2,1,B,200 gon,5 cc\n")
    assert found["angular_misclosure"] is None
    assert [found["east"], found["north"]] == approx([0, math.hypot(300, 400.025) - 500], abs=1e-9)


def test_a_loop_that_leaves_from_a_mark_and_returns_to_it_has_an_angle_more(tmp_path):
    text = without(SQUARE, "azimuth", "angle,A") + "azimuth,A,,MK,350 gon,1 cc\n"
    text += "angle,A,MK,B,150.0030 gon,10 cc\nangle,A,D,MK,350.0020 gon,10 cc\n"
    (found,) = closed(network_of(tmp_path, text)).traverses
    assert (found.spread_over, found.angular.misclosure / GON) == (5, approx(0.005))
    assert found.angular.sigma / GON == approx(0.001 * math.sqrt(5))
    assert found.bearings / GON == approx([100.002, 0.001, 300, 199.999])


def test_a_compass_traverse_needs_no_angles(tmp_path):
    bearings = "azimuth,B,,C,0 gon,10 cc\nazimuth,D,,C,100 gon,10 cc\nazimuth,D,,A,200 gon,10 cc\n"
    (found,) = traverses(tmp_path, without(SQUARE, "angle") + bearings)
    assert (found["points"], found["angular_misclosure"]) == (list("ABCDA"), None)
    assert [found["east"], found["north"]] == approx([0.03, 0.04])


def test_an_open_traverse_closes_its_angles_from_gyro_to_gyro(tmp_path):
    text = jobs.job("tunnel", 1)[0]
    found, hand = sorted(traverses(tmp_path, text), key=lambda each: int(each["points"][-1][1:])), Hand(text)
    assert [(each["points"][0], each["points"][-1], each["linear_misclosure"]) for each in found] == [
        ("P", "T4", None),
        ("T4", "T8", None),
        ("T8", "T12", None),
    ]
    carried = sum(hand.angle(f"T{at - 1}", f"T{at}", f"T{at + 1}") - math.pi for at in range(5, 9))
    first, last = (hand.booked("azimuth", f"T{at}", f"T{at + 1}")[0][4] * GON for at in (4, 8))
    assert found[1]["angular_misclosure"] == approx(math.remainder(first + carried - last, math.tau), abs=1e-9)


def test_a_named_route_comes_first_and_runs_as_it_is_named(tmp_path):
    text = jobs.job("link3d", 1)[0]
    (found,) = traverses(tmp_path, text)
    for route in (found["points"][::-1], ",".join(["RB", *found["points"][::-1], "RA"])):
        (back,) = traverses(tmp_path, text, routes=[route])
        assert (back["points"], back["backsight"], back["foresight"]) == (found["points"][::-1], "RB", "RA")
        for name in ("angular_misclosure", "height_misclosure"):
            assert back[name] == approx(-found[name])
        assert back["balanced"]["east"] == approx(-found["balanced"]["east"])


@pytest.mark.parametrize(
    ("route", "why"),
    [
        ("A,B,X,A", "there is no point 'X'"),
        ("A", "needs two points"),
        ("A,B,A", "no line twice"),
        ("A,C,D,A", "no horizontal distance joins A and C"),
        ("B,C,D", "neither returns to its start nor runs between known points"),
    ],
)
def test_a_route_without_a_closure_is_refused(route, why, tmp_path):
    with pytest.raises(InputError, match=why):
        traverses(tmp_path, SQUARE, routes=[route])


def test_a_traverse_that_is_over_fails_the_check_though_no_condition_is(tmp_path):
    network = network_of(tmp_path, jobs.job("rounds2d", 1)[0])
    checked = check(survey_of(network))
    judged = replace(checked._judged, closures=find_closures(network, network.points.xyz, Limits(0.01)))
    assert (checked.passed, judged.over.any(), judged.passed) == (True, False, False)


def test_on_a_map_grid_true_azimuths_to_marks_orient_as_the_control_does(tmp_path):
    text = (Path(__file__).parents[3] / "cases" / "grid" / "utm-edge-traverse.csv").read_text()
    options = {"crs": "EPSG:32613", "geoid": "-17.2", "project_height": "1600 m"}
    geographic = Transformer.from_crs(32613, 4326, always_xy=True).transform
    place = {id: geographic(east, north) for id, east, north in re.findall(r"(\w+),([\d.]+),([\d.]+),yes", text)}
    marked = without(text, "R1", "R2") + "\nkind,from,to,value [deg],sigma [arcsec]\n"
    for at, mark in (("A", "R1"), ("B", "R2")):
        marked += f"geodetic_azimuth,{at},{mark},{Geod(ellps='WGS84').inv(*place[at], *place[mark])[0] % 360:.8f},1\n"
    first, second = (check(read(saved(tmp_path, each), **options)).traverses[0] for each in (text, marked))
    assert first.balanced.linear_misclosure.m_as("mm") < 10
    # Without the mark's position there is no arc-to-chord correction, which is up to 0.7" here.
    assert second.angular_misclosure.m_as("arcsec") == approx(first.angular_misclosure.m_as("arcsec"), abs=1.5)
    assert second.balanced.linear_misclosure.m_as("mm") < 30
