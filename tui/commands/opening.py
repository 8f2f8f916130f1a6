"""Open files, and quit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.column_names import ColumnsQuestion, entry
from ...core.display import Display
from ...core.errors import InputError
from ...core.settings import READING, Setting
from ..dialogs.columns import ColumnsDialog
from ..dialogs.files import FileChooser
from ..dialogs.menu import Choice, Menu
from ..dialogs.page import Page
from ..dialogs.settings import SettingRow, SettingsDialog
from ..dialogs.start import StartMenu
from ..dialogs.systems import SystemSearch
from ..lines import BAD, WARNING, wrapped
from ..state import LogEntry, State
from ..wording import SETTINGS_KEY, reason
from ..workbench import Request, Workbench
from . import helping, saving

if TYPE_CHECKING:
    from ...core.work import Work


def begin(bench: Workbench) -> None:
    if bench.request.paths:
        _read(bench, bench.request)
    else:
        start(bench)


def start(bench: Workbench) -> None:
    from ...core.work import recent_files

    def open_paths(paths: tuple[str, ...]) -> None:
        request = replace(bench.request, paths=paths, edits=None)
        if bench.request.paths:
            request = request.setting("columns", None)
        _after_asking(bench, "Open another network", partial(_read, bench, request))

    alone: dict[str, Callable[[], object]] = {"q": bench.exit, "ctrl+c": bench.exit, "?": partial(helping.keys, bench)}
    browse = lambda: bench.show(FileChooser(open_paths))  # noqa: E731
    bench.dialogs = [StartMenu(recent_files(), open_paths, browse, {} if bench.live else alone)]


def cancelled(bench: Workbench) -> None:
    bench.say("Cancelled.")
    if not bench.live:
        start(bench)


def leave(bench: Workbench) -> None:
    def close() -> None:
        bench.state.work.close()
        bench.exit()

    _after_asking(bench, "Quit", close)


def _after_asking(bench: Workbench, title: str, action: Callable[[], None]) -> None:
    """Do something that discards the work in hand, once the user agrees."""
    if not bench.live or not bench.state.work.unsaved:
        action()
        return
    choices = [
        Choice("Save first", partial(saving.save, bench, action), key="s"),
        Choice("Yes, discard the edits", action, key="y"),
        Choice("No, go back", lambda: None, key="n"),
    ]
    bench.show(Menu(title, choices, f"There is unsaved work. {title} without saving?", cursor=2))


def _read(bench: Workbench, request: Request) -> None:
    def open_work() -> Work:
        from ...core.work import Work

        return Work.open(
            *request.paths, read_options=request.read_options, settings=request.settings, edits=request.edits
        )

    def check() -> None:
        from ...core.work import load

        load(*request.paths, read_options=request.read_options)

    def replace_work(_: None) -> None:
        bench.state.work.close()
        bench.wait_for("Reading", open_work, partial(_opened, bench, request), partial(_unreadable, bench, request))

    # The open work must let go of its journal before the same file can be opened again, but not for a bad file.
    if bench.live:
        bench.wait_for("Reading", check, replace_work, partial(_unreadable, bench, request))
    else:
        bench.wait_for("Reading", open_work, partial(_opened, bench, request), partial(_unreadable, bench, request))


def _opened(bench: Workbench, request: Request, work: Work) -> None:
    from ...core.work import named_columns

    def answer(restore: bool) -> None:
        work.answer(restore)
        bench.state.steps = [LogEntry(text) for text in work.log]
        bench.say("\n".join(work.take_messages()) or "Discarded the earlier edits", WARNING, stays=restore)
        assert bench.live
        bench.live.request()

    bench.open(State(work))
    bench.message = None
    messages = work.take_messages()
    for question, names in request.answers.items():
        if named_columns.remembered(question) == names:
            messages.append(
                f"Columns as you named them before: {', '.join(names)}. Press {SETTINGS_KEY} to change them."
            )
        named_columns.remember(question, names)
    if messages:
        bench.say("\n".join(messages), WARNING, stays=True)
    if work.question:
        choices = [
            Choice("Yes, restore the edits", partial(answer, True), key="y"),
            Choice("No, discard them", partial(answer, False), key="n"),
        ]
        bench.ask(Menu("The file has changed", choices, work.question))


def _unreadable(bench: Workbench, request: Request, error: Exception) -> None:
    if not bench.live and not bench.dialogs:
        start(bench)
    problems = error.problems if isinstance(error, InputError) else ()
    if problems and problems[0].option == "crs":
        bench.show(
            SystemSearch(lambda crs: _read(bench, request.setting("crs", crs)), str(replace(problems[0], remedy="")))
        )
        return
    question = next((problem for problem in problems if isinstance(problem, ColumnsQuestion)), None)
    if question:
        _ask_columns(bench, request, question)
        return
    unclear = next((problem for problem in problems if problem.option and problem.choices), None)
    if unclear is None:
        offers = {SETTINGS_KEY: ("settings", partial(_read_differently, bench, request))}
        if request.answers:
            offers["c"] = ("columns", partial(_ask_columns, bench, request, list(request.answers)[-1]))
        bench.show(Page("This cannot be opened", lambda width: wrapped(reason(error), width, BAD, indent=2), offers))
        return

    def settle(choice: Any) -> None:
        _read(bench, request.setting(unclear.option, choice))

    numbered = enumerate(unclear.choices, 1)
    choices = [Choice(choice, partial(settle, choice), key=str(number)) for number, choice in numbered]
    bench.show(Menu(f"Choose the {unclear.option.replace('_', ' ')}", choices, str(replace(unclear, remedy=""))))


def _ask_columns(bench: Workbench, request: Request, question: ColumnsQuestion) -> None:
    """A table that was named before is read so again. If that has just failed, the user is asked."""
    from ...core.work import named_columns

    def answer(names: tuple[str, ...]) -> None:
        answers = {**request.answers, question: names}
        replaced = {entry(asked.path, given) for asked, given in request.answers.items()}
        others = [text for text in request.read_options.columns or () if text not in replaced]
        columns = (*others, *(entry(asked.path, given) for asked, given in answers.items()))
        _read(bench, replace(request, answers=answers).setting("columns", columns))

    if question not in request.answers and (names := named_columns.remembered(question)):
        answer(names)
    else:
        bench.show(ColumnsDialog(question, request.answers.get(question, question.proposal), answer))


def _read_differently(bench: Workbench, request: Request) -> None:
    """The settings for files that could not be opened. Each change tries them again."""
    options = request.read_options
    display = Display(options.angle_unit or "gon", options.length_unit or "m")
    rows = [SettingRow(setting, getattr(options, name), "not set", display) for name, setting in READING.items()]

    def retry(setting: Setting, value: Any) -> None:
        dialog.closed = True
        _read(bench, request.setting(setting.name, value))

    bench.show(dialog := SettingsDialog(lambda: rows, retry, bench.show, {}))
