"""Start the workbench on a real terminal."""

from __future__ import annotations

import asyncio
import gc
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.settings import EditRequests, ReadOptions
from .app import WorkbenchApp
from .console import shows_signs
from .jobs import any_running
from .workbench import Request

_SWITCH_INTERVAL = 0.001
"""Seconds that a thread may run before another has its turn: a fifth of Python's own, so that keys stay prompt."""


def run(
    paths: Sequence[str],
    read_options: ReadOptions,
    settings: Mapping[str, Any],
    edits: EditRequests,
    ascii: bool,
) -> int:
    """Run until the user quits, and return the exit code. `settings` are the fields of `Options` that were given."""
    app = WorkbenchApp(Request(tuple(paths), read_options, settings, edits), ascii or not shows_signs(sys.stderr))
    # Keys should not wait long for a thread that adjusts, nor for the collector to search the libraries again.
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.freeze()
    asyncio.run(_run(app))
    code = app.return_code or 0
    if any_running():
        # Python's own shutdown unwinds a thread that is still at work, which SciPy's C++ answers with an abort.
        sys.stderr.flush()
        os._exit(code)
    return code


async def _run(app: WorkbenchApp) -> None:
    if sys.platform != "win32":
        from .terminal import TolerantDriver, end_on_signals

        app.driver_class = TolerantDriver
        end_on_signals(lambda code: app.exit(return_code=code))
    await app.run_async()
