"""What the panes draw: the work in hand, its latest result and what is selected. It needs no terminal."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.display import Display
from ..core.notices import Level, Notice
from .scrolling import clamped
from .setup_rows import SetupRows
from .wording import reworded

if TYPE_CHECKING:
    from ..core.analysis.closures import Closures
    from ..core.analysis.quality.assessment import Quality, Suspect
    from ..core.methods.result import ConditionSolution, Result
    from ..core.model import Network
    from ..core.work import Work

Subject = Literal["observations", "conditions", "points", "setups"]
NO_ROWS: Ints = np.zeros(0, np.int64)


@dataclass
class LogEntry:
    """An edit as the log lists it."""

    text: str
    effect: str = ""


@dataclass(frozen=True)
class Trial:
    """A grouping that was tried on the network as it is now."""

    sizes: tuple[int, ...]
    fill: int
    seconds: float
    residual: Floats


class State:
    def __init__(self, work: Work) -> None:
        self.work = work
        self.network = work.network
        """The work's, as of the last request or result. A thread that reads the files again changes the work first."""
        self.result: Result | None = None
        """The last good result, which may be a preview."""
        self.complete: Result | None = None
        """The last result that is no preview."""
        self.closures: Closures | None = None
        """Those of `complete`."""
        self.route = ""
        """The route that the user named last, as it was typed."""
        self.pending = False
        self.stale = ""
        """Why the result does not belong to the network as it is now."""
        self.sigma0_before: float | None = None
        self.steps = [LogEntry(text) for text in work.log]
        self.trials: dict[str, Trial] = {}
        self.revision = 0
        """Grows with every change but that of the selection, so that panes know what they may keep."""
        self.selected: dict[Subject, int] = {"observations": 0, "conditions": 0, "points": 0, "setups": 0}
        self.lead: Subject = "observations"
        """The table whose selection the other panes mark."""
        self.news: tuple[str, ...] = ()
        """Warnings that came with the latest result, until the user presses a key."""
        self.explained = -1
        """The place of the cause that was explained last, since the latest result."""
        self.aligned: Result | None = None
        """`result`, unless rows were added or deleted since."""
        self.linked = False
        """Whether `complete` has the rows of the network as it is now."""
        self.setups = SetupRows(work.network.observations.take(NO_ROWS))
        """Up to date only after `follow_in_setups`, so that other panes do not wait for it."""

    @property
    def display(self) -> Display:
        return self.network.display

    @property
    def solution(self) -> ConditionSolution | None:
        """The conditions of `complete`, if it has any."""
        solution = self.complete.by_conditions if self.complete else None
        return solution if solution and len(solution.conditions) else None

    @property
    def quality(self) -> Quality | None:
        """That of `complete`: out of date while an adjustment is pending."""
        return self.complete.quality if self.complete and self.linked else None

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        used = self.network.observations.used
        return tuple(suspect for suspect in self.quality.suspects if used[suspect.row]) if self.quality else ()

    @property
    def xyz(self) -> Floats:
        return self.aligned.xyz if self.aligned else self.network.points.xyz

    @property
    def side_shots(self) -> Bools:
        return self.complete.side_shot if self.complete and self.linked else np.zeros(len(self.network.points), bool)

    @property
    def side_shot_rows(self) -> Bools:
        used = self.network.observations.used
        return used & (self.complete.side_shot_rows if self.complete and self.linked else False)

    @property
    def unchecked(self) -> Bools:
        """The points that an error could move without leaving a residual."""
        result = self.complete if self.linked and not self.pending else None
        return result.quality.unchecked if result and result.quality else np.zeros(len(self.network.points), bool)

    def notices(self, level: Level) -> list[Notice]:
        """The warnings or the notes, worded for the workbench: the adjustment's own first, then the readers'."""
        network = self.complete.network if self.complete else self.network
        own = [each for each in self.complete.notices if each not in network.notices] if self.complete else []
        chosen = (each for each in (*own, *network.notices) if each.level == level)
        return [replace(each, text=reworded(each.text, network)) for each in chosen]

    def closures_with(self, *routes: tuple[str, ...]) -> Closures:
        """Those of the network as it is now, with some named routes, whether or not it is adjusted."""
        from ..core.analysis.closures import closures_of, unadjusted_closures

        if self.complete and not (self.pending or self.stale):
            return closures_of(self.complete, routes)
        return unadjusted_closures(self.network, routes)

    def expect(self) -> None:
        """The network or the options changed, and a result will follow."""
        self.pending, self.stale, self.explained = True, "", -1
        self.sigma0_before = self.result.sigma0 if self.result else None
        self._changed()

    def take(self, result: Result, step: LogEntry | None, effect: str, closures: Closures | None = None) -> None:
        earlier, self.result = self.complete, result
        if step is not None:
            step.effect = effect
        if result.quality is not None:
            self.complete, self.closures, self.pending = result, closures, False
            known = set(map(_subject_of, earlier.notices if earlier else ()))
            self.news = tuple(each.text for each in self.notices("warning") if _subject_of(each) not in known)
            self._note_trial(earlier, result)
            self._find_condition(earlier)
        self._changed()
        if self.lead == "observations":
            self.select(self.lead, self.selected[self.lead])

    def fail(self, why: str, step: LogEntry | None = None) -> None:
        self.result, self.pending, self.stale, self.sigma0_before = self.complete, False, why, None
        if step is not None:
            step.effect = "not adjustable"
        self._changed()

    def select(self, subject: Subject, row: int) -> None:
        """Select a row, and in the other tables one that belongs to it."""
        self.lead, self.selected[subject] = subject, row
        for other in ("observations", "conditions"):
            if other != subject and len(rows := self.marks(other)) and self.selected[other] not in rows:
                self.selected[other] = int(rows[0])
        if subject == "setups":
            self.selected["points"] = int(self.marks("points")[-1])
        elif subject != "points" and len(self.network.observations):
            ends = [end for end in self.network.observations.ends[self.selected["observations"]].tolist() if end >= 0]
            self.selected["points"] = next((end for end in ends if not self.network.points.fixed[end].any()), ends[0])

    def follow_in_setups(self) -> None:
        """Bring `setups` up to date, and select there what belongs to the selection."""
        old, observations = self.setups, self.network.observations
        if old.observations is not observations:
            self.setups = new = SetupRows(observations)
            # An edit may have moved the rows, so the selected observation leads to its sight or set-up again.
            sight = int(new.sight_of[self.selected["observations"]]) if len(new) else -1
            whole = sight >= 0 and (not len(old) or old.is_setup[self.selected["setups"]])
            self.selected["setups"] = int(new.heading[sight]) if whole else max(sight, 0)
        if len(rows := self.marks("setups")) and self.selected["setups"] not in rows:
            self.selected["setups"] = int(rows[0])

    def marks(self, subject: Subject) -> Ints:
        """The rows of one table that belong to the selected row of the leading table."""
        row, observations = self.selected[self.lead], self.network.observations
        conditions = self.solution.conditions if self.solution and self.linked else None
        setups = self.setups
        if not len(observations) or ("setups" in (self.lead, subject) and not len(setups)):
            return NO_ROWS
        match self.lead, subject:
            case "observations", "conditions" if conditions:
                return conditions.holding(row)
            case "observations", "points":
                ends: Ints = observations.ends[row]
                return ends[ends >= 0]
            case "conditions", "observations" if conditions:
                return conditions.terms(row)[0]
            case "conditions", "points" if conditions:
                return conditions.points(row)
            case "points", "observations":
                return np.flatnonzero(observations.ends.ravel() == row) // 3
            case "setups", "observations":
                return setups.members([row])
            case "setups", "conditions" if conditions and not setups.is_setup[row]:
                return np.unique(np.concatenate([conditions.holding(each) for each in setups.members([row])]))
            case "setups", "points":
                return np.array([setups.station[row], *[setups.target[row]] * (not setups.is_setup[row])])
            case "observations" | "conditions", "setups":
                sights = setups.sight_of[[row] if self.lead == "observations" else self.marks("observations")]
                return np.unique(sights[sights >= 0])
            case "points", "setups":
                at_point = np.flatnonzero(setups.is_setup & (setups.station == row))
                return np.append(at_point, np.flatnonzero(setups.target == row))
        return NO_ROWS

    def _changed(self) -> None:
        network = self.network = self.work.network
        self.aligned = self.result if self.result and same_rows(self.result.network, network) else None
        self.linked = self.complete is not None and same_rows(self.complete.network, network)
        counts = len(network.observations), len(self.solution.conditions) if self.solution else 0, len(network.points)
        subjects: tuple[Subject, ...] = "observations", "conditions", "points"
        for subject, count in zip(subjects, counts, strict=True):
            self.selected[subject] = clamped(self.selected[subject], count)
        if self.lead == "setups":
            self.follow_in_setups()
        self.revision += 1

    def _note_trial(self, earlier: Result | None, result: Result) -> None:
        if earlier and not (
            same_numbers(earlier.network, result.network)
            and (earlier.options.conditions, earlier.options.robust)
            == (result.options.conditions, result.options.robust)
        ):
            self.trials.clear()
        if solution := self.solution:
            sizes = tuple(group.rows.stop - group.rows.start for group in solution.groups)
            name = result.options.grouping + "*" * bool(result.options.groups)
            self.trials[name] = Trial(sizes, solution.fill, solution.seconds, result.residual)

    def _find_condition(self, earlier: Result | None) -> None:
        """Groupings and edits reorder the conditions; the selected one stays selected."""
        old = earlier.by_conditions.conditions if earlier and earlier.by_conditions else None
        if not old or not self.solution:
            return
        row, new = self.selected["conditions"], self.solution.conditions
        terms = old.terms(row)[0]
        if len(terms) and terms[0] < new.coefficients.shape[1]:
            key = old.key(row)
            self.selected["conditions"] = next((n for n in new.holding(terms[0]).tolist() if new.key(n) == key), row)


def _subject_of(notice: Notice) -> object:
    """What makes a notice the same one after an edit, though the numbers in its text have changed."""
    return notice.code, notice.points, notice.observations


def same_rows(first: Network, second: Network) -> bool:
    """Whether a row of one network is the same observation or point in the other."""
    one, other = first.observations, second.observations
    return first.points.ids == second.points.ids and all(
        getattr(one, name) is getattr(other, name) or np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("kind", "station", "target", "back", "line")
    )


def same_numbers(first: Network, second: Network) -> bool:
    return first.points is second.points and first.observations is second.observations
