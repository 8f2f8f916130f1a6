"""The adjustment runs beside the screen: previews, superseding and cancelling."""

import gc
import random
import threading
import weakref

import numpy as np
import pytest
from pytest import approx

from misclose.core import progress
from misclose.core.methods import adjust as adjusting
from misclose.tui import jobs, live
from tests.workbench import SMALL, workbench

FIXED = [-15.61, 10.30, 8.43, 10.83, 9.04, 0]


@pytest.fixture
def gate(monkeypatch):
    """Adjustments take for as long as the gate is shut. It lists those that ran to their end."""
    gate, real = threading.Event(), adjusting.adjust
    gate.finished = []

    def slow(network, options, previous):
        progress.stage("waiting at the gate")
        while not gate.wait(0.005):
            progress.advance(0.4)
        progress.advance(1)
        gate.finished.append(network)
        return real(network, options, previous)

    monkeypatch.setattr(adjusting, "adjust", slow)
    monkeypatch.setattr(live, "_UNNOTICED", 0)
    monkeypatch.setattr(jobs, "_PROGRESS_AFTER", 0)
    gate.set()
    yield gate
    gate.set()


async def test_residuals_come_first_and_the_rest_is_pending(gate):
    async with workbench("rinner") as bench:
        gate.clear()
        await bench.burst("end", "f", settle=False)
        await bench.until(lambda: "suspects pending" in bench.verdict)
        assert bench.numbers("observations", "v") == approx(FIXED, abs=0.06)
        assert bench.column("observations", "r") == ["…"] * 6
        await bench.burst("5", settle=False)
        assert "ellipses pending" in bench.text and bench.column("points", "major") == ["…"] * 4
        gate.set()
        await bench.settle()
        assert "pending" not in bench.text and sum(bench.numbers("observations", "r")) == approx(1, abs=0.03)


async def test_a_newer_edit_supersedes_an_older_one(gate):
    async with workbench("rinner") as bench:
        gate.clear()
        await bench.burst("x", "x", "f", "f", "end", "f", settle=False)
        gate.set()
        await bench.settle()
        assert bench.numbers("observations", "v") == approx(FIXED, abs=0.06)
        assert len(gate.finished) == 2


async def test_long_work_shows_its_stage_and_can_be_cancelled(gate):
    async with workbench("rinner") as bench:
        gate.clear()
        await bench.burst("end", "f", settle=False)
        await bench.until(lambda: "Adjusting: waiting at the gate 40% · Esc cancels" in bench.text)
        await bench.press("escape")
        assert "STALE" in bench.verdict and "cancelled" in bench.text
        gate.set()
        await bench.press("A")
        assert bench.numbers("observations", "v") == approx(FIXED, abs=0.06)
        assert "STALE" not in bench.verdict and len(gate.finished) == 2


async def test_hurried_edits_end_in_the_result_of_a_fresh_adjustment_and_keep_no_old_ones(monkeypatch):
    monkeypatch.setattr(live, "_UNNOTICED", 0)
    chance = random.Random(1)
    async with workbench("control-network", size=SMALL) as bench:
        first = weakref.ref(bench.state.complete)
        for _ in range(25):
            await bench.burst(
                "j" * chance.randrange(12), *chance.choice(["x", "u", "g", ("w", "x2", "enter")]), settle=False
            )
        await bench.settle()
        state = bench.state
        fresh = adjusting.adjust(state.network, state.work.options)
        assert len(state.work.log) > 5
        assert np.nanmax(abs(state.result.residual - fresh.residual) / state.network.observations.sigma) < 1e-4
        assert f"{fresh.sigma0:.3f} (" in bench.verdict
        gc.collect()
        assert first() is None


async def test_a_fault_in_the_adjustment_keeps_the_work_open(monkeypatch):
    async with workbench("rinner") as bench:
        monkeypatch.setattr(adjusting, "adjust", lambda *_, **__: bytearray(2**62))
        await bench.press("f")
        assert "not enough memory" in bench.text and bench.state.work.unsaved
