"""What the first release stored. Its own code wrote the files in format-1/, which must never change."""

import math
import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.settings import ReadOptions
from misclose.core.work import Work, load
from misclose.core.work.journal import journal_folder
from tests.stored import excluded
from tests.synthetic import GON

FOLDER = Path(__file__).with_name("format-1")


@pytest.fixture
def journal(tmp_path):
    """Two directions corrected and a distance added; a save; a step undone; the distance excluded; dms; a sigma × 2."""
    for name in ("faces.dat", "faces.misclose"):
        shutil.copy(FOLDER / name, tmp_path)
    journal_folder().mkdir(parents=True)
    path = journal_folder() / "left.jsonl"
    written(path, (FOLDER / "faces.jsonl").read_bytes().replace(b"FOLDER", bytes(tmp_path.resolve())))
    return path


def written(path, data, seconds_from_now=1):
    path.write_bytes(data)
    os.utime(path, (time.time() + seconds_from_now,) * 2)


def assert_whole(work):
    observations = work.network.observations
    assert (len(work.log), work.network.angle_unit, work.unsaved) == (4, "dms", True)
    assert observations.value[excluded(work)].tolist() == [100.5]
    assert observations.sigma[[3, 6]] == pytest.approx([0.001 * GON, 0.002 * GON])
    assert not observations.fixed.any()


def test_a_journal_restores_its_saved_and_unsaved_steps_on_field_files_as_they_are_read_today(tmp_path, journal):
    work = Work.open(tmp_path / "faces.dat")
    assert work.question is None and work.take_messages()[0].startswith("Restored 4 unsaved edits")
    assert_whole(work)
    corrections = (read(tmp_path / "faces.dat").observations.value - work.network.observations.value[:-1])[[3, 6]]
    assert np.remainder(corrections, math.tau) == pytest.approx([0.01 * GON, 0.02 * GON])


def test_a_journal_restores_its_unsaved_steps_on_its_project(tmp_path, journal):
    work = Work.open(tmp_path / "faces.misclose")
    assert work.take_messages()[0].startswith("Restored 2 unsaved edits")
    assert_whole(work)


def test_a_file_that_changed_after_the_journal_is_still_asked_about(tmp_path, journal):
    written(journal, journal.read_bytes(), -60)
    (tmp_path / "faces.dat").write_text((FOLDER / "faces.dat").read_text().replace("100.001", "100.002"))
    work = Work.open(tmp_path / "faces.dat")
    assert work.question and not work.log
    work.answer(True)
    assert_whole(work)


def test_a_bad_byte_costs_at_most_its_own_step(tmp_path, journal, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    data = journal.read_bytes()
    for at in range(0, len(data), 13):
        written(journal, data[:at] + b"\xff" + data[at + 1 :])
        work = Work.open(tmp_path / "faces.misclose")
        work.close()
        assert len(work.log) >= 3 and "is kept as" in work.take_messages()[-1], at


def test_a_project_gains_its_set_ups_and_knows_its_default_sigmas():
    network = load(FOLDER / "faces.misclose").network
    assert network.observations.setup[:17].tolist() == [0] * 9 + [1] * 6 + [2] * 2
    assert sum("without a sigma" in text for text in network.warnings) == 1
    sigma = load(FOLDER / "faces.misclose", read_options=ReadOptions(sigma_angle=1e-5)).network.observations.sigma
    assert (sigma == np.where(network.observations.angular, 1e-5, network.observations.sigma)).all()


@pytest.mark.parametrize(("name", "warned"), [("heights", True), ("gama", False)])
def test_heights_on_height_differences_now_apply_except_those_of_gama(name, warned):
    """B lies 3 m above A in both. The table's values run from an instrument at 1.5 m to a target at 2 m."""
    network = load(FOLDER / f"{name}.misclose").network
    assert adjust(network).xyz[1, 2] == pytest.approx(103)
    assert ("heights_now_apply" in [notice.code for notice in network.notices]) == warned
