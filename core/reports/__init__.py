"""One module per output, and `write`, which chooses by the file's name."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..errors import InputError, Problem
from ..files import same_file, write_atomically
from ..model import Network
from ..progress import stage

if TYPE_CHECKING:
    from ..methods.result import Result

AnyPath: TypeAlias = str | os.PathLike[str]

# By extension: the module whose `render` takes a `Report`, and what it writes.
_OUTPUTS = {
    ".html": ("html", "report with a plan, as one web page"),
    ".txt": ("text", "report as plain text"),
    ".json": ("json", "the whole result, for programs"),
    ".csv": ("csv", "points, or by name: *observations.csv, *conditions.csv, *.network.csv"),
    ".svg": ("svg", "plan"),
    ".dxf": ("dxf", "plan for CAD"),
    ".geojson": ("geojson", "plan for a web map or a GIS; needs a coordinate system"),
    ".kml": ("kml", "plan for a globe; needs a coordinate system"),
    ".gkf": ("gama", "input for GNU Gama"),
}
_OTHER_SPELLINGS = {".htm": ".html", ".xml": ".gkf"}
FORMATS = {extension: description for extension, (_, description) in _OUTPUTS.items()}


def write(
    result: Result,
    path: AnyPath,
    *,
    edits: Iterable[str] = (),
    ascii: bool = False,
    protect: Iterable[AnyPath] = (),
    routes: Iterable[tuple[str, ...]] = (),
) -> None:
    """Write a complete result atomically, in the units and with the settings of its network.

    `edits` are those made, in words; `protect` names further inputs; `routes` are closed in a report.
    """
    from .report import Report

    check_target(path, result.network, protect)
    stage("writing")
    report = Report(result, tuple(edits), ascii, tuple(routes))
    output = import_module(f".{_module_for(path)}", __name__)
    # Only a CSV file's name says more than its format.
    render = output.table_for(Path(path).stem) if hasattr(output, "table_for") else output.render
    write_atomically(path, render(report))


def check_target(path: AnyPath, network: Network, protect: Iterable[AnyPath] = ()) -> None:
    """Refuse an output of no known format, and one that would replace an input."""
    inputs = [*protect, *(source.path for source in network.sources)]
    if any(same_file(path, other) for other in inputs) or _holds_source(Path(path), network):
        raise InputError(Problem("this is an input, which is never replaced", "Choose another name", os.fspath(path)))
    _module_for(path)


def _holds_source(path: Path, network: Network) -> bool:
    """A project may have moved away from its field files. They are still known by name and content."""
    checksums = {source.sha256 for source in network.sources if Path(source.path).name == path.name}
    if not checksums or not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() in checksums


def _module_for(path: AnyPath) -> str:
    extension = Path(path).suffix.lower()
    extension = _OTHER_SPELLINGS.get(extension, extension)
    if extension not in _OUTPUTS:
        remedy = f"End the name with one of {', '.join(_OUTPUTS)}"
        raise InputError(Problem("the name does not say which format to write", remedy, os.fspath(path)))
    return _OUTPUTS[extension][0]
