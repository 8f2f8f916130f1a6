"""Rows of the kind `baseline`, each with dX, dY and dZ. They are read as a field book with those three columns."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from .heading import Heading
from .titles import Title
from .vocabulary import key

_KINDS = ("baseline", "baselines", "gnssbaseline", "gpsbaseline")
_COMPONENTS = {"dx": "baseline_x", "dy": "baseline_y", "height_difference": "baseline_z"}
"""By the role that a title has in any other table."""
_AXES = {"x": "east", "y": "north", "height": "height"}
"""The header calls the first, second and third axis of a covariance by these names."""
_SIGMAS = _COMPONENTS | dict(zip(_AXES, _COMPONENTS.values(), strict=True))
_SHARED = ("station", "origin", "target", "fixed", "used", "instrument_height", "target_height", "code", "remark", "")
_NO_TITLE = Title("", "")


def runs_by_heading(heading: Heading, rows: list[str]) -> Iterator[tuple[Heading, int, int]]:
    """The rows in runs, each with its start and its stop. Baselines have a heading of their own."""
    roles = [each.role for each in heading.titles]
    marks = [False] * len(rows)
    if {"kind", *_COMPONENTS} <= set(roles):
        marks = [key("".join(heading.split(row)[roles.index("kind") :][:1])) in _KINDS for row in rows]
    if not any(marks):
        yield heading, 0, len(rows)
        return
    own = replace(heading, titles=tuple(_in_baseline(each, "value" in roles) for each in heading.titles))
    # Beside a column of values, those of a baseline are of no use to the other rows.
    rest = tuple(_NO_TITLE if "value" in roles and _is_component(each) else each for each in heading.titles)
    start = 0
    for is_baseline, run in groupby(marks):
        stop = start + len(list(run))
        yield own if is_baseline else replace(heading, titles=rest), start, stop
        start = stop


def _is_component(title: Title) -> bool:
    return title.role in _COMPONENTS or (bool(title.of) and set(title.of) <= _SIGMAS.keys())


def _in_baseline(title: Title, shared: bool) -> Title:
    """With `shared`, the table has columns for other kinds too."""
    if title.role in _COMPONENTS:
        return replace(title, role=_COMPONENTS[title.role])
    if _is_component(title):
        names = _SIGMAS if title.role == "sigma" else _AXES
        return replace(title, of=tuple(names[part] for part in title.of))
    return _NO_TITLE if title.role == "kind" or (shared and title.role not in _SHARED) else title
