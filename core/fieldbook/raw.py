"""A raw field book reduced to observations: one mean for each reading of each sight."""

import numpy as np

from ..model.kinds import HEIGHT_DIFFERENCE
from ..progress import advance
from . import means, recorded, rounds
from .book import FieldBook, Pointing, Setup, id_by_line
from .draft import Draft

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
        sights, slips = _sights(setup, draft)
        rounds.refine_circle(positions, sights)
        series = means.reduce(setup.station, sights)
        _store(_singly(setup, setup.doubtful), draft.new_set(), False, draft)
        number = draft.new_set()
        _store(series, number, True, draft)
        _store(_singly(setup, slips), number, False, draft)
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


def _store(found: list[means.Series], set_number: int, used: bool, draft: Draft) -> None:
    for series in found:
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
        )
