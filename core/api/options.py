"""The options for reading, as users give them. The workbench needs them before its first screen: no scipy here."""

from __future__ import annotations

from typing import Any, Literal, TypedDict, get_args

from ..errors import InputError, Problem
from ..formats import ReadOptions
from ..units import Accuracy, AngleUnit
from .values import Value, accuracy, positive


class Reading(TypedDict, total=False):
    """The command line's options for reading: `angle_unit` is `--angle-unit`."""

    angle_unit: AngleUnit | None
    sigma_distance: Value | None
    sigma_angle: Value | None
    sigma_levelling: Value | None
    plane: bool
    scale: float | None
    refraction: float | None
    axes: Literal["en", "ne"] | None
    degrees: Literal["packed", "decimal"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    control: Literal["fixed", "free"] | None


_CHOICES = {
    "angle_unit": get_args(AngleUnit),
    "axes": ("en", "ne"),
    "degrees": ("packed", "decimal"),
    "decimal": ("point", "comma"),
    "control": ("fixed", "free"),
}


def read_options(options: Reading) -> ReadOptions:
    fields: dict[str, Any] = dict(options)
    for name, choices in _CHOICES.items():
        if fields.get(name) not in (None, *choices):
            raise InputError(Problem(f"'{fields[name]}' is no choice for {name}", f"Choose from {', '.join(choices)}"))
    if (sigma := fields.get("sigma_distance")) is not None:
        fields["sigma_distance"] = accuracy(sigma, "length", "the sigma of distances")
        if fields["sigma_distance"] == Accuracy(0.0):
            raise InputError(Problem("the sigma of distances is 0", "Give one like 2mm+2ppm, and fix single sides"))
    if (sigma := fields.get("sigma_angle")) is not None:
        fields["sigma_angle"] = positive(sigma, "angle", "the sigma of angles")
    if (sigma := fields.get("sigma_levelling")) is not None:
        fields["sigma_levelling"] = positive(sigma, "length", "the sigma of one levelled kilometre")
    return ReadOptions(**fields)
