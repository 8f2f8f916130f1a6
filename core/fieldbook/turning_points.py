"""Which visits of levelled lines to one id are to one place.

A level numbers its turning points by itself, and often from 1 again in each line. So an id alone does not show that
two lines meet. The ends of lines, and names that were typed, join by their ids. Numbers join only if the heights agree.
"""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

_NUMBERED = re.compile(r"(\D*)(\d{1,9})")
_SAME_MARK = 0.02
"""Metres between two heights of a numbered mark. Other places of that number are seldom so near."""
_SAME_TURNING_POINT = 0.003
"""The same for a running number, of which there may be dozens in level country."""
_RECALLED = 1e-4
"""Metres between a start height and the height that the level computed for that point before."""
_RECENT = 20
"""How many earlier places of an id a visit is compared with."""


@dataclass(eq=False)
class Visit:
    """A staff on a point."""

    line: int
    name: str
    run: int
    """The number of the unbroken run of set-ups that it belongs to."""
    height: float
    """Above the start of its run."""
    code: str = ""
    own_height: float = math.nan
    """As the level has it."""
    end: bool = False
    intermediate: bool = False
    running: bool = False
    """Whether the level seems to have made up its id."""
    neighbours: list["Visit"] = field(default_factory=list)
    first: "Visit | None" = None
    """The visit that names its place, if that is another one."""


class Runs:
    """Runs that have been joined, and the heights of their starts above one another."""

    def __init__(self) -> None:
        self._above: dict[int, tuple[int, float]] = {}
        self._size: Counter[int] = Counter()

    def height(self, visit: Visit) -> tuple[int, float]:
        """The run that stands for all that are joined to the visit's, and the visit's height above its start."""
        run, height = visit.run, visit.height
        while run in self._above:
            run, rise = self._above[run]
            height += rise
        return run, height

    def gap(self, one: Visit, other: Visit) -> float:
        """Between their heights; NaN if nothing joins them."""
        (run, height), (other_run, other_height) = self.height(one), self.height(other)
        return abs(height - other_height) if run == other_run else math.nan

    def join(self, visit: Visit, first: Visit) -> None:
        visit.first = first
        # The smaller group goes under the larger, which keeps the chains short.
        (run, height), (top, top_height) = sorted(
            map(self.height, (visit, first)), key=lambda each: self._size[each[0]]
        )
        if run != top:
            self._above[run] = (top, top_height - height)
            self._size[top] += self._size[run] + 1


def find_places(visits: list[Visit]) -> tuple[Runs, dict[str, list[Visit]]]:
    """Set `first` of each visit to a known place. Returns the places of each id, with the one that keeps it first."""
    _mark_running_numbers(visits)
    runs, places, unsure = Runs(), defaultdict[str, list[Visit]](list), []
    for visit in visits:
        if not visit.end and (visit.running or visit.name.isdecimal()):
            unsure.append(visit)
        elif places[visit.name] and not any(visit in each.neighbours for each in places[visit.name]):
            runs.join(visit, places[visit.name][0])
        else:
            places[visit.name].append(visit)
    for visit in unsure:
        known = places[visit.name]
        candidates = (each for each in [*known[:1], *known[1:][-_RECENT:]] if each not in visit.neighbours)
        if first := next((each for each in candidates if _same_place(visit, each, runs)), None):
            runs.join(visit, first)
        else:
            known.append(visit)
    return runs, places


def _mark_running_numbers(visits: list[Visit]) -> None:
    """Those that count on from the last id of their sort, start again at 1, or stay the same from set-up to set-up."""
    series: dict[tuple[str, bool], list[tuple[int, Visit]]] = defaultdict(list)
    for visit in visits:
        visit.running = any(each.name == visit.name for each in visit.neighbours)
        if not visit.end and (found := _NUMBERED.fullmatch(visit.name)):
            series[found[1], visit.intermediate].append((int(found[2]), visit))
    for (prefix, _), numbered in series.items():
        for (number, visit), (next_number, next_visit) in pairwise(numbered):
            if abs(next_number - number) == 1 or (next_number == number == 1 and not prefix):
                visit.running = next_visit.running = True


def _same_place(visit: Visit, other: Visit, runs: Runs) -> bool:
    gap = runs.gap(visit, other)
    if math.isnan(gap):
        # A line that starts on an earlier turning point has that point's height typed in.
        return not (visit.running or other.running) or (
            other.end and abs(visit.own_height - other.own_height) < _RECALLED
        )
    if visit.intermediate or other.intermediate or other.end or not (visit.running or other.running):
        return gap < _SAME_MARK
    beside = ((one, two) for one in visit.neighbours for two in other.neighbours if one.name == two.name)
    return gap < _SAME_TURNING_POINT and any(runs.gap(*pair) < _SAME_TURNING_POINT for pair in beside)
