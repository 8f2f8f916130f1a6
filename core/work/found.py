"""Finding and reading the journals of other workbenches, as far as they are intact."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files import WriteError, write_atomically
from .changes import read_edit, read_settings
from .journal import CHECK, VERSION, Entry, Journal, Origin, journal_folder, sealed
from .project import Settings
from .records import dump, fields_of, flag, many, parse, text, to_bytes, whole

_STEP = re.compile(rb'(?=\{"(?:step|text|undo)": )')
"""Where a record after the header begins. Quotes within a text are escaped, so this is found nowhere else."""
_UNDO = b'{"undo": true}'
"""Only format 1 has this record."""


@dataclass
class FoundJournal:
    """Another workbench's journal of the same files."""

    journal: Journal
    origin: Origin
    running: bool
    time: float
    process: int = 0
    version: int = VERSION
    settings: Settings | None = None
    """Those before the first step; None where the header is damaged."""
    entries: list[Entry | None] = field(default_factory=list)
    """None stands for a step that is lost."""
    damaged_lines: list[int] = field(default_factory=list)
    _only_copy: bool = False

    @property
    def unsaved(self) -> list[Entry]:
        """The intact steps that the files do not hold."""
        return list(filter(None, self.entries[self.origin.held :]))

    def keep(self) -> Path:
        """Keep the file for the user, under a name that no workbench restores or deletes; or else where it is."""
        copy = self.journal.path.with_suffix(".damaged")
        try:
            write_atomically(copy, self.journal.path.read_bytes())
        except (OSError, WriteError):
            self._only_copy = True
        return self.journal.path if self._only_copy else copy

    def discard(self) -> None:
        if self._only_copy:
            self.journal.release()
        else:
            self.journal.discard()


def find_journals(own: Origin) -> list[FoundJournal]:
    """The journals of these files, newest first. Those that were left behind are claimed."""
    found = []
    with suppress(OSError):
        for path in journal_folder().glob("*.jsonl"):
            with suppress(OSError):
                found += _read(Journal(path), own)
    return sorted(found, key=lambda each: -each.time)


def _read(journal: Journal, own: Origin) -> list[FoundJournal]:
    """The journal if it is of these files. One that was left with nothing unsaved is tidied away."""
    with journal.path.open("rb") as file:
        header = _header(file.readline().removesuffix(b"\n"))
    if header and (header["format"] > VERSION or (header["unsaved"] and not _origin_in(header, own))):
        return []
    running = not journal.claim()
    # Read again: its workbench may have written until just now.
    time, data = journal.path.stat().st_mtime, journal.path.read_bytes()
    head = _STEP.split(data, maxsplit=1)[0]
    header = _header(first := head.partition(b"\n")[0]) or _header(first[:-1])
    if header and not running and not header["unsaved"]:
        journal.discard()
        return []
    if (origin := _origin_in(header, own) if header else _origin_in_damaged(head, own)) is None:
        journal.release()
        return []
    found = FoundJournal(journal, origin, running, time)
    if header:
        found.process, found.version, found.settings = header["process"], header["format"], header["settings"]
    if not _header(first) or head == first:
        found.damaged_lines.append(1)
    start = len(first) if header else len(head)
    _read_steps(found, data[start:], data.count(b"\n", 0, start) + 1)
    return [found]


def _record(line: bytes) -> Any:
    """Raises `ValueError` unless the line is intact. Format 1 has no checksums, and must only be well formed."""
    start, has_check, _ = line.rpartition(CHECK)
    if has_check and sealed(start) != line:
        raise ValueError("the checksum is wrong")
    record = parse(start + b"}" if has_check else line)
    if type(record) is not dict or (not has_check and ("step" in record or record.get("format") == VERSION)):
        raise ValueError("the checksum is missing")
    return record


def _header(line: bytes) -> dict[str, Any] | None:
    """None if it is damaged. Of a newer misclose's header, only `format` is read."""
    readers = {"format": whole, "process": whole, "origins": many(_origin), "unsaved": flag, "settings": read_settings}
    with suppress(ValueError):
        record = _record(line)
        version = whole(record.get("format"))
        return {"format": version} if version > VERSION else fields_of(record, readers, readers)
    return None


def _origin(record: Any) -> Origin:
    readers = {"paths": many(text), "fingerprint": text, "held": whole}
    return Origin(**fields_of(record, readers, readers))


def _origin_in(header: dict[str, Any], own: Origin) -> Origin | None:
    return next((origin for origin in header["origins"] if origin.paths == own.paths), None)


def _origin_in_damaged(head: bytes, own: Origin) -> Origin | None:
    """A damaged header still shows its files: by either half of their fingerprint, or else by their paths."""
    middle = len(own.fingerprint) // 2
    if any(half.encode() in head for half in (own.fingerprint[:middle], own.fingerprint[middle:])):
        return own
    return Origin(own.paths, "") if to_bytes(dump(own.paths)) in head else None


def _read_steps(found: FoundJournal, data: bytes, first_line: int) -> None:
    entries, lost = found.entries, False
    for number, piece, ended in _pieces(data, first_line):
        # A record may be intact, and only the end of its line damaged.
        step = _step(piece) or _step(piece[:-1])
        # A last line with no end was torn by the crash, before its step was shown as done.
        if not step and not ended:
            break
        if not step or not _step(piece):
            found.damaged_lines.append(number)
        if not step:
            if len(piece) == len(_UNDO) and found.version == 1 and not lost:
                del entries[-1:]
            else:
                lost = True
            continue
        if "step" not in step:
            found.version = 1
        missing = step["step"] - 1 - len(entries) if "step" in step else int(lost)
        if missing and not lost:
            found.damaged_lines.append(number)
        entries += [None] * missing
        lost = False
        if "undo" in step:
            del entries[-1:]
        elif missing >= 0:
            change = step["edit"] if "edit" in step else step["settings"]
            entries.append(Entry(change, step["text"], step.get("marks", ""), step.get("new_id", False)))
    entries += [None] * lost


def _pieces(data: bytes, first_line: int) -> Iterator[tuple[int, bytes, bool]]:
    """Each record or fragment of one, with its line, and whether anything follows it."""
    lines = data.split(b"\n")
    for at, line in enumerate(lines):
        pieces = list(filter(None, _STEP.split(line)))
        for place, piece in enumerate(pieces, 1):
            yield first_line + at, piece, at + 1 < len(lines) or place < len(pieces)


def _step(piece: bytes) -> dict[str, Any] | None:
    if piece == _UNDO:
        return {"undo": True}
    readers = {"step": whole, "text": text, "edit": read_edit, "settings": read_settings, "marks": text, "new_id": flag}
    with suppress(ValueError):
        step = fields_of(_record(piece), readers, ("text",))
        return step if ("edit" in step) != ("settings" in step) else None
    return None
