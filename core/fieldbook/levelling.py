"""Levelled lines reduced to observations: one height difference for each set-up and each intermediate sight."""

import math
from dataclasses import dataclass

from ..display import count
from ..model.kinds import HEIGHT_DIFFERENCE
from . import comparison
from .book import id_by_line
from .comparison import Difference
from .draft import Draft
from .level_book import LevelLine, LevelSetup, Reading, mean_length, mean_value
from .own_control import KnownPoint, OwnControl
from .turning_points import Visit, find_places

_ROUNDING = 0.002
"""Metres by which the level's own heights may differ from its readings, if it stores them to 1 mm."""
_MOST_LINES = 200
"""The note on lengths and balances lists so many lines, which is weeks of levelling."""


@dataclass(slots=True)
class _Step:
    """From the staff behind to one in front or aside."""

    line: int
    back: Visit
    to: Visit
    rise: float
    back_length: float
    to_length: float
    used: bool = True


def reduce_lines(lines: list[LevelLine], own: OwnControl, draft: Draft) -> None:
    visits: list[Visit] = []
    walks = [(line, steps) for line in lines if (steps := _walk(line, visits, draft))]
    if not walks:
        return
    runs, places = find_places(visits)
    _name_places(visits, places, own, draft)
    steps = [step for _, walk in walks for step in walk]
    for step in steps:
        length = step.back_length + step.to_length
        ends = step.back.name, step.to.name
        draft.observation(HEIGHT_DIFFERENCE, step.line, *ends, step.rise, length=length, used=step.used)
        for visit in (step.back, step.to):
            draft.code(draft.roster.index[visit.name], visit.line, visit.code)
    starts: dict[int, KnownPoint] = {}
    for line, (first, *_) in walks:
        if not math.isnan(first.back.own_height):
            start = KnownPoint(line.line, first.back.name, (math.nan, math.nan, first.back.own_height), "", True)
            starts.setdefault(runs.height(first.back)[0], start)
    own.start_heights += starts.values()
    misfits = ((step, abs(step.to.own_height - step.back.own_height - step.rise)) for step in steps if step.used)
    found = [Difference(step.line, step.to.name, size, _ROUNDING) for step, size in misfits if not math.isnan(size)]
    comparison.report(found, "heights", draft)
    draft.note("corrections", 0, "staff readings are taken as corrected for collimation and curvature already")
    summaries = [text for line, walk in walks if (text := _summary(line, walk, draft))]
    if summaries:
        more = f"; and {len(summaries) - _MOST_LINES:,} more" if summaries[_MOST_LINES:] else ""
        text = "levelled lines, with their length and balance (backsights minus foresights): "
        draft.note("level_lines", 0, text + "; ".join(summaries[:_MOST_LINES]) + more)


def _walk(line: LevelLine, visits: list[Visit], draft: Draft) -> list[_Step]:
    """The steps of a line. Its visits are added to `visits`."""
    steps: list[_Step] = []
    last: _Step | None = None
    here: Visit | None = None
    whole = True
    draft.note("repeated_reading", line.replaced, "a staff reading that was taken again is replaced by the later one")
    for setup in line.setups:
        if not setup.back or not (setup.fore or setup.intermediate):
            text = "a staff reading that has no partner in its set-up is not used"
            draft.warn("lone_reading", (setup.back or setup.fore)[0].line, text)
            whole = False
            continue
        back = setup.back[0]
        if last and here is last.to and back.point == last.back.name != here.name:
            here = last.back
        elif not here or back.point != here.name:
            if here and last:
                text = "a backsight is not to the point of the foresight before it, so the line is broken: {}"
                draft.warn("broken_line", back.line, text, [f"{here.name} and {back.point}"])
            starts = back.point == line.start_point
            here = Visit(back.line, back.point, len(visits), 0.0, back.code, line.start_height if starts else math.nan)
            here.end = starts or (whole and not last)
            visits.append(here)
        aside = [_step(setup, here, [reading], visits) for reading in setup.intermediate]
        for step in aside:
            step.to.intermediate = True
        if setup.fore:
            if last and here is last.back and setup.fore[0].point == last.to.name:
                text = "a set-up that was levelled again is listed, and the later one is used: {}"
                draft.warn("repeated_setup", last.line, text, [f"{here.name}-{last.to.name}"])
                last.used = False
                last = _step(setup, here, setup.fore, visits, last.to)
            else:
                last = _step(setup, here, setup.fore, visits)
            aside.append(last)
            here, whole = last.to, True
        steps += sorted(aside, key=lambda step: step.line)
    # Where a reading of the last set-up is lost, the line stops on a turning point.
    if last and whole:
        last.to.end = True
    return steps


def _step(
    setup: LevelSetup, back: Visit, readings: list[Reading], visits: list[Visit], to: Visit | None = None
) -> _Step:
    """To a new visit, unless `to` is given. The readings of a staff share their errors, so they give one mean."""
    first, rise = readings[0], mean_value(setup.back) - mean_value(readings)
    if to is None:
        to = Visit(first.line, first.point, back.run, 0.0, first.code, neighbours=[back])
        visits.append(to)
        if readings is setup.fore:
            back.neighbours.append(to)
    to.height, to.own_height = back.height + rise, first.height
    return _Step(first.line, back, to, rise, mean_length(setup.back), mean_length(readings))


def _name_places(visits: list[Visit], places: dict[str, list[Visit]], own: OwnControl, draft: Draft) -> None:
    """Give each further place of an id a name of its own, as well as a running number that an earlier file has."""
    earlier = [other for other in draft.own_controls if other is not own]
    renamed = []
    for name, (first, *others) in places.items():
        counted = any(name in other.turning_points for other in earlier)
        if first.running and not first.end and (counted or any(name in other.line_ends for other in earlier)):
            others.insert(0, first)
        elif first.end:
            own.line_ends.add(name)
            if counted:
                text = "a line ends on the number of a turning point in an earlier file, and is joined to it: {}"
                draft.warn(
                    "joined_turning_point", first.line, f"{text}. If it is another point, change its id", [name], [name]
                )
        elif first.running:
            own.turning_points.add(name)
        for visit in others:
            visit.name = id_by_line(draft, name, visit.line)
            renamed.append(visit)
    for visit in visits:
        visit.name = (visit.first or visit).name
    names = [visit.name for visit in sorted(renamed, key=lambda visit: visit.line)]
    text = "the number of a turning point recurs for another place, which has its line added: {}"
    text += ". If it is the same place, rename it"
    draft.warn("reused_id", [visit.line for visit in renamed], text, names, names)


def _summary(line: LevelLine, steps: list[_Step], draft: Draft) -> str:
    display, main = draft.display, [step for step in steps if step.used and not step.to.intermediate]
    if not main:
        return ""
    behind, ahead = sum(step.back_length for step in main), sum(step.to_length for step in main)
    parts = [f"{main[0].back.name}-{main[-1].to.name}", count(len(main), "set-up")]
    if not math.isnan(behind + ahead):
        parts += [display.length(behind + ahead, 1), display.length(behind - ahead, 1, signed=True)]
    gap = main[0].back.own_height + main[-1].to.height - line.closing_height
    if main[0].back.run == main[-1].to.run and not math.isnan(gap):
        parts.append(f"{display.small_with_unit(gap, 'length', signed=True)} from its typed closing height")
    return ", ".join(parts)
