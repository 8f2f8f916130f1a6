"""The edited network as input for GNU Gama."""

from dataclasses import replace

from ..fieldbook.plumb import added_for_plumb_lines
from ..formats import gama
from .report import Report


def render(report: Report) -> str:
    """The adjusted coordinates are Gama's start, so that it need not find its own."""
    # Gama would give full weight to the blunders that a robust run left out.
    left_out = report.quality.flagged & ~report.result.used
    # Gama has no vector without a height, so it gets a plumb line as it was booked.
    observations = report.network.observations
    observations = observations.changed(left_out | added_for_plumb_lines(observations), used=False)
    return gama.write(replace(report.network, observations=observations), report.xyz)
