"""Each edit's key, against the values of the papers."""

import math

from pytest import approx

from tests.workbench import SMALL, workbench

RINNER = [-12.87, 8.49, 6.95, 8.93, 7.46, -9.47]
RINNER_FIXED = [-15.61, 10.30, 8.43, 10.83, 9.04, 0]
COEFFICIENTS, MISCLOSURE = [1.358704, -0.896576, -0.733746, -0.942409, -0.787102, 1], 53.951


def shown(values):
    return approx(values, abs=0.056)


def residuals(sigmas, misclosure=MISCLOSURE):
    """v = −Q bᵀ w / (b Q bᵀ) for Rinner's one condition."""
    normal = sum((b * sigma) ** 2 for b, sigma in zip(COEFFICIENTS, sigmas, strict=True))
    return [-(sigma**2) * b * misclosure / normal for b, sigma in zip(COEFFICIENTS, sigmas, strict=True)]


def sigma0(values):
    return f"{math.hypot(*values) / 10:.3f}"


async def test_f_fixes_a_side_and_u_and_shift_u_retrace_it():
    async with workbench("rinner") as bench:
        assert bench.numbers("observations", "v") == shown(RINNER)
        await bench.press("end", "f")
        assert bench.numbers("observations", "v") == shown(RINNER_FIXED)
        assert bench.column("observations", "σ")[5] == "fixed"
        change = f"σ0 {sigma0(residuals([10] * 6))} → {sigma0(residuals([10] * 5 + [0]))}"
        assert change in bench.verdict
        assert f"{change}, largest shift" in bench.words("log")
        await bench.press("u")
        assert bench.numbers("observations", "v") == shown(RINNER)
        await bench.press("U")
        assert bench.numbers("observations", "v") == shown(RINNER_FIXED)
        await bench.press("U")
        assert "nothing to redo" in bench.text
        await bench.press("f")
        assert bench.numbers("observations", "v") == shown(RINNER)


async def test_w_takes_a_sigma_a_makers_formula_or_a_factor():
    async with workbench("rinner") as bench:
        await bench.press("w", "2", "0", "enter")
        assert bench.numbers("observations", "v") == shown(residuals([20] + [10] * 5))
        await bench.burst("j", "w", "2mm+2ppm", "enter", "j", "w", "x3", "enter")
        assert bench.numbers("observations", "v") == shown(residuals([20, 2 + 2 * 1.461104, 30, 10, 10, 10]))


async def test_a_weight_that_cannot_be_taken_says_why_and_the_prompt_stays():
    async with workbench("rinner") as bench:
        await bench.burst("w", "3cc", "enter")
        assert "a length belongs here" in bench.prose
        await bench.burst("backspace", "backspace", "0", "enter")
        assert bench.numbers("observations", "σ")[0] == 30
        await bench.burst("w", "5", "escape")
        assert bench.numbers("observations", "σ")[0] == 30


async def test_x_excludes_and_shows_what_the_others_make_of_it():
    async with workbench("rinner") as bench:
        await bench.press("end", "x")
        assert bench.numbers("observations", "v") == shown([0] * 5 + [-MISCLOSURE])
        assert bench.signed("observations", 2, "x") == ["6"]
        assert "nothing is checked" in bench.verdict
        await bench.press("x")
        assert bench.numbers("observations", "v") == shown(RINNER)


async def test_e_edits_the_value_and_accepting_the_offer_changes_nothing():
    async with workbench("rinner") as bench:
        await bench.press("end", "e", "enter")
        assert not bench.state.work.unsaved
        await bench.burst("e", "1574.283", "enter")
        assert bench.numbers("observations", "v") == shown(residuals([10] * 6, MISCLOSURE - 40))
        await bench.burst("e", "left", "left", "backspace", "9", "enter")
        assert bench.numbers("observations", "measured")[5] == 1574.293


async def test_marked_rows_are_edited_together():
    async with workbench("rinner") as bench:
        await bench.burst(" ", "j", "v")
        assert bench.signed("observations", 1, "*") == ["1", "2", "3"]
        await bench.burst("w", "/2", "enter")
        assert bench.numbers("observations", "v") == shown(residuals([5] * 3 + [10] * 3))
        await bench.burst("/", "D", "enter", "*", "f", "escape")
        assert bench.numbers("observations", "v") == shown(residuals([5] * 3 + [0] * 3))


async def test_an_unadjustable_edit_says_why_and_keeps_the_last_good_result():
    async with workbench("rinner", size=SMALL) as bench:
        await bench.burst("*", "f")
        assert "STALE" in bench.verdict and sigma0(residuals([10] * 6)) in bench.verdict
        assert "contradict" in bench.prose
        assert bench.numbers("observations", "v") == shown(RINNER)
        await bench.burst("E", "enter")
        assert "no result for the network as it is now" in bench.prose
        await bench.press("u")
        assert "STALE" not in bench.verdict and "stale" not in bench.text


async def test_an_edit_that_leaves_a_point_undetermined_names_it(survey):
    async with workbench(survey, size=SMALL) as bench:
        await bench.burst("/", "N !#1", "enter", "*", "x")
        assert "Not determined, and left out: N" in bench.prose
        await bench.burst("escape", "6")
        assert bench.signed("points", 2, "/") == ["N"]


async def test_observations_and_points_are_added_and_deleted_from_the_palette(hard):
    async with workbench(hard / "no-redundancy.csv") as bench:
        await bench.command("add a point", "Q 1300 1000 fixed", "enter")
        await bench.command("add an obs", "distance Q N 400.000 3mm", "enter")
        assert "r 1" in bench.verdict
        assert bench.numbers("observations", "measured")[-1] == 400
        assert bench.numbers("observations", "v")[-1] == approx(0, abs=0.2)
        await bench.command("delete the obs")
        assert "r 0" in bench.verdict and 400 not in bench.numbers("observations", "measured")
        await bench.burst("u", "6", "/", "Q", "enter")
        await bench.command("delete the point", "escape")
        assert "r 0" in bench.verdict and "Q" not in bench.state.network.points.ids


async def test_f_and_e_act_on_points_in_the_points_pane(survey):
    async with workbench(survey) as bench:
        await bench.burst("jj", "x")
        assert "r 6" in bench.verdict
        await bench.burst("6", "end", "f")
        assert "r 8" in bench.verdict
        assert (bench.numbers("points", "east")[-1], bench.numbers("points", "north")[-1]) == approx((1300, 1400))
        await bench.burst("home", "f")
        assert "r 6" in bench.verdict
        await bench.burst("j", "e", "1800.5 1100", "enter")
        assert bench.numbers("points", "east")[1] == 1800.5
        await bench.press("x")
        assert "This acts on observations" in bench.text


async def test_centring_errors_are_added_to_the_sigmas():
    async with workbench("rinner") as bench:
        await bench.command("centring", "3 4", "enter")
        assert bench.numbers("observations", "σ") == shown([math.hypot(10, 3, 4)] * 6)
