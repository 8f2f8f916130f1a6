"""One line of text being typed. Its cursor does not blink."""

from rich.cells import cell_len

from ...core.display import plain
from ..lines import CURSOR, Line

_LONGEST_PASTE = 4096
"""Characters: the longest path that a system allows."""


class Field:
    def __init__(self, text: str = "", offered: bool = False) -> None:
        self.text, self._at = text, len(text)
        self._offered = offered and bool(text)
        """An offered text gives way to what is typed, and stays for an arrow or backspace."""

    def press(self, key: str) -> None:
        before, after = self.text[: self._at], self.text[self._at :]
        match key:
            case "backspace":
                before = before[:-1]
            case "delete":
                after = after[1:]
            case "left":
                before, after = before[:-1], before[-1:] + after
            case "right":
                before, after = before + after[:1], after[1:]
            case "home" | "ctrl+a":
                before, after = "", self.text
            case "end" | "ctrl+e":
                before, after = self.text, ""
            case "ctrl+u":
                before = ""
            case "ctrl+w":
                before = before.rstrip()[: before.rstrip().rfind(" ") + 1]
            case _ if len(key) == 1:
                before = key if self._offered else before + key
            case _:
                return
        self.text, self._at, self._offered = before + after, len(before), False

    def paste(self, text: str) -> None:
        for character in plain(" ".join(text.split()))[:_LONGEST_PASTE]:
            self.press(character)

    def line(self, width: int) -> Line:
        before, after = self.text[: self._at], self.text[self._at :] + " "
        while cell_len(before) > max(width - 3, 1):
            before = "…" + before[2:] if len(before) > 2 else ""
        return [(before, "underline" if self._offered else ""), (after[0], CURSOR), (after[1:], "")]
