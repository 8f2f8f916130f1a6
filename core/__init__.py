"""Adjust survey networks by their conditions. These names are the public API; the modules below them are not.

Each is imported when first used, so that `misclose --help` loads no numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.adjusting import Adjustment as Adjustment
    from .api.adjusting import adjust as adjust
    from .api.building import GivenPoint as GivenPoint
    from .api.building import Measurement as Measurement
    from .api.building import build as build
    from .api.causes import Cause as Cause
    from .api.causes import ControlPoint as ControlPoint
    from .api.causes import Suspect as Suspect
    from .api.checking import Check as Check
    from .api.checking import check as check
    from .api.closures import Balanced as Balanced
    from .api.closures import Levelling as Levelling
    from .api.closures import Traverse as Traverse
    from .api.comparing import Comparison as Comparison
    from .api.comparing import Epoch as Epoch
    from .api.comparing import Shift as Shift
    from .api.comparing import compare as compare
    from .api.planning import plan as plan
    from .api.reading import read as read
    from .api.records import Condition as Condition
    from .api.records import Ellipse as Ellipse
    from .api.records import Misclosure as Misclosure
    from .api.records import Notice as Notice
    from .api.records import Observation as Observation
    from .api.records import Pair as Pair
    from .api.records import Parameter as Parameter
    from .api.records import Point as Point
    from .api.records import Standard as Standard
    from .api.survey import Survey as Survey
    from .api.writing import write as write
    from .errors import AdjustmentError as AdjustmentError
    from .errors import InputError as InputError
    from .errors import MiscloseError as MiscloseError
    from .errors import Problem as Problem
    from .units import quantity as quantity

_HOMES = {
    "api.adjusting": ("Adjustment", "adjust"),
    "api.building": ("GivenPoint", "Measurement", "build"),
    "api.causes": ("Cause", "ControlPoint", "Suspect"),
    "api.checking": ("Check", "check"),
    "api.closures": ("Balanced", "Levelling", "Traverse"),
    "api.planning": ("plan",),
    "api.comparing": ("Comparison", "Epoch", "Shift", "compare"),
    "api.reading": ("read",),
    "api.records": (
        "Condition",
        "Ellipse",
        "Misclosure",
        "Notice",
        "Observation",
        "Pair",
        "Parameter",
        "Standard",
        "Point",
    ),
    "api.survey": ("Survey",),
    "api.writing": ("write",),
    "errors": ("AdjustmentError", "InputError", "MiscloseError", "Problem"),
    "units": ("quantity",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

# Hidden from type checkers, which would let every misspelt name pass.
if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOME_OF[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
