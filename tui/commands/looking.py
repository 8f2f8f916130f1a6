"""Move between and within the panes; filter, sort and mark rows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...core.errors import InputError, Problem
from ..dialogs.menu import Choice, Menu
from ..dialogs.prompt import Prompt
from ..panes.table import Table

if TYPE_CHECKING:
    from ..app import Workbench


def go_to(app: Workbench, name: str) -> None:
    app.desk.activate(name)


def next_pane(app: Workbench, step: int = 1) -> None:
    names = list(app.desk.panes)
    app.desk.activate(names[(names.index(app.desk.active) + step) % len(names)])


def zoom_pane(app: Workbench) -> None:
    app.desk.zoomed = not app.desk.zoomed


def repaint(app: Workbench) -> None:
    app.desk.refresh()


def move(app: Workbench, key: str) -> None:
    pane = app.desk.pane
    pane.move(pane.window.rows_for(key), {"left": -1, "right": 1}.get(key, 0))


def back(app: Workbench) -> None:
    """Take back one thing at a time."""
    assert app.live
    pane = app.desk.pane
    if app.state.pending and app.live.job and app.live.job.progress:
        app.live.cancel()
        app.state.fail("The adjustment was cancelled. A adjusts again.")
    elif app.shown_note:
        app.note = None
    elif isinstance(pane, Table) and pane.marked:
        pane.marked = {}
    elif isinstance(pane, Table) and pane.filter:
        pane.filter = ""
    else:
        app.desk.zoomed = False


def adjust_again(app: Workbench) -> None:
    assert app.live
    app.live.request()


def filter_rows(app: Workbench) -> None:
    table = _table(app)

    def narrow(text: str) -> None:
        table.filter = text.strip()

    app.show(Prompt("Filter", table.FILTER_HINT, narrow, table.filter, narrow))


def sort_rows(app: Workbench) -> None:
    table = _table(app)

    def sort(title: str) -> None:
        table.sorting = title, table.sorting == (title, False)
        if len(table.order()):
            table.reveal(int(table.order()[0]))

    titles, keys = [column.title or column.name for column in table.columns()], "123456789abcdefghi"
    choices = [Choice(title, partial(sort, title), key=keys[place : place + 1]) for place, title in enumerate(titles)]
    cursor = next((n for n, choice in enumerate(choices) if table.sorting and choice.label == table.sorting[0]), 0)
    app.show(Menu("Sort by (the same column again reverses)", choices, cursor=cursor))


def mark_row(app: Workbench) -> None:
    table = _table(app)
    if table.cursor() is not None:
        table.toggle([app.state.selected[table.SUBJECT]])
        table.move(1)


def mark_range(app: Workbench) -> None:
    table = _table(app)
    if (place := table.cursor()) is not None:
        order = table.order().tolist()
        nearest = min(
            (n for n, row in enumerate(order) if row in table.marked), key=lambda n: abs(n - place), default=place
        )
        table.marked |= dict.fromkeys(order[min(nearest, place) : max(nearest, place) + 1])


def mark_all(app: Workbench) -> None:
    table = _table(app)
    table.toggle(table.order().tolist())


def switch_pattern(app: Workbench) -> None:
    app.desk.activate("normals")
    app.desk.normals.switch_pattern()


def switch_reduced(app: Workbench) -> None:
    if app.state.solution is None or len(app.state.solution.groups) < 2:
        raise InputError(Problem("With one group nothing is reduced", "Press g for another grouping"))
    app.desk.activate("normals")
    app.desk.normals.switch_reduced()


def zoom_map(app: Workbench, factor: float) -> None:
    _show_map(app)
    app.desk.map.zoom(factor)


def fit_map(app: Workbench) -> None:
    _show_map(app)
    app.desk.map.fit()


def close_in(app: Workbench) -> None:
    _show_map(app)
    app.desk.map.close_in()


def scale_ellipses(app: Workbench, steps: int) -> None:
    _show_map(app)
    app.desk.map.ellipse_steps = max(min(app.desk.map.ellipse_steps + steps, 6), -6)


def _show_map(app: Workbench) -> None:
    if not app.desk.map.area:
        app.desk.activate("map")
        app.redraw()


def _table(app: Workbench) -> Table:
    """The active table, or else the one whose selection the active pane shows."""
    if not isinstance(app.desk.pane, Table):
        app.desk.activate(app.state.lead)
        app.redraw()
    assert isinstance(app.desk.pane, Table)
    return app.desk.pane
