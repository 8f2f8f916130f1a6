"""The points as CAD imports them: a CSV file with no header, whose columns are named by letters such as PNEZD."""

import csv
import io
import re

import numpy as np

from ..arrays import Ints
from ..display import plain
from ..errors import InputError, Problem
from ..formats.tables.guard import guard
from ..model import EAST, HEIGHT, NORTH
from .report import Report, pick

_AXES = {"N": NORTH, "E": EAST, "Z": HEIGHT}
_FORMULA = re.compile(r"(?:^|;)\s*[=+\-@＝＋－＠]")


def left_out(report: Report) -> Ints:
    """The points that lack a position which the columns ask for. CAD would draw them at the origin."""
    letters = report.network.settings.point_columns or ""
    position = [_AXES[letter] for letter in letters if letter in "NE"]
    return report.listed[np.isnan(report.xyz[report.listed][:, position]).any(axis=1)]


def render(report: Report) -> str:
    """A missing height is an empty cell, since 0 is a height. No byte-order mark: CAD would add it to the first id."""
    points, display = report.network.points, report.exchange_display
    rows = report.listed[~np.isin(report.listed, left_out(report))]
    if not len(rows):
        raise InputError(Problem("no point has an east and a north", "For heights alone, give --point-columns PZD"))
    cells = {letter: display.values(report.xyz[rows, axis], "length", extra=1) for letter, axis in _AXES.items()}
    cells |= {"P": list(map(_text, pick(points.ids, rows))), "D": list(map(_text, pick(points.codes, rows)))}
    letters = report.network.settings.point_columns or ""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(zip(*(cells[letter] for letter in letters), strict=True))
    return stream.getvalue()


def _text(text: str) -> str:
    """CAD keeps an apostrophe, so only what a spreadsheet would run gets one: not `001`, nor `#5 REBAR`."""
    return guard(text) if _FORMULA.search(text) else plain(text)
