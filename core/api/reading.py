"""Surveys from files."""

import os
from typing import Any

from ..settings import read_options
from ..work import load
from .survey import Survey


def read(*paths: str | os.PathLike[str], **options: Any) -> Survey:
    """One survey from field files of any format and examples by name, or from one project file.

    The options are those of `settings.ReadOptions`. Raises `InputError` with every fault found.
    """
    return Survey(load(*paths, read_options=read_options(options)))
