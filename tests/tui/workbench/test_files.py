"""Opening, saving, exporting and quitting."""

import json
import threading
from pathlib import Path

from pytest import approx

from misclose.core.work import Work, load
from tests.workbench import SMALL, workbench


def hang_up(bench):
    bench.state.work.close(discard=False)


async def test_the_start_screen_opens_examples_and_remembers_files(survey):
    async with workbench(size=SMALL) as bench:
        assert all(name in bench.text for name in ("dimow", "hubeny-a", "komel")) and "Recent" not in bench.text
        labels = [choice.label for choice in bench.dialogs[0].choices]
        await bench.burst("j" * labels.index("dimow"), "enter")
        assert "σ0 1.067" in bench.verdict
        await bench.burst("O", "o", "sur", "tab", "enter")
        assert bench.lines[0].startswith(" survey.csv")
    async with workbench(size=SMALL) as bench:
        assert "Recent files" in bench.text
        await bench.press("enter")
        assert bench.lines[0].startswith(" survey.csv")


async def test_bad_input_is_a_message_and_the_open_network_stays(hard):
    async with workbench("dimow") as bench:
        await bench.burst("x", "O", "o", str(hard / "negative-sigma.csv"), "enter", "y")
        assert "line 9" in bench.prose and "negative" in bench.prose
        await bench.press("escape", "escape")
        assert bench.signed("observations", 2, "x") == ["1"] and "r 6" in bench.verdict


async def test_a_missing_file_leads_to_the_start_screen():
    async with workbench("nowhere.csv") as bench:
        assert "nowhere.csv" in bench.text
        await bench.press("escape")
        assert "Examples" in bench.text
        await bench.press("q")
        assert bench.app.return_code == 0


async def test_an_ambiguous_file_is_asked_about(hard):
    async with workbench(hard / "no-angle-unit.csv") as bench:
        assert "has no unit" in bench.prose
        await bench.press("1", "6")
        assert (bench.numbers("points", "east")[2], bench.numbers("points", "north")[2]) == approx((1300, 1400))


async def test_a_network_that_cannot_be_adjusted_opens_to_be_mended(hard):
    async with workbench(hard / "fixed-conflict.csv") as bench:
        assert "NOT ADJUSTED" in bench.verdict and "MAST" in bench.prose
        await bench.burst("23456", "n", "F", "1", "end", "w", "50", "enter")
        assert bench.numbers("observations", "v") == approx([0, 0, -50], abs=0.2)


async def test_s_saves_a_project_and_then_q_does_not_ask(survey):
    before = survey.read_bytes()
    async with workbench(survey) as bench:
        await bench.burst("jj", "x", "s", "enter")
        assert "Saved survey.misclose" in bench.text and "*" not in bench.lines[0]
        await bench.burst("k", "f", "s", "q")
        assert bench.app.return_code == 0
    observations = load("survey.misclose").network.observations
    assert not observations.used[2] and observations.fixed[1] and survey.read_bytes() == before


async def test_saving_asks_before_it_replaces_and_survives_a_bad_folder(survey):
    async with workbench(survey) as bench:
        await bench.burst("s", "enter")
    first = Path("survey.misclose").read_bytes()
    async with workbench(survey) as bench:
        await bench.burst("x", "s", "missing/x", "enter")
        assert "still open" in bench.prose
        await bench.burst("S", "enter", "n")
        assert Path("survey.misclose").read_bytes() == first
        await bench.burst("S", "enter", "y")
        assert not load("survey.misclose").network.observations.used[0]


async def test_q_asks_and_discards_once_confirmed(survey):
    async with workbench(survey) as bench:
        await bench.press("x", "q")
        assert "unsaved work" in bench.text
        await bench.press("n")
        assert bench.app.return_code is None
        await bench.burst("q", "y")
        assert bench.app.return_code == 0
    async with workbench(survey) as bench:
        assert bench.signed("observations", 2, "x") == []
        await bench.burst("x", "q", "s", "enter")
        assert bench.app.return_code == 0 and not load("survey.misclose").network.observations.used[0]


async def test_the_journal_is_restored_and_u_undoes_it(survey):
    async with workbench(survey) as bench:
        await bench.burst("jj", "x")
        hang_up(bench)
    async with workbench(survey) as bench:
        assert "restored" in bench.prose.lower() and bench.signed("observations", 2, "x") == ["3"]
        await bench.press("u")
        assert bench.signed("observations", 2, "!") == ["3"]


async def test_a_second_workbench_on_the_same_file_is_told_of_the_first(survey):
    other = Work.open(survey)
    async with workbench(survey) as bench:
        assert "another workbench" in bench.prose
    other.close()


async def test_opening_the_same_file_again_reads_it_anew(survey):
    async with workbench(survey) as bench:
        survey.write_text(survey.read_text().replace("539.5165", "538.5165"))
        await bench.burst("x", "O", "enter", "y")
        assert "r 7  no suspects" in bench.verdict and "workbench" not in bench.prose


async def test_a_changed_source_is_asked_about(survey, monkeypatch):
    async with workbench(survey) as bench:
        await bench.burst("jj", "x")
        hang_up(bench)
    survey.write_text(survey.read_text() + "direction,A,C,39.28289,5\n")
    typed, real = threading.Event(), Work.open
    monkeypatch.setattr(Work, "open", lambda *paths, **rest: typed.wait(30) and real(*paths, **rest))
    async with workbench(survey, settle=False) as bench:
        # This n is meant for the next suspect, and must not discard the edits.
        await bench.burst("n", settle=False)
        typed.set()
        await bench.settle()
        assert "has changed" in bench.prose and bench.state.network.observations.used.all()
        await bench.press("y")
        assert bench.signed("observations", 2, "x") == ["3"] and "r 7" in bench.verdict
        assert bench.prose.count("Restored") == 1


async def test_a_journal_that_cannot_be_written_is_warned_of_until_the_work_is_saved(survey, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(survey.absolute()))
    async with workbench(survey, size=SMALL) as bench:
        await bench.burst("x", "j", "x", "j", "escape")
        assert "A hang-up would lose your edits" in bench.prose
        await bench.burst("s", "enter")
        assert "Saved" in bench.prose and "hang-up" not in bench.prose


async def test_export_writes_the_edited_result_and_never_an_input(survey):
    before = survey.read_bytes()
    async with workbench(survey) as bench:
        await bench.burst("jj", "x", "E", "out.json", "enter", "E", "enter")
        assert json.loads(Path("out.json").read_text())["observations"][2]["used"] is False
        assert "distance C-N (no. 3)" in Path("survey.html").read_text(encoding="utf-8")
        await bench.burst("E", "survey.csv", "enter")
        assert "never replaced" in bench.prose and survey.read_bytes() == before
        await bench.burst("escape", "u", "E", "out.json", "enter", "y")
        assert json.loads(Path("out.json").read_text())["observations"][2]["flagged"] is True
