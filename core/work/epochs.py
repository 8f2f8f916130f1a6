"""Opening the files of several epochs, each as a network of its own."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError, Problem
from ..model.selection import old_and_new
from ..settings import EditRequests, ReadOptions
from .opening import load
from .project import Project
from .requests import with_requests


def load_epochs(
    paths: Sequence[str], shared: Sequence[str], options: ReadOptions, requests: EditRequests | None = None
) -> list[Project]:
    """Each of `paths` is read together with the `shared` files. A point is renamed in the epochs that have it."""
    projects, requests = [load(path, *shared, read_options=options) for path in paths], requests or EditRequests()
    for text in requests.rename:
        has = [old_and_new(each.network, text)[0] in each.network.points.index for each in projects]
        if not any(has):
            raise InputError(Problem(f"'{text}' renames a point that no epoch has", "Write OLD=NEW"))
        renaming = EditRequests(rename=(text,))
        projects = [with_requests(each, renaming) if own else each for each, own in zip(projects, has, strict=True)]
    return [with_requests(each, replace(requests, rename=())) for each in projects]
