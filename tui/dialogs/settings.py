"""The settings, one row for each. The dialog stays open, so that the verdict below it shows what a change does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...core.display import Display
from ...core.settings import Setting
from ..lines import QUIET, Line, capped, wrapped
from .dialog import Dialog
from .menu import Choice, Menu
from .prompt import Prompt
from .systems import SystemSearch

_HELP_LINES = 2


@dataclass(frozen=True)
class SettingRow:
    setting: Setting
    value: Any
    """None where it is not set."""
    unset: str
    """What holds then, in words."""
    display: Display
    caution: str = ""
    """What to know before changing it."""

    @property
    def text(self) -> str:
        return self.setting.text(self.value, self.display)


class SettingsDialog(Menu):
    """`rows` gives them as they now stand. `change` takes a setting and its parsed value. `keys` has further keys."""

    WIDTH = 80

    def __init__(
        self,
        rows: Callable[[], Iterable[SettingRow]],
        change: Callable[[Setting, Any], object],
        show: Callable[[Dialog], object],
        keys: dict[str, tuple[str, Callable[[], object]]],
    ) -> None:
        super().__init__("Settings", [])
        self._current, self._change, self._show, self._keys = rows, change, show, keys
        named = [f"{key} {name}" for key, (name, _) in keys.items()]
        self.hint = " · ".join(["enter change", "x reset", *named, "esc close"])
        self._refill()

    def press(self, key: str) -> None:
        self._refill()
        if key in ("x", "backspace", "delete"):
            setting = self._rows[self.cursor].setting
            self._change(setting, setting.default)
        elif key in self._keys:
            self._keys[key][1]()
        else:
            self.navigate(key)

    def choose(self, choice: Choice) -> None:
        choice.act()

    def body(self, width: int, height: int) -> list[Line]:
        self._refill()
        about = capped(wrapped(_help(self._rows[self.cursor]), width, QUIET), _HELP_LINES, "")
        return [*self.listing(width, height - _HELP_LINES - 1), [], *about, *[[]] * (_HELP_LINES - len(about))]

    def _refill(self) -> None:
        rows = list(self._current())
        groups = [row.setting.group for row in rows]
        self._rows = sorted(rows, key=lambda row: groups.index(row.setting.group))
        self.choices = [
            Choice(
                row.setting.title, partial(self._ask, row), row.text or row.unset, "", row.setting.group.capitalize()
            )
            for row in self._rows
        ]

    def _ask(self, row: SettingRow) -> None:
        setting, change = row.setting, partial(self._change, row.setting)

        def accept(text: str) -> None:
            # The offer is rounded, so accepting it as it stands must not change the value.
            if text != row.text:
                change(setting.parse_typed(text, row.display))

        if setting.form == "switch":
            change(not row.value)
        elif setting.form == "choices":
            toggled = {
                each: [name for name in setting.choices if (name in row.value) != (name == each)]
                for each in setting.choices
            }
            choices = [
                Choice(each, partial(change, tuple(names)), "on" if each in row.value else "off", str(n))
                for n, (each, names) in enumerate(toggled.items(), 1)
            ]
            self._show(Menu(setting.title, choices, _help(row)))
        elif setting.name == "crs":
            self._show(SystemSearch(change))
        elif setting.choices:
            values = [*setting.choices, *[None] * (setting.default is None)]
            choices = [Choice(each or row.unset, partial(change, each), key=str(n)) for n, each in enumerate(values, 1)]
            self._show(Menu(setting.title, choices, _help(row), values.index(row.value)))
        else:
            self._show(Prompt(f"{setting.title}, now {row.text or row.unset}", _help(row), accept, row.text))


def _help(row: SettingRow) -> str:
    return f"{row.setting.title}: {row.setting.help}. {row.caution}".strip()
