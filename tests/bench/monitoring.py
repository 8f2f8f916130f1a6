"""How often a comparison names exactly the points that moved, and how long 500 prisms take. All are simulated."""

import tempfile
import time
from pathlib import Path

from misclose.core.analysis.epochs.series import compare_epochs
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from misclose.core.solve.threads import one_thread
from tests import epochs
from tests.reading import Files

TRIALS, STILL_TRIALS, PRISMS, REPEATS = 400, 1000, 500, 3
MOVEMENTS = {
    "30% moved by 6 to 10 σ": (0.3, (6, 10)),
    "50% moved by 6 to 10 σ": (0.5, (6, 10)),
    "30% moved as one block by 6 to 10 σ": (0.3, (6, 10), True),
    "30% moved by 3 to 10 σ": (0.3, (3, 10)),
}


def moved(*networks):
    series = compare_epochs([(network, Options()) for network in networks])
    return set(series.ids(series.movements[0].moved))


def share_right(folder, trials, *movement):
    made = (epochs.trial(folder, seed, 12 + seed % 9, *movement) for seed in range(trials))
    return sum(moved(first, later) == truth for first, later, truth in made) / trials


def seconds(work, *arguments):
    """The least CPU time of a few runs."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def naming():
    print("| Free networks of 12 to 20 points | Exactly those are named |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as folder, one_thread():
        for title, movement in MOVEMENTS.items():
            print(f"| {title} | {share_right(Path(folder), TRIALS, *movement):.1%} |", flush=True)
        print(f"\nNothing moved, and a point is named: {1 - share_right(Path(folder), STILL_TRIALS, 0, (0, 0)):.1%}")


def prisms():
    print(f"| {PRISMS} prisms, 30% moved | compare | Two adjustments | Ratio | Two by coordinates | Ratio | Wrong |")
    print("| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder, one_thread():
        for space, kinds in {"in the plane": epochs.PLANE, "in space": epochs.SPACE}.items():
            for datum, fixed in {"free": False, "pillars fixed": True}.items():
                *tables, truth = epochs.prisms(1, PRISMS, 0.3, kinds, fixed)
                networks = [Files(Path(folder)).read(table) for table in tables]
                whole, cells = seconds(moved, *networks), []
                for options in (Options(), Options("coordinates")):
                    both = sum(seconds(adjust, network, options) for network in networks)
                    cells += [f"{both:.2f} s", f"{whole / both:.1f}"]
                wrong = len(moved(*networks) ^ truth)
                print(f"| {space}, {datum} | {whole:.2f} s | {' | '.join(cells)} | {wrong} |", flush=True)
