"""Reviewing a survey: what is wrong with it, and the edits that would put it right."""

from .comparison import effect
from .requests import requested_edits
from .setup_errors import centring

__all__ = ["centring", "effect", "requested_edits"]
