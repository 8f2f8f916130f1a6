"""The closures of traverses and levelling, and of a route that the user names."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from rich.cells import cell_len

from ..dialogs.menu import Choice, Menu
from ..dialogs.page import Page
from ..dialogs.prompt import Prompt
from ..lines import STRONG, Line, aligned, from_rich
from ..workbench import Workbench

if TYPE_CHECKING:
    from ..views.closures import ClosureEntry


class _Wide(Menu):
    WIDTH = 100


def list_closures(bench: Workbench) -> None:
    """It does not need an adjustment, but waits for one that is running."""
    if bench.state.pending:
        bench.awaiting = partial(list_closures, bench)
        return
    entries = bench.desk.conditions.closures()
    width = max((cell_len(each.title) for each in entries), default=0)
    labels = [f"{'!' if each.over else ' '} {aligned(each.title, width, left=True)}  {each.brief}" for each in entries]
    choices = [Choice(label, partial(show, bench, each)) for label, each in zip(labels, entries, strict=True)]
    naming = Choice("  Name a route", partial(name_route, bench), key="r")
    bench.show(_Wide("Closures", [*choices, naming], "No traverse or levelling line was found." * (not entries)))


def name_route(bench: Workbench) -> None:
    from ...core.analysis.closures import route_ids
    from ..views.closures import closure_entries

    state = bench.state

    def answer(text: str) -> None:
        closures = state.closures_with(route_ids(text))
        state.route = text
        show(bench, *closure_entries(state.network, closures)[: len(closures.named)])

    marked = ",".join(state.network.points.ids[point] for point in bench.desk.points.marked)
    advice = "Its points in walking order, like A,T1,T2,B. It may begin and end with the points that orient it."
    bench.show(Prompt("Close a route", advice, answer, marked or state.route))


def show(bench: Workbench, first: ClosureEntry, *more: ClosureEntry) -> None:
    def lines(width: int) -> list[Line]:
        later = [line for each in more for line in ([], [(each.title, STRONG)], *from_rich(each.page(width)))]
        return from_rich(first.page(width)) + later

    bench.show(Page(first.title, lines, {"T": ("all closures", partial(list_closures, bench))}))
