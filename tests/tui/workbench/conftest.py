from pathlib import Path

import pytest

HARD = Path(__file__).parents[2] / "hard"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def no_work_is_long(monkeypatch):
    """Esc cancels work that has taken a second, so on a busy machine it would do something else."""
    monkeypatch.setattr("misclose.tui.jobs._PROGRESS_AFTER", 600)


@pytest.fixture
def hard():
    return HARD


@pytest.fixture
def survey(tmp_path):
    """Error-free measurements of N at (1300, 1400), but for observation 3, which is one metre too long."""
    text = (HARD / "wrong-face.csv").read_text().replace("254.40417", "54.40417").replace("538.5165", "539.5165")
    (tmp_path / "survey.csv").write_text(text)
    return Path("survey.csv")
