"""Taking steps back into a project: those of a journal, or those made on another reading of the same files."""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ..display import count
from ..errors import InputError, listing
from ..model import Network
from ..model.edits import Centring, Edit, RenamePoint, RowEdit, SetValues
from .found import FoundJournal
from .journal import Entry, gives_new_id
from .marks import find_marked
from .migration import in_face_one
from .project import PLACINGS, Change, Project
from .requests import is_among

_LISTED = 5
"""Steps that a message names."""


@dataclass
class Recovery:
    """A project that takes steps back, one by one."""

    project: Project
    from_format_1: bool = False
    taken: list[Entry] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)
    """The steps that no longer fit, in words."""

    def replay(self, entry: Entry) -> bool:
        """Make a step on the network that it was made on. False if it cannot be made."""
        # Reading may now append rows, which moves the observations that the user added.
        if self.from_format_1 and isinstance(entry.change, RowEdit):
            return self.carry(entry, by_value=False)
        return self._take(entry, entry.change)

    def carry(self, entry: Entry, by_value: bool = True) -> bool:
        """Make a step on a network whose rows may have moved. False unless all of it fits."""
        change, network, whole = entry.change, self.project.network, True
        placing = not isinstance(change, Edit) and any(name in change for name in PLACINGS)
        if placing or gives_new_id(change, network) != entry.new_id:
            return self._miss(entry.text)
        if isinstance(change, RowEdit):
            try:
                rows = find_marked(network, entry.marks, by_value)
                change, whole = change.renumbered(rows), bool((rows >= 0).all())
            except (ValueError, IndexError):
                return self._miss(entry.text)
        if self.from_format_1 and isinstance(change, SetValues) and len(change.rows):
            change = in_face_one(change, network)
        return self._take(entry, change) and (whole or self._miss(f"part of {entry.text}"))

    def _take(self, entry: Entry, change: Change) -> bool:
        try:
            self.project = self.project.edited([change])
        except InputError:
            return self._miss(entry.text)
        self.taken.append(entry)
        return True

    def _miss(self, text: str) -> bool:
        self.missed.append(text)
        return False


def fingerprint(project: Project) -> str:
    """It changes with the files, and with any option of reading that changes what the rows mean."""
    if project.checksum is not None:
        return project.checksum
    return _digest(project.as_read, "plane" if project.spatial else "")


def _digest(network: Network, prefix: str = "") -> str:
    files = ascii(([source.sha256 for source in network.sources], network.points.ids))
    digest = hashlib.sha256((prefix + files).encode())
    for column in (network.observations.kind, network.observations.ends, network.observations.value):
        digest.update(column.tobytes())
    return digest.hexdigest()


def is_of_same_files(project: Project, found: FoundJournal) -> bool:
    """Whether the files are as they were, and are read as they were, when the journal was written."""
    if found.origin.fingerprint == fingerprint(project):
        return True
    if found.version > 1 or project.checksum is not None:
        return False
    if found.origin.fingerprint == _digest(project.original):
        return True
    # Format 1 hashed the files together with the values as they were then read, and reading now turns face II and
    # appends rows. So the files must be older than the journal, and every step must find all its observations.
    with suppress(OSError):
        changed = max(max(status.st_mtime, status.st_ctime) for status in map(os.stat, project.inputs))
        return changed < found.time and not restored(project, found).missed
    return False


def restored(project: Project, found: FoundJournal) -> Recovery:
    """The project as the journal left it, where its files are unchanged."""
    held = found.origin.held
    if len(list(filter(None, found.entries[:held]))) < held or (found.settings is None and not found.unsaved):
        # The journal lacks steps that the project file has.
        return carried_over(project, found.unsaved, found.version)
    recovery, unbroken = Recovery(project.rewound(0), found.version == 1), True
    with suppress(InputError):
        recovery.project = recovery.project.begun_with(found.settings or {})
    for place, entry in enumerate(found.entries):
        if entry is None:
            unbroken = False
        elif unbroken:
            unbroken = recovery.replay(entry)
        else:
            # A step that is lost may have moved rows.
            recovery.carry(entry, by_value=found.version > 1)
        if place < held:
            recovery.taken.clear()
    return recovery


def carried_over(project: Project, entries: Iterable[Entry], version: int) -> Recovery:
    """The steps on top of files that have changed."""
    recovery = Recovery(project, version == 1)
    for entry in entries:
        # The command line may have made these already, and a second time would fail or count twice.
        if not (isinstance(entry.change, RenamePoint | Centring) and is_among(entry.change, project.edits)):
            recovery.carry(entry)
    return recovery


def with_held_steps(found: FoundJournal, project: Project) -> FoundJournal:
    """Where a damaged header no longer says how many steps the project file holds, they are counted by its edits."""
    if found.settings is not None:
        return found
    saved, held = list(project.edits), 0
    for place, entry in enumerate(found.entries, 1):
        if entry and saved and entry.change == saved[0]:
            saved, held = saved[1:], place
    return replace(found, origin=replace(found.origin, held=held))


def unsaved_work(found: FoundJournal, entries: Iterable[Entry]) -> str:
    """`3 unsaved edits of 21 Dec 14:05`."""
    edits = sum(isinstance(entry.change, Edit) for entry in entries)
    what = count(edits, "unsaved edit") if edits else "unsaved changes"
    return f"{what} of {time.strftime('%d %b %H:%M', time.localtime(found.time))}"


def recovery_messages(found: FoundJournal, recovery: Recovery) -> list[str]:
    texts, messages = [entry.text for entry in recovery.taken], []
    if texts or not (recovery.missed or found.damaged_lines):
        back = f"Undo (u) takes {'it' if len(texts) == 1 else 'them'} back"
        names = f": {listing(texts, _LISTED)}" if texts else ""
        messages.append(f"Restored {unsaved_work(found, recovery.taken)}{names}. {back}.")
    if recovery.missed:
        messages.append(missed_message(recovery))
    return messages


def missed_message(recovery: Recovery) -> str:
    return f"Not restored, as it no longer fits the network: {listing(recovery.missed, _LISTED)}."


def damage_message(found: FoundJournal) -> str:
    """Keeps the damaged file, and says what is lost."""
    lost = np.flatnonzero([entry is None for entry in found.entries]) + 1
    lost = lost[lost > found.origin.held]
    losses = [f"step{'s' * (len(lost) > 1)} {listing(lost, _LISTED)}"] if len(lost) else []
    losses += ["the options that the files were opened with"] if found.settings is None else []
    lines = listing(dict.fromkeys(found.damaged_lines), _LISTED)
    loss = f"Lost: {listing(losses)}." if losses else "No unsaved step is lost."
    return f"The journal was damaged at line {lines}. {loss} The damaged file is kept as {found.keep()}."
