"""The error figure of a point. It is drawn from the latest result, so excluding a ray redraws it."""

from collections.abc import Callable

from ...core.analysis.papers import error_figure
from ...core.errors import InputError
from ..lines import BAD, Line, from_rich, wrapped
from ..scrolling import FAR, clamped
from ..state import State
from ..views import error_figure_text, error_figure_view
from .dialog import CANCEL, Dialog
from .page import Page


class ErrorFigureDialog(Dialog):
    """`toggle` excludes or includes the observations of a ray. Raises `InputError` for a point that has no figure."""

    WIDTH = FAR

    def __init__(
        self,
        state: State,
        ascii: bool,
        toggle: Callable[[tuple[int, ...]], object],
        undo: Callable[[], object],
        show: Callable[[Dialog], object],
    ) -> None:
        assert state.complete
        self._state, self._ascii, self._toggle, self._undo, self._show = state, ascii, toggle, undo, show
        self._point = state.selected["points"]
        name = state.network.points.ids[self._point]
        super().__init__(f"Error figure of {name}", "j/k ray · x exclude · u undo · c construction · t triangles · esc")
        self._rays = error_figure(state.complete, name).rays
        self._ray, self._construction = 0, False

    def press(self, key: str) -> None:
        result, display = self._state.complete, self._state.display
        assert result
        if key == "x":
            self._rays = error_figure(result, result.network.points.ids[self._point]).rays
            self._toggle(self._rays[clamped(self._ray, len(self._rays))].rows)
        elif key == "u":
            self._undo()
        elif key == "t":
            page = Page(
                "Error triangles", lambda width: from_rich(error_figure_text(result, self._point, display, width))
            )
            page.lines(Page.WIDTH)
            self._show(page)
        self._construction ^= key == "c"
        self.closed = key in (*CANCEL, "q", "F") or not self._state.linked
        self._ray = clamped(self._ray + self.window.rows_for(key), len(self._rays))

    def body(self, width: int, height: int) -> list[Line]:
        state = self._state
        assert state.complete
        stale = wrapped(f"Stale: {state.stale}", width, BAD)[:3] if state.stale else []
        try:
            size = width, max(height - len(stale), 1)
            view = error_figure_view(
                state.complete, self._point, state.display, *size, self._ascii, self._ray, self._construction
            )
        except InputError as error:
            return wrapped(str(error), width, BAD)
        return stale + from_rich(view)
