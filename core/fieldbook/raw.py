"""A raw field book reduced to observations: one mean for each reading of each sight."""

import math
from statistics import median

import numpy as np

from ..model.kinds import DIRECTION, DISTANCE, HEIGHT_DIFFERENCE
from ..progress import advance
from . import means, recorded, rounds
from .book import FieldBook, Pointing, Setup, id_by_line
from .comparison import compare_coordinates
from .draft import Draft
from .levelling import reduce_lines
from .own_control import Azimuth, OwnControl

_MAJORITY = 3
"""So many pointings that agree make a single other one a slip, rather than another point."""
_SAME_SCALE = 5e-6
"""A collector computes the grid's scale anew for each sight. Within one site it changes by less than this."""


def reduce_book(book: FieldBook) -> None:
    """Add the book's observations and points to its draft."""
    draft = book.draft
    book.drop_resection()
    if not book.readings:
        _list_points(book)
        return
    own = draft.own_control(list(book.known.values()))
    if setups := _setups(book):
        _take_scale(book)
        draft.note("corrections", 0, book.corrections)
        _reduce_setups(setups, book, own)
        compare_coordinates(setups, book.known, draft)
        recorded.give_start_coordinates(setups, _oriented(setups, book), draft)
    reduce_lines(book.level_lines, own, draft)
    unseen = [point for point in book.known.values() if not point.typed and point.name not in draft.roster.index]
    text = "coordinates that were not computed from readings in this file are left out, such as those of GNSS: {}"
    draft.note("coordinates_only", [point.line for point in unseen], text, [point.name for point in unseen])


def _list_points(book: FieldBook) -> None:
    """A file with only coordinates is a list of points for the other files."""
    draft, points = book.draft, book.known.values()
    recorded.give_start_coordinates(book.setups if book.infers_stations else [], set(), draft)
    if rows := [(draft.number(point.name, point.line), point.line, point.position) for point in points]:
        draft.listed(*map(np.array, zip(*rows, strict=True)))
    for point in points:
        draft.code(draft.roster.index[point.name], point.line, point.code, own=True)


def _setups(book: FieldBook) -> list[Setup]:
    """The set-ups as they were made, each with a pointing to its backsight."""
    if book.infers_stations:
        recorded.set_resections_aside(book.setups, book.draft)
        return [part for setup in book.setups for part in recorded.split_at_moves(setup, book.draft)]
    setups = [setup for setup in book.setups if setup.pointings]
    for setup in setups:
        back = setup.backsight
        if back and any(each.length > 0 for each in setup.pointings):
            unranged = [each for each in setup.pointings if each.target == back.target and not each.length > 0]
            text = "the zenith angle of a backsight without a distance is not used, since it is seldom aimed in height"
            book.draft.note("backsight_zenith", [each.line for each in unranged if each.zenith > 0], text)
            for pointing in unranged:
                pointing.zenith = math.nan
        # Setting the circle on a target is a direction to it, though no reading is stored.
        if back and back.target and all(each.target != back.target for each in setup.pointings):
            nothing = (math.nan,) * 4
            setup.pointings.insert(0, Pointing(back.line, back.target, 1, back.circle, *nothing, 0.0, 0.0, None, ""))
    return setups


def _oriented(setups: list[Setup], book: FieldBook) -> set[str]:
    """The stations that a backsight's azimuth orients, or that were sighted from another one."""
    if book.infers_stations:
        return set()
    sighted = {pointing.target for setup in setups for pointing in setup.pointings}
    return sighted | {setup.station for setup in setups if not math.isnan(setup.orientation)}


def _take_scale(book: FieldBook) -> None:
    """The scale that the instrument computed with is that of the network, if there is just one."""
    draft, scales = book.draft, sorted(book.scales)
    if not (stated := [scale for scale in scales if scale != 1]):
        return
    line = book.scales[stated[0]]
    if draft.options.scale is not None:
        draft.note("scale_replaced", line, "--scale replaces the file's scale factor")
    elif draft.grid_setting("crs") is not None:
        draft.note("scale_replaced", line, "the coordinate system replaces the file's scale factor")
    elif scales[-1] - scales[0] > _SAME_SCALE:
        text = f"the file's scale factor varies from {scales[0]:.8g} to {scales[-1]:.8g}, and is not applied"
        draft.warn("file_scale", line, f"{text}. Give the right one with --scale", rows=())
    else:
        if draft.scale == 1 or abs(median(scales) - draft.scale) > _SAME_SCALE:
            draft.scale = median(scales)
        text = f"distances are taken as on the ground, and the file's scale factor {draft.scale:.8g} is applied"
        draft.warn("file_scale", line, f"{text}. If they are on the grid already, give --scale 1", rows=())


def _reduce_setups(setups: list[Setup], book: FieldBook, own: OwnControl) -> None:
    draft = book.draft
    found: list[means.Series] = []
    for done, setup in enumerate(setups):
        advance(done / len(setups))
        positions = rounds.align_circle(setup)
        rounds.warn_of_face_order(setup, draft)
        collimation = rounds.rough_collimation(positions)
        _warn_of_collimation(collimation, setup, draft)
        sights, slips = _sights(setup, collimation, draft)
        rounds.refine_circle(positions, sights, collimation)
        series = means.reduce(setup.station, sights)
        number, aside, main = draft.new_setup(), draft.new_set(), draft.new_set()
        _store(_singly(setup, setup.doubtful), number, aside, False, draft)
        _store(series, number, main, True, draft)
        _store(_singly(setup, slips), number, main, False, draft)
        _give_codes(setup, sights, draft)
        own.azimuths += _azimuth(setup, series)
        found += series
    means.report(found, book.comment, draft)


def _warn_of_collimation(collimation: float, setup: Setup, draft: Draft) -> None:
    """A circle that was turned a little between the faces looks just like a collimation error."""
    if 2 * abs(collimation) > rounds.SHIFT:
        text = "a large collimation error is allowed for, also in targets of one face: {}. Check the instrument, and "
        text += "whether it or its circle moved between the faces"
        item = f"{draft.display.small_with_unit(collimation, 'angle', signed=True)} at {setup.station}"
        draft.warn("doubtful_instrument_error", setup.line, text, [item], [setup.station])


def _azimuth(setup: Setup, series: list[means.Series]) -> list[Azimuth]:
    """The azimuth that the instrument was oriented by, if any: that of the backsight, or else of the first target."""
    directions = [each for each in series if each.kind == DIRECTION]
    if not directions or not setup.backsight or math.isnan(setup.orientation):
        return []
    back = setup.backsight
    if sight := next((each for each in directions if each.pointings[0].target == back.target), None):
        # A file may state one reading of the circle, and measure with another.
        if abs(rounds.turn(sight.mean - back.circle)) > rounds.SHIFT:
            setup.orientation += back.circle - sight.mean
            back.circle = sight.mean
        return [Azimuth(back.line, sight.row, (back.circle + setup.orientation) % math.tau)]
    sight = next((each for each in directions if any(one.length > 0 for one in each.pointings)), directions[0])
    return [Azimuth(back.line, sight.row, (sight.mean + setup.orientation) % math.tau)]


def _sights(setup: Setup, collimation: float, draft: Draft) -> tuple[list[list[Pointing]], list[Pointing]]:
    """The pointings to each point, in the order of the file, and those that missed it. Reused ids are renamed."""
    sights, slips = [], []
    for name, groups in rounds.points_by_id(setup, collimation).items():
        # A target with the id of its own station is another point.
        main = [] if name == setup.station else groups.pop(0)
        sights += [main] if main else []
        for group in groups:
            line = group[0].line
            if len(group) == 1 and len(main) >= _MAJORITY:
                group[0].recorded = None
                slips += group
                text = "a pointing that stands out grossly from the others of its sight is listed, and not used: {}"
                draft.warn("gross_pointing", line, text, [f"{setup.station}-{name} in line {line}"], [name])
                continue
            renamed = id_by_line(draft, name, line)
            for pointing in group:
                pointing.target = renamed
            text = "an id that is reused for another point is not averaged as a round, and has its line added: {}"
            draft.warn("reused_id", line, text, [renamed], [name, renamed])
            sights.append(group)
    return sorted(sights, key=lambda sight: sight[0].line), slips


def _singly(setup: Setup, pointings: list[Pointing]) -> list[means.Series]:
    return means.reduce(setup.station, [[pointing] for pointing in pointings])


def _give_codes(setup: Setup, sights: list[list[Pointing]], draft: Draft) -> None:
    coded = [(each.target, each.line, each.code, False) for sight in sights for each in sight]
    for name, line, code, own in [(setup.station, setup.line, setup.code, True), *coded]:
        if name in draft.roster.index:
            draft.code(draft.roster.index[name], line, code, own)


def _store(found: list[means.Series], setup: int, set_number: int, used: bool, draft: Draft) -> None:
    for series in found:
        # A pointing's height difference is from mark to mark already. The distance beside it keeps the heights that
        # it was reduced with, so that they can be corrected.
        first, lifted = series.pointings[0], series.kind.heights and series.kind != HEIGHT_DIFFERENCE
        lifted |= series.kind == DISTANCE and not math.isnan(first.rise)
        series.row = draft.observation(
            series.kind,
            first.line,
            series.station,
            first.target,
            series.mean,
            set=set_number if series.kind.in_set else -1,
            used=used,
            instrument_height=first.instrument_height if lifted else 0.0,
            target_height=first.target_height if lifted else 0.0,
            setup=setup,
            face=first.face if math.isnan(series.face_difference) else 0,
            instrument_error=0.0,
            pointings=len(series.pointings),
            face_difference=series.face_difference,
            spread=series.spread,
        )
