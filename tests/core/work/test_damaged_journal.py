import os
import re
from pathlib import Path

import pytest

from misclose.core.model import edits
from misclose.core.work import Work
from tests.stored import excluded, hung_up, journals

SURVEY = "kind,from,to,value [m],sigma [mm]\n" + "".join(
    f"distance,{ends},2\n" for ends in ("A,B,100", "B,C,110", "A,C,120", "A,B,100.004")
)
STEPS = [edits.DeleteObservations([0]), edits.UseObservations([1], False), edits.FixObservations([0])]


@pytest.fixture
def survey(tmp_path, monkeypatch):
    # Waiting for the disk would take most of the time.
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    (tmp_path / "s.csv").write_text(SURVEY)
    return tmp_path / "s.csv"


def opened_with(path, journal, data):
    journal.write_bytes(data)
    work = Work.open(path)
    work.close()
    return work, " ".join(work.take_messages())


def spoil_line(number):
    lines = journals()[0].read_bytes().split(b"\n")
    lines[number - 1] = lines[number - 1].replace(b'"', b"?", 1)
    return journals()[0], b"\n".join(lines)


def done(work):
    """Which of the steps are in force, each on its own observation."""
    observations = work.network.observations
    assert set(observations.value[~observations.used]) <= {120} and set(observations.value[observations.fixed]) <= {110}
    return [100 not in observations.value, not observations.used.all(), observations.fixed.any()]


def test_a_bad_byte_anywhere_costs_at_most_its_own_step_and_is_reported(survey):
    hung_up(survey, *STEPS)
    (journal,) = journals()
    data = journal.read_bytes()
    for at, old in enumerate(data):
        if at % 5 and old != ord("\n"):
            continue
        # A flipped bit mostly leaves valid JSON; the others break the text, the line or the quotes.
        new = old ^ 1 if at % 2 or old in b'\n"' else b'\xff\n\0"'[at // 2 % 4]
        damaged = data[:at] + bytes([new]) + data[at + 1 :]
        work, said = opened_with(survey, journal, damaged)
        lost = 0 if old == ord("\n") else data.count(b"\n", 0, at)
        assert done(work) == [step != lost for step in (1, 2, 3)], at
        assert said.startswith(f"Restored {2 if lost else 3} unsaved edits"), at
        assert (f"Lost: step {lost}." in said) == bool(lost), at
        assert Path(re.search("kept as (.*)\\.$", said)[1]).read_bytes() == damaged
        assert not journals()


def test_nothing_is_called_restored_when_the_only_step_is_lost(survey):
    hung_up(survey, STEPS[1])
    work, said = opened_with(survey, *spoil_line(2))
    assert (work.log, "Restored" in said, "Lost: step 1." in said) == ((), False, True)


def test_a_rename_does_not_become_a_merge_when_the_step_before_it_is_lost(survey):
    hung_up(survey, edits.RenamePoint("B", "X"), edits.RenamePoint("C", "B"))
    work, said = opened_with(survey, *spoil_line(2))
    assert work.network.points.ids == ("A", "B", "C")
    assert "Not restored" in said


@pytest.mark.parametrize("line", [1, 2])
def test_the_saved_steps_of_a_project_outlast_damage_to_its_journal(survey, line):
    work = Work.open(survey)
    work.apply(STEPS[0])
    path = work.save()
    work.apply(STEPS[1])
    work.close(discard=False)
    again, said = opened_with(path, *spoil_line(line))
    assert (again.log, again.unsaved) == (work.log, True)
    assert said.startswith("Restored 1 unsaved edit")


def test_a_damaged_journal_of_other_files_and_one_of_a_newer_misclose_are_left_alone(survey):
    hung_up(survey, STEPS[1])
    journal, damaged = spoil_line(1)
    for path, data in (("rinner", damaged), (survey, b'{"format": 3, "files": ["%s"]}\n' % bytes(survey))):
        work, said = opened_with(path, journal, data)
        assert (excluded(work), said, journal.read_bytes()) == ([], "", data)
