"""Standard output and standard error for the one-shot commands, whatever they are connected to."""

import io
import locale
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ..core import progress
from ..core.characters import plain, to_escaped_ascii
from ..core.errors import InputError, Problem

_PROGRESS_AFTER = 1.0
"""Seconds of work before progress is shown."""
_PAUSE = 0.2
"""Seconds between two showings of progress."""
_SIGNS = "σ′″…√ᵀ"


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


def redirect_as_utf8() -> None:
    """On Windows, Python writes to a file or a pipe in the system's code page, which lacks σ and many ids."""
    if os.name == "nt" and not os.environ.get("PYTHONIOENCODING"):
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and not is_terminal(stream):
                stream.reconfigure(encoding="utf-8")


def shows_signs(stream: TextIO | None) -> bool:
    """Whether σ and the like will arrive whole."""
    try:
        _SIGNS.encode(getattr(stream, "encoding", None) or "utf-8")
    except UnicodeError:
        return False
    # Python writes UTF-8 in the C locale. That suits a file or a pipe, but the terminal may not follow.
    return not is_terminal(stream) or os.name == "nt" or _locale_is_utf8()


def _locale_is_utf8() -> bool:
    # Under LANG=C Python has already swapped the locale for C.UTF-8, and its UTF-8 mode is the only trace of that.
    swapped = sys.flags.utf8_mode and os.environ.get("LANG") in ("C", "POSIX") and not os.environ.get("LC_ALL")
    return not swapped and locale.getencoding().lower() in ("utf-8", "utf8")


def out(text: str) -> None:
    """Print the answer. A reader that has seen enough, like `head`, is no failure; a full disk is."""
    try:
        _write(sys.stdout, text)
    except OSError as error:
        # What is still buffered must not fail again as the program ends.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(Problem(f"the output cannot be written: {error.strerror}", "Send it elsewhere")) from None


def complain(message: str) -> None:
    """Print an error, which may quote users' text."""
    lines = "".join(f"misclose: {plain(line)}\n" for line in message.split("\n"))
    with suppress(OSError):
        _write(sys.stderr, lines if shows_signs(sys.stderr) else to_escaped_ascii(lines))


def _write(stream: TextIO | None, text: str) -> None:
    """A letter that the encoding lacks comes out as an escape, so that different ids stay different."""
    if stream is not None:
        if not text.isascii():
            encoding = stream.encoding or "utf-8"
            text = text.encode(encoding, "backslashreplace").decode(encoding)
        stream.write(text)
        stream.flush()


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal's standard error, one line with the stage of long work, wiped when the work ends."""
    if not is_terminal(sys.stderr):
        yield
        return
    line = _ProgressLine()
    # A thread, since one long step may pass the first second without reporting.
    watcher = threading.Thread(target=line.watch, daemon=True)
    watcher.start()
    try:
        with progress.listening(line.hear):
            yield
    finally:
        line.finished.set()
        watcher.join()


class _ProgressLine:
    def __init__(self) -> None:
        self.finished = threading.Event()
        self._state: tuple[str, float | None] = ("starting", None)
        self._shown = ""

    def hear(self, stage: str, fraction: float | None) -> None:
        self._state = (stage, fraction)

    def watch(self) -> None:
        wait = _PROGRESS_AFTER
        while not self.finished.wait(wait):
            stage, fraction = self._state
            self._show(f"misclose: {stage}{'' if fraction is None else f' {fraction:.0%}'} (Ctrl-C cancels)")
            wait = _PAUSE
        self._show("")

    def _show(self, text: str) -> None:
        if text != self._shown:
            with suppress(OSError):
                # Two more cells wipe the ^C that the terminal echoes.
                _write(sys.stderr, f"\r{text:{len(self._shown) + 2}}" + "\r" * (not text))
            self._shown = text
