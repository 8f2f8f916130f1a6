"""The dialog that asks what the columns of a table are."""

from pathlib import Path

from pytest import approx

from misclose.core.work import load
from tests.workbench import SMALL, workbench

TABLE = "Alku;Loppu;Ero;[/b]\nA;B;1502;0,8\nB;C;-250;1,2\nC;A;-1250;2,0\n"


async def test_the_columns_are_named_once_and_remembered():
    Path("monday.csv").write_text(TABLE)
    Path("tuesday.csv").write_text(TABLE.replace("1502", "1503"))
    async with workbench("monday.csv", size=SMALL) as bench:
        assert "from to dh length Alku Loppu Ero [/b] A B 1502 0,8" in bench.prose
        await bench.burst("right", "right", "rise", "enter")
        assert "cannot be named 'rise'" in bench.prose
        await bench.burst("left", "right", "dh [mm]", "right", "down", "up", "end", " [km]", "enter")
        observations = bench.state.network.observations
        assert (observations.value[0], observations.length[0]) == approx((1.502, 800))
        bench.state.work.save()
    assert load("monday.misclose").network.settings.columns == ("monday.csv=from,to,dh [mm],length [km]",)
    async with workbench("tuesday.csv", size=SMALL) as bench:
        assert bench.state.network.observations.value[0] == approx(1.503) and "named them before" in bench.prose
        await bench.setting("Columns of tables", "enter", "to,from,dh [mm],-", "enter")
        assert bench.state.network.points.ids[0] == "B"
    async with workbench("tuesday.csv", size=SMALL) as bench:
        assert "Name the columns" in bench.text


async def test_names_that_fail_can_be_corrected():
    Path("job.csv").write_text(TABLE)
    async with workbench("job.csv", size=SMALL) as bench:
        await bench.burst("from,to,distance,-", "enter")
        assert "negative" in bench.prose
        await bench.press("c")
        await bench.burst("right", "right", "dh", "enter")
        assert len(bench.state.network.observations) == 3
