"""The ways in which oriented sets may still turn while the points settle.

Sets that reciprocal sights tie together turn as one. But handing an orientation on from set to set adds up errors,
and in a triangulation of 1,000 points one common turn leaves the points three sigmas from the rigorous ones. So in
a large group the turn may vary smoothly: it is interpolated between the nodes of a coarse grid.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Bools, Floats, Ints, Sparse
from .pointings import Pointings

_SETS_TO_A_MESH = 36
"""Six by six. Over so few sets the errors of orientation hardly add up, and a smaller group turns as one."""
_LEAST_SHARE = 1e-6
"""A node that no set takes more of has no stiffness, and is left out."""


def tied_groups(pointings: Pointings, known: Bools) -> Ints:
    """For each set, the number of its group. Lines between known points tie nothing: each end orients itself."""
    sets = len(pointings.first)
    between_known = known[pointings.station] & known[pointings.target]
    ties = (pointings.set >= 0) & ~between_known & pointings.reciprocal[pointings.line]
    links = np.ones(ties.sum(), bool), (pointings.set[ties], sets + pointings.line[ties])
    graph = sparse.coo_array(links, shape=(sets + len(pointings.reciprocal),) * 2)
    return np.unique(csgraph.connected_components(graph, directed=False)[1][:sets], return_inverse=True)[1]


def turnings(group: Ints, stations: Floats) -> Sparse:
    """One column for each free turn: how much of it each set takes."""
    sizes = np.bincount(group)
    small = sizes[group] < _SETS_TO_A_MESH
    columns = [_shares(np.flatnonzero(small), group[small], np.ones(small.sum()), len(group))]
    for number in np.flatnonzero(sizes >= _SETS_TO_A_MESH):
        sets = np.flatnonzero(group == number)
        # The grid lies along the group's own axes, so that turning the coordinates changes nothing.
        places = stations[sets] - stations[sets].mean(axis=0)
        places = places @ np.linalg.eigh(places.T @ places)[1]
        places -= places.min(axis=0)
        extent, meshes = np.maximum(places.max(axis=0), 1e-3), len(sets) / _SETS_TO_A_MESH
        counts = np.clip(np.round(np.sqrt(meshes * extent / extent[::-1])), 1, np.ceil(meshes))
        mesh, within = np.divmod(places / extent * counts * (1 - 1e-12), 1)
        corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[:, None]
        nodes = (mesh + corners) @ (counts[1] + 1, 1)
        shares = (1 - abs(within - corners)).prod(axis=2)
        columns.append(_shares(np.tile(sets, 4), nodes.ravel().astype(np.int64), shares.ravel(), len(group)))
    return sparse.hstack(columns, format="csr")


def _shares(sets: Ints, turns: Ints, shares: Floats, count: int) -> Sparse:
    taken = shares > _LEAST_SHARE
    distinct, turns = np.unique(turns[taken], return_inverse=True)
    return sparse.csr_array((shares[taken], (sets[taken], turns)), shape=(count, len(distinct)))
