"""Questions about points that the user names, for the palette."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rich.text import Text

from ...core.analysis.papers import arc_section, line_between, polygon_area, quadrilateral, triangle_area
from ...core.display import Display
from ...core.errors import InputError, Problem
from ...core.methods.result import Result
from . import rinner
from .typeset import Typeset


@dataclass(frozen=True)
class Query:
    id: str
    title: str
    prompt: str
    count: int | None
    """How many points it takes, if that is settled."""
    compute: Callable[..., Any]
    show: Callable[[Typeset, Any, Display], None]

    def answer(self, result: Result, typed: str, display: Display, width: int) -> list[Text]:
        """Raises `InputError` where the typed ids do not fit."""
        ids = _ids(typed, result.network.points.index)
        if self.count not in (None, len(ids)):
            raise InputError(Problem(f"This takes {self.count} points, not {len(ids)}", self.prompt))
        page = Typeset(width)
        self.show(page, self.compute(result, *ids), display)
        return page.lines


QUERIES = (
    Query("line", "Distance and bearing between two points", "Name two points: FROM TO", 2, line_between, rinner.line),
    Query("triangle", "Area of a triangle, with dF and m_F", "Name three corners", 3, triangle_area, rinner.triangle),
    Query(
        "polygon", "Area of a polygon, with its sigma", "Name the corners in order", None, polygon_area, rinner.polygon
    ),
    Query("arcs", "Point error of an arc section", "Name the point, then the two centres", 3, arc_section, rinner.arcs),
    Query("quadrilateral", "Quadrilateral by equation 7", "Name four corners", 4, quadrilateral, rinner.quadrilateral),
)


def _ids(typed: str, known: dict[str, int]) -> list[str]:
    """Ids parted by spaces, commas or hyphens. An id may hold those too, so the longest known one is taken."""
    ids, rest, longest = [], typed.strip(" ,;"), max(map(len, known))
    while rest:
        ends = [end for end in range(1, min(len(rest), longest) + 1) if rest[end : end + 1] in " ,;-"]
        name = next((rest[:end] for end in reversed(ends) if rest[:end] in known), None)
        ids.append(name or rest.replace(",", " ").split()[0])
        rest = rest[len(ids[-1]) + 1 :].lstrip(" ,;")
    return ids
