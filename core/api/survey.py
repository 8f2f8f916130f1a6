"""A survey, and its edits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from ..arrays import Ints
from ..errors import InputError, Problem
from ..model import edits
from ..model.edits.base import Edit, point_numbers
from ..model.edits.points import position_of
from ..model.selection import select
from ..reports.wording import sizes
from ..settings import EditRequests
from ..units import Accuracy, Dimension
from ..values import Value, accuracy, centring_errors, size
from ..work import Project, with_requests
from . import records
from .causes import Cause

What: TypeAlias = str | int
"""`"A-B"` for the distances between two points, or an observation's number, from 1."""


class Survey:
    """A network with the edits made to it. It never changes: each edit returns a new survey."""

    def __init__(self, project: Project) -> None:
        self._project = project

    def __repr__(self) -> str:
        return f"<Survey: {sizes(self._project.network)}>"

    @property
    def point_ids(self) -> tuple[str, ...]:
        return self._project.network.points.ids

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the readers assumed or noticed."""
        return self._project.network.warnings

    @property
    def notices(self) -> tuple[records.Notice, ...]:
        """The same as `warnings`, each with its code, its level, and the points and observations concerned."""
        return records.notices(self._project.network.notices)

    @property
    def edits(self) -> tuple[str, ...]:
        """Every edit so far, in words."""
        return self._project.log

    def fix(self, what: What) -> Survey:
        """Hold observations at their values, with a variance of exactly 0."""
        return self._requesting(EditRequests(fix=(str(what),)))

    def free(self, what: What) -> Survey:
        return self._with(edits.FixObservations(self._rows(what), False))

    def exclude(self, what: What | Iterable[What]) -> Survey:
        several = what if isinstance(what, Iterable) and not isinstance(what, str) else [what]
        return self._requesting(EditRequests(exclude=tuple(map(str, several))))

    def correct(self, cause: Cause) -> Survey:
        """Apply the correction of a cause, or of a rival, that an adjustment or a check of this survey has found."""
        return self._with(cause._edit)

    def include(self, what: What) -> Survey:
        return self._with(edits.UseObservations(self._rows(what), True))

    def set_sigma(self, what: What, sigma: Value) -> Survey:
        """A sigma of 0 fixes the observations, and any other frees them."""
        rows = self._rows(what)
        new = accuracy(sigma, self._dimension(rows), "the sigma")
        if new == Accuracy(0.0):
            return self.fix(what)
        fixed = bool(self._project.network.observations.fixed[rows].any())
        return self._with(edits.SetSigmas(rows, new.constant, new.proportional, fixed))

    def set_value(self, what: What, value: Value) -> Survey:
        rows = self._rows(what)
        if len(rows) > 1:
            raise InputError(Problem(f"'{what}' means {len(rows)} observations", "Give the number of one"))
        return self._with(edits.SetValues(rows, [size(value, self._dimension(rows), "the value")]))

    def add_centring(self, instrument: Value = "0 mm", target: Value = "0 mm") -> Survey:
        """Add the sigmas of setting up over a point to those of the sights."""
        return self._requesting(EditRequests(centring=centring_errors(instrument, target)))

    def rename(self, old: str, new: str) -> Survey:
        """Give a point another id. If a point has that id already, the two become one."""
        return self._with(edits.RenamePoint(str(old), str(new)))

    def fix_point(self, id: str) -> Survey:
        """Fix a point at the coordinates that were given for it."""
        network = self._project.network
        return self._with(edits.FixPoints((id,), (position_of(network.points.xyz[point_numbers(network, [id])[0]]),)))

    def free_point(self, id: str) -> Survey:
        return self._with(edits.FreePoints((id,)))

    def _requesting(self, requests: EditRequests) -> Survey:
        return Survey(with_requests(self._project, requests))

    def _with(self, edit: Edit) -> Survey:
        return Survey(self._project.edited([edit]))

    def _rows(self, what: What) -> Ints:
        return select(self._project.network, str(what))

    def _dimension(self, rows: Ints) -> Dimension:
        return self._project.network.observations.dimension(rows[0])
