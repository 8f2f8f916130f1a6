from pytest import approx

from tests.workbench import SMALL, workbench


async def test_n_explains_the_suspect_and_c_corrects_it_only_when_asked(survey):
    async with workbench(survey, size=SMALL) as bench:
        assert "FAIL" in bench.verdict and "1 suspect" in bench.verdict
        await bench.press("n")
        assert bench.signed("observations", 0, ">") == bench.signed("observations", 2, "!") == ["3"]
        assert "Cause 1 of 1" in bench.text and "538.5165" in bench.prose and "survey.csv, line 11" in bench.text
        assert bench.numbers("observations", "measured")[2] == 539.5165
        await bench.press("M")
        assert "σ0" in bench.prose.split("The last message")[1].split("esc close")[0]
        await bench.press("escape", "c", "enter")
        assert bench.numbers("observations", "measured")[2] == 538.5165
        assert "no suspects" in bench.verdict
        await bench.press("n")
        assert "There are no suspects. σ0 is below its bounds" in bench.prose


async def test_n_goes_to_a_wrong_target_height_and_c_corrects_it_as_one_edit():
    async with workbench("site-traverse", size=SMALL) as bench:
        await bench.press("n")
        assert "The target height at T3, seen from T2, seems 0.300 m too large." in bench.prose
        await bench.press("c", "enter")
        assert "PASS" in bench.verdict and "no suspects" in bench.verdict
        await bench.press("u")
        assert "FAIL" in bench.verdict


async def test_keys_typed_ahead_wait_for_the_suspect(survey):
    async with workbench(survey, settle=False) as bench:
        await bench.burst("n", "x")
        assert bench.signed("observations", 2, "x") == ["3"]
        assert bench.numbers("observations", "v")[2] == approx(-1000, abs=0.2)


async def test_n_and_shift_n_go_round_the_suspects_and_through_a_filter(survey):
    survey.write_text(survey.read_text().replace("371.22379", "371.27379"))
    async with workbench(survey) as bench:
        await bench.burst("/", "#1", "enter")
        for key, row in (("n", "3"), ("n", "11"), ("n", "3"), ("N", "11")):
            await bench.press(key)
            assert bench.signed("observations", 0, ">") == [row]


async def test_enter_gives_all_that_is_known_of_an_observation():
    async with workbench("rinner") as bench:
        await bench.press("end", "enter")
        normal = 1.358704**2 + 0.896576**2 + 0.733746**2 + 0.942409**2 + 0.787102**2 + 1
        assert f"redundancy number {1 / normal:.3f}" in bench.prose
        assert "adjusted 1574.31353 m" in bench.prose and "+ v6 + 54.0 mm = 0" in bench.prose


async def test_enter_gives_all_that_is_known_of_a_point(survey):
    async with workbench(survey, size=SMALL) as bench:
        await bench.burst("jj", "x", "6", "end", "enter")
        assert "Point N" in bench.text and "east 1300.0000 m ±" in bench.prose and "95% ellipse" in bench.prose
        assert "distance C-N (no. 3): not used" in bench.prose
        await bench.press("F")
        assert "Error figure of N" in bench.text
    async with workbench("levelling", size=SMALL) as bench:
        await bench.burst("6", "home", "enter")
        assert "height 212.4170 m, fixed" in bench.prose and "error figure" not in bench.prose


async def test_robust_survives_the_wrong_face(hard):
    async with workbench(hard / "wrong-face.csv") as bench:
        assert "the robust adjustment (press R)" in bench.prose
        await bench.press("R", "6")
        assert "robust" in bench.lines[0]
        assert bench.signed("observations", 2, "!") == ["6"]
        assert (bench.numbers("points", "east")[4], bench.numbers("points", "north")[4]) == approx((1300, 1400))


async def test_robust_drops_a_small_blunder_as_a_fresh_adjustment_does():
    async with workbench("control-network", size=SMALL) as bench:
        await bench.burst("n", "e", "354.601", "enter")
        assert "r 170  1 suspect" in bench.verdict
        await bench.press("R")
        assert "0.994 (0.89 to 1.11)  r 169" in bench.verdict


async def test_moved_control_is_found_and_freed(survey):
    survey.write_text(survey.read_text().replace("539.5165", "538.5165").replace("D,700,1700", "D,700.06,1700.08"))
    async with workbench(survey) as bench:
        await bench.command("test the fixed")
        assert "each freed in turn" in bench.text
        await bench.press("f")
        assert bench.signed("points", 0, ">") == ["D"]
        assert bench.numbers("points", "east")[3] == approx(700, abs=0.001)


async def test_variance_components_are_applied_with_one_key():
    async with workbench("dimow") as bench:
        await bench.command("variance", "y")
        assert bench.numbers("observations", "σ")[0] == approx(20 * 1.0666, abs=0.1)
        assert "σ0 1.067 → 1.00" in bench.verdict or "σ0 1.067 → 0.99" in bench.verdict
