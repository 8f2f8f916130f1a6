"""Change the settings, some of which read the files again; and undo and redo, which must know of that."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...core.column_names import split_entry
from ...core.display import count
from ...core.settings import SETTINGS, Setting
from ..dialogs.menu import Choice, Menu
from ..dialogs.settings import SettingRow, SettingsDialog
from ..workbench import Rereading, Workbench
from . import editing

_READS_AGAIN = "The files are read again, and the edits kept where they fit."


def show(bench: Workbench) -> None:
    def rows() -> Iterator[SettingRow]:
        work = bench.state.work
        for name, setting in SETTINGS.items():
            caution = _READS_AGAIN if work.needs_reading(name) else ""
            yield SettingRow(setting, work.settings[name], work.unset_text(name), work.network.display, caution)

    bench.show(SettingsDialog(rows, partial(_set, bench), bench.show, {"u": ("undo", partial(undo, bench))}))


def change(bench: Workbench, **settings: Any) -> None:
    """Change settings that need no reading, as one step."""
    editing.changed(bench, bench.state.work.change(**settings))


def undo(bench: Workbench) -> None:
    _retrace(bench, "undo", bench.state.work.undo, bench.done, bench.undone)


def redo(bench: Workbench) -> None:
    _retrace(bench, "redo", bench.state.work.redo, bench.undone, bench.done)


def _retrace(
    bench: Workbench,
    verb: str,
    step: Callable[[], str | None],
    behind: list[Rereading | None],
    ahead: list[Rereading | None],
) -> None:
    """Take the last step from `behind` to `ahead`."""

    def taken(reverse: Rereading | None) -> None:
        del behind[-1:]
        ahead.append(reverse)

    if behind and (rereading := behind[-1]):
        _read_again(bench, rereading, taken)
    elif (text := step()) is not None:
        taken(None)
        editing.adjust_after(bench, f"{verb}: {text}")
    elif behind:
        # Reading again keeps only the edits as steps, so the work may know fewer than were taken.
        behind.pop()
        _retrace(bench, verb, step, behind, ahead)
    else:
        bench.say(f"There is nothing to {verb}.")


def _set(bench: Workbench, setting: Setting, value: Any) -> None:
    work, read_again = bench.state.work, partial(_read_again, bench, Rereading(setting, value), bench.record)
    if value == work.settings[setting.name]:
        bench.say("That changes nothing.")
    elif not work.needs_reading(setting.name):
        change(bench, **{setting.name: value})
    elif work.log:
        text = f"You have made {count(len(work.log), 'edit')}. Any that no longer fits is dropped for good."
        choices = [Choice("Yes, read them again", read_again, key="y"), Choice("No, go back", lambda: None, key="n")]
        bench.show(Menu("Read the files again?", choices, text))
    else:
        read_again()


def _read_again(bench: Workbench, rereading: Rereading, then: Callable[[Rereading], None]) -> None:
    """`then` is told how to go back."""
    work, setting = bench.state.work, rereading.setting
    back = Rereading(setting, work.settings[setting.name])

    def finish(done: str) -> None:
        if setting.form == "tables":
            from ...core.work import named_columns

            named_columns.forget(
                [split_entry(text)[1] for text in back.value or () if text not in (rereading.value or ())]
            )
        then(back)
        value = setting.text(rereading.value, work.network.display) or work.unset_text(setting.name)
        editing.adjust_after(bench, f"{setting.title}: {value}. {done}", afresh=True)

    read = partial(work.read_again, **{setting.name: rereading.value})
    bench.wait_for("Reading", read, finish, cancellable=False)
