"""Move between and within the panes; filter, sort and mark rows."""

from functools import partial

from ...core.errors import InputError, Problem
from ..dialogs.menu import Choice, Menu
from ..dialogs.prompt import Prompt
from ..panes.table import TablePane
from ..workbench import Workbench

_ELLIPSE_STEPS = 6
"""How often the ellipses can be doubled or halved. Beyond that they fill the map, or vanish."""


def go_to(bench: Workbench, name: str) -> None:
    bench.desk.activate(name)


def next_pane(bench: Workbench, step: int = 1) -> None:
    names = list(bench.desk.panes)
    bench.desk.activate(names[(names.index(bench.desk.active) + step) % len(names)])


def zoom_pane(bench: Workbench) -> None:
    bench.desk.zoomed = not bench.desk.zoomed


def repaint(bench: Workbench) -> None:
    bench.desk.refresh()


def move(bench: Workbench, key: str) -> None:
    pane = bench.desk.pane
    pane.move(pane.window.rows_for(key), {"left": -1, "right": 1}.get(key, 0))


def back(bench: Workbench) -> None:
    """Take back one thing at a time."""
    assert bench.live
    pane = bench.desk.pane
    if bench.state.pending and bench.live.job and bench.live.job.progress:
        bench.live.cancel()
        bench.state.fail("The adjustment was cancelled. A adjusts again.")
    elif bench.shown_message:
        bench.message = None
    elif isinstance(pane, TablePane) and pane.marked:
        pane.marked = {}
    elif isinstance(pane, TablePane) and pane.filter:
        pane.filter = ""
    else:
        bench.desk.zoomed = False


def adjust_again(bench: Workbench) -> None:
    assert bench.live
    bench.live.request()


def filter_rows(bench: Workbench) -> None:
    table = _table(bench)

    def narrow(text: str) -> None:
        table.filter = text.strip()

    bench.show(Prompt("Filter", table.FILTER_HINT, narrow, table.filter, narrow))


def sort_rows(bench: Workbench) -> None:
    table = _table(bench)

    def sort(title: str) -> None:
        table.sorting = title, table.sorting == (title, False)
        if len(table.order()):
            table.reveal(int(table.order()[0]))

    titles, keys = list(map(table.label, table.columns())), "123456789abcdefghi"
    choices = [Choice(title, partial(sort, title), key=keys[place : place + 1]) for place, title in enumerate(titles)]
    cursor = next((n for n, choice in enumerate(choices) if table.sorting and choice.label == table.sorting[0]), 0)
    bench.show(Menu("Sort by (the same column again reverses)", choices, cursor=cursor))


def mark_row(bench: Workbench) -> None:
    table = _table(bench)
    if table.cursor() is not None:
        table.toggle([bench.state.selected[table.SUBJECT]])
        table.move(1)


def mark_range(bench: Workbench) -> None:
    table = _table(bench)
    if (place := table.cursor()) is not None:
        order = table.order().tolist()
        nearest = min(
            (n for n, row in enumerate(order) if row in table.marked), key=lambda n: abs(n - place), default=place
        )
        table.marked |= dict.fromkeys(order[min(nearest, place) : max(nearest, place) + 1])


def mark_all(bench: Workbench) -> None:
    table = _table(bench)
    table.toggle(table.order().tolist())


def switch_pattern(bench: Workbench) -> None:
    bench.desk.activate("normals")
    bench.desk.normals.switch_pattern()


def switch_reduced(bench: Workbench) -> None:
    if bench.state.solution is None or len(bench.state.solution.groups) < 2:
        raise InputError(Problem("With one group nothing is reduced", "Press g for another grouping"))
    bench.desk.activate("normals")
    bench.desk.normals.switch_reduced()


def switch_sights(bench: Workbench) -> None:
    bench.desk.activate("setups")
    bench.desk.setups.brief = not bench.desk.setups.brief


def zoom_map(bench: Workbench, factor: float) -> None:
    _show_map(bench)
    bench.desk.map.zoom(factor)


def fit_map(bench: Workbench) -> None:
    _show_map(bench)
    bench.desk.map.fit()


def close_in(bench: Workbench) -> None:
    _show_map(bench)
    bench.desk.map.close_in()


def scale_ellipses(bench: Workbench, steps: int) -> None:
    _show_map(bench)
    bench.desk.map.ellipse_steps = max(min(bench.desk.map.ellipse_steps + steps, _ELLIPSE_STEPS), -_ELLIPSE_STEPS)


def _show_map(bench: Workbench) -> None:
    if not bench.desk.map.area:
        bench.desk.activate("map")
        bench.redraw()


def _table(bench: Workbench) -> TablePane:
    """The active table, or else the one whose selection the active pane shows."""
    if not isinstance(bench.desk.pane, TablePane):
        bench.desk.activate(bench.state.lead)
        bench.redraw()
    assert isinstance(bench.desk.pane, TablePane)
    return bench.desk.pane
