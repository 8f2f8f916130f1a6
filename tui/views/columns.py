"""Columns that several views share."""

from collections.abc import Iterable

from ...core.arrays import Floats, Ints
from ...core.display import Display, numbers
from ...core.model import Network
from ...core.model.kinds import DISTANCE, KINDS
from ...core.reports.document import Column, words


def figures(title: str, values: Floats, decimals: int, unit: str = "", signed: bool = False) -> Column:
    return Column(title, numbers(values, decimals, signed), unit)


def lengths(title: str, metres: Floats, display: Display, decimals: int = 4, signed: bool = False) -> Column:
    return figures(title, metres * display.factor("length"), decimals, display.length_unit, signed)


def small_lengths(title: str, metres: Floats, display: Display, signed: bool = False, extra: int = 0) -> Column:
    """Sigmas, residuals and the like, with `extra` more decimals than usual."""
    return Column(title, display.smalls(metres, "length", signed, extra), display.small_unit("length"))


def joined(network: Network, points: Iterable[int], by: str = "-") -> str:
    return by.join(network.points.ids[point] for point in points if point >= 0)


def observation_name(network: Network, row: int) -> str:
    """`A-B` for a distance, else with the kind: `dir A-B`, and `angle B-A-C` for an angle at A."""
    observations = network.observations
    ends = joined(network, observations.ends[row, [2, 0, 1]])
    return ends if observations.kind[row] == DISTANCE else f"{KINDS[observations.kind[row]].short} {ends}"


def observation_names(title: str, network: Network, rows: Ints) -> Column:
    digits = len(str(rows.max() + 1))
    return words(title, [f"{row + 1:>{digits}} {observation_name(network, row)}" for row in rows.tolist()])


def small_of_rows(title: str, network: Network, rows: Ints, values: Floats, display: Display, signed: bool) -> Column:
    """Sigmas or residuals of observations. Where lengths and angles mix, each cell has its unit."""
    dimensions = [network.observations.dimension(row) for row in rows.tolist()]
    mixed = len(set(dimensions)) > 1
    show = display.small_with_unit if mixed else display.small
    cells = [show(value, dimension, signed) for value, dimension in zip(values.tolist(), dimensions, strict=True)]
    return Column(title, cells, "" if mixed else display.small_unit(dimensions[0]))
