"""Finding a coordinate system in the workbench."""

from pathlib import Path

from misclose.core.work import load
from tests.workbench import SMALL, workbench

CASES = Path(__file__).parents[2] / "cases" / "grid"


async def test_a_system_is_found_by_its_name_and_kept_with_the_project(tmp_path):
    (path := tmp_path / "job.csv").write_bytes((CASES / "gauss-krueger-north-east.csv").read_bytes())
    async with workbench(path, size=SMALL) as bench:
        assert not bench.state.complete.global_test.passed
        await bench.setting("Coordinate system", "enter", "dhdn kruger zone 3")
        assert "> EPSG:31467" in bench.text
        await bench.press("enter")
        assert bench.state.complete.global_test.passed
        assert load(bench.state.work.save()).network.frame.grid.crs == "EPSG:31467"
        await bench.press("u")
        assert bench.state.network.frame.grid is None


async def test_geocentric_control_asks_for_a_system_and_is_read_again_with_a_geoid():
    async with workbench(CASES / "gnss-ecef.csv", size=SMALL) as bench:
        assert "need a coordinate system" in bench.prose
        await bench.press(*"25832", "enter")
        assert not bench.state.complete.global_test.passed
        await bench.setting("Geoid", "enter", "45.7", "enter")
        assert bench.state.complete.global_test.passed


async def test_the_selected_point_and_observation_show_their_reductions():
    async with workbench("grid-control") as bench:
        await bench.press("6")
        assert "39°37'" in bench.prose and "factor 0.99939" in bench.prose
        await bench.press("1")
        assert "v east" in bench.prose
