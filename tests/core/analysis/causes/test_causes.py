"""Mistakes planted in simulated jobs. `./dev bench blunders` runs many more."""

import json
from dataclasses import replace

import numpy as np
import pytest

from misclose import core
from misclose.core.analysis.causes import finding
from misclose.core.model import edits
from tests import jobs
from tests.planted import by_coordinates, with_errors, with_moved_point


@pytest.fixture
def job(tmp_path):
    def read(name, seed, blunder=None):
        text, truth = jobs.job(name, seed, blunder)
        (path := tmp_path / "job.csv").write_text(text)
        return core.read(path), truth

    return read


def worst_error(result, truth):
    points = json.loads(result.json())["points"]
    errors = (
        [point[axis] - true for axis, true in zip(jobs.AXES, truth["points"][name], strict=True) if point[axis]]
        for name, point in points.items()
    )
    return max(np.linalg.norm(error) for error in errors)


@pytest.mark.parametrize(
    ("name", "blunder"),
    [
        ("link2d", "wrong_id"),
        ("link2d", "swapped_targets"),
        ("loop2d", "feet"),
        ("link2d", "name_reused"),
        ("resection", "knocked_tripod"),
        ("steep", "target_height"),
        ("link3d", "instrument_height"),
        ("loop2d", "prism_constant"),
        ("gnss", "control_swapped"),
    ],
)
def test_a_mistake_is_named_and_its_correction_mends_the_job(job, name, blunder):
    survey, truth = job(name, 1, blunder)
    result = core.adjust(survey, method="coordinates")
    assert jobs.rank(json.loads(result.json())["causes"], truth["fault"]) == 0
    (cause,) = result.causes
    mended = core.adjust(survey.correct(cause), method="coordinates")
    assert mended.sigma0 == pytest.approx(cause.sigma0_without, rel=0.1)
    assert mended.sigma0 < mended._result.global_test.upper
    assert len(mended.survey.edits) == 1
    if blunder.endswith(("height", "constant")):
        assert cause.size.m_as("m") == pytest.approx(truth["fault"]["size"], abs=0.005)


def test_two_mistakes_are_both_named(job):
    survey, truth = job("link3d", 2, "target_height")
    network = survey._project.network
    network = with_moved_point(network, network.points.index["B"], [9, 0, 0])
    control, height = finding.causes_of(by_coordinates(network))
    assert (control.sort, control.points, control.size) == ("control", ("B",), pytest.approx(9, abs=0.02))
    assert truth["fault"]["observations"] in [list(each.rows) for each in (height, *height.rivals)]


def test_a_clean_job_is_not_searched_and_sigmas_that_are_too_small_name_no_cause(job, monkeypatch):
    survey, _ = job("walls", 1)
    network = survey._project.network
    tight = replace(network, observations=replace(network.observations, sigma=network.observations.sigma / 3))
    assert finding.causes_of(by_coordinates(tight)) == ()
    monkeypatch.setattr(finding, "Search", None)
    assert core.adjust(survey, method="coordinates").causes == ()


def test_robust_frees_wrong_control_and_keeps_every_sight(job):
    survey, truth = job("link2d", 3, "control_typo")
    result = core.adjust(survey, method="coordinates", robust=True)
    assert all(each.used for each in result.observations)
    assert worst_error(result, truth) < 0.02
    assert result.text().splitlines()[0].endswith(f"  {truth['fault']['points'][0]} freed")
    assert [each.id for each in result.test_control() if each.moved] == truth["fault"]["points"]


@pytest.mark.parametrize(("name", "said"), [("link3d", "4 observations left out"), ("shots3d", "corrected")])
def test_robust_corrects_only_where_leaving_out_would_lose_points(job, name, said):
    survey, truth = job(name, 1, "instrument_height")
    result = core.adjust(survey, method="coordinates", robust=True)
    assert result.text().splitlines()[0].endswith(said)
    assert set(result.points) == set(truth["points"])
    assert not any(each.moved for each in result.test_control())
    assert worst_error(result, truth) < 0.02


def test_an_adjustment_that_fails_names_the_cause_and_check_gives_it_in_full(job):
    survey, truth = job("weighted_control", 1, "control_swapped")
    said = f"East and north of the known point {truth['fault']['points'][0]} seem to be swapped."
    with pytest.raises(core.AdjustmentError, match=f"converge.*{said}"):
        core.adjust(survey)
    checked = core.check(survey)
    assert jobs.rank(json.loads(checked.json())["causes"], truth["fault"]) == 0
    assert said in " ".join(checked.text().split())


def test_more_blunders_than_the_search_names_are_each_a_cause():
    network = core.read("control-network")._project.network
    network = edits.SetValues([49], [354.589]).apply(network)
    rows = np.flatnonzero(network.observations.is_distance)[::9][:10]
    causes = finding.causes_of(by_coordinates(with_errors(network, rows, 0.05 + 0.002 * np.arange(10))))
    assert {cause.rows for cause in causes} == {(row,) for row in rows.tolist()}


def test_the_api_gives_sizes_and_twins_and_excludes_a_list(job):
    survey, truth = job("loop2d", 1, "angle")
    (error,) = core.adjust(survey, method="coordinates").errors
    assert abs(error.size.m_as("rad")) == pytest.approx(abs(truth["fault"]["size"]), abs=1e-4)
    assert truth["fault"]["observations"][0] + 1 in (error.number, *error.twins)
    rest = core.adjust(survey.exclude([error.number, 3]), method="coordinates")
    assert [each.number for each in rest.observations if not each.used] == sorted([3, error.number])
    assert "left out" in repr(rest)
