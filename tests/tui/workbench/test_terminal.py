"""The real program on a pseudo-terminal."""

import os
import re
import signal
import string
import time

import pytest

from misclose.tui.terminal import KeyParser
from tests.terminal import PROGRAM, Terminal


@pytest.fixture
def start():
    terminals = []
    yield lambda *arguments, **variables: terminals.append(Terminal(*arguments, **variables)) or terminals[-1]
    for terminal in terminals:
        terminal.close()


def test_edits_survive_a_hang_up_a_termination_and_a_kill(start, survey):
    for row, (number, code) in enumerate([(signal.SIGHUP, 129), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]):
        terminal = start(survey)
        terminal.expect(f"r {7 - row}")
        terminal.send(b"j" * row + b"x")
        terminal.expect(f"(no. {row + 1})")
        terminal.process.send_signal(number)
        assert terminal.end() == code
        assert (b"\x1b[?1049l" in terminal.received) == (number != signal.SIGKILL), "the terminal is put back"
    terminal = start(survey)
    terminal.expect("Restored 3")
    terminal.expect("r 4")
    terminal.send(b"u")
    terminal.expect("r 5")
    terminal.send(b"qy")
    assert terminal.end() == 0


def test_esc_and_a_key_in_one_packet_are_both_heard(start):
    terminal = start("dimow")
    terminal.expect("σ0 1.067")
    # Were the Esc lost, the prompt would take the second key as text.
    for key, shown in [(b"5", "standard ellipses"), (b"6", "azimuth"), (b"?", "Fix or free"), (b"4", "converged")]:
        terminal.send(b"w\x1b" + key)
        terminal.expect(shown)


def test_after_esc_every_key_is_what_it_is_alone(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("textual.constants.ESCAPE_DELAY", 0.0)

    def keys(text):
        parser = KeyParser()
        return [(event.key, event.character) for event in (*parser.feed(text), *parser.tick())]

    for key in [*string.printable, "§", "ř", "\x1b", "\x1b[A", "\x1bOP"]:
        assert keys(key) and keys("\x1b" + key) == [("escape", "\x1b"), *keys(key)]


def test_quitting_while_an_adjustment_is_inside_scipy_is_no_crash(start, monkeypatch):
    endless = """
import numpy, scipy.fft, misclose.core.methods.adjust as adjusting
def adjust(*_, **__):
    while True:
        scipy.fft.fft(numpy.ones(100_003))
adjusting.adjust = adjust
import sys, time
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
sys.modules["slow to shut down"] = Slow()
"""
    monkeypatch.setattr("tests.terminal.PROGRAM", [*PROGRAM[:-1], endless + PROGRAM[-1]])
    terminal = start("dimow")
    terminal.expect("Esc cancels")
    terminal.send(b"q")
    assert terminal.end() == 0


def test_a_hang_up_is_heard_whichever_thread_receives_it(start, monkeypatch):
    # The main thread, which alone runs Python's handlers, sleeps through a signal that it blocks.
    deaf = """
import signal, threading, time
threading.Thread(target=time.sleep, args=[600], daemon=True).start()
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
"""
    monkeypatch.setattr("tests.terminal.PROGRAM", [*PROGRAM[:-1], deaf + PROGRAM[-1]])
    terminal = start("dimow")
    terminal.expect("σ0 1.067")
    while terminal.read(0.7):
        pass
    terminal.process.send_signal(signal.SIGHUP)
    assert terminal.end() == 129


def test_the_program_ends_when_its_terminal_is_gone(start):
    terminal = start("dimow")
    terminal.expect("σ0 1.067")
    gone, terminal.master = terminal.master, os.open(os.devnull, os.O_RDONLY)
    os.close(gone)
    assert terminal.process.wait(20) != 0


def test_a_hang_up_ends_the_program_while_a_dead_link_blocks_its_output(start):
    terminal = start("dimow")
    terminal.expect("σ0 1.067")
    for _ in range(70):
        terminal.send(b"\t")
        time.sleep(0.03)
    terminal.process.send_signal(signal.SIGHUP)
    assert terminal.process.wait(20) == 129


def test_a_poor_terminal_gets_ascii_no_colour_and_silence_and_may_send_latin_1(start):
    terminal = start("dimow", LC_ALL="C", NO_COLOR="1")
    terminal.expect("1.067")
    terminal.send(b"5?\x1b")
    terminal.expect("5 Map")
    while terminal.read(0.5):
        pass
    terminal.send(b"1e45\xb0\r")
    terminal.expect("50.0000")
    terminal.expect("FAIL")
    terminal.send(b"w\xe9")
    terminal.expect("> e")
    while terminal.read(1):
        pass
    assert not terminal.read(1.5), "an idle screen with an open prompt sends nothing"
    assert terminal.received.isascii()
    codes = {code for codes in re.findall(rb"\x1b\[([\d;]*)m", terminal.received) for code in codes.split(b";")}
    assert b"7" in codes and codes <= {b"", b"0", b"1", b"2", b"4", b"7", b"39", b"49"}
