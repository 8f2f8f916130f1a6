import json

from misclose import datasets
from tests.workbench import SMALL, workbench


async def test_the_dam_is_compared_looked_at_and_exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with workbench("dam-1", method="coordinates") as bench:
        await bench.burst("D")
        assert "> dam-2 dam-3" in bench.text
        await bench.burst("enter")
        assert "MOVED dam-3 against dam-1: 11 of 18 points" in bench.prose and "History of C2" in bench.prose
        await bench.burst("jh")
        assert "MOVED dam-2 against dam-1: 10 of 18 points" in bench.prose and "History of C3" in bench.prose
        await bench.burst("s", "R1 R2 R3 R4 R5", "enter", "l")
        assert "Probably moved: R4" in bench.prose
        await bench.burst("E", "shifts.json", "enter")
        assert json.loads((tmp_path / "shifts.json").read_text())["epochs"][1]["doubtful"] == ["R4"]
        await bench.burst("r", "escape", "escape")
        assert not bench.dialogs


async def test_a_wrong_name_can_be_retyped_and_a_small_ascii_screen_holds_it_all(tmp_path):
    for year, epoch in ((2025, 1), (2026, 3)):
        text = datasets.path(f"dam-{epoch}").read_text()
        (tmp_path / f"dam {year}.csv").write_text(text.replace("C2", "C[/2]"))
    async with workbench(tmp_path / "dam 2025.csv", size=SMALL, ascii=True, method="coordinates") as bench:
        await bench.burst("D", "levelling", "enter")
        assert "too few common points" in bench.prose and "> levelling" in bench.text
        await bench.burst("escape", "D", "enter")
        for keys in ("", "++]", "p"):
            await bench.burst(keys)
            assert "C[/2]" in bench.text and bench.text.isascii() and {len(line) for line in bench.lines} == {80}
