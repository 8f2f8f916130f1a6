"""The closures of traverses and levelling as the JSON and the API have them. NaN marks what does not exist."""

import math
from dataclasses import asdict
from typing import Any

from ..analysis.closures import Closure, LevelLine, LevelSection, Traverse
from ..analysis.closures.traverse import Offset
from ..model import Network

_NONE = Closure(math.nan, math.nan, math.nan)


def traverse(network: Network, found: Traverse) -> dict[str, Any]:
    back, fore = (network.points.ids[mark] if mark >= 0 else None for mark in found.marks)
    linear = found.linear or _NONE
    return {
        "points": _ids(network, found.points),
        "backsight": back,
        "foresight": fore,
        "length": found.measured.length,
        **_offset(found.measured),
        "balanced": {**_offset(found.balanced), "sigma": linear.sigma, "tolerance": linear.tolerance},
        **{f"angular_{name}": value for name, value in asdict(found.angular or _NONE).items()},
        **{f"height_{name}": value for name, value in asdict(found.height or _NONE).items()},
        "over": found.over,
    }


def levelling(network: Network, found: LevelLine | LevelSection) -> dict[str, Any]:
    points, closure = _ids(network, found.points), found.closure
    return {"points": points, "length": found.length, **asdict(closure), "over": closure.over}


def _offset(offset: Offset) -> dict[str, float]:
    return {"east": offset.east, "north": offset.north, "linear_misclosure": offset.linear, "ratio": offset.ratio}


def _ids(network: Network, points: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(network.points.ids[point] for point in points)
