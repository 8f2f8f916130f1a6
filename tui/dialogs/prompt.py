"""A question for one line of text, at the foot of the screen so that the tables stay in view."""

from collections.abc import Callable

from ...core.errors import InputError
from ..lines import BAD, KEY, QUIET, Line, wrapped
from ..scrolling import FAR
from .dialog import CANCEL, Dialog
from .field import Field


class Prompt(Dialog):
    """If `accept` raises `InputError`, the prompt shows why and stays open. `changed` hears of every key."""

    AT_FOOT = True
    WIDTH = FAR

    def __init__(
        self,
        title: str,
        advice: str,
        accept: Callable[[str], object],
        text: str = "",
        changed: Callable[[str], object] | None = None,
    ) -> None:
        super().__init__(title, "enter accept · esc cancel")
        self._advice, self._accept, self._changed, self._first = advice, accept, changed, text
        self._field = Field(text, offered=True)
        self._fault = ""

    def press(self, key: str) -> None:
        if key == "enter":
            try:
                if self._field.text.strip() or self._changed:
                    self._accept(self._field.text.strip())
                self.closed = True
            except InputError as error:
                self._fault = self.reason(error)
            return
        self.closed, self._fault = key in CANCEL, ""
        self._field.press(key)
        if self._changed:
            self._changed(self._first if self.closed else self._field.text)

    def paste(self, text: str) -> None:
        self._field.paste(text)
        if self._changed:
            self._changed(self._field.text)

    def body(self, width: int, height: int) -> list[Line]:
        advice = wrapped(self._fault, width, BAD) if self._fault else wrapped(self._advice, width, QUIET)
        return [[("> ", KEY), *self._field.line(width - 2)], *advice][:height]
