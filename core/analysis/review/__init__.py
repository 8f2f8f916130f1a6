"""Reviewing a survey: what is wrong with it, and the edits that would put it right."""

from .comparison import effect
from .components import Components, variance_components
from .control import ControlCheck, check_control
from .explanation import Explanation, explain, explanations, of_misclosures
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
    "explanations",
    "of_misclosures",
    "variance_components",
]
