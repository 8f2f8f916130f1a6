"""Surveys from files."""

import os
from typing import Unpack

from ..work import load
from .options import Reading, read_options
from .survey import Survey


def read(*paths: str | os.PathLike[str], **options: Unpack[Reading]) -> Survey:
    """One survey from field files of any format and examples by name, or from one project file.

    Raises `InputError` with every fault found.
    """
    return Survey(load(*paths, read_options=read_options(options)))
