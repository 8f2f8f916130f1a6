"""The edited network as input for GNU Gama."""

from ..formats import gama
from .report import Report


def render(report: Report) -> str:
    """The adjusted coordinates are Gama's start, so that it need not find its own."""
    return gama.write(report.network, report.xyz)
