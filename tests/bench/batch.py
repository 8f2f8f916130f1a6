"""`misclose adjust --json` against gama-local, and against itself on larger networks."""

from pathlib import Path

from .processes import against, ours, row, simulated, table, theirs

RAILWAY = Path(__file__).resolve().parents[3] / "shared" / "reference" / "plane" / "railway-survey.gkf"


def peer():
    table("Work", "misclose", "gama-local", "Ratio", "Target")
    jobs = [
        ("`mixed`, 2,500 points, by conditions", simulated("mixed", 2500), "conditions", 5),
        ("the same, by coordinates", simulated("mixed", 2500), "coordinates", 10),
        ("`railway-survey`, by conditions", RAILWAY, "conditions", 10),
        ("`mixed`, 5,000 points, by conditions", simulated("mixed", 5000), "conditions", 20),
    ]
    for name, path, method, target in jobs:
        if not path.exists():
            row(name, "the file is absent", "", "", "")
            continue
        own, other = ours(path, method), theirs(path)
        row(name, own, *((other, *against(other.seconds / own.seconds, target)) if other else ("absent", "", "")))
    if other:
        row("the same, in memory", "", "", *against(other.memory / own.memory, 5))


def growth():
    table("`mixed`", "Smaller", "Larger", "Ratio of times", "Target")
    for method, points in (("conditions", 2000), ("coordinates", 10_000)):
        small, large = (ours(simulated("mixed", count), method) for count in (points, 10 * points))
        ratio, target = against(large.seconds / small.seconds, 30, at_least=False)
        memory = "≤ 4 GB" + ("" if large.memory <= 4e9 else ", **missed**")
        row(f"{points:,} → {10 * points:,} points, by {method}", small, large, ratio, f"{target}; {memory}")


def shapes():
    """Four times the points would take sixteen times as long if any step were quadratic."""
    table("Shape", "2,000 points", "8,000 points", "Ratio", "2,000, no start", "8,000, no start", "Ratio")
    for shape in ("sides", "sights", "mixed", "ring", "blocks", "lake", "tangle", "stations", "fan", "levelling"):
        cells = []
        for approximate in (True, False):
            small, large = (ours(simulated(shape, count, approximate)).seconds for count in (2000, 8000))
            cells += [f"{small:.1f} s", f"{large:.1f} s", f"{large / small:.1f}×"]
        row(f"`{shape}`", *cells)
