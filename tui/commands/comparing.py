"""Compare the open survey, as the first epoch, with later ones."""

from __future__ import annotations

import os
import re
import shlex
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ... import datasets
from ...core.errors import InputError, Problem
from ...core.files import expanded
from ..dialogs.files import typed_words
from ..dialogs.page import Page
from ..dialogs.prompt import Prompt
from ..lines import GOOD, Line
from ..workbench import Workbench
from .saving import confirm, near

if TYPE_CHECKING:
    from ...core.analysis.epochs.movement import Series
    from ...core.work import Project

_ADVICE = (
    "The open survey is the first epoch. Each file, project or example that you name is a later one; wildcards work. "
    "Write +FILE for a file that is read with each of them, such as control."
)


def compare(bench: Workbench, text: str | None = None) -> None:
    def accept(typed: str) -> None:
        from ...core.work.epochs import load_epochs

        words = [typed] if os.path.isfile(typed) else typed_words(typed)
        later = expanded(os.path.expanduser(word) for word in words if not word.startswith("+"))
        shared = expanded(os.path.expanduser(word[1:]) for word in words if word.startswith("+"))
        if not later:
            raise InputError(Problem("no later epoch is named", "Type the name of its file"))

        def failed(error: Exception) -> None:
            bench.complain(error)
            compare(bench, typed)

        def work() -> _Comparing:
            return _Comparing(bench, load_epochs(later, shared, settings))

        settings = bench.state.network.settings
        bench.wait_for("Comparing", work, _Comparing.show, failed)

    bench.show(Prompt("Compare with later epochs", _ADVICE, accept, text or shlex.join(_likely_epochs(bench))))


def _likely_epochs(bench: Workbench) -> list[str]:
    """The files beside the open ones whose names differ only by later numbers, as dates do."""

    def numbers(path: Path) -> list[int]:
        return [int(number) for number in re.findall("[0-9]+", path.name)]

    inputs = bench.state.work.inputs
    for own in inputs:
        pattern = "[0-9]+".join(map(re.escape, re.split("[0-9]+", own.name)))
        with suppress(OSError):
            alike = (path for path in own.parent.iterdir() if re.fullmatch(pattern, path.name) and path not in inputs)
            if later := sorted((path for path in alike if numbers(path) > numbers(own)), key=numbers):
                examples = {datasets.path(name).resolve(): name for name in datasets.names()}
                return [examples.get(path) or near(path) for path in later]
    return []


class _Comparing:
    """One comparison and what can be done with it. Making it takes long, so a job does that."""

    def __init__(self, bench: Workbench, later: list[Project]) -> None:
        from ..dialogs.comparison import ComparisonDialog

        state, self.bench = bench.state, bench
        self.inputs = [*state.work.inputs, *(path for each in later for path in each.inputs)]
        self.epochs = [(network, state.work.options) for network in (state.network, *(each.network for each in later))]
        offers = {"s": ("stable", self.declare), "r": ("report", self.report), "E": ("export", self.export)}
        self.dialog = ComparisonDialog(self.compared([]), bench.ascii, offers)

    def compared(self, declared: list[str]) -> Series:
        from ...core.analysis.epochs.series import compare_epochs

        return compare_epochs(self.epochs, declared)

    def show(self) -> None:
        self.bench.show(self.dialog)

    def declare(self) -> None:
        from ...core.analysis.epochs.series import named_points

        def accept(text: str) -> None:
            declared = named_points(series.network, text)
            self.bench.wait_for("Comparing", partial(self.compared, [] if text == "-" else declared), self.dialog.take)

        series = self.dialog.series
        advice = "The shifts then refer to these points, which are tested too. Type - to search for the stable points."
        self.bench.show(Prompt("Reference points", advice, accept, ", ".join(series.declared)))

    def report(self) -> None:
        from ...core.reports.comparison.pages import as_text

        lines: list[Line] = [[(line, "")] for line in as_text(self.dialog.series, self.bench.ascii).splitlines()]
        self.bench.show(Page("Report", lambda _: lines))

    def export(self) -> None:
        from ...core.reports.comparison import FORMATS, check_output, write

        def accept(text: str) -> None:
            path = Path(os.path.expanduser(text))
            check_output(path, [network for network, _ in self.epochs], self.inputs)
            writing = partial(write, self.dialog.series, path, ascii=bench.ascii, protect=self.inputs)
            start = partial(bench.wait_for, "Exporting", writing, lambda _: bench.say(f"Exported {path}", GOOD))
            if os.path.lexists(path):
                confirm(bench, f"{path} exists.", start)
            else:
                start()

        bench = self.bench
        offer = bench.state.work.save_path.with_name(f"{bench.state.work.save_path.stem}-shifts.html")
        bench.show(Prompt("Export to", f"The ending chooses the format: {' '.join(FORMATS)}.", accept, near(offer)))
