"""Work in a thread, which shows its stage and can be cancelled."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from ..core.progress import Cancelled, listening

Post: TypeAlias = Callable[[Callable[[], None]], object]
"""Has a function called in the screen's thread."""
_PROGRESS_AFTER = 1.0
"""Seconds after which work shows its stage."""
_THREAD = "misclose-job"


class Job:
    """`work` returns what the screen is to do next. Nothing more is heard of a job once it is cancelled."""

    def __init__(
        self,
        title: str,
        work: Callable[[], Callable[[], None]],
        failed: Callable[[Exception], None],
        post: Post,
        cancellable: bool = True,
    ) -> None:
        self._title, self._failed, self._post = title, failed, post
        self._stage: tuple[str, float | None] = ("", None)
        self._started = time.monotonic()
        self.cancellable, self.cancelled = cancellable, False
        # Quitting does not wait for a daemon, as it would for one of Textual's workers.
        # The thread alone holds `work`, so the results that it refers to are freed when it ends.
        self._thread = threading.Thread(target=self._run, args=[work], name=_THREAD, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def cancel(self) -> None:
        self.cancelled = True

    def join(self) -> None:
        self._thread.join()

    @property
    def progress(self) -> str:
        """The stage, once the work has taken a second."""
        if time.monotonic() - self._started < _PROGRESS_AFTER:
            return ""
        stage, fraction = self._stage
        done = "" if fraction is None else f" {fraction:.0%}"
        return self._title + f": {stage}" * bool(stage) + done + " · Esc cancels" * self.cancellable

    def tell(self, action: Callable[[], None]) -> None:
        self._post(lambda: None if self.cancelled else action())

    def _listen(self, stage: str, fraction: float | None) -> None:
        if self.cancelled:
            raise Cancelled
        self._stage = stage, fraction

    def _run(self, work: Callable[[], Callable[[], None]]) -> None:
        try:
            with listening(self._listen):
                self.tell(work())
        except Cancelled:
            pass
        except Exception as error:  # Whatever went wrong, the user's work must stay open.
            self.tell(partial(self._failed, error))


def any_running() -> bool:
    return any(thread.name == _THREAD for thread in threading.enumerate())
