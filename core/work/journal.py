"""Writing the journal: unsaved steps, on disk at once. docs/formats/project.md describes it.

Each workbench writes a file of its own and holds its lock. The system takes the lock from a process that dies,
so a journal whose lock is free was left behind.
"""

import os
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..files import WriteError, write_atomically
from ..model import Network
from ..model.edits import Edit, RenamePoint, RowEdit, SetStation, SetTarget
from .changes import edit_record, settings_record
from .marks import marks_of
from .project import Change, Project, Step
from .recent import state_folder
from .records import dump, to_bytes

VERSION = 2
CHECK = b', "check": '


@dataclass(frozen=True)
class Origin:
    """Files whose opening brings a journal back."""

    paths: tuple[str, ...]
    fingerprint: str
    held: int = 0
    """How many of the journal's first steps these files hold themselves."""


@dataclass(frozen=True)
class Entry:
    """A step, with what it takes to make it again on a network that differs."""

    change: Change
    text: str
    marks: str = ""
    """Of the rows that it names."""
    new_id: bool = False


def entry_of(project: Project, place: int) -> Entry:
    step, before = project.steps[place], project.rewound(place).network
    marks = marks_of(before, np.array(step.change.rows)) if isinstance(step.change, RowEdit) else ""
    return Entry(step.change, step.text, marks, gives_new_id(step.change, before))


def gives_new_id(change: Change, network: Network) -> bool:
    """A rename is a merge if its new id exists, and a corrected end is a new point if its id does not."""
    if isinstance(change, RenamePoint):
        return change.new not in network.points.index
    return isinstance(change, SetStation | SetTarget) and change.point not in network.points.index


class Journal:
    def __init__(self, path: Path | None = None) -> None:
        from filelock import FileLock

        self.path = path or journal_folder() / f"{os.urandom(8).hex()}.jsonl"
        self._lock = FileLock(self.path.with_suffix(".lock"), thread_local=False)
        self._header = b""
        self._steps: tuple[Step, ...] = ()
        self._lines: list[bytes] = []
        """One for each of `_steps`."""

    def claim(self) -> bool:
        """Take the lock, unless a running workbench has it."""
        from filelock import Timeout

        with suppress(Timeout):
            if not self._lock.is_locked:
                self._lock.acquire(blocking=False)
        return self._lock.is_locked

    def record(self, origins: Sequence[Origin], project: Project, unsaved: bool) -> None:
        """Bring the file up to the project's steps. After a `WriteError`, the next call writes it all again.

        New steps are appended. An undo writes the file anew, so that no damage to it can bring an undone step back.
        """
        first = {"format": VERSION, "process": os.getpid(), "origins": list(map(asdict, origins)), "unsaved": unsaved}
        header = _line(first | {"settings": settings_record(project.rewound(0).settings)})
        steps = project.steps if unsaved else ()
        kept = common_steps(self._steps, steps)
        added = [_line(_record(entry_of(project, place), place)) for place in range(kept, len(steps))]
        afresh = header != self._header or kept < len(self._steps) or not os.path.exists(self.path)
        self._header, self._steps, self._lines = b"", steps, self._lines[:kept] + added
        try:
            if afresh:
                for folder in (self.path.parent.parent, self.path.parent):
                    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.claim()
                write_atomically(self.path, b"".join([header, *self._lines]))
            elif added:
                with self.path.open("ab") as file:
                    file.write(b"".join(added))
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            raise WriteError(self.path, error) from error
        self._header = header

    def release(self) -> None:
        """Leave the file for a later workbench."""
        self._lock.release()

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()
        with suppress(OSError):
            self.path.with_suffix(".lock").unlink()


def journal_folder() -> Path:
    return state_folder() / "journals"


def common_steps(first: Sequence[Step], second: Sequence[Step]) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((place for place, (one, other) in pairs if one is not other), min(len(first), len(second)))


def sealed(start: bytes) -> bytes:
    """A record without its closing brace, completed by its checksum. One changed digit would still be valid JSON."""
    return start + CHECK + b'"%08x"}' % zlib.crc32(start)


def _line(record: dict[str, Any]) -> bytes:
    return sealed(to_bytes(dump(record).removesuffix("}"))) + b"\n"


def _record(entry: Entry, place: int) -> dict[str, Any]:
    record = {"step": place + 1, "text": entry.text}
    if not isinstance(entry.change, Edit):
        return record | {"settings": settings_record(entry.change)}
    finding = {"marks": entry.marks, "new_id": entry.new_id}
    return record | {"edit": edit_record(entry.change)} | {name: value for name, value in finding.items() if value}
