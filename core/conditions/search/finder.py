"""Finds a complete and independent set of short conditions. docs/finder.md works through an example.

Candidates come in order of preference: the named figures, then virtual work among ever more neighbours, then the
conditions that reach far. While many are missing, the `Sweep` tests them; for the last few, the `Complement` does.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from ... import progress
from ...arrays import Bools, Floats, Ints, Sparse, owners, starts_of, sums
from ..batch import Batch
from ..geometry import Geometry
from . import long_range, virtual_work
from .complement import WIDEST, Complement, new_ties
from .elements import Elements
from .figures import FAR_SEARCHES, SEARCHES
from .sweep import Sweep

_REACHES = (0, 14, 30, 70, 160)
"""How many points virtual work may draw on, stage by stage; 0 is the point's own neighbours."""
_POINTS_PER_MISSING = 8
"""A stage's cost grows with its reach. With under one missing condition to so many points, `long_range` is cheaper."""
_NEW_FOR_SWEEP = 0.3
"""The sweep takes a candidate if this part of a typical term is new. It is high, as small pivots multiply along it."""
_NEW = 0.03
"""The complement takes a candidate if this, divided by its number of terms, is new. Less would cost digits."""
_STILL_NEW = 3e-4
"""In the whole set, this much of a condition must be new against all the others, or B Q Bᵀ loses over seven digits."""
_BARELY_NEW = _NEW / 1000
"""What a long condition must reach where no better one is found."""
_EXCHANGES = 3
"""So many times at most, weak conditions are exchanged. Each time costs a factorisation, and once is the rule."""
_FAILURES = 2
"""So many searches for a long condition may find none before the finder gives up."""


class Incomplete(Exception):
    """Rounding hides the last conditions."""


def find_conditions(geometry: Geometry, redundancy: int, figures: bool = True) -> list[Batch]:
    """Exactly `redundancy` conditions. Without `figures`, all are by virtual work."""
    progress.stage("finding conditions")
    elements = Elements(geometry)
    repeats = [batch if figures else replace(batch, figure="virtual_work") for batch in geometry.reductions.repeats]
    # Each repeat has a row that no other condition uses, so the search need not know of them.
    selection = _Selection(geometry, redundancy - sum(map(len, repeats)))
    if 0 < selection.missing <= WIDEST:
        selection.open_complement()
    for search in (*SEARCHES, *FAR_SEARCHES) if figures else ():
        if selection.missing:
            progress.advance(None)
            wanted = selection.sweep.wanted | (search in FAR_SEARCHES and selection.complement is not None)
            selection.offer([elements.geometry.finished(batch) for batch in search(elements, wanted)])
            selection.finish_with_ties()
    for reach in _REACHES:
        if 0 < selection.missing <= WIDEST and selection.complement is None:
            selection.open_complement()
        if selection.missing > reach // _POINTS_PER_MISSING:
            selection.offer(virtual_work.nearby(geometry, np.flatnonzero(selection.sweep.wanted), reach))
    selection.complete()
    # Each candidate was tested only against earlier ones. The set as a whole can still be nearly dependent.
    for _ in range(_EXCHANGES if selection.by_virtual_work.any() else 0):
        if not selection.open_complement():
            break
        selection.complete()
    return repeats + selection.found


def positions(geometry: Geometry, batches: list[Batch]) -> Floats:
    """The middle of each condition's points, rounded to a millimetre so that the conditions of one figure share it."""
    places, parts = geometry.fit.unknowns.layout, [np.zeros((0, 2))]
    for batch in batches:
        starts, points = batch.points.starts, batch.points.items
        parts.append(np.add.reduceat(places[points], starts[:-1]) / np.diff(starts)[:, None])
    return np.concatenate(parts).round(3)


@dataclass(frozen=True, eq=False)
class _Offer:
    """Candidates that are not taken yet, shortest first."""

    batches: list[Batch]
    order: Ints
    """Their numbers, counting through the batches."""
    rows: Sparse
    """Their coefficients in metres of movement, each row scaled to length 1."""

    @classmethod
    def of(cls, geometry: Geometry, batches: list[Batch]) -> "_Offer":
        rows = sparse.vstack([batch.coefficients for batch in batches], format="csr")
        rows.data *= geometry.norm[rows.indices]
        row, terms = owners(rows.indptr), np.diff(rows.indptr)
        rows.data /= np.sqrt(np.bincount(row, rows.data**2))[row]
        order = np.lexsort((np.concatenate([_extent(geometry, batch) for batch in batches]), terms))
        order = order[terms[order] > 0]
        return cls(batches, order, rows[order])

    @property
    def terms(self) -> Floats:
        terms: Floats = np.diff(self.rows.indptr).astype(float)
        return terms

    def least(self, new: float) -> Floats:
        """How much of each must be new for the complement. A long condition spreads its length over more terms."""
        return new / self.terms


def _extent(geometry: Geometry, batch: Batch) -> Floats:
    """How far a figure's points lie from its middle: among figures of as many terms, the smallest is best."""
    starts = batch.points.starts
    offsets = geometry.fit.unknowns.layout[batch.points.items] - positions(geometry, [batch])[owners(starts)]
    # Single precision makes figures of one size equal, so that rounding does not decide between them.
    return sums(np.einsum("ij,ij->i", offsets, offsets), starts).astype(np.float32).astype(float)


class _Selection:
    """The conditions taken so far, and the test that the next candidates must pass."""

    def __init__(self, geometry: Geometry, needed: int) -> None:
        self.geometry, self.needed = geometry, needed
        self.found: list[Batch] = []
        self.sweep = Sweep(geometry)
        self.complement: Complement | None = None
        self._rows = sparse.csr_array((0, len(geometry.used)))
        """Those of `found`, as an offer has them."""
        self._passed_over: list[_Offer] = []
        self._failures = 0

    @property
    def missing(self) -> int:
        return self.needed - int(self._rows.shape[0])

    @property
    def by_virtual_work(self) -> Bools:
        is_one = np.array([batch.figure == "virtual_work" for batch in self.found], bool)
        return np.repeat(is_one, np.array([len(batch) for batch in self.found], np.int64))

    def offer(self, batches: list[Batch], new: float = _NEW) -> None:
        """Take what is independent, shortest first."""
        batches = [batch for batch in batches if len(batch)]
        if not batches or not self.missing:
            return
        offer = _Offer.of(self.geometry, batches)
        if self.complement is None:
            self._passed_over.append(
                self._take(offer, self.sweep.admit(offer.rows, _NEW_FOR_SWEEP / np.sqrt(offer.terms)))
            )
        else:
            self._take(offer, self.complement.admit(offer.rows, offer.least(new)))

    def finish_with_ties(self) -> None:
        """Finish with ties to control that the sweep has just passed over, if they are all that is missing."""
        if self.complement is None and self._passed_over and 0 < self.missing <= WIDEST:
            offer = self._passed_over[-1]
            ties = new_ties(self.geometry, self._rows, offer.rows, offer.least(_NEW))
            if ties.sum() == self.missing:
                self._take(offer, ties)

    def open_complement(self) -> int:
        """From here on the complement tests the candidates, starting with those that the sweep passed over.

        First it gives up the conditions by virtual work that the others nearly imply. Returns how many it gave up.
        """
        least = np.where(self.by_virtual_work, _STILL_NEW, 0.0)
        self.complement = complement = Complement(
            self.geometry, self._rows, positions(self.geometry, self.found), self.needed, least
        )
        if len(complement.dependent):
            kept = np.setdiff1d(np.arange(self._rows.shape[0]), complement.dependent)
            self.found, self._rows = _among(self.found, kept), self._rows[kept]
        for offer in self._passed_over:
            self._take(offer, complement.admit(offer.rows, offer.least(_NEW)))
        return len(complement.dependent)

    def complete(self) -> None:
        while self.missing:
            self._add_long_condition()

    def _add_long_condition(self) -> None:
        """Find at least one more condition, however long."""
        missing = self.missing
        if self.complement is None or not self.complement.basis.size:
            self.open_complement()
        assert self.complement is not None
        if self.complement.basis.size:
            before = self.missing
            for candidates in long_range.candidates(self.geometry, self.complement.one_missing):
                self.offer(candidates)
                if self.missing < before:
                    break
            else:
                self.offer(candidates, _BARELY_NEW)
        self._failures += self.missing >= missing
        if self._failures > _FAILURES:
            raise Incomplete

    def _take(self, offer: _Offer, taken: Bools) -> _Offer:
        """Keep the `taken` candidates, as far as any are missing, and return the others."""
        taken[np.flatnonzero(taken)[self.missing :]] = False
        if not taken.any():
            return offer
        chosen = np.flatnonzero(taken)[np.argsort(offer.order[taken])]
        self.found += _among(offer.batches, offer.order[chosen])
        self._rows = sparse.vstack([self._rows, offer.rows[chosen]], format="csr")
        return _Offer(offer.batches, offer.order[~taken], offer.rows[~taken])


def _among(batches: list[Batch], numbers: Ints) -> list[Batch]:
    """Some conditions by their ascending numbers, counting through the batches."""
    starts = starts_of(np.array([len(batch) for batch in batches]))
    spans = zip(batches, starts, pairwise(np.searchsorted(numbers, starts)), strict=False)
    return [batch.take(numbers[low:high] - start) for batch, start, (low, high) in spans if low < high]
