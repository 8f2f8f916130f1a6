"""Observations sorted into Gama's containers, as nearly in their own order as those allow."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...arrays import Ints
from ...model import Network
from ...model.kinds import COORDINATE_EAST, COORDINATE_NORTH, COORDINATES, DIRECTION, HEIGHT_DIFFERENCE, VECTORS
from .expressible import refuse

_COMPONENTS: dict[int, str] = {**dict.fromkeys(VECTORS, "vectors"), **dict.fromkeys(COORDINATES, "coordinates")}
_CONTAINERS = _COMPONENTS | {HEIGHT_DIFFERENCE: "height-differences"}
"""Every other kind goes in <obs>."""


@dataclass
class Cluster:
    container: str
    elements: list[list[int]]
    """The rows of each element: one, or the components of a vector or point, east first."""
    tied: bool
    """Whether a set of directions or a covariance matrix holds the cluster together."""


def clusters(network: Network) -> Iterator[Cluster]:
    """The used observations. Neighbours that nothing ties share a container."""
    members: dict[int, list[list[int]]] = defaultdict(list)
    elements, kinds = _elements(network), network.observations.kind.tolist()
    labels = _labels(network, elements).tolist()
    for element in elements:
        members[labels[element[0]]].append(element)
    last = None
    for found in members.values():
        rows = [element[0] for element in found]
        container = _CONTAINERS.get(kinds[rows[0]], "obs")
        sets = set(network.observations.set[rows].tolist()) - {-1} if rows[1:] else set()
        if len(sets) > 1 or any(_CONTAINERS.get(kinds[row], "obs") != container for row in rows):
            raise refuse(f"Gama cannot state the correlations of the {network.describe(rows[0])}")
        tied = len(found) > 1 or kinds[rows[0]] == DIRECTION or container in ("vectors", "coordinates")
        if last and not (tied or last.tied) and last.container == container:
            last.elements += found
            continue
        if last:
            yield last
        last = Cluster(container, found, tied)
    if last:
        yield last


def _elements(network: Network) -> list[list[int]]:
    observations = network.observations
    elements: list[list[int]] = []
    waiting: dict[tuple[int, int], list[dict[int, int]]] = defaultdict(list)
    for row in np.flatnonzero(observations.used).tolist():
        if (kind := int(observations.kind[row])) not in _COMPONENTS:
            elements.append([row])
            continue
        # The n-th component of each axis between two points makes the n-th vector.
        begun = waiting[observations.station[row], observations.target[row]]
        parts = next((parts for parts in begun if kind not in parts), None)
        if parts is None:
            begun.append(parts := {})
        parts[kind] = row
    for parts in (parts for begun in waiting.values() for parts in begun):
        rows = [parts[kind] for kind in _COMPONENTS if kind in parts]
        plane = (COORDINATE_EAST in parts) == (COORDINATE_NORTH in parts)
        if not (plane if observations.is_coordinate[rows[0]] else len(parts) == 3):
            raise refuse(f"Gama cannot take the {network.describe(rows[0])} without the other components")
        elements.append(rows)
    return sorted(elements, key=min)


def _labels(network: Network, elements: list[list[int]]) -> Ints:
    """A number for each row, the same for rows that must share a container."""
    observations, count = network.observations, len(network.observations)
    links = [np.array([(element[0], row) for element in elements for row in element[1:]], np.int64).reshape(-1, 2).T]
    directions = np.flatnonzero(observations.used & observations.of(DIRECTION))
    _, first, number = np.unique(observations.set[directions], return_index=True, return_inverse=True)
    links.append(np.array([directions, directions[first][number]]))
    loose = observations.used & ~observations.of(DIRECTION, HEIGHT_DIFFERENCE, *VECTORS, *COORDINATES)
    if network.correlation is not None:
        pairs = np.array(network.correlation.nonzero())
        links.append(pairs[:, observations.used[pairs].all(axis=0)])
        loose[pairs[0]] = False
    if len(directions):
        # What stands between two directions of one set stays between them.
        rows = np.flatnonzero(loose & (np.arange(count) > directions[0]) & (np.arange(count) < directions[-1]))
        after = np.searchsorted(directions, rows)
        inside = number[after] == number[after - 1]
        links.append(np.array([rows[inside], directions[after[inside]]]))
    ends = np.hstack(links)
    labels: Ints = connected_components(
        coo_array((np.ones(ends.shape[1]), ends), shape=(count, count)), directed=False
    )[1]
    return labels
