"""The workbench: it hands each key to a command or a dialog, runs long work in threads, and redraws."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from textual import events
from textual.app import App
from textual.message import Message

from . import keys
from .bars import standing
from .commands import opening
from .desk import Desk, Note
from .dialogs.dialog import CANCEL, Dialog
from .jobs import Job, reason
from .lines import BAD, WARNING, Span
from .live import Live
from .panes.pane import Pane
from .state import State

Made = TypeVar("Made")


class Workbench(App[None], inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    TITLE = "misclose"

    @dataclass
    class Report(Message):
        """From a thread: something to do on the screen."""

        action: Callable[[], None]

    def __init__(self, request: opening.Request, ascii: bool = False) -> None:
        super().__init__(ansi_color=True)
        self.request, self.ascii = request, ascii
        self.desk = Desk(ascii)
        self.dialogs: list[Dialog] = []
        self.note: Note | None = None
        self.last_note: Note | None = None
        self.live: Live | None = None
        self._job: Job | None = None
        self._awaiting: Callable[[], None] | None = None
        self._typed: deque[str] = deque()

    @property
    def state(self) -> State:
        assert self.live, "the commands that need a network are offered only when one is open"
        return self.live.state

    @property
    def busy(self) -> bool:
        """Whether keys are kept for later, since they were typed for what a command has yet to show."""
        return self._job is not None or self._awaiting is not None

    @property
    def shown_note(self) -> Note | None:
        """A note that stays gives way to dialogs, and to other rows and panes than its own."""
        note = self.note
        if note is None or (note.stays and self.dialogs):
            return None
        in_view = self.desk.active == "observations" or not self.desk.is_single(self.size)
        return note if note.row is None or (in_view and note.row == self.state.selected["observations"]) else None

    def get_default_screen(self) -> Desk:
        return self.desk

    def on_mount(self) -> None:
        self._ticker = self.set_interval(0.5, self.redraw, pause=True)
        self._act(partial(opening.begin, self))

    def open(self, state: State) -> None:
        if self.live:
            self.live.cancel()
        self.live, self.dialogs = Live(state, self._post, self.call_after_refresh), []
        self.desk.open(state)
        self.live.request()

    def say(self, text: str, style: str = "", *more: Span, stays: bool = False, row: int | None = None) -> None:
        self.note = self.last_note = Note(((text, style), *more), stays, row)

    def show(self, dialog: Dialog) -> None:
        self.dialogs.append(dialog)

    def ask(self, dialog: Dialog) -> None:
        """Show a question that the user could not foresee, so that no key typed ahead may answer it."""
        self._typed.clear()
        self.show(dialog)

    def wait_for(
        self,
        title: str,
        work: Callable[[], Made],
        then: Callable[[Made], object],
        failed: Callable[[Exception], object] | None = None,
        cancellable: bool = True,
    ) -> None:
        """Do `work` in a thread and hand what it made to `then`."""

        def finish(action: Callable[[], object]) -> None:
            self._job = None
            action()

        def fail(error: Exception) -> None:
            finish(partial(failed, error) if failed else partial(self.say, reason(error), BAD))

        self._job = Job(title, lambda: partial(finish, partial(then, work())), fail, self._post, cancellable)
        self._job.start()

    def when_adjusted(self, action: Callable[[], None]) -> None:
        """Do something that needs the whole result of the network as it is now."""
        if self.state.pending:
            self._awaiting = partial(self.when_adjusted, action)
        elif self.state.stale:
            self.say("There is no result for the network as it is now.", BAD)
        else:
            action()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            # Esc and a letter that arrive together look like Alt and the letter.
            together = event.key.startswith("alt+")
            printable = event.character if event.is_printable else None
            key = printable or event.key.removeprefix("alt+")
            for each in ("escape", key) if together else (key,):
                self._take(each)
        elif isinstance(event, events.Paste):
            if self.dialogs:
                self._act(partial(self.dialogs[-1].paste, event.text))
        else:
            await super().on_event(event)

    def on_resize(self) -> None:
        self.call_next(self.redraw)

    def on_workbench_report(self, report: Report) -> None:
        self._act(report.action)

    def on_pane_pointed(self, pointed: Pane.Pointed) -> None:
        if not self.dialogs and not self.busy:
            self.desk.activate(next(name for name, pane in self.desk.panes.items() if pane is pointed.pane))
            pane, line = pointed.pane, pointed.line
            self._act(partial(pane.move, pointed.scroll) if line is None else partial(pane.point_at, line))

    def on_unmount(self) -> None:
        for job in self._jobs():
            job.cancel()

    def _post(self, action: Callable[[], None]) -> None:
        self.post_message(self.Report(action))

    def _jobs(self) -> list[Job]:
        adjusting = self.live.job if self.live and self.state.pending else None
        return [job for job in (self._job, adjusting) if job]

    def _take(self, key: str) -> None:
        leaving = key == "q" and self._job is not None and self.live is None
        long = any(job.progress and job.cancellable for job in self._jobs()[:1])
        if self.busy and long and (key in CANCEL or leaving):
            if self._job:
                self._job.cancel()
            self._job = self._awaiting = None
            self._typed = deque(["q"] * leaving)
            self._act(partial(opening.cancelled, self))
        else:
            self._typed.append(key)
            self._act(lambda: None)

    def _act(self, action: Callable[[], object]) -> None:
        self._guarded(action)
        if self._awaiting and not self.state.pending:
            awaiting, self._awaiting = self._awaiting, None
            self._guarded(awaiting)
        while self._typed and not self.busy and self.return_code is None:
            self._guarded(partial(self._press, self._typed.popleft()))
            if self._typed:
                self.redraw()
        self.redraw()

    def _guarded(self, action: Callable[[], object]) -> None:
        try:
            action()
        except Exception as error:  # Whatever went wrong, the user's work must stay open.
            self.say(reason(error), BAD)
        self.dialogs = [dialog for dialog in self.dialogs if not dialog.closed]

    def _press(self, key: str) -> None:
        if self.note and not self.note.stays:
            self.note = None
        if self.live:
            self.state.news = ()
        if self.dialogs:
            self.dialogs[-1].press(key)
        elif self.live:
            keys.press(self, key)

    def redraw(self) -> None:
        if self.return_code is not None or not hasattr(self, "_ticker"):
            return
        state, jobs, note = self.state if self.live else None, self._jobs(), self.shown_note
        if progress := next((job.progress for job in jobs if job.progress), ""):
            status = [(progress, WARNING)]
        else:
            status = standing(state) if state else [("Reading…", "")] * bool(jobs)
        if status:
            note = Note((*(note.paragraphs if note else ()), *status))
        hints = keys.hints(self) if state else [("q", "quit")]
        self.desk.draw(self.size, state, note, self.dialogs[-1] if self.dialogs else None, hints)
        if jobs:
            self._ticker.resume()
        else:
            self._ticker.pause()
