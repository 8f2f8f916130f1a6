"""A job that is cancelled delivers nothing, however late that happens."""

import threading

import pytest

from misclose.tui.jobs import Job


def run(outcome, cancel):
    """What the screen hears of a job that is cancelled `while working`, `once posted` or `never`."""
    heard, posted, go_on = [], [], threading.Event()

    def work():
        go_on.wait()
        if outcome == "failure":
            raise ValueError
        return lambda: heard.append("result")

    job = Job("Working", work, lambda error: heard.append("failure"), posted.append)
    job.start()
    if cancel == "while working":
        job.cancel()
    go_on.set()
    job.join()
    if cancel == "once posted":
        job.cancel()
    for action in posted:
        action()
    return heard


@pytest.mark.parametrize("outcome", ["result", "failure"])
def test_only_a_job_that_was_not_cancelled_is_heard(outcome):
    assert [run(outcome, cancel) for cancel in ("never", "while working", "once posted")] == [[outcome], [], []]
