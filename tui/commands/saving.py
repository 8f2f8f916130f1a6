"""Save the project, and export the result."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..dialogs.menu import Choice, Menu
from ..dialogs.prompt import Prompt
from ..jobs import reason
from ..lines import BAD, GOOD

if TYPE_CHECKING:
    from ..app import Workbench


def save(app: Workbench, then: Callable[[], None] | None = None) -> None:
    if app.state.work.project_path is None:
        save_as(app, then)
    else:
        _save(app, None, False, then)


def save_as(app: Workbench, then: Callable[[], None] | None = None) -> None:
    advice = "A project file holds the network, the edits and the settings. The field files stay as they are."
    offer = _near(app.state.work.save_path)
    app.show(Prompt("Save the project as", advice, lambda text: _save(app, _path(text), False, then), offer))


def export(app: Workbench) -> None:
    from ...core.reports import FORMATS, check_target

    def accept(text: str) -> None:
        path = _path(text)
        check_target(path, app.state.network, app.state.work.inputs)
        write = partial(app.when_adjusted, partial(_export, app, path))
        if os.path.lexists(path):
            _confirm(app, f"{path} exists.", write)
        else:
            write()

    advice = f"The ending chooses the format: {' '.join(FORMATS)}. A CSV holds the points, "
    advice += "unless its name ends in observations.csv or conditions.csv."
    app.show(Prompt("Export to", advice, accept, _near(app.state.work.save_path.with_suffix(".html"))))


def _save(app: Workbench, path: Path | None, overwrite: bool, then: Callable[[], None] | None) -> None:
    from ...core.work import SaveConflict

    work = app.state.work

    def saved(place: Path) -> None:
        app.say(f"Saved {_near(place)}", GOOD)
        if then:
            then()

    def failed(error: Exception) -> None:
        if isinstance(error, SaveConflict):
            _confirm(app, str(error), partial(_save, app, path, True, then))
        else:
            app.say(reason(error), BAD, ("The work is still open. S saves it elsewhere.", ""), stays=True)

    app.wait_for("Saving", partial(work.save, path, overwrite), saved, failed, cancellable=False)


def _export(app: Workbench, path: Path) -> None:
    from ...core.reports import write

    result, work = app.state.complete, app.state.work
    assert result
    # A change of unit needs no new adjustment, so the result's own network may still have the old unit.
    result = replace(result, network=work.network)
    export = partial(write, result, path, edits=work.log, ascii=app.ascii, protect=work.inputs)
    app.wait_for("Exporting", export, lambda _: app.say(f"Exported {path}", GOOD))


def _confirm(app: Workbench, text: str, overwrite: Callable[[], None]) -> None:
    choices = [Choice("Yes, replace it", overwrite, key="y"), Choice("No, keep it", lambda: None, key="n")]
    app.show(Menu("Replace the file?", choices, text, cursor=1))


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def _near(path: Path) -> str:
    """A path as short as the current folder allows."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
