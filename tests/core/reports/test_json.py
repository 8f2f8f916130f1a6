"""The JSON result, held to its contract from the JSON alone."""

import json
import math
from statistics import NormalDist

import numpy as np
import pytest

from misclose.core import adjust, read
from tests import synthetic
from tests.reporting import HARD, SIDE_SHOT, renamed, saved, survey_of


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def result_of(survey, **options):
    return json.loads(adjust(survey, **options).json(), parse_constant=refuse)


def columns_of(result, *names):
    return (np.array([row[name] for row in result["observations"]], float) for name in names)


SURVEYS = {
    "dimow": lambda: read("dimow"),
    "fixed side": lambda: read("rinner").fix("B-D"),
    "excluded": lambda: survey_of(synthetic.network("mixed", 15, 3)).exclude(4).exclude(20),
    "correlated": lambda: survey_of(synthetic.network("vectors", 8, 3)),
    "several batches": lambda: survey_of(synthetic.network("mixed", 110, 3)),
}


@pytest.mark.parametrize("grouping", ["single", "two-group"])
@pytest.mark.parametrize("name", SURVEYS)
def test_the_residuals_follow_from_the_conditions(name, grouping):
    result = result_of(SURVEYS[name](), grouping=grouping)
    value, sigma, residual, adjusted, share, used = columns_of(
        result, "value", "sigma", "residual", "adjusted", "redundancy", "used"
    )
    correlation = np.eye(len(sigma))
    for first, second, coefficient in result["correlations"]:
        correlation[first, second] = correlation[second, first] = coefficient
    pull = np.zeros(len(sigma))
    for condition in result["conditions"]:
        for index, coefficient in condition["terms"]:
            pull[index] += coefficient * condition["correlate"]
    used = used > 0
    assert (sigma * (correlation @ (sigma * pull)))[used] == pytest.approx(residual[used], rel=1e-6, abs=1e-12)
    assert np.isnan(residual[~used]).all()
    assert adjusted[used] == pytest.approx((value + residual)[used], rel=1e-15)
    assert len(result["conditions"]) == result["redundancy"] == pytest.approx(share[used].sum())
    assert sum(group["weighted_squares"] for group in result["groups"]) == pytest.approx(result["weighted_squares"])
    assert result["sigma0"] ** 2 * result["redundancy"] == pytest.approx(result["weighted_squares"])


def test_the_members_of_the_contract_are_all_there():
    result = result_of(read("dimow"))
    assert [result[name] for name in ("format", "method", "grouping", "converged", "redundancy", "defect")] == [
        *(1, "conditions", "single", True, 7, 4)
    ]
    assert result["sigma0"] == pytest.approx(1.0666, abs=5e-5)
    assert isinstance(result["warnings"], list)
    point = {"east", "north", "height", "fixed", "ellipse_major", "ellipse_minor", "ellipse_azimuth"}
    assert point <= result["points"]["Z"].keys()
    assert result["iterations"][-1].keys() == {"largest_step", "weighted_squares"}
    first = result["observations"][0]
    assert [first[name] for name in ("kind", "from", "back", "to", "flagged", "used")] == [
        *("angle", "P1", "P2", "Z", False, True)
    ]
    assert first["value"] == pytest.approx(74.4357 * math.pi / 200, rel=1e-14)
    triangle = result["conditions"][0]
    assert (triangle["figure"], sorted(triangle["points"]), triangle["group"]) == ("triangle", ["P1", "P2", "Z"], 1)
    assert triangle["terms"] == [[0, 1], [1, 1], [10, 1]]
    assert triangle["misclosure"] == pytest.approx(-45e-4 * math.pi / 200)
    assert triangle["sigma"] == pytest.approx(first["sigma"] * math.sqrt(3))


def test_tests_detectable_errors_and_ellipses_follow_their_formulas():
    result = result_of(read("dimow"))
    sigma, residual, share, test, detectable, after = columns_of(
        result, "sigma", "residual", "redundancy", "test", "detectable", "sigma_adjusted"
    )
    assert result["critical_value"] == pytest.approx(NormalDist().inv_cdf((1 + 0.95 ** (1 / 15)) / 2))
    assert test == pytest.approx(residual / sigma / np.sqrt(share))
    assert detectable == pytest.approx((result["critical_value"] + 0.84) * sigma / np.sqrt(share))
    assert after == pytest.approx(result["sigma0"] * sigma * np.sqrt(1 - share))
    # F(2, 7) at 95% is 4.737.
    for ellipse in [*result["points"].values(), *result["lines"]]:
        assert ellipse["ellipse_major_95"] / ellipse["ellipse_major"] == pytest.approx(math.sqrt(2 * 4.737), rel=1e-4)
    assert len(result["lines"]) == 10


def test_what_does_not_exist_is_null():
    result = result_of(read(HARD / "no-redundancy.csv"))
    assert result["sigma0"] is result["global_test"] is result["points"]["N"]["height"] is None
    assert {(row["test"], row["detectable"], row["back"]) for row in result["observations"]} == {(None, None, None)}
    assert result["conditions"] == []
    assert not result["precision_scaled_by_sigma0"]


def test_fixed_and_determined_points_are_listed_and_no_other(tmp_path):
    text = SIDE_SHOT.replace("C,1500,1900,yes", "C,1500,1900,yes\nIDLE,5,6,yes\nGUESS,7,8,no\nLOOSE,1300,1500,no")
    result = result_of(read(saved(tmp_path, text + "distance,N,,LOOSE,100,3 mm\n")))
    points = result["points"]
    assert {name: point["fixed"] for name, point in points.items()} == {
        **dict.fromkeys(["A", "B", "C", "IDLE"], True),
        **dict.fromkeys(["N", "SHED"], False),
    }
    assert points["IDLE"]["fixed_coordinates"] == ["east", "north"]
    assert [name for name, point in points.items() if point["unchecked"]] == ["SHED"]
    assert [row["used"] for row in result["observations"]] == [True] * 5 + [False]


@pytest.mark.parametrize(
    ("more", "unchecked"),
    [
        ("distance,N,,SHED,50.001,3 mm\n", True),
        ("angle,N,A,SHED,100.001 gon,10 cc\n", True),
        ("distance,N,,SHED,50.001,3 mm\nangle,N,A,SHED,100.001 gon,10 cc\n", False),
    ],
)
def test_a_point_is_unchecked_while_it_can_slip_in_one_direction(tmp_path, more, unchecked):
    points = result_of(read(saved(tmp_path, SIDE_SHOT + more)))["points"]
    assert (points["SHED"]["unchecked"], points["N"]["unchecked"]) == (unchecked, False)


def test_any_id_comes_back_and_the_text_is_ascii():
    ids = ['},{"kind":', "x},{", "\x1b\x9b\u2028\\", "Kříž 𝔸"]
    text = adjust(renamed(read("rinner"), ids)).json()
    result = json.loads(text)
    assert text.isascii()
    assert "\x1b" not in text
    assert list(result["points"]) == [ids[2], ids[3], ids[1], ids[0]]
    assert [result["observations"][0][end] for end in ("from", "to")] == [ids[0], ids[2]]


def test_a_robust_run_names_its_suspect():
    result = result_of(read(HARD / "wrong-face.csv"), robust=True)
    (suspect,) = result["suspects"]
    assert suspect["index"] == 5
    assert abs(suspect["size"]) == pytest.approx(math.pi, abs=1e-4)
    blunder = result["observations"][5]
    assert (blunder["flagged"], blunder["used"]) == (True, False)
    assert abs(blunder["residual"]) == pytest.approx(math.pi, abs=1e-4)
