"""A raw field book reduced to observations: one mean for each reading of each sight."""

import math

import numpy as np

from ..model.kinds import HEIGHT_DIFFERENCE
from ..progress import advance
from . import means, recorded, rounds
from .book import FieldBook, Pointing, Setup, id_by_line
from .draft import Draft
from .faces import UNSURE_ORDER

_MAJORITY = 3
"""So many pointings that agree make a single other one a slip, rather than another point."""


def reduce_book(book: FieldBook) -> None:
    """Add the book's observations and points to its draft."""
    draft = book.draft
    if book.known:
        draft.listed(*map(np.array, zip(*book.known, strict=True)))
    recorded.set_resections_aside(book.setups, draft)
    setups = [part for setup in book.setups for part in recorded.split_at_moves(setup, draft)]
    found: list[means.Series] = []
    for done, setup in enumerate(setups):
        advance(done / len(setups))
        positions = rounds.align_circle(setup)
        draft.warn("face_order", rounds.lines_out_of_order(setup), UNSURE_ORDER)
        sights, slips = _sights(setup, draft)
        rounds.refine_circle(positions, sights)
        series = means.reduce(setup.station, sights)
        number, aside, main = draft.new_setup(), draft.new_set(), draft.new_set()
        _store(_singly(setup, setup.doubtful), number, aside, False, draft)
        _store(series, number, main, True, draft)
        _store(_singly(setup, slips), number, main, False, draft)
        _give_codes(setup, sights, draft)
        found += series
    recorded.give_start_coordinates(setups, draft)
    means.report(found, draft)


def _sights(setup: Setup, draft: Draft) -> tuple[list[list[Pointing]], list[Pointing]]:
    """The pointings to each point, in the order of the file, and those that missed it. Reused ids are renamed."""
    sights, slips = [], []
    for name, (main, *others) in rounds.points_by_id(setup).items():
        sights.append(main)
        for group in others:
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
        # A pointing's height difference is from mark to mark already.
        first, lifted = series.pointings[0], series.kind.heights and series.kind != HEIGHT_DIFFERENCE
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
