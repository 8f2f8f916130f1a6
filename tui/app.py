"""The workbench as a Textual app: it takes keys, clicks and reports from threads in turn, and redraws after each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from textual import events
from textual.app import App
from textual.message import Message

from .commands import opening
from .desk import Desk
from .dialogs.dialog import CANCEL
from .keys import TABLE
from .panes.pane import Pane
from .workbench import Request, Workbench

_TICK = 0.5
"""Seconds between two showings of the progress of long work."""


class WorkbenchApp(App[None], inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    TITLE = "misclose"

    @dataclass
    class Posted(Message):
        """From a thread: something to do on the screen."""

        action: Callable[[], None]

    def __init__(self, request: Request, ascii: bool = False) -> None:
        super().__init__(ansi_color=True)
        self.bench = Workbench(request, ascii, TABLE, self._post, self.call_after_refresh, self.exit)

    def get_default_screen(self) -> Desk:
        return self.bench.desk

    def on_mount(self) -> None:
        self._ticker = self.set_interval(_TICK, self._redraw, pause=True)
        self._act(partial(opening.begin, self.bench))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            # Where `KeyParser` is not at work, as on Windows, Esc and a letter look like Alt and the letter.
            together = event.key.startswith("alt+")
            printable = event.character if event.is_printable else None
            key = printable or event.key.removeprefix("alt+")
            for each in ("escape", key) if together else (key,):
                self._take(each)
        elif isinstance(event, events.Paste):
            if self.bench.dialogs:
                self._act(partial(self.bench.dialogs[-1].paste, event.text))
        else:
            await super().on_event(event)

    def on_resize(self) -> None:
        self.call_next(self._redraw)

    def on_workbench_app_posted(self, posted: Posted) -> None:
        self._act(posted.action)

    def on_pane_pointed(self, pointed: Pane.Pointed) -> None:
        bench, pane, line = self.bench, pointed.pane, pointed.line
        if not bench.dialogs and not bench.busy:
            bench.desk.activate(next(name for name, each in bench.desk.panes.items() if each is pane))
            self._act(partial(pane.move, pointed.scroll) if line is None else partial(pane.point_at, line))

    def on_unmount(self) -> None:
        for job in self.bench.jobs:
            job.cancel()

    def _post(self, action: Callable[[], None]) -> None:
        self.post_message(self.Posted(action))

    def _take(self, key: str) -> None:
        """Queue a key, unless it cancels the long work that the queue waits for."""
        bench = self.bench
        leaving = key == "q" and bench.job is not None and bench.live is None
        long = any(job.progress and job.cancellable for job in bench.jobs[:1])
        if bench.busy and long and (key in CANCEL or leaving):
            if bench.job:
                bench.job.cancel()
            bench.job = bench.awaiting = None
            bench.typed.clear()
            bench.typed.extend(["q"] * leaving)
            self._act(partial(opening.cancelled, bench))
        else:
            bench.typed.append(key)
            self._act(lambda: None)

    def _act(self, action: Callable[[], object]) -> None:
        """Do something, then whatever waited for it."""
        bench = self.bench
        self._guarded(action)
        if bench.awaiting and not bench.state.pending:
            awaiting, bench.awaiting = bench.awaiting, None
            self._guarded(awaiting)
        while bench.typed and not bench.busy and self.return_code is None:
            self._guarded(partial(bench.press, bench.typed.popleft()))
            if bench.typed:
                self._redraw()
        self._redraw()

    def _guarded(self, action: Callable[[], object]) -> None:
        try:
            action()
        except Exception as error:  # Whatever went wrong, the user's work must stay open.
            self.bench.complain(error)
        self.bench.dialogs = [dialog for dialog in self.bench.dialogs if not dialog.closed]

    def _redraw(self) -> None:
        if self.return_code is not None or not hasattr(self, "_ticker"):
            return
        self.bench.redraw()
        if self.bench.jobs:
            self._ticker.resume()
        else:
            self._ticker.pause()
