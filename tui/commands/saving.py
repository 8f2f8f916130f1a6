"""Save the project, and export the result."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..dialogs.menu import Choice, Menu
from ..dialogs.prompt import Prompt
from ..lines import BAD, GOOD
from ..workbench import Workbench


def save(bench: Workbench, then: Callable[[], None] | None = None) -> None:
    if bench.state.work.project_path is None:
        save_as(bench, then)
    else:
        _save(bench, None, False, then)


def save_as(bench: Workbench, then: Callable[[], None] | None = None) -> None:
    advice = "A project file holds the network, the edits and the settings. The field files stay as they are."
    offer = near(bench.state.work.save_path)
    bench.show(Prompt("Save the project as", advice, lambda text: _save(bench, _path(text), False, then), offer))


def export(bench: Workbench) -> None:
    from ...core.reports import FORMATS, check_target

    def accept(text: str) -> None:
        path = _path(text)
        check_target(path, bench.state.network, bench.state.work.inputs)
        write = partial(bench.when_adjusted, partial(_export, bench, path))
        if os.path.lexists(path):
            confirm(bench, f"{path} exists.", write)
        else:
            write()

    advice = f"The ending chooses the format: {' '.join(FORMATS)}. A CSV holds the points, "
    advice += "unless its name ends in observations.csv or conditions.csv."
    bench.show(Prompt("Export to", advice, accept, near(bench.state.work.save_path.with_suffix(".html"))))


def _save(bench: Workbench, path: Path | None, overwrite: bool, then: Callable[[], None] | None) -> None:
    from ...core.work import SaveConflict

    work = bench.state.work

    def saved(place: Path) -> None:
        bench.say(f"Saved {near(place)}", GOOD)
        if then:
            then()

    def failed(error: Exception) -> None:
        if isinstance(error, SaveConflict):
            confirm(bench, str(error), partial(_save, bench, path, True, then))
        else:
            bench.say(bench.reason(error), BAD, ("The work is still open. S saves it elsewhere.", ""), stays=True)

    bench.wait_for("Saving", partial(work.save, path, overwrite), saved, failed, cancellable=False)


def _export(bench: Workbench, path: Path) -> None:
    from ...core.analysis.closures import route_ids
    from ...core.reports import write

    result, work = bench.state.complete, bench.state.work
    assert result
    routes = [route_ids(bench.state.route)] if bench.state.route else []
    export = partial(write, result, path, edits=work.log, ascii=bench.ascii, protect=work.inputs, routes=routes)
    bench.wait_for("Exporting", export, lambda _: bench.say(f"Exported {path}", GOOD))


def confirm(bench: Workbench, text: str, overwrite: Callable[[], None]) -> None:
    choices = [Choice("Yes, replace it", overwrite, key="y"), Choice("No, keep it", lambda: None, key="n")]
    bench.show(Menu("Replace the file?", choices, text, cursor=1))


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def near(path: Path) -> str:
    """A path as short as the current folder allows."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
