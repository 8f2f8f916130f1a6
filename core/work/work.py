"""The work in hand: a plain object that knows no terminal, and adjusts nothing."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..display import count
from ..errors import InputError, Problem
from ..files import WriteError, same_file, write_atomically
from ..model import Network
from ..model.edits import Edit
from ..settings import READING, EditRequests, Options, ReadOptions, live_settings
from . import recovery
from .found import FoundJournal, find_journals
from .journal import Journal, Origin, common_steps
from .opening import AnyPath, is_example, load_for_editing
from .project import PLACINGS, Change, Project, Settings, Step
from .reading import is_project
from .recent import remember
from .requests import with_missing_requests, with_requests
from .rereading import with_edits_of
from .writing import SUFFIX, project_bytes

_SETTINGS_AS_WORK = (*PLACINGS, *(name for name, each in READING.items() if each.live and not each.display_only))
"""The settings whose change is unsaved work even on field files."""


class SaveConflict(InputError):
    """Saving would replace a project that this workbench has not seen. Ask, then save with `overwrite`."""


class Work:
    """A network, its settings and their history. Every step is in the journal before its call returns."""

    def __init__(self, project: Project, names: tuple[str, ...]) -> None:
        """Use `open`."""
        self._project = self._saved = project
        self._names = names
        self._undone: list[Step] = []
        self._messages: list[str] = []
        self._journal = Journal()
        self._journal_fault = ""
        self._offer: FoundJournal | None = None
        self._taken: list[FoundJournal] = []
        self.project_path = project.inputs[0] if project.checksum else None
        self._origin = _origin(project, len(names))
        self._checksum = project.checksum
        self._in_file: tuple[Step, ...] | None = project.steps
        """The steps that the project file holds; None while it holds another reading of the field files."""

    @classmethod
    def open(
        cls,
        *paths: AnyPath,
        read_options: ReadOptions | None = None,
        settings: Settings | None = None,
        edits: EditRequests | None = None,
    ) -> "Work":
        """Open field files, examples or a project, with the unsaved steps that an earlier workbench left.

        `settings` and `edits` are those of the command line. They hold, but do not count as unsaved work.
        """
        read_options, requests = read_options or ReadOptions(), edits or EditRequests()
        opened = load_for_editing(*paths, read_options=read_options).begun_with(settings or {})
        work = cls(opened, tuple(os.fspath(path) for path in paths))
        work._project = work._saved = with_requests(opened, requests)
        if work._recover():
            given = {**(settings or {}), **live_settings(read_options)}
            work._project = with_missing_requests(work._project.edited([given]), opened, requests)
        elif work.project_path is None and os.path.isfile(work.save_path):
            work._messages.append(f"Saved work is in {work.save_path}. Open that file to go on with it.")
        work._record()
        if not any(map(is_example, work._names)):
            remember(opened.inputs[: len(paths)])
        return work

    @property
    def network(self) -> Network:
        return self._project.network

    @property
    def options(self) -> Options:
        return self._project.options

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each of `SETTINGS`, as `Setting.text` takes it. None is not set."""
        return self._project.all_settings

    def needs_reading(self, name: str) -> bool:
        return self._project.needs_reading(name)

    def unset_text(self, name: str) -> str:
        """What holds while a setting is None: `3 mm + 2 ppm (default)`."""
        return self._project.unset_text(name)

    @property
    def log(self) -> tuple[str, ...]:
        """Each edit that is in force, in words."""
        return self._project.log

    @property
    def title(self) -> str:
        return self.project_path.name if self.project_path else " + ".join(map(os.path.basename, self._names))

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that no output may replace."""
        return (*self._project.inputs, *filter(None, [self.project_path]))

    @property
    def unsaved(self) -> bool:
        """Trying another method or unit on field files is no work to lose. In a project, it is."""
        now, saved = self._project.settings, self._saved.settings
        changed = any(now[name] != saved[name] for name in (now if self.project_path else _SETTINGS_AS_WORK))
        read_again = self._in_file is None and bool(self.project_path or self._project.edits)
        return changed or read_again or self._project.edits != self._saved.edits

    @property
    def danger(self) -> str:
        """A warning, for as long as there is unsaved work that the journal does not hold."""
        at_risk = self._journal_fault and self.unsaved
        return f"{self._journal_fault}. A hang-up would lose your edits: save soon." if at_risk else ""

    def take_messages(self) -> list[str]:
        """What the user should be told, once."""
        messages, self._messages = self._messages, []
        return messages

    def apply(self, edit: Edit) -> str:
        """Make an edit and return it in words. Raises `InputError`, and then nothing has changed."""
        return self._take(edit)

    def change(self, **settings: Any) -> str:
        """Change live settings, `groups` or `cuts` as one step, and return it in words. Raises `InputError`.

        Values are parsed; None goes back to the files' own value or the default. They apply beneath the edits.
        """
        return self._take(settings)

    def read_again(self, **settings: Any) -> str:
        """Read the field files again with other parsed values for some of `READING`, and keep the edits that fit.

        This is no step to undo. Returns what was done, in words. Raises `InputError`, and then nothing has changed.
        """
        old, given = self._project, {name: READING[name].checked(value) for name, value in settings.items()}
        names = tuple(map(str, old.inputs[1:])) if old.checksum else self._names
        # The unit on screen must not become that of angles whose file states none.
        options = replace(old.network.settings, **{"angle_unit": old.stated["angle_unit"], **given})
        new = load_for_editing(*names, read_options=options)
        carried = with_edits_of(
            old, new.begun_with({"angle_unit": given.get("angle_unit", old.settings["angle_unit"])})
        )
        self._project, self._names, self._origin = carried.project, names, _origin(new, len(names))
        self._in_file = None
        self._undone.clear()
        self._record()
        done = f"Read the files again, and kept {count(len(carried.project.edits), 'edit')}."
        return f"{done} {recovery.missed_message(carried)}" if carried.missed else done

    def undo(self) -> str | None:
        """Take back the last step and return it in words; None if there is none."""
        if not self._project.steps:
            return None
        self._undone.append(self._project.steps[-1])
        self._project = self._project.rewound(-1)
        self._record()
        return self._undone[-1].text

    def redo(self) -> str | None:
        if not self._undone:
            return None
        self._project = replace(self._project, steps=(*self._project.steps, self._undone.pop()))
        self._record()
        return self._project.steps[-1].text

    @property
    def question(self) -> str | None:
        """To be put to the user, where a journal was left for files that have changed since."""
        if self._offer is None:
            return None
        cause = f"{self.title} has changed, or was read differently, since the"
        return f"{cause} {recovery.unsaved_work(self._offer, self._offer.unsaved)}. Restore them all the same?"

    def answer(self, restore: bool) -> None:
        """Restore the steps where they still fit, or discard them. With no answer, they wait for the next time."""
        if self._offer is None:
            return
        found, self._offer = self._offer, None
        if restore:
            carried = recovery.carried_over(self._project, found.unsaved, found.version)
            self._project = carried.project
            self._undone.clear()
            self._messages += recovery.recovery_messages(found, carried)
            self._taken.append(found)
            self._record()
        else:
            found.discard()

    @property
    def save_path(self) -> Path:
        """Where `save` writes unless told otherwise: the project, or a new one beside the first file."""
        return self.project_path or Path(self._names[0]).with_suffix(SUFFIX)

    def save(self, path: AnyPath | None = None, overwrite: bool = False) -> Path:
        """Write the project file, whose name ends in `.misclose`. After an `InputError` the work is as it was."""
        name = os.path.expanduser(self.save_path if path is None else path)
        if not os.path.basename(name) or os.path.isdir(name):
            raise InputError(Problem(f"'{name}' names no file", f"Give a name such as {self.save_path.name}"))
        target = Path(name if name.lower().endswith(SUFFIX) else name + SUFFIX)
        content = project_bytes(self._project)
        self._check_replaceable(target, overwrite)
        write_atomically(target, content)
        self.project_path = Path(os.path.realpath(target))
        self._saved, self._in_file = self._project, self._project.steps
        self._checksum = hashlib.sha256(content).hexdigest()
        self._record()
        remember([self.project_path])
        return target

    def close(self, discard: bool = True) -> None:
        """End the work. Unless told otherwise, its unsaved steps are discarded."""
        for found in self._taken:
            (found.discard if discard else found.journal.release)()
        (self._journal.discard if discard else self._journal.release)()
        if self._offer is not None:
            self._offer.journal.release()

    def _take(self, change: Change) -> str:
        project = self._project.edited([change])
        if project is self._project:
            return "no change"
        self._project = project
        self._undone.clear()
        self._record()
        return project.steps[-1].text

    def _recover(self) -> bool:
        """Look for other workbenches' journals, and restore the newest that was left behind, if it fits."""
        journals = [recovery.with_held_steps(found, self._project) for found in find_journals(self._origin)]
        for found in journals:
            if found.running:
                edits = f", with {recovery.unsaved_work(found, found.unsaved)}" if found.entries else ""
                where = f"{self.title} is open in another workbench too (process {found.process}){edits}"
                hint = " To take them over, kill that process and open the file again." if edits else ""
                self._messages.append(f"{where}. Each keeps its own edits.{hint}")
        left = [found for found in journals if not found.running]
        if not left:
            return False
        newest, *older = left
        for found in older:
            found.journal.release()
            work = recovery.unsaved_work(found, found.unsaved)
            self._messages.append(f"Another workbench left {work}, kept for the next opening.")
        if newest.damaged_lines:
            self._messages.append(recovery.damage_message(newest))
        if not recovery.is_of_same_files(self._project, newest):
            self._offer = newest
            return False
        restored = recovery.restored(self._project, newest)
        self._project, self._in_file = restored.project, restored.project.steps[: newest.origin.held]
        if restored.missed and not newest.damaged_lines:
            self._messages.append(f"The journal is kept as {newest.keep()}.")
        if newest.entries or self.unsaved:
            self._messages[:0] = recovery.recovery_messages(newest, restored)
        self._taken.append(newest)
        return True

    def _record(self) -> None:
        """Field files still bring the journal back after a save, since the user may well open them again."""
        origins = [] if self._project.checksum else [self._origin]
        if self.project_path and self._checksum and self._in_file is not None:
            held = common_steps(self._in_file, self._project.steps)
            origins.append(Origin((str(self.project_path),), self._checksum, held))
        try:
            self._journal.record(origins, self._project, self.unsaved)
        except WriteError as error:
            self._journal_fault = f"The journal in {self._journal.path.parent} {error.problems[0].cause}"
            return
        self._journal_fault = ""
        # Only now are the restored steps safe without the journal that they came from.
        while self._taken:
            self._taken.pop().discard()

    def _check_replaceable(self, target: Path, overwrite: bool) -> None:
        if not os.path.isfile(target):
            return
        try:
            old = target.read_bytes()
        except OSError as error:
            raise WriteError(target, error) from error
        if old and not is_project(old):
            raise InputError(Problem("this file is no project, so it stays", "Choose another name", str(target)))
        ours = self.project_path is not None and same_file(target, self.project_path)
        if not overwrite and not (ours and hashlib.sha256(old).hexdigest() == self._checksum):
            cause = "another program or workbench has changed this project" if ours else "this project exists already"
            raise SaveConflict(Problem(cause, "Replace it, or choose another name", str(target)))


def _origin(project: Project, files: int) -> Origin:
    return Origin(tuple(sorted(map(str, project.inputs[:files]))), recovery.fingerprint(project))
