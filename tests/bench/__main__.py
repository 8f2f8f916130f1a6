"""`./dev bench [NAME...]` prints the tables of docs/performance.md and docs/blunders.md."""

import compileall
import os
import platform
import sys
from pathlib import Path

from . import batch, blunders, figures, grid, monitoring, planning, release, screen
from .processes import PEER

BENCHMARKS = {
    "peer": batch.peer,
    "release": release.everyday,
    "largest": release.largest,
    "live": screen.live,
    "growth": batch.growth,
    "start": screen.start,
    "economising": planning.economising,
    "moving": screen.moving,
    "shapes": batch.shapes,
    "grid": grid.cost,
    "systems": grid.systems,
    "blunders": blunders.main,
    "monitoring": monitoring.naming,
    "prisms": monitoring.prisms,
    "figures": figures.main,
}

names = sys.argv[1:] or list(BENCHMARKS)
if not set(names) <= set(BENCHMARKS):
    sys.exit(f"usage: ./dev bench [{' | '.join(BENCHMARKS)}]...")
# An installed program has its bytecode ready.
for folder in ("core", "tui", "datasets"):
    compileall.compile_dir(Path(__file__).resolve().parents[2] / folder, quiet=1)
print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
if not PEER:
    print("The peer is absent: set GAMA_LOCAL to the path of gama-local to compare with it.")
for name in names:
    print(f"\n## {name}\n", flush=True)
    BENCHMARKS[name]()
