"""Re-adjust after each edit: first a preview within milliseconds, then the whole adjustment."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from ..core.progress import advance
from .jobs import Job, Post
from .wording import reason

if TYPE_CHECKING:
    from ..core.methods.result import Result
    from .state import LogEntry, State

_UNNOTICED = 0.03
"""Seconds that nobody notices. What comes within them is drawn together with the key that asked for it."""
_PAINT_WAIT = 0.25
"""The most seconds that an adjustment waits for its preview to be painted; a slow link may never report it."""


class Live:
    """Keeps a `State`'s result up to date. A newer request supersedes an older one."""

    def __init__(self, state: State, post: Post, after_paint: Post) -> None:
        self.state, self._post, self._after_paint = state, post, after_paint
        self._reports: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._seconds = 0.0
        self._step: LogEntry | None = None
        self.job: Job | None = None

    def request(self, step: LogEntry | None = None, afresh: bool = False) -> None:
        """Adjust the network as it is now, `afresh` or from the last result. The effect is noted in `step`."""
        state, older = self.state, self.job
        network, options, before = state.work.network, state.work.options, state.result
        complete = None if afresh else state.complete
        quick = self._seconds < _UNNOTICED
        painted = threading.Event()

        def show_preview(result: Result, effect: str) -> None:
            state.take(result, step, effect)
            self._after_paint(painted.set)

        def work() -> Callable[[], None]:
            # All these are loaded with the first adjustment, so that the first edit does not wait for them.
            from ..core.analysis.closures import closures_of
            from ..core.analysis.review import effect
            from ..core.methods.adjust import adjust
            from ..core.methods.preview import preview

            def effect_on(result: Result) -> str:
                return effect(before, result) if step and before else ""

            early = preview(complete, network) if complete and complete.options == options and not quick else None
            if early is not None:
                job.tell(partial(show_preview, early, effect_on(early)))
                # The adjustment would take turns with the painting, and so delay it.
                painted.wait(_PAINT_WAIT)
            if older is not None:
                older.join()
            advance(None)
            started = time.perf_counter()
            result = adjust(network, options, previous=complete)
            closures = closures_of(result)
            self._seconds = time.perf_counter() - started
            return partial(state.take, result, step, effect_on(result), closures)

        if older is not None:
            older.cancel()
        if state.pending and self._step and not self._step.effect:
            self._step.effect = "adjusted together with the next"
        self._step = step
        state.expect()
        self.job = job = Job("Adjusting", work, lambda error: state.fail(reason(error, network), step), self._report)
        self._reports = SimpleQueue()
        job.start()
        if complete is not None:
            self._collect(_UNNOTICED)

    def cancel(self) -> None:
        if self.job is not None:
            self.job.cancel()

    def _report(self, action: Callable[[], None]) -> None:
        self._reports.put(action)
        self._post(self._collect)

    def _collect(self, patience: float = 0) -> None:
        try:
            action = self._reports.get(timeout=patience)
        except Empty:
            return
        action()
