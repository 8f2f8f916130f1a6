"""Reviewing a survey: what is wrong with it, and the edits that would put it right."""

from .comparison import effect
from .components import Components, variance_components
from .control import ControlCheck, check_control
from .explanation import Explanation, explain
from .setup_errors import centring
from .slips import Slip

__all__ = [
    "Components",
    "ControlCheck",
    "Explanation",
    "Slip",
    "centring",
    "check_control",
    "effect",
    "explain",
    "variance_components",
]
