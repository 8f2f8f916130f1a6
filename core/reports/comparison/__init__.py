"""The outputs of a comparison of epochs, and `write`, which chooses by the file's name."""

from collections.abc import Iterable
from pathlib import Path

from ... import progress
from ...analysis.epochs.movement import Series
from ...errors import InputError, Problem
from ...files import write_atomically
from ...model import Network
from .. import AnyPath, check_target, csv, svg
from ..report import Report
from . import pages, records
from .arrows import arrows

FORMATS = (".html", ".txt", ".json", ".csv", ".svg", ".dxf")


def check_output(path: AnyPath, networks: Iterable[Network], protect: Iterable[AnyPath] = ()) -> str:
    """The extension. Refuses one that a comparison has no output for, and a file that is an input."""
    extension, protect = Path(path).suffix.lower(), tuple(protect)
    if extension not in (*FORMATS, ".htm"):
        remedy = f"End the name with one of {', '.join(FORMATS)}"
        raise InputError(Problem("a comparison is not written in this format", remedy, str(path)))
    for network in networks:
        check_target(path, network, protect)
    return extension


def write(series: Series, path: AnyPath, *, ascii: bool = False, protect: Iterable[AnyPath] = ()) -> None:
    """Atomically, in the units of the first epoch. A drawing shows the last epoch."""
    extension = check_output(path, (result.network for result in series.results), protect)
    progress.stage("writing")
    content: str | bytes
    match extension:
        case ".txt":
            content = pages.as_text(series, ascii)
        case ".json":
            content = records.as_json(series)
        case ".csv":
            content = csv.shifts(series)
        case ".svg":
            content = svg.render(Report(series.results[0]), arrows(series))
        case ".dxf":
            from .. import dxf

            content = dxf.render(Report(series.results[0]), arrows(series))
        case _:
            content = pages.as_html(series)
    write_atomically(path, content)
