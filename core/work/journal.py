"""The journal: unsaved steps, on disk at once. docs/formats/project.md describes it.

Each workbench writes a file of its own and holds its lock. The system takes the lock from a process that dies,
so a journal whose lock is free was left behind.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..files import WriteError, write_atomically
from ..model.edits import Edit, RowEdit
from .changes import edit_record, read_edit, read_settings, settings_record
from .marks import marks_of
from .project import Change, Project, Settings, Step
from .recent import state_folder
from .records import dump, fields_of, flag, many, parse, text, to_bytes, whole

VERSION = 1


@dataclass(frozen=True)
class Origin:
    """Files whose opening brings a journal back."""

    paths: tuple[str, ...]
    fingerprint: str
    held: int = 0
    """How many of the journal's first steps these files hold themselves."""


@dataclass(frozen=True)
class Entry:
    change: Change
    text: str
    marks: str = ""


class Journal:
    def __init__(self, path: Path | None = None) -> None:
        from filelock import FileLock

        self.path = path or state_folder() / "journals" / f"{os.urandom(8).hex()}.jsonl"
        self._lock = FileLock(self.path.with_suffix(".lock"), thread_local=False)
        self._header: dict[str, Any] | None = None
        self._steps: tuple[Step, ...] = ()

    def claim(self) -> bool:
        """Take the lock, unless a running workbench has it."""
        from filelock import Timeout

        with suppress(Timeout):
            if not self._lock.is_locked:
                self._lock.acquire(blocking=False)
        return self._lock.is_locked

    def record(self, origins: Sequence[Origin], project: Project, unsaved: bool) -> None:
        """Bring the file up to the project's steps. After a `WriteError`, the next call writes it all again."""
        header = {"format": VERSION, "process": os.getpid(), "origins": list(map(asdict, origins)), "unsaved": unsaved}
        header["settings"] = settings_record(project.rewound(0).settings)
        steps = project.steps if unsaved else ()
        afresh = header != self._header or not os.path.exists(self.path)
        kept = 0 if afresh else common_steps(self._steps, steps)
        records = [_record(project, place) for place in range(kept, len(steps))]
        self._header = None
        try:
            if afresh:
                for folder in (self.path.parent.parent, self.path.parent):
                    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.claim()
                write_atomically(self.path, _lines([header, *records]))
            elif records := [{"undo": True}] * (len(self._steps) - kept) + records:
                with self.path.open("ab") as file:
                    file.write(_lines(records))
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            raise WriteError(self.path, error) from error
        self._header, self._steps = header, steps

    def release(self) -> None:
        """Leave the file for a later workbench."""
        self._lock.release()

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()
        with suppress(OSError):
            self.path.with_suffix(".lock").unlink()


@dataclass
class FoundJournal:
    """Another workbench's journal of the same files."""

    journal: Journal
    origin: Origin
    process: int
    settings: Settings
    """Those before the first step."""
    running: bool
    time: float
    entries: list[Entry] = field(default_factory=list)
    damaged_line: int = 0

    @property
    def unsaved(self) -> list[Entry]:
        """The steps that the files do not hold."""
        return self.entries[self.origin.held :]


def find_journals(paths: tuple[str, ...]) -> list[FoundJournal]:
    """The journals of these files, newest first. Those that were left behind are claimed."""
    found = []
    with suppress(OSError):
        for path in (state_folder() / "journals").glob("*.jsonl"):
            # What cannot be read may be a newer misclose's, so it stays.
            with suppress(OSError, ValueError):
                found += _read(Journal(path), paths)
    return sorted(found, key=lambda each: -each.time)


def common_steps(first: Sequence[Step], second: Sequence[Step]) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((place for place, (one, other) in pairs if one is not other), min(len(first), len(second)))


def _lines(records: list[dict[str, Any]]) -> bytes:
    return to_bytes("".join(f"{dump(record)}\n" for record in records))


def _record(project: Project, place: int) -> dict[str, Any]:
    step = project.steps[place]
    if not isinstance(step.change, Edit):
        return {"text": step.text, "settings": settings_record(step.change)}
    record = {"text": step.text, "edit": edit_record(step.change)}
    if isinstance(step.change, RowEdit):
        record["marks"] = marks_of(project.rewound(place).network, np.array(step.change.rows))
    return record


def _origin(record: Any) -> Origin:
    readers = {"paths": many(text), "fingerprint": text, "held": whole}
    return Origin(**fields_of(record, readers, readers))


def _header(line: bytes) -> dict[str, Any]:
    readers = {"format": whole, "process": whole, "origins": many(_origin), "unsaved": flag, "settings": read_settings}
    header = fields_of(parse(line), readers, readers)
    if header["format"] != VERSION:
        raise ValueError("the journal has another format")
    return header


def _read(journal: Journal, paths: tuple[str, ...]) -> list[FoundJournal]:
    """The journal if it is of these files. One that was left with nothing unsaved is tidied away."""
    with journal.path.open("rb") as file:
        header = _header(file.readline())
    if header["unsaved"] and all(origin.paths != paths for origin in header["origins"]):
        return []
    running = not journal.claim()
    # Read again: its workbench may have written until just now.
    time, (first, *lines) = journal.path.stat().st_mtime, journal.path.read_bytes().split(b"\n")
    header = _header(first)
    origin = next((origin for origin in header["origins"] if origin.paths == paths), None)
    if not running and not header["unsaved"]:
        journal.discard()
        return []
    if origin is None:
        journal.release()
        return []
    found = FoundJournal(journal, origin, header["process"], header["settings"], running, time)
    # A line with no end was torn by the crash, before its edit was shown as done.
    for number, line in enumerate(lines[:-1], 2):
        try:
            _replay(found, parse(line))
        except ValueError:
            found.damaged_line = number
            break
    return [found]


def _replay(found: FoundJournal, record: Any) -> None:
    if record == {"undo": True} and found.entries:
        found.entries.pop()
        return
    entry = fields_of(record, {"text": text, "edit": read_edit, "settings": read_settings, "marks": text}, ("text",))
    if ("edit" in entry) == ("settings" in entry):
        raise ValueError("a step is an edit or a change of settings")
    found.entries.append(Entry(entry["edit" if "edit" in entry else "settings"], entry["text"], entry.get("marks", "")))
