"""Find a coordinate system by part of its name or its code."""

from collections.abc import Callable, Sequence
from functools import partial

from ..lines import Line, capped, wrapped
from .menu import Choice, Search

_WHY_LINES = 3


class SystemSearch(Search):
    """`change` takes the chosen system as --crs does. What is typed may also be a definition, such as a PROJ string."""

    def __init__(self, change: Callable[[str], object], why: str = "") -> None:
        # The dialogs are imported at the start, when numpy and pyproj would slow the first screen.
        from ...core.model.projection import projected_systems

        choices = [Choice(code, partial(change, code), f"{name} · {area}") for code, name, area in projected_systems()]
        super().__init__("Coordinate system", choices)
        self.hint = "type part of a name, a place or a code · enter choose · esc cancel"
        self._change, self._why = change, why

    def body(self, width: int, height: int) -> list[Line]:
        why = capped(wrapped(self._why, width), _WHY_LINES, "") if self._why else []
        return why + super().body(width, height - len(why))

    def found(self, text: str) -> Sequence[Choice]:
        text = text.strip()
        words = set(text.lower().removeprefix("epsg:").split())

        def rank(choice: Choice) -> tuple[int, int]:
            """Whole words of the code and the name come first, so that `zone 3` finds no zone 32; then short names."""
            name = choice.note.partition(" · ")[0].lower()
            return len(words - {choice.label.removeprefix("EPSG:"), *name.split()}), len(name) * bool(words)

        matches = sorted(super().found(text), key=rank)
        if not matches and (text.isdigit() or set(text) & set(":+[")):
            return [Choice(f"Use '{text}'", partial(self._change, text))]
        return matches
