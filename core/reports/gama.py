"""The edited network as input for GNU Gama."""

from dataclasses import replace

from ..formats import gama
from .report import Report


def render(report: Report) -> str:
    """The adjusted coordinates are Gama's start, so that it need not find its own."""
    # Gama would give full weight to the blunders that a robust run left out.
    observations = report.network.observations.changed(report.quality.flagged & ~report.result.used, used=False)
    return gama.write(replace(report.network, observations=observations), report.xyz)
