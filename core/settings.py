"""Each option, declared once. Its flag, API argument, saved form, help and row in the workbench all come from here.

`misclose --help` reads this table, so numpy and pint are imported only when a value is parsed.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Literal, get_args

from .column_names import entries
from .errors import InputError, Problem
from .unit_names import AngleUnit, LengthUnit

if TYPE_CHECKING:
    from .display import Display
    from .units import Accuracy, Dimension

Method = Literal["conditions", "coordinates", "graphic"]
Grouping = Literal["single", "two-group", "by-kind", "by-area"]
ConditionStyle = Literal["figures", "virtual-work"]
Estimable = Literal["prism-constant", "scale", "refraction"]
Form = Literal[
    "choice",
    "choices",
    "standard",
    "names",
    "switch",
    "number",
    "text",
    "columns",
    "tables",
    "accuracy",
    "angle",
    "length",
    "height",
    "geoid",
]
"""What a value looks like. `accuracy` is a sigma like 2mm+2ppm; `angle` and `length` are sigmas above 0. A `height` is
in metres unless it has a unit, and a `geoid` is that or the path of a file."""
_SIGMAS: dict[Form, Dimension] = {"accuracy": "length", "length": "length", "angle": "angle"}
_SWITCHES = {"on": True, "yes": True, "off": False, "no": False}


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
    """Whether it can be changed without reading the files again."""
    display_only: bool = False
    """Whether a change of it leaves every number of the result as it is."""
    default: Any = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def words(self) -> str:
        """Its name in a sentence."""
        return f"the {self.title.lower()}"

    def parse(self, given: Any) -> Any:
        """The value in metres and radians, from text or a quantity. None stays None. Raises `InputError`."""
        if given is not None and self.form in _SIGMAS:
            from .values import accuracy, positive

            given = (accuracy if self.form == "accuracy" else positive)(given, _SIGMAS[self.form], self.words)
        if given is not None and self.form in ("height", "geoid"):
            given = _height(given, self.words, self.form == "geoid")
        return self.checked(given)

    def parse_typed(self, text: str, display: Display) -> Any:
        """Like `parse`, for what is typed in the workbench. A bare sigma is in the units on screen; nothing is None."""
        if not (text := text.strip()):
            return None
        if self.form in _SIGMAS:
            unit = display.small_unit(_SIGMAS[self.form])
            return self.parse(re.sub(r"^(\+?[\d.,]+)\s*(?=\+|$)", rf"\1{unit}", text.lstrip("± ")))
        if self.form in ("height", "geoid") and _is_bare(text):
            return self.parse(f"{text} {display.length_unit}")
        if self.form == "switch":
            if text.lower() not in _SWITCHES:
                raise InputError(Problem(f"'{text}' is neither on nor off", "Type one of the two"))
            return _SWITCHES[text.lower()]
        if self.form == "tables":
            return self.parse(text.split(";"))
        return self.parse(text.lower() if self.form == "choice" else text)

    def checked(self, value: Any) -> Any:
        """A parsed value, once it is known to be possible. Raises `InputError`."""
        if value is None:
            return None
        if self.form == "choices":
            names = re.findall(r"[^\s,]+", value.lower()) if isinstance(value, str) else value
            return tuple(dict.fromkeys(map(replace(self, form="choice").checked, names)))
        if self.form == "choice" and value not in self.choices:
            raise InputError(
                Problem(f"'{value}' is no choice for {self.name}", f"Choose from {', '.join(self.choices)}")
            )
        if self.form in _SIGMAS:
            parts = (value.constant, value.proportional) if self.form == "accuracy" else (value,)
            if not any(parts):
                like = "3cc" if self.form == "angle" else "2mm+2ppm" if self.form == "accuracy" else "1mm"
                raise InputError(Problem(f"{self.words} is 0", f"Give one like {like}, and fix single observations"))
            if not all(0 <= part < math.inf for part in parts):
                raise InputError(Problem(f"{self.words} is negative or not finite", "Give a size above 0"))
        if self.form == "standard":
            return _standard(value)
        if self.form == "names" and not isinstance(value, str):
            return ",".join(each if isinstance(each, str) else "-".join(each) for each in value)
        if self.form == "tables":
            return entries(value)
        if self.form == "columns":
            return _point_columns(value)
        if self.form == "text":
            return str(value).strip()
        return parse_number(value, self.words) if self.form == "number" else value

    def text(self, value: Any, display: Display) -> str:
        """A value in the user's units, as `parse_typed` takes it. Empty for None."""
        if value is None:
            return ""
        if self.form in _SIGMAS:
            from .values import sigma_text

            parts = (value.constant, value.proportional) if self.form == "accuracy" else (value,)
            return sigma_text(display, _SIGMAS[self.form], *parts)
        if self.form == "switch":
            return "on" if value else "off"
        if self.form == "tables":
            return "; ".join(value)
        if self.form in ("height", "geoid") and not isinstance(value, str):
            return f"{value * display.factor('length'):.10g} {display.length_unit}"
        if self.form == "choices":
            return ", ".join(value) or "nothing"
        return f"{value:.12g}" if self.form == "number" else str(value)


def _point_columns(given: object) -> str:
    letters = str(given).strip().upper()
    if not letters or not set(letters) <= set("PNEZD") or len(set(letters)) < len(letters):
        remedy = "Give each of P (point), N (north), E (east), Z (height) and D (description) at most once, as in PNEZD"
        raise InputError(Problem(f"'{given}' names no columns of points", remedy))
    return letters


def _standard(given: object) -> str:
    from .values import accuracy

    if (name := str(given).strip().lower()) == "alta":
        return name
    with suppress(InputError):
        if (limit := accuracy(name, "length", "the standard")).constant or limit.proportional:
            return name
    raise InputError(Problem(f"'{given}' is no standard", "Give alta, or a limit above 0 like 10mm+20ppm"))


def parse_number(given: Any, what: str) -> float:
    """A finite number, with a decimal point or comma."""
    with suppress(ValueError, TypeError):
        if math.isfinite(number := float(given.replace(",", ".") if isinstance(given, str) else given)):
            return number
    raise InputError(Problem(f"{what}: '{given}' is not a number", "Give one like 0.9996"))


def _height(given: Any, what: str, or_file: bool) -> float | str:
    """Metres. A file's path is made absolute, so that a project finds it from any folder."""
    from .values import size

    if isinstance(given, int | float) or (isinstance(given, str) and _is_bare(given)):
        return parse_number(given, what)
    try:
        return size(given, "length", what)
    except InputError as error:
        if or_file and isinstance(given, str | os.PathLike):
            return os.path.abspath(os.path.expanduser(given))
        raise InputError(Problem(error.problems[0].cause, "Give metres, or a length like 5250ft")) from None


def _is_bare(text: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,]+", text))


def in_millimetres(text: str) -> str:
    """A length with its unit, where a bare number is in millimetres."""
    return f"{text}mm" if _is_bare(text) else text


def _option(title: str, help: str, default: object = None, **traits: Any) -> Any:
    return field(default=default, metadata={"title": title, "help": help, **traits})


def _sigma(title: str, help: str, form: Form) -> Any:
    return _option(title, help, form=form, placeholder="SIGMA", live=True)


def _factor(title: str, help: str, placeholder: str) -> Any:
    return _option(title, help, form="number", placeholder=placeholder, live=True)


def _grid(title: str, help: str, form: Form, placeholder: str) -> Any:
    return _option(title, help, form=form, placeholder=placeholder, group="on a map grid", live=True)


def _display(title: str, help: str, **traits: Any) -> Any:
    return _option(title, help, live=True, display_only=True, **traits)


def _unclear(title: str, help: str, **traits: Any) -> Any:
    return _option(title, help, group="settling what a file leaves unclear", **traits)


def _adjusting(title: str, help: str, default: object, **traits: Any) -> Any:
    return _option(title, help, default, group="adjusting", live=True, **traits)


def _testing(title: str, help: str, form: Form, placeholder: str) -> Any:
    return _option(title, help, form=form, placeholder=placeholder, group="testing against a standard", live=True)


@dataclass(frozen=True)
class ReadOptions:
    """What the user can tell the readers. None leaves it to the file."""

    angle_unit: AngleUnit | None = _display(
        "Angle unit", "for display, and for angles whose file states no unit", choices=get_args(AngleUnit)
    )
    length_unit: LengthUnit | None = _display(
        "Length unit", "for display and outputs; default: the file's", choices=get_args(LengthUnit)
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
    scale: float | None = _factor("Scale factor", "grid distance over ground distance, like 0.9996", "FACTOR")
    refraction: float | None = _factor("Refraction", "correct for curvature and for refraction; K is usually 0.13", "K")
    crs: str | None = _grid("Coordinate system", "a projected one, like EPSG:32613", "text", "SYSTEM")
    geoid: float | str | None = _grid("Geoid", "its separation N, or a GTX or GeoTIFF file; default: 0", "geoid", "N")
    project_height: float | None = _grid("Project height", "of every point that has no height", "height", "H")
    empty_values: bool = _unclear(
        "Empty values", "an observation without a value is yet to be measured", default=False, form="switch"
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
    columns: tuple[str, ...] | None = _unclear(
        "Columns of tables",
        "what a table's columns are, in place of its header: from,to,dh,-,length",
        form="tables",
        placeholder="[FILE=]NAMES",
    )
    point_columns: str | None = _display(
        "Columns of points",
        "the CSV of points as CAD takes it, with no header: PNEZD, PENZ and the like",
        form="columns",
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
    estimate: tuple[Estimable, ...] = _adjusting(
        "Estimate", "solve for this too; repeatable", (), form="choices", choices=get_args(Estimable)
    )
    standard: str | None = _testing(
        "Standard", "for the 95% relative ellipses: alta, or like 10mm+20ppm", "standard", "LIMIT"
    )
    pairs: str | None = _testing("Pairs to test", "measured (the default), all, or like A-B,C-D", "names", "PAIRS")
    corners: str | None = _testing("Corners", "test each against the next round a boundary: A,B,C,D", "names", "POINTS")
    groups: tuple[tuple[str, int], ...] = ()
    """Conditions that the user moved: each one's `Conditions.key`, and its group from 1."""
    cuts: tuple[tuple[str, int], ...] = ()
    """Conditions that the user cut elsewhere: each one's `Conditions.key`, and the observation's row."""

    def __post_init__(self) -> None:
        for name, setting in ADJUSTING.items():
            object.__setattr__(self, name, setting.checked(getattr(self, name)))


@dataclass(frozen=True)
class EditRequests:
    """The edits that the command line asks for, in the order in which they are made."""

    rename: tuple[str, ...] = ()
    """Each is `OLD=NEW`."""
    fix: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    centring: tuple[float, float] | None = None
    """The errors of instrument and target, in metres."""

    def singly(self) -> Iterator[EditRequests]:
        yield from (EditRequests(rename=(text,)) for text in self.rename)
        yield from (EditRequests(fix=(what,)) for what in self.fix)
        yield from (EditRequests(exclude=(what,)) for what in self.exclude)
        if self.centring:
            yield EditRequests(centring=self.centring)


READING, ADJUSTING = (
    {each.name: Setting(each.name, default=each.default, **each.metadata) for each in fields(options) if each.metadata}
    for options in (ReadOptions, Options)
)
SETTINGS = READING | ADJUSTING


def live_settings(options: ReadOptions) -> dict[str, Any]:
    """Those of the options that were given, and that can be changed without reading the files again."""
    return {name: value for name, value in vars(options).items() if READING[name].live and value is not None}


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """From the arguments of the API. Raises `InputError`, or `TypeError` for an unknown name."""
    return ReadOptions(
        **{name: READING[name].parse(value) if name in READING else value for name, value in given.items()}
    )
