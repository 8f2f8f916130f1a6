"""Run one case, and compare the result with its entry. test_cases.py lists the keys."""

import json
from contextlib import chdir
from pathlib import Path

import pytest

from misclose.tui.cli import run

METRES_PER_DEGREE = 5e4
"""At least, along a parallel below 63° of latitude."""


def cases_in(folder):
    return json.loads((folder / "expected.json").read_text("utf-8"))


def assert_case_holds(folder, case, scratch, capsys, *options):
    words = [case.get("command", "adjust"), case["file"], *options, *case.get("options", [])]
    if "control" in case:
        rows = [[name, *("" if x is None else str(x) for x in xyz), "yes"] for name, xyz in case["control"].items()]
        (scratch / "control.csv").write_text("\n".join(["point,east,north,height,fixed", *map(",".join, rows), ""]))
        words.append(str(scratch / "control.csv"))
    with chdir(folder):
        status, (out, errors) = run([*words, "--json"]), capsys.readouterr()
        assert status == case.get("exit", 0), errors
        assert "internal error" not in errors
        if "says" in case:
            run(words)
            said = "".join(capsys.readouterr()).replace(case["file"], "").replace(Path(case["file"]).stem, "")
            for text in case["says"]:
                assert text.lower() in " ".join(said.lower().split())
    if out:
        result = json.loads(out)
        _compare_points(result, case)
        _compare_findings(result, case)


def _compare_points(result, case):
    within = case.get("within", 0.001)
    for key, axes, tolerance in (
        ("points", ("east", "north", "height"), within),
        ("geographic", ("latitude", "longitude"), within / METRES_PER_DEGREE),
    ):
        for name, values in case.get(key, {}).items():
            for axis, value in zip(axes, values, strict=False):
                if value is not None:
                    assert result["points"][name][axis] == pytest.approx(value, abs=tolerance), (name, axis)
    for name in case.get("unchecked", []):
        assert result["points"][name]["unchecked"], name
    for name, code in case.get("codes", {}).items():
        assert result["points"][name]["code"] == code


def _compare_findings(result, case):
    for key in case.keys() & {"redundancy", "defect"}:
        assert result[key] == case[key]
    if "sigma0" in case:
        assert result["sigma0"] == pytest.approx(case["sigma0"], abs=0.002, rel=0.002)
    if "sigma0_below" in case:
        assert result["sigma0"] < case["sigma0_below"]
    for row, value in enumerate(case.get("residuals", [])):
        observation = result["observations"][row]
        assert observation["residual"] == pytest.approx(value, abs=0.01 * observation["sigma"])
    if "once" in case:
        assert sum(case["once"] in text for text in result["warnings"]) == 1
    if "cause" in case:
        kind, *points = case["cause"]
        first = result["causes"][0]
        assert any(each["cause"] == kind and {*points} <= {*each["points"]} for each in (first, *first["rivals"][:4]))
    for key, value in case.get("traverse", {}).items():
        first = result["traverses"][0]
        found = first["balanced"]["linear_misclosure"] if key == "linear" else first[f"{key}_misclosure"]
        assert abs(found) == pytest.approx(value, abs=2e-7 if key == "angular" else 2e-4)
