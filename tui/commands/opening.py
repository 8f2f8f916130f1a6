"""Open files, and quit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ...core.settings import ReadOptions
from ..dialogs.files import FileChooser
from ..dialogs.menu import Choice, Menu
from ..dialogs.page import Page
from ..dialogs.start import Start
from ..jobs import reason
from ..lines import BAD, WARNING, wrapped
from ..state import State, Step
from . import helping, saving

if TYPE_CHECKING:
    from ...core.model import Network
    from ...core.model.edits import Edit
    from ...core.work import Work
    from ..app import Workbench


@dataclass(frozen=True)
class Request:
    """What to open, and how. `settings` are fields of `Options`."""

    paths: tuple[str, ...] = ()
    read_options: ReadOptions = field(default_factory=ReadOptions)
    settings: Mapping[str, Any] = field(default_factory=dict)
    edits: Callable[[Network], Iterable[Edit]] | None = None


def begin(app: Workbench) -> None:
    if app.request.paths:
        _read(app, app.request)
    else:
        start(app)


def start(app: Workbench) -> None:
    from ...core.work import recent_files

    def open_paths(paths: tuple[str, ...]) -> None:
        request = replace(app.request, paths=paths, edits=None)
        _after_asking(app, "Open another network", partial(_read, app, request))

    alone: dict[str, Callable[[], object]] = {"q": app.exit, "ctrl+c": app.exit, "?": partial(helping.keys, app)}
    browse = lambda: app.show(FileChooser(open_paths))  # noqa: E731
    app.dialogs = [Start(recent_files(), open_paths, browse, {} if app.live else alone)]


def cancelled(app: Workbench) -> None:
    app.say("Cancelled.")
    if not app.live:
        start(app)


def leave(app: Workbench) -> None:
    def close() -> None:
        app.state.work.close()
        app.exit()

    _after_asking(app, "Quit", close)


def _after_asking(app: Workbench, title: str, action: Callable[[], None]) -> None:
    """Do something that discards the work in hand, once the user agrees."""
    if not app.live or not app.state.work.unsaved:
        action()
        return
    choices = [
        Choice("Save first", partial(saving.save, app, action), key="s"),
        Choice("Yes, discard the edits", action, key="y"),
        Choice("No, go back", lambda: None, key="n"),
    ]
    app.show(Menu(title, choices, f"There is unsaved work. {title} without saving?", cursor=2))


def _read(app: Workbench, request: Request) -> None:
    def open_work() -> Work:
        from ...core.work import Work

        return Work.open(
            *request.paths, read_options=request.read_options, settings=request.settings, edits=request.edits
        )

    def check() -> None:
        from ...core.work import load

        load(*request.paths, read_options=request.read_options)

    def replace_work(_: None) -> None:
        app.state.work.close()
        app.wait_for("Reading", open_work, partial(_opened, app), partial(_unreadable, app, request))

    # The open work must let go of its journal before the same file can be opened again, but not for a bad file.
    if app.live:
        app.wait_for("Reading", check, replace_work, partial(_unreadable, app, request))
    else:
        app.wait_for("Reading", open_work, partial(_opened, app), partial(_unreadable, app, request))


def _opened(app: Workbench, work: Work) -> None:
    def answer(restore: bool) -> None:
        work.answer(restore)
        app.state.steps = [Step(text) for text in work.log]
        app.say("\n".join(work.take_messages()) or "Discarded the earlier edits", WARNING, stays=restore)
        assert app.live
        app.live.request()

    app.open(State(work))
    app.note = None
    if messages := work.take_messages():
        app.say("\n".join(messages), WARNING, stays=True)
    if work.question:
        choices = [
            Choice("Yes, restore the edits", partial(answer, True), key="y"),
            Choice("No, discard them", partial(answer, False), key="n"),
        ]
        app.ask(Menu("The file has changed", choices, work.question))


def _unreadable(app: Workbench, request: Request, error: Exception) -> None:
    if not app.live and not app.dialogs:
        start(app)
    problems = error.problems if isinstance(error, InputError) else ()
    unclear = next((problem for problem in problems if problem.option and problem.choices), None)
    if unclear is None:
        app.show(Page("This cannot be opened", lambda width: wrapped(reason(error), width, BAD, indent=2)))
        return

    def settle(choice: Any) -> None:
        _read(app, replace(request, read_options=replace(request.read_options, **{unclear.option: choice})))

    numbered = enumerate(unclear.choices, 1)
    choices = [Choice(choice, partial(settle, choice), key=str(number)) for number, choice in numbered]
    app.show(Menu(f"Choose the {unclear.option.replace('_', ' ')}", choices, str(unclear)))
