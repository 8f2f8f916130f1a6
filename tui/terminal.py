"""What a terminal at the far end of a poor link needs: tolerant input, and a prompt end when the link drops."""

import asyncio
import codecs
import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from textual import events
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

_INPUT_WAIT = 0.05
"""Seconds to wait for the rest of a character or an escape sequence."""
_LATIN_1_WAITS = 4
"""After this many such waits, an unfinished UTF-8 character is taken for a Latin-1 letter."""
_RESTORE_TIME = 1.0
"""Seconds in which a terminal that is still there can be put back as it was."""
_ESC = "\x1b"
_ENDINGS = signal.SIGHUP, signal.SIGTERM, signal.SIGINT


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("misclose-latin-1", _as_latin_1)


class KeyParser(XTermParser):
    """Esc and a key that arrive together are two keys. Textual drops the Esc, or reads Esc 1 as a Mac's ¡."""

    def _sequence_to_key_events(self, sequence: str, alt: bool = False) -> Iterable[events.Key]:
        # Shift-Tab is Esc Tab on the Linux console, and Alt-Backspace deletes a word in a prompt.
        continuing = "[O\x7f" + "\t" * (os.environ.get("TERM") == "linux")
        if len(sequence) == 2 and sequence[0] == _ESC and sequence[1] not in continuing:
            sequence, alt = sequence[1], True
        if alt:
            yield events.Key("escape", _ESC)
        yield from super()._sequence_to_key_events(sequence)


class TolerantDriver(LinuxDriver):
    """Textual's own input loop stops at a byte that is not UTF-8, and spins once the terminal is gone."""

    def run_input_thread(self) -> None:
        parser, decoder = KeyParser(), codecs.getincrementaldecoder("utf-8")("misclose-latin-1")
        silent = 0
        while not self.exit_event.is_set():
            data = b""
            if select.select([self.fileno], [], [], _INPUT_WAIT)[0] and not (data := self._read()):
                os.kill(os.getpid(), signal.SIGHUP)
                return
            silent = 0 if data else silent + 1
            # A Latin-1 letter looks like the start of a UTF-8 character, until nothing follows it.
            text = decoder.decode(data, final=silent > _LATIN_1_WAITS)
            for message in [*(parser.feed(text) if text else ()), *parser.tick()]:
                self.process_message(message)

    def _read(self) -> bytes:
        try:
            return os.read(self.fileno, 4096)
        except OSError:
            return b""


def end_on_signals(leave: Callable[[int], None]) -> None:
    """Call `leave(exit code)` on a hang-up. Every edit is in the journal already, so nothing needs to be waited for."""
    loop = asyncio.get_running_loop()
    heard, told = os.pipe()
    os.set_blocking(told, False)

    # Python runs its handlers in the main thread alone. That sleeps on if the system gives the signal to another
    # thread, and writing to a dead link can block it for ever. The wake-up pipe hears of a signal in either case.
    def watch() -> None:
        while (number := os.read(heard, 1)[0]) not in _ENDINGS:
            wake(lambda: None)  # The loop has yet to run the handler of a resize.
        wake(partial(leave, 128 + number))
        time.sleep(_RESTORE_TIME)
        os._exit(128 + number)

    def wake(action: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # The loop has ended.
            loop.call_soon_threadsafe(action)

    signal.set_wakeup_fd(told, warn_on_full_buffer=False)
    for ending in _ENDINGS:
        signal.signal(ending, lambda *_: None)
    threading.Thread(target=watch, name="misclose-signals", daemon=True).start()
