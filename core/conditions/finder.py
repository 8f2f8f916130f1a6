"""Find a complete and independent set of short conditions.

Candidates come in order of preference: the classical figures, then virtual work among ever more neighbours, then
the conditions that reach far. While many are missing, the sweep tests them; for the last few, the gap does.
"""

import numpy as np
from scipy import sparse

from .. import progress
from ..arrays import Floats, Sparse, owners, starts_of
from . import long_range, virtual_work
from .batch import Batch, sums
from .figures import SEARCHES, repeat
from .gap import WIDEST, Gap
from .plan import Plan
from .survey import Survey
from .sweep import Sweep

_REACHES = (0, 14, 30, 70, 160)
"""How many points virtual work may draw on, stage by stage; 0 is the point's own neighbours."""
_NEW = 0.03
"""This part of a condition of one term must be new, and less of a longer one."""


class Incomplete(Exception):
    """Rounding hides the last conditions."""


def find_conditions(survey: Survey, redundancy: int, figures: bool = True) -> list[Batch]:
    """Exactly `redundancy` conditions. Without `figures`, all are by virtual work."""
    progress.stage("finding conditions")
    plan = Plan(survey)
    repeats = [batch for batch in repeat.repeats(survey) if len(batch)]
    if not figures:
        repeats = [cut for batch in repeats for cut in virtual_work.as_virtual_work(survey, batch.terms.copy())]
    # Each repeat has an observation that no other condition uses, so the search need not know of them.
    choice = _Choice(survey, redundancy - sum(map(len, repeats)))
    if choice.missing <= WIDEST:
        choice.open_gap()
    for search in SEARCHES if figures else ():
        if choice.missing:
            progress.advance(None)
            choice.offer(search(plan, choice.sweep.wanted))
    for reach in _REACHES:
        if choice.missing and choice.missing <= WIDEST and choice.gap is None:
            choice.open_gap()
        if choice.missing > reach // 8:
            choice.offer(virtual_work.nearby(survey, np.flatnonzero(choice.sweep.wanted), reach))
    if choice.gap is None and any(batch.figure == "virtual_work" for batch in choice.found):
        choice.open_gap()
    while choice.missing:
        choice.reach_far()
    return repeats + choice.found


def positions(survey: Survey, batches: list[Batch]) -> Floats:
    """The middle of each condition's points. It is rounded so that the conditions of one figure share it."""
    places, parts = survey.fit.unknowns.layout, [np.zeros((0, 2))]
    for batch in batches:
        starts, points = batch.points.starts, batch.points.items
        parts.append(np.add.reduceat(places[points], starts[:-1]) / np.diff(starts)[:, None])
    return np.concatenate(parts).round(3)


class _Choice:
    def __init__(self, survey: Survey, needed: int) -> None:
        self.survey, self.needed = survey, needed
        self.found: list[Batch] = []
        self.sweep = Sweep(survey)
        self.gap: Gap | None = None
        self._passed_over: list[list[Batch]] = []

    @property
    def missing(self) -> int:
        return self.needed - sum(map(len, self.found))

    def offer(self, batches: list[Batch], new: float = _NEW) -> None:
        """Take what is independent, shortest first."""
        batches = [batch for batch in batches if len(batch)]
        if not batches or not self.missing:
            return
        rows = self._unit_rows(batches)
        terms = np.diff(rows.indptr)
        order = np.lexsort((np.concatenate([self._extent(batch) for batch in batches]), terms))
        order = order[terms[order] > 0]
        taken = np.zeros(len(terms), bool)
        if self.gap is None:
            taken[order] = self.sweep.admit(rows[order], new / 10)
            taken[np.flatnonzero(taken)[self.missing :]] = False
            self._passed_over.append(batches)
        else:
            taken[order] = self.gap.admit(rows[order], new / terms[order])
        starts = starts_of(np.array([len(batch) for batch in batches]))
        for batch, start, stop in zip(batches, starts, starts[1:], strict=False):
            if taken[start:stop].any():
                self.found.append(batch.take(np.flatnonzero(taken[start:stop])))

    def open_gap(self) -> None:
        """From here on the gap tests the candidates, first again those that the sweep could not vouch for."""
        self.gap = Gap(self.survey, self._unit_rows(self.found), positions(self.survey, self.found), self.needed)
        if len(self.gap.dependent):
            starts = starts_of(np.array([len(batch) for batch in self.found]))
            kept = [
                np.setdiff1d(np.arange(len(b)), self.gap.dependent - s)
                for b, s in zip(self.found, starts, strict=False)
            ]
            self.found = [batch.take(rows) for batch, rows in zip(self.found, kept, strict=True) if len(rows)]
        for batches in self._passed_over:
            self.offer(batches)

    def reach_far(self) -> None:
        if self.gap is None or not self.gap.basis.size:
            self.open_gap()
            return
        missing, basis = self.missing, self.gap.basis
        spread = basis @ basis[np.einsum("ij,ij->i", basis, basis).argmax()]
        candidates = long_range.narrowed(self.survey, spread)
        for new in (_NEW, _NEW / 1000):
            if self.missing == missing:
                self.offer(candidates, new)
        if self.missing == missing:
            raise Incomplete

    def _unit_rows(self, batches: list[Batch]) -> Sparse:
        """The coefficients in metres of movement, each row scaled to length 1."""
        empty = sparse.csr_array((0, len(self.survey.used)))
        rows = sparse.vstack([empty, *(batch.coefficients for batch in batches)], format="csr")
        rows.data *= self.survey.norm[rows.indices]
        row = owners(rows.indptr)
        rows.data /= np.sqrt(np.bincount(row, rows.data**2))[row]
        return rows

    def _extent(self, batch: Batch) -> Floats:
        """How far a figure's points lie from its middle: among figures of as many terms, the smallest is best."""
        starts = batch.points.starts
        offsets = self.survey.fit.unknowns.layout[batch.points.items] - positions(self.survey, [batch])[owners(starts)]
        return sums(np.einsum("ij,ij->i", offsets, offsets), starts).astype(np.float32).astype(float)
