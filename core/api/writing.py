"""Writing a result to a file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from .. import reports
from ..errors import InputError, Problem
from ..files import write_atomically
from ..unit_names import LengthUnit
from .adjusting import Adjustment
from .checking import Check

if TYPE_CHECKING:
    from .comparing import Comparison


def write(
    outcome: Adjustment | Check | Comparison,
    path: str | os.PathLike[str],
    *,
    ascii: bool = False,
    length_unit: LengthUnit | None = None,
    point_columns: str | None = None,
) -> None:
    """Write the output that the file's extension names, atomically and never over an input. Raises `InputError`.

    A `Check` is written as `.txt` or `.json`. `length_unit` and `point_columns` come before those given to `read`.
    """
    if not isinstance(outcome, Adjustment | Check):
        from ..reports import comparison

        inputs = [path for each in outcome.adjustments for path in each.survey._project.inputs]
        comparison.write(outcome._shown(length_unit), path, ascii=ascii, protect=inputs)
        return
    project = outcome.survey._project
    if isinstance(outcome, Adjustment):
        result = outcome._shown(length_unit, point_columns)
        reports.write(result, path, edits=project.log, ascii=ascii, protect=project.inputs)
        return
    extension = Path(path).suffix.lower()
    if extension not in (".txt", ".json"):
        raise InputError(Problem("a check is written as text or JSON", "End the name with .txt or .json", str(path)))
    reports.check_target(path, project.network, project.inputs)
    write_atomically(
        path, outcome.json() if extension == ".json" else outcome.text(ascii=ascii, length_unit=length_unit)
    )
