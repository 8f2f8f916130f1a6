"""The names of files, and writing a file so that it holds either all of the old content or all of the new."""

import errno
import glob
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .errors import InputError, Problem

_FULL = "Make room on the disk, or choose another folder"
_REMEDIES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: _FULL,
    errno.EBUSY: "Close it there, or choose another name",
    errno.ENOENT: "Make the folder first, or choose another",
    errno.EISDIR: "Name a file, not a folder",
    errno.ENAMETOOLONG: "Choose a shorter name",
}


class WriteError(InputError):
    """A file could not be written. What it held before is still there."""

    def __init__(self, path: str | os.PathLike[str], error: OSError) -> None:
        remedy = _REMEDIES.get(error.errno or 0, "Choose a place that you may write to")
        super().__init__(Problem(f"cannot be written: {(error.strerror or str(error)).lower()}", remedy, str(path)))


def same_file(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> bool:
    """Whether two paths lead to one existing file, through links too."""
    try:
        return os.path.samefile(first, second)
    except (OSError, ValueError):
        return False


def expanded(names: Iterable[str]) -> list[str]:
    """Each name with `*` or `?` as the files that it matches, if any. The shells of Windows leave this to us."""
    paths = []
    for name in names:
        is_pattern = ("*" in name or "?" in name) and not os.path.lexists(name)
        matches = glob.glob(name.replace("[", "[[]")) if is_pattern and "\0" not in name else []
        paths += sorted(filter(os.path.isfile, matches)) or [name]
    return paths


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Write a file beside `path` and rename it, so that a crash or a full disk leaves the old one whole.

    Text is written as UTF-8. A link is followed, and the old file's permissions are kept.
    """
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        old = None
        with suppress(FileNotFoundError):
            old = os.stat(path)
        if old is not None and not stat.S_ISREG(old.st_mode):
            # A pipe or a device must be written to, not replaced.
            Path(path).write_bytes(data)
        elif old is not None and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "The file is read-only")
        else:
            _replace(Path(os.path.realpath(path)), data, old)
    except OSError as error:
        raise WriteError(path, error) from error
    except ValueError as error:
        raise WriteError(path, OSError("this is no name for a file")) from error


def _replace(path: Path, data: bytes, old: os.stat_result | None) -> None:
    draft = path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if old is not None:
                with suppress(OSError):  # Memory cards know no permissions.
                    os.chmod(draft, stat.S_IMODE(old.st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        try:
            os.replace(draft, path)
        except PermissionError as error:
            # Windows denies access to a file that is open. The folder has just taken the draft, so it is not at fault.
            if old is not None and hasattr(error, "winerror"):
                raise OSError(errno.EBUSY, "It is open in another program") from error
            raise
    finally:
        with suppress(OSError):
            draft.unlink()
    # The new name survives a power cut only once its folder is on disk. Not every system can do this.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
