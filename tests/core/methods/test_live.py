"""Edits applied one after another must end where a fresh adjustment does."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core import progress
from misclose.core.errors import AdjustmentError
from misclose.core.methods.adjust import adjust
from misclose.core.methods.preview import preview
from misclose.core.settings import Options
from tests.synthetic import network


def edited(survey, rng):
    observations = survey.observations
    row = rng.integers(len(observations))
    change = [
        {"fixed": ~observations.fixed[row]},
        {"used": ~observations.used[row]},
        {"sigma": observations.sigma[row] * rng.uniform(0.3, 3)},
        {"value": observations.value[row] + observations.sigma[row] * rng.normal()},
    ][rng.integers(4)]
    return replace(survey, observations=observations.changed(row, **change))


def assert_same(live, fresh, within):
    sigma = fresh.network.observations.sigma
    assert (live.used == fresh.used).all()
    assert live.redundancy == fresh.redundancy
    assert np.nanmax(abs(live.residual - fresh.residual) / sigma) < within
    assert live.sigma0 == pytest.approx(fresh.sigma0, rel=within)
    adjusted = fresh.quality.sigma_xyz > 0
    assert (abs(live.xyz - fresh.xyz)[adjusted] / fresh.quality.sigma_xyz[adjusted]).max() < within


@pytest.mark.parametrize(("shape", "edits"), [("mixed", 100), ("stations", 20), ("vectors", 20), ("levelling", 20)])
def test_after_many_edits_the_live_result_is_the_fresh_one(shape, edits):
    rng, live, previews = np.random.default_rng(1), adjust(network(shape, 64, 1)), 0
    for _ in range(edits):
        survey = edited(live.network, rng)
        quick = preview(live, survey)
        try:
            live = adjust(survey, previous=live)
        except AdjustmentError:
            assert quick is None
            continue
        if quick:
            previews += 1
            assert_same(quick, live, 1e-3)
    fresh = adjust(live.network)
    assert_same(live, fresh, 1e-4)
    np.testing.assert_allclose(live.quality.ellipses.major, fresh.quality.ellipses.major, rtol=1e-4)
    assert previews >= 0.8 * edits


def test_previews_add_up_over_edits_that_were_never_adjusted():
    rng, first = np.random.default_rng(2), adjust(network("mixed", 100, 2))
    survey = first.network
    for _ in range(30):
        survey = edited(survey, rng)
    assert_same(preview(first, survey), adjust(survey), 1e-3)


def test_an_edit_that_loosens_a_point_has_no_preview():
    first = adjust(network("sides", 16, 1))
    rows = np.flatnonzero((first.network.observations.ends == 12).any(axis=1))[1:]
    assert (
        preview(first, replace(first.network, observations=first.network.observations.changed(rows, used=False)))
        is None
    )


def test_a_new_weight_keeps_the_conditions_and_the_ordering():
    first = adjust(network("tangle", 40, 1))
    survey = replace(first.network, observations=first.network.observations.changed(5, sigma=1e-4))
    result = adjust(survey, previous=first)
    assert result.fit.unknowns is first.fit.unknowns
    assert result.warm_start.conditions.layouts is first.warm_start.conditions.layouts
    assert result.agreement < 1e-5


def test_work_reports_its_stages_and_can_be_cancelled():
    stages = []

    def listen(stage, fraction):
        stages.append(stage)
        if stage == "solving the conditions":
            raise progress.Cancelled

    with progress.listening(listen), pytest.raises(progress.Cancelled):
        adjust(network("mixed", 16, 1), Options())
    assert {"adjusting by coordinates", "finding conditions"} < set(stages)


def test_a_weight_that_drowns_the_others_has_no_preview():
    first = adjust(network("mixed", 16, 1))
    observations = first.network.observations.changed(70, sigma=1e-12, fixed=True)
    assert preview(first, replace(first.network, observations=observations)) is None
