"""Komel's error figure of a point: drawn to scale, and in numbers."""

from itertools import zip_longest

import numpy as np
from rich.text import Text

from ...core.analysis.papers import ErrorFigure, error_figure
from ...core.arrays import Floats
from ...core.display import Display, count, number
from ...core.errors import listing
from ...core.methods.result import Result
from ...core.reports.document import Column, words
from ..lines import ACCENT, BAD, QUIET, shortened, shortened_id
from .columns import figures, lengths, small_lengths
from .drawing import drawing, ray_style
from .typeset import Typeset

_PANEL, _WIDEST_PANEL = 36, 50
"""The cells that the table of rays needs with short ids, and with long ones."""
_SIDE_BY_SIDE = 70
"""From this width on, the drawing has room beside the table."""
_NUMBERS = 28
"""The cells that a row of the table of rays takes beside the name and the decimals of h."""
_SAME_PLACE = 5e-5
"""Metres that round to 0 on screen."""


def error_figure_view(
    result: Result,
    point: int,
    display: Display,
    width: int,
    height: int,
    ascii: bool = False,
    selected: int = -1,
    construction: bool = False,
) -> list[Text]:
    """The drawing with its table of rays, in exactly `height` lines. `construction` adds the four-ray one."""
    figure = error_figure(result, result.network.points.ids[point])
    beside = width >= _SIDE_BY_SIDE
    panel_width = min(_PANEL + (width - _SIDE_BY_SIDE) // 5, _WIDEST_PANEL) if beside else width
    panel = _panel(figure, display, panel_width, height if beside else height // 2, selected, construction)
    size = (width - panel_width - 1, height) if beside else (width, height - len(panel))
    picture = drawing(figure, display, *size, ascii, selected, construction)
    if beside:
        return [Text.assemble(left, " ", right) for left, right in zip_longest(picture, panel, fillvalue=Text())][
            :height
        ]
    return (picture + panel)[:height]


def error_figure_text(result: Result, point: int, display: Display, width: int) -> list[Text]:
    """The forces, the triangles with Jordan's ratio, and the construction for four rays."""
    figure, page = error_figure(result, result.network.points.ids[point]), Typeset(width)
    page.heading(f"Error figure of {figure.name} (Komel)")
    _verdict(page, figure, display)
    weights, sights = _weights(figure), np.array([ray.length for ray in figure.rays])
    used = np.array([1.0 if ray.used else np.nan for ray in figure.rays])
    per_metre, thousand = _thousands(display)
    forces = used * weights * figure.miss * display.small_factor("length") / (sights * per_metre) ** 2
    page.heading("Balance of forces")
    page.say("h is how far a ray of length d passes to the right of the best point. It pulls with the force p·h/d².")
    page.table(
        [
            words("ray", [ray.name for ray in figure.rays]),
            Column("bearing", [display.value(ray.bearing, "angle") for ray in figure.rays], display.unit("angle")),
            lengths("d", sights, display, 1),
            figures("p", weights, 2),
            small_lengths("h", figure.miss, display, signed=True),
            figures(
                "force",
                forces,
                display.small_decimals("length") + 1,
                f"{display.small_unit('length')}/{thousand}²",
                signed=True,
            ),
            words("", ["excluded" if not ray.used else "both ways" * ray.both_ways for ray in figure.rays]),
        ],
        [ray_style(figure, number, -1) for number in range(len(figure.rays))],
    )
    if figure.others:
        page.say(f"Not in the figure, as they are no rays: {count(figure.others, 'observation')} at {figure.name}.")
    if figure.triangles:
        _triangles(page, figure, sights**2 / weights, display)
    if figure.construction:
        page.heading("Construction for four rays")
        page.say(
            "Move each ray by the mean distance of its three triangles' best points, and resolve the four triangles "
            "again. The lines through the old and the new best points meet in the best point."
        )
        shifts = small_lengths("moved right by", figure.construction.shifts, display, signed=True)
        page.table([words("ray", [ray.name for ray in figure.rays]), shifts])
        page.say(f"They meet at {_place(figure, figure.construction.meeting, display)}.")
    return page.lines


def _panel(figure: ErrorFigure, display: Display, width: int, height: int, selected: int, four: bool) -> list[Text]:
    head, table, foot = Typeset(width), Typeset(width), Typeset(width)
    used = sum(ray.used for ray in figure.rays)
    head.heading(shortened(f"{figure.name}: {count(used, 'ray')}, {count(figure.triangle_count, 'triangle')}", width))
    _verdict(foot, figure, display)
    if four and figure.construction:
        foot.say("Dotted: the moved rays, with their best points o. The lines 1-o … 4-o meet in *.", ACCENT)
    elif four:
        foot.say("The construction takes four rays, no two in line; here the forces find the best point.", ACCENT)
    foot.say(f"* best point, + adjusted {figure.name} if elsewhere. Triangles' best points:", QUIET)
    for place, triangle in enumerate(figure.triangles):
        foot.say(shortened(f"{place + 1} {_names(figure, triangle.rays.tolist())}", width), QUIET)

    room = max(height - len(head.lines) - 3 - min(len(foot.lines), height // 3), 1)
    first = max(min(selected - room // 2, len(figure.rays) - room), 0)
    shown = range(len(figure.rays))[first : first + room]
    rays, miss, test = [figure.rays[ray] for ray in shown], figure.miss[shown], figure.test[shown]
    sights = np.array([ray.length for ray in rays])
    signs = (">" if ray == selected else "!" if ray in figure.suspects else " " for ray in shown)
    # Names variance way, so that the table stays in one piece.
    names = [
        sign + shortened_id(ray.name, max(width - _NUMBERS - display.small_decimals("length"), 4))
        for sign, ray in zip(signs, rays, strict=True)
    ]
    table.table(
        [
            words(" ray", names),
            figures("p", _weights(figure)[shown], 1),
            small_lengths("h", miss, display, signed=True),
            figures("h/d", miss / sights * display.small_factor("angle"), 1, display.small_unit("angle"), signed=True),
            Column("test", [number(t, 1, True) if ray.used else "out" for t, ray in zip(test, rays, strict=True)]),
        ],
        [ray_style(figure, ray, selected) for ray in shown],
    )
    table.say(
        f"rays {first + 1} to {shown[-1] + 1} of {len(figure.rays)}" if len(shown) < len(figure.rays) else "", QUIET
    )
    return [*head.lines, *table.lines, *foot.lines][:height]


def _verdict(page: Typeset, figure: ErrorFigure, display: Display) -> None:
    if figure.best is None:
        page.say("The used rays do not cross, so there is no best point.")
        return
    place = _place(figure, figure.best, display)
    for text in [f"Best point {place}"] if len(place) + 11 <= page.width else ["Best point", place]:
        page.say(text)
    if (apart := float(np.hypot(*figure.best))) >= _SAME_PLACE:
        page.say(f"{display.small_with_unit(apart, 'length')} from the adjusted point")
    names = [figure.rays[ray].name for ray in figure.suspects]
    if len(names) == 1:
        page.say(f"! Suspect: the ray from {names[0]}", BAD)
    elif names:
        page.say(f"! Suspect: one of the rays from {listing(names, 4)}; the figure cannot tell which.", BAD)
    else:
        page.say("No ray stands out." if np.isfinite(figure.test).any() else "Nothing checks these rays.")


def _triangles(page: Typeset, figure: ErrorFigure, variance: Floats, display: Display) -> None:
    triangles = figure.triangles
    page.heading(count(figure.triangle_count, "error triangle"))
    page.say("The best point is the mean of their best points, each weighted by its share of the determinants.")
    if len(triangles) < figure.triangle_count:
        page.say(f"Here are {len(triangles)} weighty ones.")
    places = figure.origin + np.array([triangle.best for triangle in triangles])
    page.table(
        [
            words("rays", [f"{n} {_names(figure, triangle.rays.tolist())}" for n, triangle in enumerate(triangles, 1)]),
            lengths("east", places[:, 0], display),
            lengths("north", places[:, 1], display),
            figures("share", np.array([100 * triangle.share for triangle in triangles]), 1, "%"),
        ]
    )
    page.heading("Jordan's ratio")
    page.say("A triangle's best point lies at distances from its sides s that go as d²·s/p.")
    per_metre, thousand = _thousands(display)
    factor = per_metre**2 * display.small_factor("length")
    ratios = [variance[triangle.rays] * triangle.sides * factor for triangle in triangles]
    names = [f"{n} {figure.rays[ray].name}" for n, triangle in enumerate(triangles, 1) for ray in triangle.rays]
    page.table(
        [
            words("side", names),
            small_lengths("s", np.concatenate([triangle.sides for triangle in triangles]), display),
            figures(
                "d²·s/p",
                np.concatenate(ratios),
                display.small_decimals("length") + 1,
                f"{thousand}²·{display.small_unit('length')}",
            ),
            small_lengths("distance", np.concatenate([triangle.distances for triangle in triangles]), display, extra=1),
        ]
    )


def _weights(figure: ErrorFigure) -> Floats:
    """p, where an ordinary sight one way has 1."""
    weights = np.array([ray.weight for ray in figure.rays])
    singles = np.sort(weights / [1 + ray.both_ways for ray in figure.rays])
    relative: Floats = weights / singles[len(singles) // 2]
    return relative


def _names(figure: ErrorFigure, rays: list[int]) -> str:
    return " ".join(sorted(figure.rays[ray].name for ray in rays))


def _place(figure: ErrorFigure, place: Floats, display: Display) -> str:
    return "E {} N {}".format(*display.values(figure.origin + place, "length"))


def _thousands(display: Display) -> tuple[float, str]:
    """The unit of long sights, km or a thousand feet: how many make a metre, and its name."""
    return display.factor("length") / 1e3, "km" if display.length_unit == "m" else "kft"
