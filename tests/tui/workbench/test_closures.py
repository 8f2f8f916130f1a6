"""The closures of traverses and levelling on screen."""

from pathlib import Path

from tests.reporting import SQUARE, saved
from tests.workbench import SMALL, workbench

CASES = Path(__file__).parents[2] / "cases" / "closures"


async def test_a_traverse_is_one_entry_above_the_conditions_and_opens_station_by_station():
    async with workbench(str(CASES / "link-3d.csv"), size=SMALL) as bench:
        await bench.press("2")
        assert "> Traverse A to B via T2 -35.2 cc · 2.8 mm, 1:204," in bench.words("conditions")
        await bench.press("G")
        assert "No condition is selected" in bench.text
        await bench.press("enter")
        assert "Height misclosure -3.2 mm" in bench.text and "known 500.0000 0.0000 4.0000" in bench.prose
        await bench.press("escape", "down", "enter")
        assert "Condition a" in bench.text
        await bench.press("escape", "up", "enter")
        assert "Angular misclosure -35.2 cc in 5 angles" in bench.text
        await bench.press("T", "r", *"B,T3,T2,T1,X", "enter")
        assert "there is no point 'X'" in bench.prose
        await bench.press("backspace", "A", "enter")
        assert "Traverse B to A" in bench.text and "Angular misclosure +35.2 cc" in bench.text


async def test_the_closures_show_where_the_network_cannot_be_adjusted(tmp_path):
    job = saved(tmp_path, SQUARE.replace("10 mm", "0 mm").replace("10 cc", "0 cc").replace("C", "[b]C"))
    async with workbench(str(job), size=SMALL) as bench:
        await bench.press("2")
        assert bench.state.stale and "> !Traverse loop from A via [b]C" in bench.words("conditions")
        await bench.press("enter")
        assert "Linear misclosure 50.0 mm, 1:8,001" in bench.text


async def test_the_sections_of_levelling_are_one_entry():
    async with workbench(str(CASES / "double-run.csv"), size=SMALL) as bench:
        await bench.press("2", "down", "enter")
        assert "Forward against back" in bench.text and "BM1 A 1.000 +7.0 2.8" in bench.prose
