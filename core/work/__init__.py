"""The work in hand, and what keeps it: history, project file and journal."""

from .opening import load
from .project import Project
from .recent import recent_files
from .requests import with_requests
from .work import SaveConflict, Work

__all__ = ["Project", "SaveConflict", "Work", "load", "recent_files", "with_requests"]
