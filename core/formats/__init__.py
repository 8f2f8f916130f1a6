"""One module per file format, and `read`, which knows each by its content."""

import os
from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from ..errors import InputError, Problem
from ..fieldbook import limits
from ..fieldbook.draft import Draft
from ..fieldbook.finishing import finished
from ..model import Network
from ..progress import stage
from ..settings import ReadOptions
from .loading import load

# Each has `recognises(data)` and `read(data, draft)`. They are imported and asked in this order.
_FORMATS = [
    "xlsx",
    "instruments",
    "foreign",
    "gama",
    "gsi",
    "starnet",
    "tables",
]


def read(*paths: str | os.PathLike[str], options: ReadOptions | None = None) -> Network:
    """One network from files of any format, or from examples by name. Raises `InputError` with every fault found."""
    if not paths:
        raise InputError(Problem("No file was named", "Name a file or an example"))
    options = options or ReadOptions()
    try:
        return _read(paths, options)
    except InputError as error:
        # A file with no values at all is a design. One that only lacks some is more likely unfinished.
        lacking = any(problem.option == "empty_values" for problem in error.problems)
        # A pipe cannot be read twice.
        if (
            lacking
            and not options.empty_values
            and all(os.path.isfile(each) or not os.path.exists(each) for each in paths)
        ):
            with suppress(InputError):
                if _is_wholly_planned(network := _read(paths, replace(options, empty_values=True))):
                    return network
        raise


def _is_wholly_planned(network: Network) -> bool:
    """Whether each file with a planned observation has no measured one."""
    observations = network.observations
    measured = ~observations.planned & ~observations.is_coordinate & ~observations.fixed
    return not {*observations.source[observations.planned].tolist()} & {*observations.source[measured].tolist()}


def _read(paths: tuple[str | os.PathLike[str], ...], options: ReadOptions) -> Network:
    draft, whole = Draft(options), True
    for path in paths:
        stage("reading")
        try:
            _read_file(os.fspath(path), draft)
        except InputError as error:
            if len(draft.problems) >= limits.PROBLEMS:
                raise
            draft.problems.extend(error.problems)
            whole = False
    if not whole:
        raise draft.faults.error()
    network = finished(draft)
    if draft.options.plane:
        from ..fieldbook.plane import to_plane

        return to_plane(network)
    return network


def _read_file(path: str, draft: Draft) -> None:
    source, data = load(path)
    if source.sha256 in draft.included:
        draft.note("included_file", 0, "{} is included by another file, and was read only there", [path])
        return
    if twin := draft.has_read(source):
        cause = f"The file is the same as {twin.path}, and its observations would count twice"
        raise InputError(Problem(cause, "Name it once", path))
    draft.begin(source)
    scale = draft.scale
    modules = (import_module(f".{name}", __name__) for name in _FORMATS)
    next(module for module in modules if module.recognises(data)).read(data, draft)
    if scale not in (1, draft.scale) and draft.options.scale is None:
        cause = f"the scale factor {draft.scale} differs from {scale} of an earlier file"
        draft.problem(0, cause, "Make them agree, or give --scale")
