"""The closures of traverses and levelling as records of quantities. Each misclosure is computed minus known."""

from __future__ import annotations

from dataclasses import dataclass

from ..units import Dimension
from ..values import Quantity, finite, if_any, with_unit
from .records import Row


@dataclass(frozen=True)
class Balanced:
    """How far a traverse misses its end once its angular misclosure is spread equally."""

    east: Quantity
    north: Quantity
    linear_misclosure: Quantity
    ratio: float | None
    """The N of 1:N; None where the traverse closes exactly."""
    sigma: Quantity
    tolerance: Quantity


@dataclass(frozen=True)
class Traverse:
    """None marks a closure that the traverse does not have."""

    points: tuple[str, ...]
    length: Quantity
    linear_misclosure: Quantity | None
    """With the angles as measured."""
    ratio: float | None
    """The N of 1:N of that; None also where the traverse closes exactly."""
    balanced: Balanced | None = None
    angular_misclosure: Quantity | None = None
    angular_sigma: Quantity | None = None
    angular_tolerance: Quantity | None = None
    height_misclosure: Quantity | None = None
    height_sigma: Quantity | None = None
    height_tolerance: Quantity | None = None
    over: bool = False


@dataclass(frozen=True)
class Levelling:
    """A line or loop from the means, or forward plus back of one section."""

    points: tuple[str, ...]
    length: Quantity | None
    misclosure: Quantity
    sigma: Quantity
    tolerance: Quantity
    over: bool


def traverse(row: Row) -> Traverse:
    spread, balanced = row["balanced"], None
    if finite(spread["linear_misclosure"]) is not None:
        lengths = {name: with_unit(value, "length") for name, value in spread.items() if name != "ratio"}
        balanced = Balanced(**lengths, ratio=finite(spread["ratio"]))
    dimensions: dict[str, Dimension] = {"angular": "angle", "height": "length"}
    closures = {
        f"{name}_{part}": if_any(row[f"{name}_{part}"], dimension)
        for name, dimension in dimensions.items()
        for part in ("misclosure", "sigma", "tolerance")
    }
    length, linear = with_unit(row["length"], "length"), if_any(row["linear_misclosure"], "length")
    return Traverse(row["points"], length, linear, finite(row["ratio"]), balanced, **closures, over=row["over"])


def levelling(row: Row) -> Levelling:
    sizes = {name: with_unit(row[name], "length") for name in ("misclosure", "sigma", "tolerance")}
    return Levelling(row["points"], if_any(row["length"], "length"), **sizes, over=row["over"])
