"""A GSI file's way into the draft."""

from ...errors import listing
from ...fieldbook.draft import Draft
from ...model.kinds import DIRECTION, SLOPE_DISTANCE, ZENITH_ANGLE
from ...progress import advance
from . import means, recorded, rounds
from .setups import Book, Pointing, Setup, own_name
from .words import blocks

_MAJORITY = 3
"""So many pointings that agree make a single other one a slip, rather than another point."""


def fill(lines: list[str], draft: Draft) -> None:
    setups = Book(draft).read(blocks(lines, draft))
    recorded.set_resections_aside(setups, draft)
    setups = [part for setup in setups for part in recorded.split_at_moves(setup, draft)]
    found: list[means.Series] = []
    reused: list[tuple[str, Pointing]] = []
    for done, setup in enumerate(setups):
        advance(done / len(setups))
        positions = rounds.align_circle(setup)
        sights, slips = _sights(setup, reused, draft)
        rounds.refine_circle(positions, sights)
        series = means.reduce(setup.station, sights)
        _store(_singly(setup, setup.doubtful), draft.new_set(), False, draft)
        number = draft.new_set()
        _store(series, number, True, draft)
        _store(_singly(setup, slips), number, False, draft)
        found += series
    recorded.give_start_coordinates(setups, draft)
    if reused:
        first = min((pointing for _, pointing in reused), key=lambda pointing: pointing.line)
        names = dict.fromkeys(name for name, _ in reused)
        draft.warn(
            first.line,
            f"{len(names):,} {'ids are' if len(names) > 1 else 'id is'} reused for other points, which were not "
            f"averaged as rounds: {listing(names, 6)}. Such a point has its line added to its id, as in {first.target}",
        )
    means.report(found, draft)


def _sights(
    setup: Setup, reused: list[tuple[str, Pointing]], draft: Draft
) -> tuple[list[list[Pointing]], list[Pointing]]:
    """The pointings to each point, in the order of the file, and those that missed it. Reused ids are renamed."""
    sights, slips = [], []
    for name, (main, *others) in rounds.points_by_id(setup).items():
        sights.append(main)
        for group in others:
            if len(group) == 1 and len(main) >= _MAJORITY:
                group[0].recorded = None
                slips += group
                text = f"the pointing {setup.station}-{name} stands out grossly from the other {len(main)}"
                draft.warn(group[0].line, f"{text}. It is listed, and not used")
                continue
            for pointing in group:
                pointing.target = own_name(draft, name, group[0].line)
            reused.append((name, group[0]))
            sights.append(group)
    return sorted(sights, key=lambda sight: sight[0].line), slips


def _singly(setup: Setup, pointings: list[Pointing]) -> list[means.Series]:
    return means.reduce(setup.station, [[pointing] for pointing in pointings])


def _store(found: list[means.Series], number: int, used: bool, draft: Draft) -> None:
    for series in found:
        first, lifted = series.pointings[0], series.kind in (SLOPE_DISTANCE, ZENITH_ANGLE)
        draft.observation(
            series.kind,
            first.line,
            series.station,
            first.target,
            series.mean,
            set=number if series.kind == DIRECTION else -1,
            used=used,
            instrument_height=first.instrument_height if lifted else 0.0,
            target_height=first.target_height if lifted else 0.0,
        )
