"""The edits that the command line and the API ask for by name and number."""

from collections.abc import Iterable, Iterator

from ..model import Network
from ..model.edits import Centring, Edit, FixObservations, RenamePoint, UseObservations
from ..model.selection import old_and_new, select
from ..settings import EditRequests
from .project import Project


def with_requests(project: Project, requests: EditRequests) -> Project:
    """The project with the edits made, each on the network that those before it left. Raises `InputError`."""
    for request in requests.singly():
        project = project.edited(_edits(project.network, request))
    return project


def with_missing_requests(restored: Project, opened: Project, requests: EditRequests) -> Project:
    """Restored work with those of the edits that it lacks. It has all, if it began with the same command line."""
    for request in requests.singly():
        edits = list(_edits(opened.network, request))
        opened = opened.edited(edits)
        if not all(is_among(edit, restored.edits) for edit in edits):
            restored = with_requests(restored, request)
    return restored


def is_among(edit: Edit, made: Iterable[Edit]) -> bool:
    """Centring is known by its two errors, since what it adds to each sigma depends a little on the settings."""
    if isinstance(edit, Centring):
        errors = ((each.instrument, each.target) for each in made if isinstance(each, Centring))
        return (edit.instrument, edit.target) in errors
    return edit in made


def _edits(network: Network, request: EditRequests) -> Iterator[Edit]:
    yield from (RenamePoint(*old_and_new(network, text)) for text in request.rename)
    yield from (FixObservations(select(network, what)) for what in request.fix)
    yield from (UseObservations(select(network, what), False) for what in request.exclude)
    if request.centring:
        # This needs scipy, which the other edits need not wait for.
        from ..analysis.review import centring

        yield centring(network, *request.centring)
