"""What every command works on: the open network, the panes, the dialogs, the message and long work."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from textual.geometry import Size

from ..core.column_names import ColumnsQuestion
from ..core.settings import EditRequests, ReadOptions, Setting
from .bars import status_lines
from .desk import Desk, Message
from .dialogs.dialog import Dialog
from .jobs import Job, Post
from .lines import BAD, WARNING, Span
from .live import Live
from .state import State
from .wording import reason

Made = TypeVar("Made")


@dataclass(frozen=True)
class Request:
    """What to open, and how. `settings` are fields of `Options`."""

    paths: tuple[str, ...] = ()
    read_options: ReadOptions = field(default_factory=ReadOptions)
    settings: Mapping[str, Any] = field(default_factory=dict)
    edits: EditRequests | None = None
    answers: Mapping[ColumnsQuestion, tuple[str, ...]] = field(default_factory=dict)
    """The names of columns that were asked for while these files were being opened."""

    def setting(self, name: str, value: Any) -> Request:
        """The same request with one of its `read_options` changed."""
        return replace(self, read_options=replace(self.read_options, **{name: value}))


@dataclass(frozen=True)
class Rereading:
    """A change of a setting for which the files must be read again."""

    setting: Setting
    value: Any


@dataclass(frozen=True)
class Command:
    keys: str
    """Separated by spaces; empty for a command that only the palette offers."""
    title: str
    run: Callable[[Workbench], None]
    help: str = ""
    hint: str = ""
    """Its name in the verdict bar."""
    adjusted: bool = False
    """Whether it waits for the whole result of the network as it is now."""
    in_palette: bool = True

    @property
    def sentence(self) -> str:
        return f"{self.title} ({self.help})" if self.help else self.title

    def perform(self, bench: Workbench) -> None:
        if self.adjusted:
            bench.when_adjusted(partial(self.run, bench))
        else:
            self.run(bench)


class Workbench:
    """`sections` are the commands under their headings. `post` and `after_paint` reach the screen's thread."""

    def __init__(
        self,
        request: Request,
        ascii: bool,
        sections: Mapping[str, Sequence[Command]],
        post: Post,
        after_paint: Post,
        exit: Callable[[], None],
    ) -> None:
        self.request, self.ascii, self.sections, self.exit = request, ascii, sections, exit
        self._post, self._after_paint = post, after_paint
        self._by_key = {key: each for section in sections.values() for each in section for key in each.keys.split()}
        self.desk = Desk(ascii)
        self.dialogs: list[Dialog] = []
        self.message: Message | None = None
        self.last_message: Message | None = None
        self.live: Live | None = None
        self.done: list[Rereading | None] = []
        self.undone: list[Rereading | None] = []
        """What undo and redo would do, the next one last. None is a step that the `Work` itself knows."""
        self.job: Job | None = None
        """The long work that a command waits for."""
        self.awaiting: Callable[[], None] | None = None
        """What to do once the adjustment has ended."""
        self.typed: deque[str] = deque()
        """Keys that wait their turn."""

    @property
    def size(self) -> Size:
        return self.desk.app.size

    @property
    def state(self) -> State:
        assert self.live, "the commands that need a network are offered only when one is open"
        return self.live.state

    @property
    def busy(self) -> bool:
        """Whether keys are kept for later, since they were typed for what a command has yet to show."""
        return self.job is not None or self.awaiting is not None

    @property
    def jobs(self) -> list[Job]:
        adjusting = self.live.job if self.live and self.state.pending else None
        return [job for job in (self.job, adjusting) if job]

    @property
    def shown_message(self) -> Message | None:
        """A message that stays gives way to dialogs, and to other rows and panes than its own."""
        message = self.message
        if message is None or (message.stays and self.dialogs):
            return None
        in_view = self.desk.active == "observations" or not self.desk.is_single(self.size)
        return (
            message if message.row is None or (in_view and message.row == self.state.selected["observations"]) else None
        )

    def open(self, state: State) -> None:
        if self.live:
            self.live.cancel()
        self.live = Live(state, self._post, self._after_paint)
        self.dialogs, self.done, self.undone = [], [], []
        self.desk.open(state)
        self.live.request()

    def record(self, rereading: Rereading | None = None) -> None:
        """The user has taken a new step."""
        self.done.append(rereading)
        self.undone.clear()

    def say(self, text: str, style: str = "", *more: Span, stays: bool = False, row: int | None = None) -> None:
        self.message = self.last_message = Message(((text, style), *more), stays, row)

    def reason(self, error: Exception) -> str:
        return reason(error, self.state.network if self.live else None)

    def complain(self, error: Exception) -> None:
        self.say(self.reason(error), BAD)

    def show(self, dialog: Dialog) -> None:
        dialog.reason = self.reason
        self.dialogs.append(dialog)

    def ask(self, dialog: Dialog) -> None:
        """Show a question that the user could not foresee, so that no key typed ahead may answer it."""
        self.typed.clear()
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
            self.job = None
            action()

        def fail(error: Exception) -> None:
            finish(partial(failed or self.complain, error))

        self.job = Job(title, lambda: partial(finish, partial(then, work())), fail, self._post, cancellable)
        self.job.start()

    def when_adjusted(self, action: Callable[[], None]) -> None:
        """Do something that needs the whole result of the network as it is now."""
        if self.state.pending:
            self.awaiting = partial(self.when_adjusted, action)
        elif self.state.stale:
            self.say("There is no result for the network as it is now.", BAD)
        else:
            action()

    def press(self, key: str) -> None:
        """Hand a key to the dialog on top, or else to its command."""
        if self.message and not self.message.stays:
            self.message = None
        if self.live:
            self.state.news = ()
        if self.dialogs:
            self.dialogs[-1].press(key)
        elif self.live and (command := self._by_key.get("space" if key == " " else key)):
            command.perform(self)

    def redraw(self) -> None:
        state, message = self.state if self.live else None, self.shown_message
        if progress := next((job.progress for job in self.jobs if job.progress), ""):
            status = [(progress, WARNING)]
        else:
            status = status_lines(state) if state else [("Reading…", "")] * bool(self.jobs)
        if status:
            message = Message((*(message.paragraphs if message else ()), *status))
        self.desk.draw(self.size, state, message, self.dialogs[-1] if self.dialogs else None, self._hints())

    def _hints(self) -> list[tuple[str, str]]:
        """The keys that are of most use just now, with their names."""
        if not self.live:
            return [("q", "quit")]
        keys = dict.fromkeys([*["n"] * bool(self.state.suspects), *self.desk.pane.HINTS.split(), "?"])
        return [(key, self._by_key[key].hint) for key in keys]
