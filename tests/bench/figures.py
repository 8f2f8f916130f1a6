"""The share of named conditions on simulated jobs, as docs/finder.md has it."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from tests.varied_jobs import ALL_JOBS, table_of

SEEDS = range(8100, 8110)


def main():
    print("| Job | Conditions | Named | In the worst job | Largest B v + w | Commonest figures |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job.csv"
        for name in ALL_JOBS:
            figures, shares, left = Counter(), [], 0
            for seed in SEEDS:
                path.write_text(table_of(name, seed))
                result = adjust(read(path))
                found = result.by_conditions.conditions
                figures.update(found.figure)
                shares.append(1 - found.figure.count("virtual_work") / len(found))
                closure = found.coefficients @ np.nan_to_num(result.residual) + found.misclosure
                left = max(left, abs(closure / found.sigma).max())
            named = 1 - figures["virtual_work"] / figures.total()
            commonest = ", ".join(f"`{figure}`" for figure, _ in figures.most_common(2))
            cells = f"{figures.total() / len(SEEDS):.0f} | {named:.1%} | {min(shares):.1%} | {left:.3f} σ | {commonest}"
            print(f"| `{name}` | {cells} |", flush=True)
