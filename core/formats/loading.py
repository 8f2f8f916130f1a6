"""The bytes of a file or of an example, within the limit on size."""

import hashlib
import os
from pathlib import Path

from ... import datasets
from ..errors import InputError, Problem, listing
from ..fieldbook import limits
from ..model import Source
from . import text


def load(path: str) -> tuple[Source, bytes]:
    """Raises `InputError`."""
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
    return Source(path, hashlib.sha256(data).hexdigest()), data
