"""The warning of ground distances among grid control."""

import json
import math

import pytest

from misclose.core import adjust, check, read
from tests.reporting import saved

CONTROL = {"A": (0, 0), "B": (800, 100), "C": (500, 900), "D": (-100, 700)}


def survey(folder, grid_over_ground, **options):
    """True distances from four control points to N, as they would be on the ground."""
    points = "".join(f"{name},{500_000 + east},{5_200_000 + north},yes\n" for name, (east, north) in CONTROL.items())
    sides = "".join(
        f"{name},N,{math.dist(place, (300, 400)) / grid_over_ground:.4f},3\n" for name, place in CONTROL.items()
    )
    return read(saved(folder, f"point,east,north,fixed\n{points}from,to,distance,sigma [mm]\n{sides}"), **options)


@pytest.mark.parametrize(("given", "says"), [(None, "400 ppm longer"), (0.9993, "300 ppm shorter")])
def test_the_factor_that_would_fit_is_named(tmp_path, given, says):
    result = adjust(survey(tmp_path, 0.9996, scale=given))
    (warning,) = result.warnings
    assert says in warning and "0.999600 would fit" in warning
    assert json.loads(result.json())["warnings"] == [warning] and "0.999600" in result.text()


def test_a_network_that_closes_is_quiet(tmp_path):
    assert adjust(survey(tmp_path, 1)).warnings == ()
    assert adjust(survey(tmp_path, 0.9996, scale=0.9996)).warnings == ()


def test_a_failed_check_on_a_grid_mentions_the_scale(tmp_path):
    assert "--scale" in check(survey(tmp_path, 0.9996)).text()
    assert "--scale" not in check(survey(tmp_path, 1)).text()
