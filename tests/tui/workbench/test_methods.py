"""The papers' methods on screen, against their worked examples."""

from pytest import approx

from tests.workbench import SMALL, workbench

DIMOW = [16.466, 5.583, -5.746, -16.106, 16.421, 5.922, -14.401, -21.509, 18.002, 4.369, 22.951, 0.852, 19.657]
TALL = (140, 46)


def equation_of(bench, label, after=0):
    """The numbers of one of the normal equations; `after` 1 is the reduced one."""
    rows = [row[1:].split() for row in bench.pane("normals") if row[1:].startswith(f"{label} ")]
    return [0 if cell == "·" else float(cell) for cell in rows[after][1:]]


async def test_dimow_opens_with_its_conditions_and_its_verdict():
    async with workbench("dimow", size=TALL) as bench:
        for title in ("1 Observations", "2 Conditions", "3 Normal equations", "4 Iteration log"):
            assert f"┌ {title} " in bench.text
        assert "6 points · 15 observations · 7 conditions" in bench.lines[0]
        assert "by conditions · single · gon" in bench.lines[0]
        assert bench.verdict.startswith(" PASS  σ0 1.067 (0.49 to 1.51)  r 7  no suspects")
        assert bench.numbers("observations", "v")[:13] == approx(DIMOW, abs=0.051)
        assert "triangle P1 P2 Z -45.0 cc -1.3" in bench.words("conditions")
        assert "horizon Z -51.0 cc -1.1" in bench.words("conditions")
        assert "pole Z: P1…P5 -88.1 ppm -1.0" in bench.words("conditions")
        assert "a:  v1 + v2 + v11 - 45.0 cc = 0" in bench.text
        assert "agrees with the adjustment by coordinates" in bench.words("log")
        assert "vᵀPv 7.964" in bench.words("log")


async def test_g_shows_dimows_two_groups_with_the_reduced_block():
    async with workbench("dimow", size=TALL) as bench:
        await bench.press("g")
        assert "two-group" in bench.lines[0] and "σ0 1.067" in bench.verdict
        assert equation_of(bench, "a") == approx([3, 0, 0, 0, 0, 1, -1.249, -45, 13.656], abs=0.002)
        assert "Q divided by (20 cc)²" in bench.text and "reduced by group 1" in bench.text
        assert equation_of(bench, "f", 1) == approx([3.333, 0.004, -31, 9.295], abs=0.002)
        assert bench.numbers("observations", "v′")[:4] == [15, 15, -7, -7]
        assert bench.numbers("observations", "v″")[:2] == approx([DIMOW[0] - 15, DIMOW[1] - 15], abs=0.051)
        log = bench.words("log")
        assert "group 1: 5 triangles" in log and "reduced misclosures -31.0, -72.5" in log
        assert f"v′ gives {(45**2 + 21**2 + 42**2 + 45**2 + 39**2) / 3 / 400:.3f} of vᵀPv" in log
        assert "groupings tried" in log and "5+2" in log
        await bench.press("r")
        assert bench.signed("conditions", 0, ">") == ["f"]
        for grouping in ("by-kind", "by-area", "single"):
            await bench.press("g")
            assert grouping in bench.lines[0]
            assert bench.numbers("observations", "v")[:13] == approx(DIMOW, abs=0.051)


async def test_a_moved_condition_stays_selected_and_the_result_stays():
    async with workbench("dimow", size=TALL, grouping="two-group") as bench:
        await bench.press("2", "G", "2")
        assert "group 1: 4 triangles" in bench.words("log")
        selected = next(row for row in bench.pane("conditions") if row.startswith(">"))
        assert selected.split()[2:7] == ["2", "triangle", "P1", "P2", "Z"]
        assert bench.numbers("observations", "v")[:13] == approx(DIMOW, abs=0.051)


async def test_the_normals_scroll_sideways_and_have_a_pattern():
    async with workbench("dimow", size=(60, 24), grouping="two-group") as bench:
        await bench.press("3")
        assert bench.pane("normals")[0].split() == ["a", "b", "c", "d", "e", "w", "k"]
        await bench.press("right")
        assert bench.pane("normals")[0].split() == ["c", "d", "e", "f", "g", "w", "k"]
        await bench.press("p")
        assert "7 × 7" in bench.text and "group 1: 5 triangles" in bench.prose
        assert [row[0] for row in bench.pane("normals") if row[0] != " "] == ["1", "2"]


async def test_m_goes_through_the_methods_and_komels_point_stays():
    async with workbench("komel") as bench:
        await bench.press("6")
        for method in ("by coordinates", "graphic", "by conditions"):
            await bench.press("m")
            assert method in bench.lines[0]
            assert (bench.numbers("points", "east")[4], bench.numbers("points", "north")[4]) == (2299.9847, 2599.9843)
            assert bench.numbers("observations", "v") == [-12.4, 3.2, -14.5, 1.8]
            assert ("uses no conditions" in bench.prose) == (method != "by conditions")


async def test_a_goes_through_the_angle_units():
    async with workbench("dimow") as bench:
        await bench.press("a")
        assert bench.numbers("observations", "measured")[0] == approx(74.4357 * 0.9)
        assert bench.numbers("observations", "v")[0] == approx(DIMOW[0] * 0.324, abs=0.051)
        assert 'v1 + v2 + v11 - 14.6" = 0' in bench.text
        assert equation_of(bench, "a")[0] == 3
        await bench.press("a")
        assert bench.column("observations", "measured")[0] == "66°59'31.7\""
        await bench.press("a")
        assert bench.numbers("observations", "measured")[0] == 74.4357


async def test_the_panes_mark_what_belongs_to_the_selection():
    async with workbench("dimow", size=TALL) as bench:
        assert bench.signed("observations", 0, ">") == ["1"]
        assert bench.signed("conditions", 1, "•") == ["a", "g"]
        await bench.burst("j" * 11)
        assert bench.signed("conditions", 1, "•") == ["b", "f"]
        await bench.press("2", "j")
        assert bench.signed("observations", 1, "•") == ["5", "6", "13"]
        assert [row[1] for row in bench.pane("normals") if row[0] == ">"] == ["c"]


async def test_virtual_work_and_the_choice_of_the_cut():
    async with workbench("rinner", size=SMALL) as bench:
        await bench.press("2", "C")
        assert "nothing is cut" in bench.prose
        await bench.press("V")
        assert "virtual_work" in bench.text and "a:  v1 - " in bench.text
        await bench.press("C", "end", "enter")
        assert "1.359 v1 - 0.897 v2 - 0.734 v3 - 0.942 v4 - 0.787 v5 + v6 + 54.0 mm = 0" in bench.prose
        await bench.press("enter")
        assert "tension" in bench.text and "compression" in bench.text


async def test_the_detail_of_a_central_system_is_hubenys_table():
    async with workbench("hubeny-a") as bench:
        await bench.press("2", "enter")
        assert "Hubeny" in bench.text and "15.137" in bench.text
        await bench.press("escape")
        assert "Hubeny" not in bench.text


async def test_excluding_a_ray_redraws_the_error_figure():
    async with workbench("komel", size=SMALL) as bench:
        await bench.press("F")
        assert "E 2299.9847 N 2599.9843" in bench.text
        await bench.press("x")
        assert "E 2299.9402 N 2600.0123" in bench.text, "the best point of the triangle BCD"
        await bench.press("u", "c")
        assert "E 2299.9847 N 2599.9843" in bench.text and "moved rays" in bench.prose
        await bench.press("t", "pagedown")
        assert "2299.9793 2599.9787" in bench.prose, "the best point of the triangle ABC"


async def test_rinners_geometry_is_in_the_palette():
    async with workbench("rinner") as bench:
        await bench.command("area of a tri", "A B X", "enter")
        assert "X" in bench.prose and "enter accept" in bench.text
        await bench.burst("backspace", "C", "enter")
        assert "861926.8" in bench.text.replace(",", "")
        await bench.burst("escape", ":", "arc section", "enter", "B A C", "enter")
        assert "116.75" in bench.text
        await bench.burst("escape", ":", "bearing", "enter", "B D", "enter")
        assert "1574.3135" in bench.text
        await bench.burst("escape", ":", "braced", "enter", "A B C D", "enter")
        assert "1.3587" in bench.text
        await bench.burst("escape", "6", "*", ":", "polygon", "enter", "enter")
        assert "Area of a polygon" in bench.text and "m²" in bench.text
        await bench.burst("escape", "escape", "end", " ", "home", "  ", ":", "polygon", "enter")
        assert "> D A B" in bench.text


async def test_the_smallest_grid_shows_all_of_dimows_normals_and_the_figures_whole_names():
    async with workbench("dimow", size=(120, 36)) as bench:
        assert equation_of(bench, "a") == approx([3, 0, 0, 0, 0, 1, -1.249, -45, 13.656])
    async with workbench("rinner", size=(120, 36)) as bench:
        assert "quadrilateral A B C D +54.0 mm" in bench.words("conditions")
