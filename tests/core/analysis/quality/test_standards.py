"""Standards. Expected values come from the dense covariance, a published data sheet, and hand calculation."""

import json

import numpy as np
import pytest
from scipy import stats

from misclose import core
from misclose.core.analysis.quality.assessment import Ellipses
from misclose.core.analysis.quality.standards import circle_95
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from misclose.tui.cli import run
from tests import synthetic
from tests.invariants import dense_design
from tests.reporting import saved

LEVELS = "point,height,fixed\nA,10,yes\n\nfrom,to,dh,length [km],sigma [mm]\nA,B,1.0000,4,2\nB,A,-1.0030,4,2\n"


@pytest.mark.parametrize("shape", ["mixed", "spatial"])
def test_all_pairs_agree_with_the_dense_covariance(shape):
    result = adjust(synthetic.network(shape, 16, 1), Options(standard="3mm+5ppm", pairs="all"))
    design, test = dense_design(result), result.standard
    cofactors = np.pad(np.linalg.inv(design.T @ design), (0, 1)) * result.sigma0**2
    factor = np.sqrt(2 * stats.f.ppf(0.95, 2, result.redundancy))
    assert len(test.pairs) == 16 * 15 / 2 and test.factor == pytest.approx(factor)
    for pair, major, allowed in zip(test.pairs, test.major_95, test.allowed, strict=True):
        columns, difference = result.fit.columns[pair, :2].ravel(), np.hstack([np.eye(2), -np.eye(2)])
        variances = np.linalg.eigvalsh(difference @ cofactors[np.ix_(columns, columns)] @ difference.T)
        assert major == pytest.approx(factor * np.sqrt(variances[1]), abs=1e-9)
        assert allowed == pytest.approx(0.003 + 5e-6 * np.linalg.norm(np.diff(result.xyz[pair, :2], axis=0)))
    assert (np.diff(test.major_95 / test.allowed) <= 0).all()


def test_the_circle_is_that_of_a_data_sheet():
    minor, major = np.sqrt(np.linalg.eigvalsh([[1.09**2, -0.299 * 1.09 * 1.16], [-0.299 * 1.09 * 1.16, 1.16**2]]))
    assert circle_95(Ellipses(np.array([major]), np.array([minor]), np.zeros(1))) == pytest.approx(2.79, abs=0.005)


def test_the_exit_status_and_every_output_tell_what_fails(tmp_path, capsys):
    job = ["adjust", "field-traverse", "--rename", "105=CP1", "--corners", "CP1,101,102,103"]
    assert run([*job, "--standard", "alta", "--json"]) == 0
    standard = json.loads(capsys.readouterr().out)["standard"]
    assert standard["passed"] and standard["name"] == "alta"
    assert {(pair["from"], pair["to"]) for pair in standard["pairs"]} == {
        ("CP1", "101"),
        ("101", "102"),
        ("102", "103"),
        ("103", "CP1"),
    }
    assert [pair["allowed"] for pair in standard["pairs"]] == pytest.approx(
        [0.02 + 50e-6 * pair["distance"] for pair in standard["pairs"]]
    )
    outputs = [word for name in ("a.svg", "a.dxf") for word in ("-o", str(tmp_path / name))]
    assert run([*job, "--standard", "1mm", *outputs]) == 3
    text = capsys.readouterr().out
    assert "standard NOT MET" in text.splitlines()[0] and text.count("OVER") == 4
    assert 'class="over-limit"' in (tmp_path / "a.svg").read_text() and "OVER-LIMIT" in (tmp_path / "a.dxf").read_text()


def test_alta_in_feet_allows_seven_hundredths():
    adjusted = core.adjust(core.read("field-traverse", length_unit="usft"), standard="alta", pairs=[("101", "103")])
    (pair,) = adjusted.standard.pairs
    assert (pair.allowed - 50e-6 * pair.distance).m_as("usft") == pytest.approx(0.07)
    assert "limit of 0.07 usft + 50 ppm" in adjusted.text()


def test_a_point_that_is_not_determined_does_not_meet_a_standard():
    assert not core.adjust(core.read("field-traverse"), standard="alta", pairs="CP1-MK").standard.passed
    assert core.adjust(core.read("field-traverse"), standard="alta").standard.passed


@pytest.mark.parametrize("wrong", [{"standard": "best"}, {"standard": "0mm"}, {"pairs": "101-X"}, {"corners": "101,X"}])
def test_what_cannot_be_tested_is_refused(wrong):
    with pytest.raises(core.InputError, match=r"is no standard|X"):
        core.adjust(core.read("field-traverse"), **{"standard": "alta", **wrong})


def test_levelling_is_tested_in_height_and_gets_its_order(tmp_path):
    # Each run is 1.5 mm off the mean, whose sigma is then 1.5 mm, or 0.75 mm over the root of 4 km.
    adjusted = core.adjust(core.read(saved(tmp_path, LEVELS)), standard="10mm+3ppm")
    (pair,) = adjusted.standard.pairs
    assert pair.major_95.m_as("mm") == pytest.approx(1.5 * stats.t.ppf(0.975, 1))
    assert pair.allowed.m_as("mm") == pytest.approx(22) and pair.passed
    assert json.loads(adjusted.json())["levelling_order"] == {
        "name": "second order, class I",
        "sigma": pytest.approx(0.00075),
        "index": 0,
    }
