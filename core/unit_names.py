"""The units that values can be shown in. They stand alone, since `misclose --help` needs them and loads no numpy."""

from typing import Literal

AngleUnit = Literal["gon", "deg", "dms"]
LengthUnit = Literal["m", "ft", "usft"]
