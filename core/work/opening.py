"""Opening whatever the user names: field files, examples, or a project."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from ... import datasets
from ..errors import InputError, Problem
from ..fieldbook import limits
from ..formats import read
from ..model import EAST, NORTH
from ..progress import stage
from ..settings import ReadOptions
from .project import Project
from .reading import is_project, read_project
from .writing import SUFFIX

AnyPath: TypeAlias = str | os.PathLike[str]


def load(*paths: AnyPath, read_options: ReadOptions | None = None) -> Project:
    """Read field files and examples as one network, or one project file. The journal plays no part."""
    names = [os.fspath(path) for path in paths]
    projects = [name for name in names if _holds_project(name)]
    if not projects:
        return Project(read(*names, options=read_options), inputs=tuple(map(locate, names)))
    if len(names) > 1:
        raise InputError(Problem("a project file cannot be joined with other files", "Open it alone", projects[0]))
    return _with_read_options(_load_project(names[0]), read_options or ReadOptions(), names[0])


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
            return is_project(file.read(64))
    except OSError:
        return False


def _load_project(name: str) -> Project:
    stage("reading")
    try:
        with open(name, "rb") as file:
            data = file.read(4 * limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Problem(f"The file cannot be read: {error.strerror}", "Check the path", name)) from None
    project, path = read_project(data, name), locate(name)
    # The sources' paths are as they were typed once, perhaps in the project's folder.
    sources = (path.parent / source.path for source in project.original.sources)
    return replace(project, inputs=(path, *sources), checksum=hashlib.sha256(data).hexdigest())


def _with_read_options(project: Project, options: ReadOptions, name: str) -> Project:
    """Most options settle what a field file leaves open, and a project leaves nothing open. The others hold."""
    if options.plane and project.network.observations.trait(lambda kind: kind.axes != (EAST, NORTH)).any():
        raise InputError(Problem("a project cannot be reduced to the plane", "Use --plane on its field files", name))
    given = {key: value for key in ("scale", "refraction") if (value := getattr(options, key)) is not None}
    if given:
        original = replace(project.original, frame=replace(project.original.frame, **given))
        project = replace(project, original=original, steps=()).edited(step.change for step in project.steps)
    return project.begun_with({"angle_unit": options.angle_unit} if options.angle_unit else {})
