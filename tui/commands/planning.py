"""Plan a survey, and hold it to a standard."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...core.model.edits import TakeAsDesign
from ..dialogs.page import Page
from ..lines import Line, wrapped
from ..wording import SETTINGS_KEY
from ..workbench import Workbench
from .editing import apply

if TYPE_CHECKING:
    from ...core.model.edits import Edit
    from ...core.reports.document import Section

_NO_STANDARD = f'No standard is set. Press {SETTINGS_KEY}, and set "Standard" to alta or to a limit like 10mm+20ppm.'


def take_as_design(bench: Workbench) -> None:
    if bench.state.network.is_design:
        bench.say("This is a design already." + " Undo (u) goes back to the values." * bench.state.network.as_design)
    else:
        apply(bench, TakeAsDesign())


def show_standard(bench: Workbench) -> None:
    from ...core.reports.report import Report
    from ...core.reports.sections import standards

    assert bench.state.complete
    report = Report(bench.state.complete)
    if sections := [each for each in (standards.standard(report), standards.levelling(report)) if each.contents]:
        _show(bench, "Standard", sections)
    else:
        bench.say(_NO_STANDARD)


def show_sights(bench: Workbench) -> None:
    from ...core.reports.report import Report
    from ...core.reports.sections import design

    assert bench.state.complete
    _show(bench, "Sights to measure", [design.sights(Report(bench.state.complete))])


def economise(bench: Workbench) -> None:
    from ...core.analysis.economy import needless_sights

    def take(edit: Edit | None) -> None:
        if edit is None:
            bench.say("Every sight is needed.")
        else:
            apply(bench, edit)

    result = bench.state.complete
    assert result
    if not result.network.is_design:
        bench.say('Only a design can be economised. Press : and choose "Plan with this survey".')
    elif result.standard is None:
        bench.say(_NO_STANDARD)
    elif not result.standard.passed:
        show_standard(bench)
    else:
        bench.wait_for("Economising", partial(needless_sights, result), take)


def _show(bench: Workbench, title: str, sections: list[Section]) -> None:
    from ...core.reports.document import Item, Section, Table
    from ...core.reports.text import lay_out

    def lines(width: int) -> list[Line]:
        # A table stays as it is laid out. Prose is wrapped again, to the page's width.
        return [
            line
            for part in (content for section in sections for content in section.contents)
            for text in [lay_out([Section("", [part])], bench.ascii)]
            for line in (
                [[(row, "")] for row in ["", *text.splitlines()]]
                if isinstance(part, Table)
                else wrapped(" ".join(text.split()), width, indent=2 * isinstance(part, Item))
            )
        ]

    bench.show(Page(title, lines))
