"""What the instrument's own coordinates (words 81 to 86) tell: where it stood, and start coordinates."""

import math
from itertools import pairwise
from statistics import median

from ...errors import listing
from ...fieldbook.draft import Draft
from ...model.frame import EARTH_RADIUS
from .setups import Pointing, Position, Setup, own_name, same_place

_LOOK_AHEAD = 30
_OTHER_FRAME = 1.0
"""Metres between two recorded positions of one id, beyond which they are not one point in one frame."""


def _implied(pointing: Pointing) -> Position | None:
    """Where the station was, by the target's coordinates."""
    if pointing.recorded is None:
        return None
    east, north, height = (at - step for at, step in zip(pointing.recorded, pointing.offset(), strict=True))
    return None if math.isnan(east + north) else (east, north, height)


def _slack(*pointings: Pointing) -> float:
    """The instrument may have applied a map scale, which is seldom over 1,000 ppm."""
    return 0.02 + 1e-3 * sum(pointing.reach for pointing in pointings)


def set_resections_aside(setups: list[Setup], draft: Draft) -> None:
    """The pointings of an on-board resection come before its result, the station, and carry no coordinates.

    They would else be taken from the station before, so they are listed under the new one and not used.
    """
    ranged = [pointing for setup in setups for pointing in setup.pointings if pointing.reach > 0]
    if 2 * sum(pointing.recorded is not None for pointing in ranged) <= len(ranged):
        return
    for before, setup in pairwise(setups):
        while setup.position and before.pointings and (last := before.pointings[-1]).reach > 0 and not last.recorded:
            setup.doubtful.append(before.pointings.pop())
        if setup.doubtful:
            setup.doubtful.reverse()
            targets = listing(pointing.target for pointing in setup.doubtful)
            draft.warn(
                setup.doubtful[0].line,
                f"the pointings to {targets} look like the instrument's own resection of {setup.station} "
                f"(line {setup.line}). They are listed there, and not used",
            )


def split_at_moves(setup: Setup, draft: Draft) -> list[Setup]:
    """A new set-up wherever two targets in a row put the station at a new place."""
    implied = [(pointing, place) for pointing in setup.pointings if (place := _implied(pointing))]
    moves: dict[int, float] = {}
    strays: list[Pointing] = []
    anchor, slack = setup.position if setup.position and not math.isnan(setup.position[0]) else None, 0.0
    for at, (pointing, place) in enumerate(implied):
        if anchor and same_place(place, anchor, slack + _slack(pointing)):
            continue
        # The other face of the same target would confirm any coordinates.
        witnesses = [each for each in implied[at + 1 : at + _LOOK_AHEAD] if each[0].target != pointing.target]
        confirmed = any(same_place(place, there, _slack(pointing, other)) for other, there in witnesses[:1])
        if anchor and confirmed:
            moves[pointing.line] = math.dist(place[:2], anchor[:2])
        if confirmed or (anchor is None and not witnesses and not strays):
            anchor, slack = place, 1e-3 * pointing.reach
        else:
            strays.append(pointing)
            pointing.recorded = None
    if strays:
        lines = listing((pointing.line for pointing in strays), 6)
        draft.warn(
            strays[0].line, f"recorded coordinates that do not fit their measurements were ignored (line {lines})"
        )

    parts = [Setup(setup.line, setup.station, setup.position, doubtful=setup.doubtful)]
    for pointing in setup.pointings:
        if pointing.line in moves:
            parts.append(Setup(pointing.line, own_name(draft, "station", pointing.line)))
            draft.warn(
                pointing.line,
                f"the recorded coordinates show that the station moves unannounced, by {moves[pointing.line]:.3f} m. "
                f"From here on it is called {parts[-1].station}",
            )
        parts[-1].pointings.append(pointing)
    for part in parts:
        _settle_station(part, draft)
    return parts


def _settle_station(setup: Setup, draft: Draft) -> None:
    """Follow unannounced changes of the instrument's height, and place a station that has no coordinates."""
    height, change = setup.position[2] if setup.position else math.nan, 0.0
    places, changes = [], []
    for pointing in setup.pointings:
        if place := _implied(pointing):
            # The instrument may or may not have corrected for curvature.
            slack = 0.01 + 1e-4 * pointing.reach + pointing.reach**2 / (2 * EARTH_RADIUS)
            if math.isnan(height):
                height = place[2]
            elif abs(place[2] - height - change) > slack and math.isnan(pointing.rise):
                changes.append((pointing.line, place[2] - height - change))
                change = place[2] - height
            places.append((place[0], place[1], place[2] - change))
        pointing.instrument_height += change
    if changes:
        steps = listing((f"{step:+.3f} m at line {line}" for line, step in changes), 6)
        text = f"the recorded heights show that the instrument's height changes unannounced, which was applied: {steps}"
        draft.warn(changes[0][0], text)
    if places and (setup.position is None or math.isnan(setup.position[0])):
        east, north, height = (median(axis) for axis in zip(*places, strict=True))
        setup.position = (east, north, height)


def give_start_coordinates(setups: list[Setup], draft: Draft) -> None:
    """The instrument's coordinates only start the adjustment, and so give a free network its datum."""
    placed: dict[str, tuple[int, Position]] = {}
    for setup in setups:
        own = {each.target: (each.line, each.recorded) for each in setup.pointings if each.recorded}
        if setup.position:
            own[setup.station] = (setup.line, setup.position)
        for name, (line, position) in own.items():
            if name in placed and not same_place(position, placed[name][1], _OTHER_FRAME):
                draft.warn(
                    line,
                    f"{name} is {math.dist(position[:2], placed[name][1][:2]):,.1f} m from where line "
                    f"{placed[name][0]} has it. Either the id is reused, and must be changed, or the instrument was "
                    f"not set up in the same frame at {setup.station}, whose coordinates were ignored",
                )
                break
        else:
            placed |= own
    _orient_lone_stations(setups, placed, draft)
    for name, (line, position) in placed.items():
        draft.point(name, line, position)


def _orient_lone_stations(setups: list[Setup], placed: dict[str, tuple[int, Position]], draft: Draft) -> None:
    """Where nothing else orients a station that has coordinates, zero on its circle is north."""
    seen_from: dict[str, set[str]] = {}
    for setup in setups:
        for pointing in setup.pointings if setup.station in placed else ():
            seen_from.setdefault(pointing.target, set()).add(setup.station)
    for setup in setups:
        if setup.station not in placed or any(
            each.target in placed or len(seen_from.get(each.target, ())) > 1 for each in setup.pointings
        ):
            continue
        origin, found = placed[setup.station][1], {}
        for pointing in setup.pointings:
            east, north, height = (at + step for at, step in zip(origin, pointing.offset(), strict=True))
            if not math.isnan(east + north):
                found[pointing.target] = (pointing.line, (east, north, height))
        if found:
            placed |= found
            draft.warn(setup.line, f"unless control says otherwise, zero on the circle at {setup.station} is north")
