"""The real workbench on a pseudo-terminal of 140×40: from a key to the bytes that answer it."""

import re
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from statistics import median

from tests import synthetic
from tests.terminal import PROGRAM, Terminal

from .processes import FOLDER, against, cost, importing, row, simulated, table, theirs, written

SOLVING = "numpy, scipy.linalg, scipy.sparse.csgraph, scipy.special"
DRAWING = "textual.app, textual.scroll_view"


@contextmanager
def workbench(*arguments, **variables):
    state = tempfile.mkdtemp(dir=FOLDER.name)
    terminal = Terminal(*arguments, size=(40, 140), patience=600, XDG_STATE_HOME=state, **variables)
    try:
        yield terminal
    finally:
        terminal.close()


def settle(terminal, seconds):
    while terminal.read(seconds):
        pass


def answer(terminal, keys, text):
    began = time.perf_counter()
    terminal.send(keys)
    terminal.expect(text)
    return time.perf_counter() - began


def edits(points, **variables):
    """The median time for `f`, `w` and `x`, on a direction that is wrong enough for each of them to change σ0."""
    network = synthetic.network("mixed", points, 1)
    observations = network.observations
    error = observations.sigma[0] * points**0.5
    path = written(
        f"live-{points}", replace(network, observations=observations.changed(0, value=observations.value[0] + error))
    )
    times, pause = {"f": [], "w": [], "x": []}, 1.5
    with workbench(path, **variables) as terminal:
        terminal.expect("suspect")
        settle(terminal, pause)
        before = re.findall(r"σ0 \d+\.\d{3}", terminal.text)[-1]
        for key in "fwx" * 3:
            settle(terminal, pause)
            if key == "w":
                terminal.send(b"w9")
                settle(terminal, 0.3)
            times[key].append(answer(terminal, b"\r" if key == "w" else key.encode(), f"{before} →"))
            settle(terminal, pause)
            terminal.send(b"u")
    return {key: median(values) for key, values in times.items()}


def live():
    table("From the key to the new σ0", "`f`", "`w`", "`x`", "Against", "Ratio", "Target")
    small, rerun = edits(1000), theirs(simulated("mixed", 1000))
    slowest = max(small.values())
    peer = (
        (f"gama-local, {rerun.seconds:.2f} s", *against(rerun.seconds / slowest, 15)) if rerun else ("absent", "", "")
    )
    row("`mixed`, 1,000 points", *(f"{1000 * value:.0f} ms" for value in small.values()), *peer)
    large = edits(10_000)
    ratio = against(max(large.values()) / slowest, 15, at_least=False)
    row("`mixed`, 10,000 points", *(f"{1000 * value:.0f} ms" for value in large.values()), "1,000 points", *ratio)


def moving():
    table("`mixed`, 11,500 points, over 100,000 observations", "From the key to the last byte")
    with workbench(simulated("mixed", 11_500)) as terminal:
        terminal.expect("suspect")
        steps = [("a row down", b"", b"j"), ("a page down", b"", b"\x1b[6~"), ("a letter of a filter", b"/P", b"1")]
        for name, before, key in [*steps, ("a pan of the map", b"\x1b", None), ("a pan of the map", b"5", b"l")]:
            terminal.send(before)
            settle(terminal, 1.5)
            if key:
                row(name, f"{1000 * median(_painting(terminal, key) for _ in range(3)):.0f} ms")


def _painting(terminal, key):
    began = ended = time.perf_counter()
    terminal.send(key)
    while terminal.read(1):
        ended = time.perf_counter()
    return ended - began


def start():
    table("Work", "Time", "Importing its libraries", "Ratio", "Target")

    def shown(text, *arguments):
        times = []
        for _ in range(5):
            began = time.perf_counter()
            with workbench(*arguments) as terminal:
                terminal.expect(text)
                times.append(time.perf_counter() - began)
        return median(times)

    jobs = [
        ("`misclose adjust dimow`", cost([*PROGRAM, "adjust", "dimow"]).seconds, SOLVING),
        ("`misclose`, to the start screen", shown("dimow"), f"{DRAWING}, numpy"),
        ("`misclose dimow`, to σ0 on screen", shown("σ0 1.067", "dimow"), f"{DRAWING}, {SOLVING}"),
    ]
    for name, seconds, modules in jobs:
        floor = importing(modules).seconds
        row(name, f"{seconds:.2f} s", f"{floor:.2f} s", *against(seconds / floor, 1.5, at_least=False))
