"""An error figure on the canvas."""

import numpy as np
from rich.text import Text

from ...core.analysis.papers import ErrorFigure
from ...core.arrays import Floats
from ...core.display import Display
from ..canvas import Canvas, Viewport
from ..lines import ACCENT, BAD, GOOD, HELD, QUIET, STRONG, WARNING

_MOST_RAYS_DRAWN = 24
"""More rays fill the picture, and their names find no room."""
_FAR_CORNER = 5
"""A corner is left out if it lies this many times further off than the worst ray."""
_SMALLEST = 1e-4
"""The radius in metres that is shown of rays that meet in one point."""


def ray_style(figure: ErrorFigure, ray: int, selected: int) -> str:
    if ray == selected:
        return f"{STRONG} {ACCENT}"
    return BAD if ray in figure.suspects else "" if figure.rays[ray].used else QUIET


def drawing(
    figure: ErrorFigure, display: Display, columns: int, rows: int, ascii: bool, selected: int, construction: bool
) -> list[Text]:
    """Rays are solid, excluded ones dotted. Each has its name at the end from which it comes."""
    centre = np.zeros(2) if figure.best is None else figure.best
    feet, along = centre + figure.normal * figure.miss[:, None], figure.normal[:, ::-1] * (-1, 1)
    used = np.array([ray.used for ray in figure.rays])
    view = Viewport.fitting(_extent(figure, centre, feet[used]), columns, rows, margin=0.25)
    canvas, reach = Canvas(view, ascii), along * view.pitch * 4 * (columns + rows)

    # The suspect and the selected ray come first for a label, and last for the colour of a crossing.
    marked = [ray for ray in dict.fromkeys([selected, *figure.suspects[:3]]) if ray in range(len(used))]
    sides = [int(ray) for triangle in figure.triangles for ray in triangle.rays]
    worst = np.argsort(-np.nan_to_num(abs(figure.test)), kind="stable").tolist()
    drawn = list(dict.fromkeys([*marked, *sides, *worst]))[:_MOST_RAYS_DRAWN]

    def draw(ray: int, style: str) -> None:
        canvas.lines(feet[[ray]] - reach[[ray]], feet[[ray]] + reach[[ray]], style, dashed=not used[ray])

    if construction and (four := figure.construction):
        moved = (feet + figure.normal * four.shifts[:, None])[used]
        canvas.lines(moved - reach[used], moved + reach[used], HELD, dashed=True)
        canvas.lines(np.vstack([four.first, four.second]), np.tile(four.meeting, (8, 1)), GOOD)
        canvas.marks(four.second, "o", HELD)
    for ray in drawn:
        draw(ray, QUIET)
    for triangle in figure.triangles if not ascii else ():
        canvas.lines(triangle.corners, np.roll(triangle.corners, 1, axis=0))
    for ray in marked[::-1]:
        draw(ray, ray_style(figure, ray, selected))
    for place, triangle in reversed(list(enumerate(figure.triangles, 1))):
        canvas.marks(triangle.best[None], str(place), WARNING)
    canvas.marks(np.zeros((1, 2)), "+", STRONG)
    if figure.best is not None:
        canvas.marks(figure.best[None], "*", f"{STRONG} {GOOD}")

    canvas.scale_bar(display)
    for ray in drawn:
        name = "!" * (ray in figure.suspects) + figure.rays[ray].name
        for place in _label_places(view, feet[ray], along[ray]):
            if canvas.labels(place[None], [name], ray_style(figure, ray, selected) or STRONG)[0]:
                break
    return canvas.render()


def _extent(figure: ErrorFigure, centre: Floats, feet: Floats) -> Floats:
    """What the picture must hold. Rays that are nearly parallel have their corner far off, and that is left out."""
    radius = max(float(np.hypot(*(feet - centre).T).max(initial=0)), _SMALLEST)
    near = np.vstack([centre, *(np.vstack([triangle.corners, triangle.best]) for triangle in figure.triangles)])
    near = near[np.hypot(*(near - centre).T) <= _FAR_CORNER * radius]
    return np.vstack([near, feet, np.zeros(2), centre - _SMALLEST, centre + _SMALLEST])


def _label_places(view: Viewport, foot: Floats, along: Floats) -> Floats:
    """Places on a ray within the picture, from where it comes in."""
    steps = np.arange(-2 * (view.columns + view.rows), 2 * (view.columns + view.rows)) * 2 * view.pitch
    places = foot + steps[:, None] * along
    return places[view.holds(places)][1::2]
