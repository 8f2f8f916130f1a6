"""Time whole processes, on simulated networks written as Gama XML."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from misclose.core.formats import gama
from tests import synthetic
from tests.terminal import PROGRAM

FOLDER = tempfile.TemporaryDirectory(prefix="misclose-bench-")
PEER = os.environ.get("GAMA_LOCAL")
# A child's peak memory starts at its parent's, so a small process starts it and reports.
_WATCHER = """import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
_MEMORY_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    memory: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.memory / 1e6:,.0f} MB"


def costs(*commands, budget=6):
    """The medians of up to five runs; fewer once each command has taken `budget` seconds.

    The commands take turns, so that a change in the machine's speed falls on them alike.
    """
    runs, deadline = [], time.monotonic() + budget * len(commands)
    while len(runs) < 5 and (len(runs) % 2 == 0 or time.monotonic() < deadline):
        runs.append([_one_run(command) for command in commands])
    return [sorted(own)[len(runs) // 2] for own in zip(*runs, strict=True)]


def cost(command):
    return costs(command)[0]


def _one_run(command):
    output = subprocess.check_output([sys.executable, "-c", _WATCHER, *map(str, command)])
    seconds, memory = map(float, output.split())
    return Cost(seconds, memory * _MEMORY_UNIT)


def written(name, network):
    path = Path(FOLDER.name) / f"{name}.gkf"
    path.write_text(gama.write(network), encoding="utf-8")
    return path


@cache
def simulated(shape, points, approximate=True):
    return written(f"{shape}-{points}-{approximate}", synthetic.network(shape, points, 1, approximate))


@cache
def ours(path, method="conditions"):
    return cost([*PROGRAM, "adjust", path, "--json", "--method", method])


@cache
def theirs(path):
    """None without the peer."""
    return PEER and cost([PEER, path, "--xml", Path(FOLDER.name) / "out.xml", "--cov-band", "0"])


def importing(modules):
    # The program sets the same, since starting BLAS threads takes time too.
    return cost([sys.executable, "-c", f"import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; import {modules}"])


def table(*columns):
    print("| " + " | ".join(columns) + " |\n|" + " --- |" * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def against(ratio, target, at_least=True):
    met = ratio >= target if at_least else ratio <= target
    return f"{ratio:.1f}×", f"{'≥' if at_least else '≤'} {target}×" + ("" if met else ", **missed**")
