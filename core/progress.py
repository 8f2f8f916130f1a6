"""Long work reports its stage here, and learns here that it was cancelled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_stage: ContextVar[str] = ContextVar("stage", default="")


class Cancelled(Exception):
    """Raised by a listener to stop the work that it listens to."""


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Call `listener(stage, fraction done or None)` often during the work in this thread."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def stage(name: str) -> None:
    """Begin a stage, such as `finding conditions`."""
    _stage.set(name)
    advance(None)


def advance(fraction: float | None) -> None:
    """Say how far the current stage is. Loops call this, so that they can be cancelled."""
    listener = _listener.get()
    if listener is not None:
        listener(_stage.get(), fraction)
