"""Taking a journal's steps back into a project."""

import hashlib
import time

from ..errors import InputError, listing
from ..model.edits import Edit, RowEdit
from .journal import Entry, FoundJournal
from .marks import find_marked
from .project import PLACINGS, Change, Project


def fingerprint(project: Project) -> str:
    """It changes with the files, and with any option of reading that changes what the rows mean."""
    if project.checksum is not None:
        return project.checksum
    network = project.original
    digest = hashlib.sha256(ascii(([source.sha256 for source in network.sources], network.points.ids)).encode())
    for column in (network.observations.kind, network.observations.ends, network.observations.value):
        digest.update(column.tobytes())
    return digest.hexdigest()


def restored(project: Project, found: FoundJournal) -> tuple[Project, list[str]]:
    """The project as the journal left it, where its files are unchanged; and the steps that failed, in words."""
    project = project.rewound(0).begun_with(found.settings)
    for place, entry in enumerate(found.entries):
        try:
            project = project.edited([entry.change])
        except InputError:
            # Later steps may count on rows that this one moved.
            return project, [later.text for later in found.entries[place:]]
    return project, []


def carried_over(project: Project, found: FoundJournal) -> tuple[Project, list[str]]:
    """The journal's unsaved steps on top of files that have changed; and those that no longer fit, in words."""
    missed = []
    for entry in found.unsaved:
        try:
            change, whole = _moved(project, entry)
            project = project.edited([change])
            missed += [] if whole else [f"part of {entry.text}"]
        except (InputError, ValueError, IndexError):
            missed.append(entry.text)
    return project, missed


def _moved(project: Project, entry: Entry) -> tuple[Change, bool]:
    change = entry.change
    if isinstance(change, RowEdit):
        rows = find_marked(project.network, entry.marks)
        return change.renumbered(rows), bool((rows >= 0).all())
    if isinstance(change, Edit):
        return change, True
    if any(name in change for name in PLACINGS):
        raise ValueError("conditions are known by their rows, which may have moved")
    return change, True


def unsaved_work(found: FoundJournal) -> str:
    """`3 unsaved edits of 21 Dec 14:05`."""
    edits = sum(isinstance(entry.change, Edit) for entry in found.unsaved)
    what = f"{edits} unsaved edit{'s' * (edits > 1)}" if edits else "unsaved changes"
    return f"{what} of {time.strftime('%d %b %H:%M', time.localtime(found.time))}"


def recovery_messages(found: FoundJournal, missed: list[str]) -> list[str]:
    texts = [entry.text for entry in found.unsaved if entry.text not in missed]
    back = f"Undo (u) takes {'it' if len(texts) == 1 else 'them'} back"
    messages = [f"Restored {unsaved_work(found)}{f': {listing(texts, 3)}' if texts else ''}. {back}."]
    if missed:
        messages = messages * bool(texts) + [f"Not restored, as it no longer fits the network: {listing(missed, 5)}."]
    if found.damaged_line:
        messages.append(f"The journal was damaged at line {found.damaged_line}. The steps from there on are lost.")
    return messages
