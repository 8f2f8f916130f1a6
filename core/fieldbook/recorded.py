"""What the instrument's own coordinates tell: where it stood, and start coordinates."""

import math
from itertools import pairwise
from statistics import median

from ..model.frame import EARTH_RADIUS
from .book import Pointing, Setup, id_by_line, same_place
from .draft import Draft
from .own_control import Position

_LOOK_AHEAD = 30
"""Among so many next pointings, one to another target is sought to confirm where the station is."""
_PLACE_TOLERANCE, _LARGEST_SCALE = 0.02, 1e-3
"""Metres, and the part of a distance, by which targets may misplace their station. The instrument may have applied a
map scale, which is seldom over 1,000 ppm."""
_HEIGHT_TOLERANCE, _HEIGHT_RATIO = 0.01, 1e-4
"""The same for its height: rounding, and the index error that the instrument may have allowed for."""
_OTHER_FRAME = 1.0
"""Metres between two recorded positions of one id, beyond which they are not one point in one frame."""


def _implied(pointing: Pointing) -> Position | None:
    """Where the station was, by the target's coordinates."""
    if pointing.recorded is None:
        return None
    east, north, height = (at - step for at, step in zip(pointing.recorded, pointing.offset(), strict=True))
    return None if math.isnan(east + north) else (east, north, height)


def _tolerance(*pointings: Pointing) -> float:
    return _PLACE_TOLERANCE + _LARGEST_SCALE * sum(pointing.length for pointing in pointings)


def set_resections_aside(setups: list[Setup], draft: Draft) -> None:
    """The pointings of an on-board resection come before its result, the station, and carry no coordinates.

    They would else be taken from the station before, so they are listed under the new one and not used.
    """
    ranged = [pointing for setup in setups for pointing in setup.pointings if pointing.length > 0]
    if 2 * sum(pointing.recorded is not None for pointing in ranged) <= len(ranged):
        return
    for before, setup in pairwise(setups):
        while setup.position and before.pointings and (last := before.pointings[-1]).length > 0 and not last.recorded:
            setup.doubtful.append(before.pointings.pop())
        if setup.doubtful:
            setup.doubtful.reverse()
            draft.warn(
                "onboard_resection",
                [pointing.line for pointing in setup.doubtful],
                "pointings that look like the instrument's own resection of {} are listed there, and not used",
                [f"{setup.station} (line {setup.line})"],
                [setup.station, *(pointing.target for pointing in setup.doubtful)],
            )


def split_at_moves(setup: Setup, draft: Draft) -> list[Setup]:
    """A new set-up wherever two targets in a row put the station at a new place."""
    implied = [(pointing, place) for pointing in setup.pointings if (place := _implied(pointing))]
    moves: dict[int, float] = {}
    strays: list[Pointing] = []
    anchor, anchor_error = setup.position if setup.position and not math.isnan(setup.position[0]) else None, 0.0
    for at, (pointing, place) in enumerate(implied):
        if anchor and same_place(place, anchor, anchor_error + _tolerance(pointing)):
            continue
        # The other face of the same target would confirm any coordinates.
        witnesses = [each for each in implied[at + 1 : at + _LOOK_AHEAD] if each[0].target != pointing.target]
        confirmed = any(same_place(place, there, _tolerance(pointing, other)) for other, there in witnesses[:1])
        if anchor and confirmed:
            moves[pointing.line] = math.dist(place[:2], anchor[:2])
        if confirmed or (anchor is None and not witnesses and not strays):
            anchor, anchor_error = place, _LARGEST_SCALE * pointing.length
        else:
            strays.append(pointing)
            pointing.recorded = None
    text = "recorded coordinates that do not fit their measurements were ignored: {}"
    names = [pointing.target for pointing in strays]
    draft.warn("recorded_misfit", [pointing.line for pointing in strays], text, names, names)

    parts = [Setup(setup.line, setup.station, setup.position, doubtful=setup.doubtful, code=setup.code)]
    for pointing in setup.pointings:
        if pointing.line in moves:
            parts.append(Setup(pointing.line, id_by_line(draft, "station", pointing.line)))
            text = "the recorded coordinates show that the station moves unannounced, {}"
            move = f"by {draft.display.length(moves[pointing.line])} to a point that is called {parts[-1].station}"
            draft.warn("station_moved", pointing.line, text, [move], [parts[-1].station])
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
            tolerance = _HEIGHT_TOLERANCE + _HEIGHT_RATIO * pointing.length + pointing.length**2 / (2 * EARTH_RADIUS)
            if math.isnan(height):
                height = place[2]
            elif abs(place[2] - height - change) > tolerance and math.isnan(pointing.rise):
                changes.append((pointing.line, place[2] - height - change))
                change = place[2] - height
            places.append((place[0], place[1], place[2] - change))
        pointing.instrument_height += change
    for line, step in changes:
        text = "the recorded heights show that the instrument's height changes unannounced, which was applied: {}"
        item = f"{draft.display.length(step, signed=True)} at line {line}"
        draft.warn("instrument_height_changed", line, text, [item], [setup.station])
    if places and (setup.position is None or math.isnan(setup.position[0])):
        east, north, height = (median(axis) for axis in zip(*places, strict=True))
        setup.position = (east, north, height)


def give_start_coordinates(setups: list[Setup], oriented: set[str], draft: Draft) -> None:
    """The instrument's coordinates only start the adjustment, and so give a free network its datum.

    `oriented` has the stations for which zero on the circle need not be taken as north.
    """
    placed: dict[str, tuple[int, Position]] = {}
    for setup in setups:
        own = {each.target: (each.line, each.recorded) for each in setup.pointings if each.recorded}
        if setup.position:
            own[setup.station] = (setup.line, setup.position)
        for name, (line, position) in own.items():
            if name in placed and not same_place(position, placed[name][1], _OTHER_FRAME):
                apart = draft.display.length(math.dist(position[:2], placed[name][1][:2]), 1)
                draft.warn(
                    "other_frame",
                    line,
                    "{}. Either the id is reused, and must be changed, or the instrument was not set up in the same "
                    "frame. The coordinates from such a station were ignored",
                    [f"{setup.station} puts {name} {apart} from where line {placed[name][0]} has it"],
                    [setup.station, name],
                )
                break
        else:
            placed |= own
    _orient_lone_stations(setups, oriented, placed, draft)
    for name, (line, position) in placed.items():
        draft.point(name, line, position)


def _orient_lone_stations(
    setups: list[Setup], oriented: set[str], placed: dict[str, tuple[int, Position]], draft: Draft
) -> None:
    """Where nothing else orients a station that has coordinates, zero on its circle is north."""
    seen_from: dict[str, set[str]] = {}
    for setup in setups:
        for pointing in setup.pointings if setup.station in placed else ():
            seen_from.setdefault(pointing.target, set()).add(setup.station)
    for setup in setups:
        if setup.station not in placed or setup.station in oriented:
            continue
        if any(each.target in placed or len(seen_from.get(each.target, ())) > 1 for each in setup.pointings):
            continue
        origin, found = placed[setup.station][1], {}
        for pointing in setup.pointings:
            east, north, height = (at + step for at, step in zip(origin, pointing.offset(), strict=True))
            if not math.isnan(east + north):
                found[pointing.target] = (pointing.line, (east, north, height))
        if found:
            placed |= found
            text = "unless control says otherwise, zero on the circle at {} is north"
            draft.warn("assumed_north", setup.line, text, [setup.station], [setup.station])
