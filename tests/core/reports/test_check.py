"""Misclosures against their tolerances."""

import json
import math
import re
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from misclose.core import GivenPoint, InputError, Measurement, build, check, read
from misclose.core.analysis.closures import judge
from misclose.core.methods.check import misclosures
from tests import synthetic
from tests.reporting import HARD, SQUARE, column, saved, section


def loop(lengths):
    """Three levelled lines that miss by 9 mm, with a sigma of 3·√3 mm for the loop."""
    lines = zip(["BM", "A", "B"], ["A", "B", "BM"], ["1.204 m", "0.801 m", "-1.996 m"], lengths, strict=True)
    measurements = [Measurement("height_difference", a, b, dh, "3 mm", length=length) for a, b, dh, length in lines]
    return build(measurements, [GivenPoint("BM", height="100 m", fixed=True)])


def test_dimows_misclosures_come_worst_first_with_their_tolerances():
    text = check(read("dimow")).text()
    table, sigmas = section(text, "Misclosures"), NormalDist().inv_cdf((1 + 0.95 ** (1 / 7)) / 2)
    assert text.startswith("PASS  0 of 7 misclosures over tolerance\n")
    assert abs(column(table, "misclosure")) == pytest.approx([45, 45, 42, 51, 39, 88.1, 21])
    terms = np.array([3, 3, 3, 5, 3])
    assert column(table, "tolerance")[:5] == pytest.approx(sigmas * 20 * np.sqrt(terms), abs=0.051)


def test_about_one_clean_network_in_twenty_fails():
    network = synthetic.network("mixed", 10, 1, noise=False)
    found, rng = misclosures(network), np.random.default_rng(5)
    draws = (
        found.conditions.coefficients
        @ (rng.normal(size=(1000, len(network.observations))) * network.observations.sigma).T
    )
    failures = sum(
        not judge(replace(found, conditions=replace(found.conditions, misclosure=w))).passed for w in draws.T
    )
    assert 25 <= failures <= 70


def test_a_tolerance_in_sigmas_decides():
    # The worst triangles miss by 45 cc, which is 1.299 of their sigma.
    assert check(read("dimow"), tolerance=1.3).passed
    assert [each.over for each in check(read("dimow"), tolerance=1.29).misclosures] == [True] * 2 + [False] * 5
    for wrong in (0, -1, math.nan):
        with pytest.raises(InputError, match="no tolerance"):
            check(read("dimow"), tolerance=wrong)


def test_a_traverse_has_its_length_linear_misclosure_and_ratio(tmp_path):
    checked = check(read(saved(tmp_path, SQUARE)))
    result = json.loads(checked.json())
    (traverse,) = result["traverses"]
    assert traverse["length"] == pytest.approx(400.07)
    assert [abs(traverse["east"]), abs(traverse["north"])] == pytest.approx([0.03, 0.04], abs=1e-5)
    assert traverse["linear_misclosure"] == pytest.approx(0.05, abs=1e-6)
    assert traverse["ratio"] == pytest.approx(8001.4, abs=0.2)
    assert {result["conditions"][row]["figure"] for row in traverse["conditions"]} == {
        "traverse_east",
        "traverse_north",
    }
    assert re.search(r"Linear misclosure 50\.0 mm, 1:8,001 \(.*\)  OVER", section(checked.text(), "Closures"))
    assert checked.traverses[0].linear_misclosure.m_as("mm") == pytest.approx(50, abs=1e-3)


def test_a_traverse_closes_whatever_conditions_were_chosen(tmp_path):
    survey = read(saved(tmp_path, SQUARE))
    assert check(survey, conditions="virtual-work").traverses == check(survey).traverses


def test_a_gross_error_in_a_traverse_is_its_misclosure(tmp_path):
    (traverse,) = check(read(saved(tmp_path, SQUARE.replace("100.030", "190")))).traverses
    assert traverse.length.m_as("m") == pytest.approx(490.04)
    assert traverse.linear_misclosure.m_as("m") == pytest.approx(90, abs=1e-3)


@pytest.mark.parametrize(("allowed", "passed"), [(4.4, False), (4.6, True)])
def test_a_levelling_tolerance_grows_with_the_root_of_the_length(allowed, passed):
    checked = check(loop(["1 km", "500 m", "2.5 km"]), level_tolerance=f"{allowed} mm")
    (only,) = checked.misclosures
    assert (only.length.m_as("km"), only.tolerance.m_as("mm")) == pytest.approx((4, 2 * allowed))
    assert checked.passed == passed
    said = section(checked.text(), "Closures")
    assert "Levelling loop from BM via B: 3 sections, 4.000 km" in said
    assert f"Misclosure +9.0 mm, 4.5 mm·√km (σ 5.2, tolerance {2 * allowed})" in said


def test_a_loop_of_unknown_length_keeps_the_tolerance_from_its_sigmas():
    checked = check(loop(["1 km", None, "2 km"]), level_tolerance="1 mm")
    assert checked.misclosures[0].tolerance.m_as("mm") == pytest.approx(1.96 * 3 * math.sqrt(3), abs=1e-3)
    assert any("length of 1 levelling loop is not known" in warning for warning in checked.warnings)


def test_a_wrong_face_fails_and_is_named_as_the_cause():
    checked = check(read(HARD / "wrong-face.csv"))
    assert not checked.passed
    assert abs(checked.misclosures[0].misclosure.m_as("gon")) == pytest.approx(200, abs=0.01)
    assert all(each.over == (6 in each.observations) for each in checked.misclosures)
    assert [(each.cause, each.observations) for each in checked.causes] == [("observation", (6,))]
    assert re.search(r"Causes\n-+\n- Direction N-B \(no\. 6\)", checked.text())


def test_with_no_redundancy_nothing_is_checked():
    checked = check(read(HARD / "no-redundancy.csv"))
    assert checked.text().startswith("UNCHECKED  no redundancy  nothing is checked\n")
    assert json.loads(checked.json())["conditions"] == []


def test_a_dense_network_lists_the_traverses_among_its_conditions():
    checked = check(read("control-network"))
    found = json.loads(checked.json())
    along = [
        row for row, each in enumerate(found["conditions"]) if each["figure"] in ("traverse_east", "traverse_north")
    ]
    assert sorted(row for each in found["traverses"] for row in each["conditions"]) == along
    for each in found["traverses"]:
        misclosures = (found["conditions"][row]["misclosure"] for row in each["conditions"])
        assert each["linear_misclosure"] == pytest.approx(math.hypot(*misclosures), abs=1e-6)
    assert [each.ratio for each in checked.traverses] == sorted(each["ratio"] for each in found["traverses"])
    assert len(checked.traverses) == 10
