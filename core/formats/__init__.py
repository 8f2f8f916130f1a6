"""One module per file format, and `read`, which knows each by its content."""

import hashlib
import os
from importlib import import_module
from pathlib import Path

from ... import datasets
from ..errors import InputError, Problem, listing
from ..network import Network, Source
from ..progress import stage
from . import limits
from .draft import Draft
from .options import ReadOptions

__all__ = ["ReadOptions", "read"]

# Each has `recognises(data)` and `read(data, draft)`. They are imported and asked in this order.
_FORMATS = [
    "gama",
    "tables",
]


def read(*paths: str | os.PathLike[str], options: ReadOptions | None = None) -> Network:
    """One network from files of any format, or from examples by name. Raises `InputError` with every fault found."""
    if not paths:
        raise InputError(Problem("No file was named", "Name a file or an example"))
    draft = Draft(options)
    for path in map(os.fspath, paths):
        stage("reading")
        try:
            _read_file(path, draft)
        except InputError as error:
            draft.problems += error.problems
    network = draft.network()
    if draft.options.plane:
        network = import_module(".plane", __name__).to_plane(network)
    return network


def _read_file(path: str, draft: Draft) -> None:
    data = _load(path)
    draft.begin(Source(path, hashlib.sha256(data).hexdigest()))
    for name in _FORMATS:
        module = import_module(f".{name}", __name__)
        if module.recognises(data):
            module.read(data, draft)
            return


def _load(path: str) -> bytes:
    file = datasets.path(path) if path in datasets.names() and not os.path.isfile(path) else Path(path)
    try:
        with file.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        remedy = f"Check the path, or name an example: {listing(datasets.names(), 20)}"
        raise InputError(Problem("There is no such file", remedy, path)) from None
    except OSError as error:
        raise InputError(Problem(f"The file cannot be read: {error.strerror}", "Check the path", path)) from None
    return data
