"""Opening whatever the user names: field files, examples, or a project."""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ... import datasets
from ..errors import InputError, Problem
from ..fieldbook.defaults import units_and_frame
from ..formats import read
from ..model import EAST, NORTH
from ..progress import stage
from ..settings import ReadOptions, live_settings
from .project import Project
from .reading import FIRST_LINE_BYTES, MOST_BYTES, is_project, read_project
from .writing import SUFFIX

AnyPath: TypeAlias = str | os.PathLike[str]


def load(*paths: AnyPath, read_options: ReadOptions | None = None) -> Project:
    """Read field files and examples as one network, or one project file. The journal plays no part."""
    names = [os.fspath(path) for path in paths]
    options = read_options or ReadOptions()
    projects = [name for name in names if _holds_project(name)]
    if not projects:
        network, inputs = read(*names, options=replace(options, plane=False)), tuple(map(locate, names))
        return Project.of(network, options, inputs=inputs) if options.plane else Project(network, inputs=inputs)
    if len(names) > 1:
        raise InputError(Problem("a project file cannot be joined with other files", "Open it alone", projects[0]))
    return _with_read_options(_load_project(names[0], options), options, names[0])


def load_for_editing(*paths: AnyPath, read_options: ReadOptions) -> Project:
    """Like `load`, but the project knows what the files state where an option replaces it, so that it can go back.

    Where the files cannot be read without an option, or give other values then, it counts as their own.
    """
    project = load(*paths, read_options=read_options)
    if project.checksum or not all(map(os.path.isfile, project.inputs)):
        return project
    stated = project.stated
    for name in stated.keys() & live_settings(read_options).keys():
        without: dict[str, Any] = {name: None, "plane": False}
        with suppress(InputError):
            own = read(*paths, options=replace(read_options, **without))
            if np.array_equal(own.observations.value, project.as_read.observations.value):
                stated[name] = units_and_frame(own)[name]
    return replace(project, replaced=stated)


def is_example(name: str) -> bool:
    return name in datasets.names() and not os.path.isfile(name)


def locate(name: str) -> Path:
    """The file behind a name, wherever the working folder goes."""
    return Path(os.path.realpath(datasets.path(name) if is_example(name) else name))


def _holds_project(name: str) -> bool:
    if name.lower().endswith(SUFFIX):
        return os.path.exists(name)
    # A look at a pipe would use up its first bytes.
    if not os.path.isfile(name):
        return False
    try:
        with open(name, "rb") as file:
            return is_project(file.read(FIRST_LINE_BYTES))
    except OSError:
        return False


def _load_project(name: str, options: ReadOptions) -> Project:
    stage("reading")
    try:
        with open(name, "rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(Problem(f"The file cannot be read: {error.strerror}", "Check the path", name)) from None
    project, path = read_project(data, name, options.geoid), locate(name)
    # The sources' paths are as they were typed once, perhaps in the project's folder.
    sources = (path.parent / source.path for source in project.original.sources)
    return replace(project, inputs=(path, *sources), checksum=hashlib.sha256(data).hexdigest())


def _with_read_options(project: Project, options: ReadOptions, name: str) -> Project:
    """Most options settle what a field file leaves open, and a project leaves nothing open. The others hold."""
    if (
        options.plane
        and not project.spatial
        and project.network.observations.trait(lambda kind: kind.axes != (EAST, NORTH)).any()
    ):
        raise InputError(Problem("a project cannot be reduced to the plane", "Use --plane on its field files", name))
    return project.begun_with(live_settings(options))
