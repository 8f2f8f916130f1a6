"""A design that is yet to be measured: what the crew is to sight, and what will check it."""

from collections import defaultdict

import numpy as np

from ...analysis.economy import SETUP_COST, cost_of
from ...arrays import Ints
from ...display import count, first_letters, numbers
from ...errors import listing
from ...model.groups import grouped
from ...model.kinds import BASELINES, KINDS, VECTORS, Kind
from ..document import Column, Content, Item, Section, Table, remarks, small, words
from ..report import Report
from .conditions import point_lists, small_units
from .observations import by_dimension


def sights(report: Report) -> Section:
    """Set-up by set-up, in the order of the file."""
    network, observations = report.network, report.network.observations
    offered = ~observations.fixed & ~observations.is_coordinate
    rows = np.flatnonzero(report.result.used & offered)
    contents: list[Content] = []
    station = grouped(observations.station[rows])
    for own in (
        np.split(rows[np.argsort(station, kind="stable")], np.cumsum(np.bincount(station))[:-1]) if len(rows) else ()
    ):
        contents.append(Item(f"At {report.ids[observations.station[own[0]]]}, {_to_measure(report, own)}"))
    cost, full = cost_of(network, report.result.used), cost_of(network, offered)
    setups = len(contents)
    said = f"{count(setups, 'set-up')} and {count(cost - SETUP_COST * setups, 'sight')} cost {cost:,}, "
    said += f"with 1 for a sight and {SETUP_COST} for a set-up."
    return Section("Sights to measure", [said + f" All the sights would cost {full:,}." * (full > cost), *contents])


def _to_measure(report: Report, rows: Ints) -> str:
    """`direction to R; direction and distance to A, B`. Targets that get the same are named together."""
    observations = report.network.observations
    kinds: dict[int, set[int]] = defaultdict(set)
    for kind, (_, target, back) in zip(observations.kind[rows].tolist(), observations.ends[rows].tolist(), strict=True):
        for end in (back, target)[back < 0 :]:
            kinds[end].add(kind)
    booked = dict.fromkeys(observations.kind[rows].tolist())
    targets: dict[str, list[str]] = defaultdict(list)
    for end, own in kinds.items():
        targets[listing(dict.fromkeys(_name(KINDS[kind]) for kind in booked if kind in own))].append(report.ids[end])
    return "; ".join(f"{what} to {', '.join(names)}" for what, names in targets.items())


def _name(kind: Kind) -> str:
    """The components of a vector are measured as one."""
    return "baseline" if kind in BASELINES else "vector" if kind in VECTORS else kind.words


def observations(report: Report) -> Section:
    quality, display, fixed = report.quality, report.display, report.network.observations.fixed
    contents: list[Content] = []
    for dimension, rows, names in by_dimension(report, report.result.used & report.network_rows):
        columns = [
            small("σ", report.sigma[rows], dimension, display),
            Column("r", numbers(quality.redundancy[rows], 2)),
            small("detectable", quality.detectable[rows], dimension, display),
            small("effect", quality.effect[rows], "length", display),
            remarks({"fixed": fixed[rows], "unchecked": np.isnan(quality.detectable[rows]) & ~fixed[rows]}),
        ]
        contents.append(Table([*names, *columns]))
    legend = (
        "r is the share of an error that will show in the residual. The test will find an error of the detectable size "
        "four times in five, and the effect is how far that moves the observation's own points."
    )
    return Section("Observations", [*contents, legend] if contents else [])


def conditions(report: Report) -> Section:
    found = report.conditions
    if found is None or not len(found):
        return Section("Conditions", [])
    columns = [
        words("", first_letters(len(found))),
        words("figure", found.figure),
        words("points", point_lists(found, report.ids)),
        Column("expected σ", report.display.smalls(found.sigma, found.dimension)),
        words("", small_units(found, report.display)),
    ]
    return Section("Conditions", [Table(columns)])
