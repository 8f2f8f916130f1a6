"""The edits that the command line can ask for."""

from collections.abc import Iterable

from ...model import Network
from ...model.edits import Edit, FixObservations, UseObservations
from ...model.selection import select
from . import setup_errors


def requested_edits(
    network: Network, fix: Iterable[str] = (), exclude: Iterable[str] = (), centring: tuple[float, float] | None = None
) -> list[Edit]:
    """The edits for `--fix`, `--exclude` and the centring errors of instrument and target."""
    edits: list[Edit] = [FixObservations(select(network, what)) for what in fix]
    edits += [UseObservations(select(network, what), False) for what in exclude]
    if centring is not None and any(centring):
        for edit in edits:
            network = edit.apply(network)
        edits.append(setup_errors.centring(network, *centring))
    return edits
