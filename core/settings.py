"""Each option, declared once. Its flag, API argument, saved form, help and row in the workbench all come from here.

`misclose --help` reads this table, so numpy and pint are imported only when a value is parsed.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, get_args

from .errors import InputError, Problem

if TYPE_CHECKING:
    from .units import Accuracy

AngleUnit = Literal["gon", "deg", "dms"]
LengthUnit = Literal["m", "ft", "usft"]
Method = Literal["conditions", "coordinates", "graphic"]
Grouping = Literal["single", "two-group", "by-kind", "by-area"]
ConditionStyle = Literal["figures", "virtual-work"]
Form = Literal["choice", "switch", "number", "text", "accuracy", "angle", "length"]
"""What a value looks like. `accuracy` is a sigma like 2mm+2ppm; `angle` and `length` are sizes above 0."""


@dataclass(frozen=True)
class Setting:
    name: str
    """The API's argument, and the key in a project file."""
    title: str
    """Its row in the workbench."""
    help: str
    form: Form = "choice"
    choices: tuple[str, ...] = ()
    placeholder: str | None = None
    """What stands for its value in the help."""
    group: str = "reading"
    """The heading that it stands under in the help."""
    live: bool = False
    """Whether it can be changed once the files are read. Such a setting is saved with a project."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def parse(self, given: Any) -> Any:
        """The value in metres and radians, from text or a quantity. None stays None. Raises `InputError`."""
        if given is None or self.form in ("switch", "text"):
            return given
        if self.form == "choice":
            if given not in self.choices:
                remedy = f"Choose from {', '.join(self.choices)}"
                raise InputError(Problem(f"'{given}' is no choice for {self.name}", remedy))
            return given
        what = f"the {self.title.lower()}"
        if self.form == "number":
            return parse_number(given, what)
        from .values import accuracy, positive

        if self.form != "accuracy":
            return positive(given, self.form, what)
        sigma = accuracy(given, "length", what)
        if not (sigma.constant or sigma.proportional):
            raise InputError(Problem(f"{what} is 0", "Give one like 2mm+2ppm, and fix single sides"))
        return sigma


def parse_number(given: Any, what: str) -> float:
    """A finite number, with a decimal point or comma."""
    with suppress(ValueError, TypeError):
        if math.isfinite(number := float(given.replace(",", ".") if isinstance(given, str) else given)):
            return number
    raise InputError(Problem(f"{what}: '{given}' is not a number", "Give one like 0.9996"))


def in_millimetres(text: str) -> str:
    """A length with its unit, where a bare number is in millimetres."""
    return f"{text}mm" if re.fullmatch(r"[-+\d.,]+", text) else text


def _option(title: str, help: str, default: object = None, **traits: Any) -> Any:
    return field(default=default, metadata={"title": title, "help": help, **traits})


def _sigma(title: str, help: str, form: Form) -> Any:
    return _option(title, help, form=form, placeholder="SIGMA")


def _unclear(title: str, help: str, **traits: Any) -> Any:
    return _option(title, help, group="settling what a file leaves unclear", **traits)


def _adjusting(title: str, help: str, default: object, **traits: Any) -> Any:
    return _option(title, help, default, group="adjusting", live=True, **traits)


@dataclass(frozen=True)
class ReadOptions:
    """What the user can tell the readers. None leaves it to the file."""

    angle_unit: AngleUnit | None = _option(
        "Angle unit", "for display, and for angles whose file states no unit", choices=get_args(AngleUnit), live=True
    )
    length_unit: LengthUnit | None = _option(
        "Length unit", "for display and outputs; default: the file's", choices=get_args(LengthUnit), live=True
    )
    sigma_distance: Accuracy | None = _sigma(
        "Sigma of distances", "where the file gives none, like 2mm+2ppm", "accuracy"
    )
    sigma_angle: float | None = _sigma("Sigma of angles", "where the file gives none, like 3cc or 1arcsec", "angle")
    sigma_levelling: float | None = _sigma(
        "Sigma of levelling", "of 1 km, where the file gives none, like 1mm", "length"
    )
    plane: bool = _option(
        "Reduce to the plane", "reduce slope distances to the horizontal, and ignore heights", False, form="switch"
    )
    scale: float | None = _option(
        "Scale factor", "grid distance over ground distance, like 0.9996", form="number", placeholder="FACTOR"
    )
    refraction: float | None = _option(
        "Refraction", "correct for curvature and for refraction; K is usually 0.13", form="number", placeholder="K"
    )
    axes: Literal["en", "ne"] | None = _unclear(
        "Order of axes", "x and y are east and north, or north and east", choices=("en", "ne")
    )
    degrees: Literal["packed", "decimal"] | None = _unclear(
        "Degrees", "133.4800 is 133-48-00, or 133.48 degrees", choices=("packed", "decimal")
    )
    decimal: Literal["point", "comma"] | None = _unclear("Decimal mark", "the decimal mark", choices=("point", "comma"))
    encoding: str | None = _unclear("Code page", "the code page, like cp1250", form="text", placeholder="NAME")
    control: Literal["fixed", "free"] | None = _unclear(
        "Listed points", "a bare list of points is control, or start coordinates", choices=("fixed", "free")
    )
    point_columns: str | None = _option(
        "Columns of points",
        "the CSV of points as CAD takes it, with no header: PNEZD, PENZ and the like",
        form="text",
        placeholder="LETTERS",
        group="writing",
    )


@dataclass(frozen=True)
class Options:
    """How to adjust."""

    method: Method = _adjusting(
        "Method", "default: conditions; coordinates is the fastest", "conditions", choices=get_args(Method)
    )
    grouping: Grouping = _adjusting(
        "Grouping", "the order of solving the conditions; default: single", "single", choices=get_args(Grouping)
    )
    conditions: ConditionStyle = _adjusting(
        "Conditions", "default: figures, which takes named figures first", "figures", choices=get_args(ConditionStyle)
    )
    robust: bool = _adjusting("Robust", "down-weight blunders and flag them", False, form="switch")
    groups: tuple[tuple[str, int], ...] = ()
    """Conditions that the user moved: each one's `Conditions.key`, and its group from 1."""
    cuts: tuple[tuple[str, int], ...] = ()
    """Conditions that the user cut elsewhere: each one's `Conditions.key`, and the observation's row."""

    def __post_init__(self) -> None:
        for name, setting in ADJUSTING.items():
            setting.parse(getattr(self, name))


READING, ADJUSTING = (
    {each.name: Setting(each.name, **each.metadata) for each in fields(options) if each.metadata}
    for options in (ReadOptions, Options)
)
SETTINGS = READING | ADJUSTING


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """From the arguments of the API. Raises `InputError`, or `TypeError` for an unknown name."""
    return ReadOptions(
        **{name: READING[name].parse(value) if name in READING else value for name, value in given.items()}
    )
