"""Between users' quantities and the metres and radians inside."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from .errors import InputError, Problem
from .units import Accuracy, Dimension, magnitude, parse_accuracy, registry

if TYPE_CHECKING:
    import pint

    from .display import Display

Quantity: TypeAlias = "pint.Quantity[Any]"
Value: TypeAlias = "pint.Quantity[Any] | str"
"""A quantity of any pint registry, or text with a unit."""

_BASES = {"length": "meter", "angle": "radian", "ratio": "dimensionless"}
_EXAMPLES = {"length": "3mm", "angle": "3cc or 1arcsec", "ratio": "2ppm"}


@cache
def _unit(dimension: Dimension, per: Dimension) -> pint.Unit:
    return registry().Unit(f"{_BASES[dimension]} / {_BASES[per]}")


def with_unit(value: float, dimension: Dimension, per: Dimension = "ratio") -> Quantity:
    made: Quantity = registry().Quantity(value, _unit(dimension, per))
    return made


def if_any(value: float, dimension: Dimension) -> Quantity | None:
    return with_unit(value, dimension) if math.isfinite(value) else None


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@contextmanager
def _explaining(what: str, dimension: Dimension) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise InputError(
            Problem(f"{what}: {error}", f"Give one number with its unit, like {_EXAMPLES[dimension]}")
        ) from None


def size(value: Value, dimension: Dimension, what: str) -> float:
    """Metres or radians. `what` names the value in an error."""
    with _explaining(what, dimension):
        if not math.isfinite(number := magnitude(value, dimension)):
            raise ValueError(f"{value} is not finite")
        return number


def accuracy(value: Value, dimension: Dimension, what: str) -> Accuracy:
    """A sigma that is not negative. As text it may grow with the length: `2mm+2ppm`."""
    if not isinstance(value, str):
        value = f"{size(value, dimension, what)!r} {_BASES[dimension]}"
    with _explaining(what, dimension):
        return parse_accuracy(value, dimension)


def positive(value: Value, dimension: Dimension, what: str) -> float:
    if (number := size(value, dimension, what)) <= 0:
        raise InputError(Problem(f"{what}: {value} is not above 0", f"Give a size like {_EXAMPLES[dimension]}"))
    return number


def sigma_text(
    display: Display, dimension: Dimension, constant: float, proportional: float = 0.0, digits: int = 6
) -> str:
    """A sigma with the digits that it was given with, up to so many: `3 mm + 2 ppm`."""
    text = f"{constant * display.small_factor(dimension):.{digits}g} {display.small_unit(dimension)}".replace(' "', '"')
    return text + (f" + {proportional * display.small_factor('ratio'):g} ppm" if proportional else "")


def centring_errors(instrument: Value, target: Value) -> tuple[float, float]:
    return size(instrument, "length", "the centring error"), size(target, "length", "the centring error")
