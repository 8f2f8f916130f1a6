"""Compare each later epoch with the first, and decide what becomes of their fixed points."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import PurePath

from ... import progress
from ...errors import AdjustmentError, InputError, MiscloseError, Problem, listing
from ...methods.adjust import adjust
from ...methods.result import Result
from ...model import Network
from ...notices import Notice, note, warning
from ...settings import Options
from ...solve.threads import one_thread
from . import cautions
from .control import freed, held_points, same_control, strains_control
from .movement import Movement, Rival, Series
from .pair import compare_pair


def compare_epochs(epochs: Sequence[tuple[Network, Options]], declared: Iterable[str] = ()) -> Series:
    """Raises `InputError` for too few common points, and `AdjustmentError` for an epoch that cannot be adjusted."""
    declared, networks = tuple(dict.fromkeys(declared)), [network for network, _ in epochs]
    names = _names(networks)
    if unknown := [name for name in declared if name not in networks[0].points.index]:
        raise InputError(Problem(f"the first epoch has no point {listing(unknown)}", "Check the reference points"))
    results = []
    for name, (network, options) in zip(names, epochs, strict=True):
        if network.is_design:
            raise InputError(Problem("this is a design, not a measured epoch", "Compare measured surveys", name))
        try:
            # Only coordinates and their covariance are needed, and every rigorous method gives the same.
            results.append(adjust(network, Options("coordinates", robust=options.robust, estimate=options.estimate)))
        except AdjustmentError as error:
            raise AdjustmentError(f"{name}: {error}") from None
    comparer, movements = _Comparer(results[0], declared), []
    notices = [each for name, result in zip(names, results, strict=True) for each in cautions.of_epoch(name, result)]
    for name, later in zip(names[1:], results[1:], strict=True):
        try:
            with one_thread():
                movement, said = comparer.compare(later)
        except InputError as error:
            raise InputError(*(replace(problem, file=name) for problem in error.problems)) from None
        except AdjustmentError as error:
            raise AdjustmentError(f"{name}, compared without the fixed points: {error}") from None
        movements.append(movement)
        said += cautions.of_pair(results[0], later, movement, declared)
        notices += (replace(each, text=f"{name}: {each.text}") for each in said)
    notices += cautions.passed_on(names, results)
    return Series(names, tuple(results), tuple(movements), declared, tuple(notices))


def named_points(network: Network, text: str) -> list[str]:
    """The ids in `A,B,C`. Spaces part them too, except in an id that the network has."""
    parts = (part.strip() for part in text.split(","))
    return [name for part in parts for name in ([part] if part in network.points.index else part.split())]


def _names(networks: Sequence[Network]) -> tuple[str, ...]:
    """Each epoch is called after the files that it alone has; by their whole paths if the names are alike."""
    paths = [[source.path for source in network.sources] for network in networks]
    shared = set(paths[0]).intersection(*paths)
    paths = [[path for path in each if path not in shared] or each for each in paths]
    for spell in (lambda path: PurePath(path).name, str):
        names = tuple(" + ".join(map(spell, each)) for each in paths)
        if all(names) and len(set(names)) == len(names):
            return names
    return tuple(f"epoch {number}" for number in range(1, len(paths) + 1))


class _Comparer:
    def __init__(self, first: Result, declared: tuple[str, ...]) -> None:
        self.first, self.declared, self.freed = first, declared, cache(freed)

    def compare(self, later: Result) -> tuple[Movement, list[Notice]]:
        if reason := self._reason_to_free(later):
            return self._free(later), [reason]
        progress.stage("comparing")
        movement = compare_pair(self.first, later, self.declared)
        if not self.declared and movement.moved.sum() > (movement.stable & ~movement.held).sum():
            return self._with_moved_control(later, movement)
        return movement, []

    def _free(self, later: Result) -> Movement:
        results = self.freed(self.first), self.freed(later)
        progress.stage("comparing")
        return compare_pair(*results, self.declared)

    def _reason_to_free(self, later: Result) -> Notice | None:
        """Fixed points are held as the files say, unless they differ, are replaced or do not fit."""
        both, free = (self.first, later), "so both epochs are compared as free networks"
        if not any(result.network.points.fixed.any() for result in both):
            return None
        if not same_control(*both):
            unseen = "A movement of all common points together does not show."
            return warning("different_control", f"Its fixed points are not those of the first epoch, {free}. {unseen}")
        with suppress(AdjustmentError):
            if self.declared and all(map(self._needs_no_control, both)):
                return note("control_freed", f"The reference points take the place of the fixed ones, {free}.")
            failing = (each for each in both if each.global_test and not each.global_test.passed)
            strained = any(strains_control(each, self.freed(each)) for each in failing)
            if strained and all(map(self._needs_no_control, both)):
                return warning("control_misfit", f"The fixed points do not fit the observations, {free}.")
        return None

    def _needs_no_control(self, result: Result) -> bool:
        """Some points need it, such as a backsight with no distance."""
        kept = self.freed(result).adjusted
        return bool((kept >= result.adjusted).all() and kept[held_points(result)].any(axis=1).all())

    def _with_moved_control(self, later: Result, movement: Movement) -> tuple[Movement, list[Notice]]:
        """If most points seem to have moved, it may be the fixed ones that did."""
        network = self.first.network
        with suppress(MiscloseError):
            if movement.held.any() and ((free := self._free(later)).moved & movement.held).any():
                names = network.names(free.moved & movement.held)
                rival = Rival(
                    tuple(network.names(free.moved)), tuple(network.names(free.stable)), free.stable_congruence
                )
                text = f"Most points have moved against the control. It may be the fixed {listing(names)} that moved."
                return replace(movement, rivals=(rival, *movement.rivals)), [warning("control_moved", text, names)]
        return movement, []
