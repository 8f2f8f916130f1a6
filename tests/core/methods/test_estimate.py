"""A prism constant, a scale and the refraction as unknowns. The expected values are those that were put in."""

import json
from dataclasses import replace

import numpy as np
import pytest

from misclose import core
from misclose.core.methods.adjust import adjust
from misclose.core.model import Frame
from misclose.core.model.equations import evaluate
from misclose.core.settings import Options
from misclose.core.work import Work
from misclose.tui.cli import run
from tests import synthetic
from tests.invariants import assert_quality_is_that_of_the_dense_inverse

TRUE = {"prism-constant": -0.0344, "scale": 250e-6, "refraction": -0.8}


def with_errors(shape, names, noise=True, points=30):
    network, xyz = synthetic.network(shape, points, 1, noise=noise), synthetic.truth(shape, points, 1)
    observations, true = network.observations, {name: TRUE[name] * (name in names) for name in TRUE}
    plain = evaluate(observations, xyz, Frame())
    value = observations.value + observations.is_distance * (true["prism-constant"] + true["scale"] * plain)
    if "refraction" in names:
        value += np.nan_to_num(evaluate(observations, xyz, Frame(refraction=true["refraction"])) - plain)
    return replace(network, observations=replace(observations, value=value))


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
@pytest.mark.parametrize(
    ("shape", "names"),
    [("mixed", ("prism-constant",)), ("sides", ("scale", "prism-constant")), ("spatial", tuple(TRUE))],
)
def test_what_was_put_in_comes_out(shape, names, method):
    exact = adjust(with_errors(shape, names, noise=False), Options(method, estimate=names))
    assert {each.name: each.value for each in exact.estimates} == pytest.approx({n: TRUE[n] for n in names}, rel=1e-5)
    result = adjust(with_errors(shape, names), Options(method, estimate=names))
    assert all(abs(each.value - TRUE[each.name]) < 3 * each.sigma for each in result.estimates)
    assert result.redundancy == adjust(synthetic.network(shape, 30, 1)).redundancy - len(names)
    assert result.global_test.passed and not result.quality.suspects
    assert_quality_is_that_of_the_dense_inverse(result)
    if method == "conditions":
        conditions = result.by_conditions.conditions
        assert len(conditions) == result.redundancy + len(names)
        assert (abs(conditions.coefficients @ result.residual + conditions.misclosure) < 0.05 * conditions.sigma).all()


def baseline(*lengths):
    """Three marks in line, measured in parts and whole."""
    points = [core.GivenPoint("A", "0 m", "0 m", fixed=True)]
    rows = [core.Measurement("azimuth", "A", to, "0 gon", "1 cc") for to in "BC"]
    lines = zip(("AB", "BC", "AC"), lengths, strict=True)
    return core.build(rows + [core.Measurement("distance", *line, f"{size} m", "1 mm") for line, size in lines], points)


def test_the_three_peg_test_gives_the_constant_and_its_sigma_as_by_hand():
    (constant,) = core.adjust(baseline(40.030, 60.030, 100.030), estimate="prism-constant").parameters
    assert constant.value.m_as("mm") == pytest.approx(30)
    assert constant.sigma.m_as("mm") == pytest.approx(np.sqrt(3))


@pytest.mark.parametrize(("name", "why"), [("scale", "two fixed points"), ("refraction", "no zenith angle is used")])
def test_what_cannot_be_estimated_is_said_and_changes_nothing(name, why):
    survey = baseline(40.001, 60.0, 100.0)
    adjusted = core.adjust(survey, estimate=[name])
    assert not adjusted.parameters and adjusted.sigma0 == core.adjust(survey).sigma0
    assert [why in notice.text for notice in adjusted.notices if notice.code == "not_estimated"] == [True]


def test_one_line_cannot_tell_a_scale_from_a_constant():
    points = [core.GivenPoint(name, "0 m", f"{north} m", fixed=True) for name, north in (("A", 0), ("B", 500))]
    rows = [core.Measurement("distance", *line, "500.030 m", "1 mm") for line in ("AB", "BA", "AB")]
    adjusted = core.adjust(core.build(rows, points), estimate=["prism-constant", "scale"])
    assert [each.name for each in adjusted.parameters] == ["prism-constant"]
    assert "cannot tell it from the prism constant" in " ".join(adjusted.warnings)


def test_a_free_network_keeps_its_defect():
    network = with_errors("mixed", ["prism-constant"])
    free = replace(network, points=replace(network.points, fixed=np.zeros_like(network.points.fixed)))
    result = adjust(free, Options(estimate=("prism-constant", "scale")))
    assert result.defect == 3 and [each.name for each in result.estimates] == ["prism-constant"]
    assert result.estimates[0].value == pytest.approx(TRUE["prism-constant"], abs=3 * result.estimates[0].sigma)


def test_a_robust_run_tells_a_blunder_from_the_constant():
    network = with_errors("mixed", ["prism-constant"])
    row = int(np.flatnonzero(network.observations.is_distance)[10])
    wrong = replace(network, observations=network.observations.changed(row, value=network.observations.value[row] + 5))
    result = adjust(wrong, Options(robust=True, estimate=("prism-constant",)))
    assert [suspect.row for suspect in result.quality.suspects] == [row] and result.by_conditions
    assert result.estimates[0].value == pytest.approx(TRUE["prism-constant"], abs=3 * result.estimates[0].sigma)


def test_the_flag_repeats_and_a_project_keeps_it(tmp_path, capsys):
    assert run(["adjust", "control-network", "--estimate", "scale", "--estimate", "prism-constant", "--json"]) == 0
    parameters = json.loads(capsys.readouterr().out)["parameters"]
    assert [each["name"] for each in parameters] == ["scale", "prism-constant"]
    work = Work.open("control-network")
    work.change(estimate=("scale", "prism-constant"))
    saved = core.adjust(core.read(work.save(tmp_path / "job.misclose")))
    work.close()
    assert [each.value.magnitude for each in saved.parameters] == pytest.approx([each["value"] for each in parameters])
