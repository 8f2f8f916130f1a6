"""One module per file format, and `read`, which knows each by its content."""

import hashlib
import os
from importlib import import_module
from pathlib import Path

from ... import datasets
from ..errors import InputError, Problem, listing
from ..fieldbook import limits
from ..fieldbook.draft import Draft
from ..model import Network, Source
from ..progress import stage
from ..settings import ReadOptions
from . import text

# Each has `recognises(data)` and `read(data, draft)`. They are imported and asked in this order.
_FORMATS = [
    "xlsx",
    "gama",
    "gsi",
    "starnet",
    "tables",
]


def read(*paths: str | os.PathLike[str], options: ReadOptions | None = None) -> Network:
    """One network from files of any format, or from examples by name. Raises `InputError` with every fault found."""
    if not paths:
        raise InputError(Problem("No file was named", "Name a file or an example"))
    draft, whole = Draft(options), True
    for path in paths:
        stage("reading")
        try:
            _read_file(os.fspath(path), draft)
        except InputError as error:
            if len(draft.problems) >= limits.PROBLEMS:
                raise
            draft.problems.extend(error.problems)
            whole = False
    if not whole:
        raise draft.faults.error()
    network = draft.network()
    if draft.options.plane:
        from ..fieldbook.plane import to_plane

        return to_plane(network)
    return network


def _read_file(path: str, draft: Draft) -> None:
    data = _load(path)
    source = Source(path, hashlib.sha256(data).hexdigest())
    if twin := next((other for other in draft.sources if other.sha256 == source.sha256), None):
        cause = f"The file is the same as {twin.path}, and its observations would count twice"
        raise InputError(Problem(cause, "Name it once", path))
    draft.begin(source)
    scale = draft.scale
    modules = (import_module(f".{name}", __name__) for name in _FORMATS)
    next(module for module in modules if module.recognises(data)).read(data, draft)
    if scale not in (1, draft.scale) and draft.options.scale is None:
        cause = f"the scale factor {draft.scale} differs from {scale} of an earlier file"
        draft.problem(0, cause, "Make them agree, or give --scale")


def _load(path: str) -> bytes:
    file = Path(path) if os.path.isfile(path) or path not in datasets.names() else datasets.path(path)
    try:
        if file.is_dir():
            raise InputError(Problem("This is a folder, not a file", "Name the files in it", path))
        with file.open("rb") as stream:
            # A pipe states no size, so what is read is measured too.
            data = b"" if (size := file.stat().st_size) > limits.FILE_BYTES else stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        remedy = f"Check the path, or name an example: {listing(datasets.names(), 20)}"
        raise InputError(Problem("There is no such file", remedy, path)) from None
    except (OSError, ValueError) as error:
        cause = f"The file cannot be read: {getattr(error, 'strerror', None) or error}"
        raise InputError(Problem(cause, "Check its path and its permissions", path)) from None
    if max(size, len(data)) > limits.FILE_BYTES:
        limits.refuse(path, 0, f"The file is larger than {limits.FILE_BYTES // 2**20} MB")
    if len(data) < 4096 and not text.preview(data).strip():
        raise InputError(Problem("The file is empty", "Export or copy it again", path, 1))
    return data
