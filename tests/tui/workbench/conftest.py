import math
from pathlib import Path

import pytest

HARD = Path(__file__).parents[2] / "hard"
GON = math.pi / 200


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


SITE = {
    "A": (0, 0, 10),
    "B": (200, 0, 12),
    "N": (90, 120, 15),
    "P10": (30, 60, 11),
    "P2": (40, -30, 9),
    "A2": (0, 0, 10),
}
BOOKED = {"A": ["B", "N", "P10", "P2"], "B": ["A", "N"], "N": ["B", "A2"]}
CODES = {"A": "NAIL", "P10": "TREE oak", "P2": "MH"}


@pytest.fixture
def book(tmp_path):
    """Writes an error-free field book of `SITE`. P2 and P10 are side shots, and A2 is the closing shot to A."""

    def write(target_heights=None):
        lines = ["point,east,north,height,fixed,code"]
        for name, place in SITE.items():
            known = ",".join(map(str, place)) + ",yes" if name in "AB" else ",,,no"
            lines.append(f"{name},{known},{CODES.get(name, '')}")
        lines += ["", "station,target,hi,ht,Hz [gon],V [gon],SD"]
        for station, targets in BOOKED.items():
            for target in targets:
                east, north, up = (to - at for at, to in zip(SITE[station], SITE[target], strict=True))
                level, up = math.hypot(east, north), up + 1.3 - 1.5
                bearing, zenith = math.atan2(east, north) / GON % 400, math.atan2(level, up) / GON
                booked = (target_heights or {}).get((station, target), 1.3)
                lines.append(f"{station},{target},1.5,{booked},{bearing:.7f},{zenith:.7f},{math.hypot(level, up):.6f}")
        (tmp_path / "book.csv").write_text("\n".join(lines) + "\n")
        return Path("book.csv")

    return write
