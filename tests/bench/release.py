"""Whole processes against the first release, which is taken from the project's own history."""

import compileall
import os
import subprocess
import tarfile
from functools import cache
from io import BytesIO
from pathlib import Path

from tests import jobs
from tests.terminal import PROGRAM

from . import screen
from .processes import FOLDER, against, costs, row, simulated, table

RELEASE = "3e61ae3"
SHOTS, SHOTS_A_STATION = 20_000, 500


@cache
def released():
    """The environment in which `PROGRAM` is the release. It shares this one's libraries."""
    folder, root = Path(FOLDER.name) / "release", Path(__file__).resolve().parents[2]
    archive = subprocess.check_output(["git", "-C", root, "archive", RELEASE, "core", "tui", "datasets"])
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder / "misclose", filter="data")
    compileall.compile_dir(folder, quiet=1)
    variables = {"PYTHONPATH": str(folder)}
    asking = [PROGRAM[0], "-c", "import misclose.core; print(misclose.core.__file__)"]
    assert subprocess.check_output(asking, env=os.environ | variables, text=True).startswith(str(folder))
    return variables


def side_shots():
    """A traverse in three dimensions between fixed ends."""
    field, last = jobs.Field(1), SHOTS // SHOTS_A_STATION + 1
    names = [
        field.place(f"T{n}", [120 * n, 30 * (-1) ** n, n], () if 1 < n < last - 1 else range(3))
        for n in range(last + 1)
    ]
    for back, at, fore in zip(names, names[1:], names[2:], strict=False):
        shots = [field.near(f"{at}.{shot}", at, 5, 60) for shot in range(SHOTS_A_STATION)]
        field.setup(at, [back, *shots, fore], jobs.SPACE)
    path = Path(FOLDER.name) / "shots.csv"
    path.write_text(field.csv(), encoding="utf-8")
    return path


def both(*arguments):
    """The cost of `misclose adjust` in the release, and now."""
    command = [*PROGRAM, "adjust", *arguments]
    return costs(["env", f"PYTHONPATH={released()['PYTHONPATH']}", *command], command)


def _head():
    table("Work", "The release", "Now", "Ratio", "Target")


def _row(name, target, old, new, more=""):
    ratio, wanted = against(old.seconds / new.seconds, target)
    row(name, old, new, ratio, wanted + more)


def everyday():
    _head()
    _row("`misclose adjust dimow`", 1, *both("dimow"))
    _row("A 3D traverse with 20,000 side shots, text report", 2.5, *both(side_shots()))
    _row("`stations`, 2,000 points, `--json`", 2.5, *both(simulated("stations", 2000), "--json"))
    _row("`mixed`, 10,000 points, by conditions, `--json`", 1.5, *both(simulated("mixed", 10_000), "--json"))
    small, large = costs(*([*PROGRAM, "adjust", simulated("sights", n, False), "--json"] for n in (2000, 8000)))
    growth = against(large.seconds / small.seconds, 5, at_least=False)
    row("`sights` without start coordinates, 2,000 → 8,000 points", "", f"{small} → {large}", *growth)
    old, new = (max(screen.edits(1000, **variables).values()) for variables in (released(), {}))
    row(
        "From the key to the new σ0, 1,000 points",
        f"{1000 * old:.0f} ms",
        f"{1000 * new:.0f} ms",
        *against(old / new, 1),
    )


def largest():
    _head()
    old, new = both(simulated("mixed", 100_000), "--json", "--method", "coordinates")
    _row("`mixed`, 100,000 points, by coordinates", 1.5, old, new, "; ≤ 2 GB" + ", **missed**" * (new.memory > 2e9))
