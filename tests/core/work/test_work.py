import errno
import os
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.model import edits
from misclose.core.settings import EditRequests, ReadOptions
from misclose.core.work import SaveConflict, Work, load, recent_files
from misclose.core.work.recent import state_folder
from tests.stored import excluded, hung_up, journals

HEADER = "kind,from,to,value [m],sigma [mm]\n"
ROWS = ["distance,A,B,100,2\n", "distance,B,C,110,2\n", "distance,A,C,120,2\n", "distance,A,B,100.004,2\n"]
EXCLUDE, FIX = edits.UseObservations([3], False), edits.FixObservations([1])


@pytest.fixture
def survey(tmp_path):
    (tmp_path / "survey.csv").write_text(HEADER + "".join(ROWS))
    return tmp_path / "survey.csv"


def fill_the_disk(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)


def test_edits_and_settings_are_undone_and_redone_in_order(survey):
    work = Work.open(survey)
    original = work.network
    done = [work.apply(EXCLUDE), work.change(grouping="two-group"), work.change(angle_unit="dms"), work.apply(FIX)]
    assert work.apply(FIX) == "no change"
    assert work.log == ("exclude distance A-B (no. 4)", "fix distance B-C (no. 2)")
    last = work.network
    assert [work.undo() for _ in range(5)] == [*done[::-1], None]
    assert (work.network, work.options.grouping, work.unsaved) == (original, "single", False)
    assert [work.redo() for _ in range(5)] == [*done, None]
    assert (work.network, work.options.grouping, work.unsaved) == (last, "two-group", True)
    work.undo()
    work.apply(edits.ScaleSigmas([0], 2))
    assert work.redo() is None


def test_a_refused_step_changes_nothing(survey):
    work = Work.open(survey)
    for step in (partial(work.apply, edits.SetValues([0], [-1.0])), partial(work.change, method="guess")):
        with pytest.raises(InputError):
            step()
    assert work.undo() is None


def test_deleting_rows_forgets_the_conditions_that_were_named_by_them(survey):
    work = Work.open(survey)
    work.change(cuts=(("repeat-1", 3),))
    work.apply(edits.DeleteObservations([0]))
    assert work.options.cuts == ()
    work.undo()
    assert work.options.cuts == (("repeat-1", 3),)


@pytest.mark.parametrize("name", ["SIGKILL", "SIGHUP"])
def test_an_edit_outlives_the_death_of_its_process(survey, name):
    program = f"""
import os, signal, sys
from misclose.core.model import edits
from misclose.core.work import Work
signal.signal(signal.SIGHUP, signal.SIG_DFL)
work = Work.open(sys.argv[1])
work.apply(edits.UseObservations([3], False))
os.kill(os.getpid(), signal.{name})
"""
    assert subprocess.run([sys.executable, "-c", program, survey]).returncode == -getattr(signal, name)
    assert load(survey).network.observations.used.all()
    work = Work.open(survey)
    (message,) = work.take_messages()
    assert (excluded(work), work.unsaved) == ([3], True)
    assert message.startswith("Restored 1 unsaved edit")
    assert work.undo() == "exclude distance A-B (no. 4)"
    work.close(discard=False)
    assert Work.open(survey).take_messages() == []


def test_the_journal_follows_undo_redo_and_settings_through_two_hang_ups(survey):
    work = Work.open(survey, settings={"method": "coordinates"})
    work.apply(EXCLUDE)
    work.apply(edits.DeleteObservations([0]))
    work.undo()
    work.change(robust=True, angle_unit="deg")
    work.apply(FIX)
    work.undo()
    work.redo()
    work.close(discard=False)
    hung_up(survey)
    again = Work.open(survey)
    assert (again.log, again.options, again.network.angle_unit) == (work.log, work.options, "deg")
    assert len(journals()) == 1


def test_quitting_discards_the_journal(survey):
    hung_up(survey, EXCLUDE)
    Work.open(survey).close()
    assert list((state_folder() / "journals").iterdir()) == []


@pytest.mark.parametrize(
    ("tail", "says"), [(b'{"text": "fix dist', "Restored 1"), (b"\0\0\xff\n", "damaged at line 3")]
)
def test_a_torn_or_damaged_journal_gives_what_it_still_has(survey, tail, says):
    hung_up(survey, EXCLUDE)
    with journals()[0].open("ab") as file:
        file.write(tail)
    work = Work.open(survey)
    assert excluded(work) == [3]
    assert says in work.take_messages()[-1]


def test_the_command_line_is_no_unsaved_work_and_is_not_applied_twice(survey):
    arguments = {"edits": EditRequests(centring=(0.002, 0)), "settings": {"grouping": "by-kind"}}
    work = Work.open(survey, **arguments)
    assert not work.unsaved
    work.apply(EXCLUDE)
    work.change(grouping="by-area")
    work.close(discard=False)
    work = Work.open(survey, **arguments, read_options=ReadOptions(angle_unit="dms"))
    assert work.network.observations.sigma == pytest.approx([np.hypot(0.002, 0.002)] * 4)
    assert (excluded(work), work.options.grouping, work.network.angle_unit) == ([3], "by-kind", "dms")


def test_after_the_source_changed_edits_wait_for_an_answer_and_follow_their_observations(survey):
    hung_up(survey, EXCLUDE, FIX, edits.ScaleSigmas([2], 2), edits.SetValues([0, 2], [101.0, 121.0]))
    survey.write_text(HEADER + ROWS[3] + "distance,C,D,50,2\n" + ROWS[1].replace("110", "111") + ROWS[0])
    hung_up(survey)
    work = Work.open(survey)
    assert "survey.csv has changed" in work.question
    assert work.log == ()
    work.answer(True)
    observations = work.network.observations
    assert (excluded(work), observations.fixed.nonzero()[0].tolist()) == ([0], [2])
    assert observations.value.tolist() == [100.004, 50, 111, 101]
    assert (observations.sigma == 0.002).all()
    assert "multiply σ of distance A-C (no. 3) by 2 and part of change" in work.take_messages()[1]
    assert (work.question, len(journals())) == (None, 1)


def test_an_edit_never_lands_on_a_repeat_of_an_observation_that_is_gone(survey):
    hung_up(survey, edits.UseObservations([0], False))
    survey.write_text(HEADER + "".join(ROWS[1:]))
    work = Work.open(survey)
    work.answer(True)
    assert excluded(work) == []
    assert work.take_messages()[0].startswith("Not restored")


def test_declining_discards_the_edits(survey):
    hung_up(survey, EXCLUDE)
    survey.write_text(HEADER + "".join(ROWS[::-1]))
    work = Work.open(survey)
    work.answer(False)
    work.close(discard=False)
    assert (work.log, Work.open(survey).question) == ((), None)


def test_a_saved_project_has_the_edits_and_settings_and_can_undo_them(survey):
    work, before = Work.open(survey), survey.read_bytes()
    work.apply(EXCLUDE)
    work.change(grouping="by-kind", angle_unit="dms")
    path = work.save()
    assert (path, work.unsaved, work.title, survey.read_bytes()) == (
        survey.with_suffix(".misclose"),
        False,
        path.name,
        before,
    )
    work.close(discard=False)
    source = Work.open(survey)
    assert (source.log, source.take_messages()) == ((), [f"Saved work is in {path}. Open that file to go on with it."])
    survey.unlink()
    again = Work.open(path)
    assert (again.take_messages(), again.log, again.options, again.network.angle_unit) == (
        [],
        work.log,
        work.options,
        "dms",
    )
    again.undo()
    assert (excluded(again), again.unsaved) == ([], True)
    assert recent_files() == [(str(path),)]


@pytest.mark.parametrize("suffix", [".csv", ".misclose"])
def test_edits_after_a_save_come_back_with_the_project_or_with_its_source(survey, suffix):
    work = Work.open(survey)
    work.apply(EXCLUDE)
    work.save()
    work.apply(FIX)
    work.close(discard=False)
    again = Work.open(survey.with_suffix(suffix))
    assert (again.log, again.unsaved) == (work.log, True)
    assert again.take_messages()[0].startswith("Restored 1" if suffix == ".misclose" else "Restored 2")


def test_an_undo_of_a_saved_edit_comes_back_too(survey):
    work = Work.open(survey)
    work.apply(EXCLUDE)
    path = work.save()
    work.undo()
    work.close(discard=False)
    again = Work.open(path)
    assert (excluded(again), again.unsaved) == ([], True)
    assert again.take_messages()[0].startswith("Restored")


def test_saving_never_replaces_a_field_file(survey):
    work, before = Work.open(survey), survey.read_bytes()
    assert work.save(survey, overwrite=True).name == "survey.csv.misclose"
    survey.with_name("link.misclose").symlink_to(survey)
    with pytest.raises(InputError, match="no project"):
        work.save(survey.with_name("link"), overwrite=True)
    assert survey.read_bytes() == before


def test_two_workbenches_keep_their_own_journals(survey):
    first = Work.open(survey)
    first.apply(EXCLUDE)
    second = Work.open(survey)
    assert f"another workbench too (process {os.getpid()}), with 1 unsaved edit" in second.take_messages()[0]
    assert second.log == ()
    second.apply(FIX)
    first.close(discard=False)
    second.close(discard=False)
    logs = set()
    for _ in range(2):
        work = Work.open(survey)
        logs.add(work.log)
        work.close()
    assert logs == {first.log, second.log}


def test_two_workbenches_ask_before_replacing_each_others_project(survey):
    first, second = Work.open(survey), Work.open(survey)
    first.apply(EXCLUDE)
    path = first.save()
    second.apply(FIX)
    with pytest.raises(SaveConflict, match="exists already"):
        second.save()
    assert (load(path).log, second.unsaved) == (first.log, True)
    second.save(overwrite=True)
    second.save()
    with pytest.raises(SaveConflict, match="has changed"):
        first.save()
    assert load(path).log == second.log


def test_a_full_disk_is_a_danger_until_the_journal_catches_up(survey, monkeypatch):
    work = Work.open(survey)
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        work.apply(EXCLUDE)
        work.apply(FIX)
        assert "no space left" in work.danger
        with pytest.raises(InputError, match="Make room"):
            work.save()
    assert (work.unsaved, work.project_path) == (True, None)
    work.apply(edits.ScaleSigmas([0], 2))
    assert not work.danger
    work.close(discard=False)
    assert len(Work.open(survey).log) == 3


def test_restored_edits_stay_on_a_full_disk_until_they_are_saved(survey, monkeypatch):
    hung_up(survey, EXCLUDE)
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        hung_up(survey)
    assert excluded(Work.open(survey)) == [3]


def test_work_goes_on_without_a_state_folder(survey, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(survey))
    work = Work.open(survey)
    assert not work.take_messages() and not work.danger
    work.apply(EXCLUDE)
    assert "save soon" in work.danger
    assert load(work.save()).log == work.log and not work.danger
    work.close()
    assert recent_files() == []
