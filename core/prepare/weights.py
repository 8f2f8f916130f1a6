"""Q and P: block-diagonal, with blocks only where observations are correlated."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Bools, Sparse
from ..model import Network


def weights_of(network: Network, used: Bools) -> tuple[Sparse, Sparse, Sparse]:
    """Q and P, both zero for fixed observations; and P with those at the weight that they have when freed."""
    observations = network.observations
    covariance = _covariance(network, used & ~observations.fixed)
    weight = _inverse(covariance)
    return (
        covariance,
        weight,
        weight + sparse.diags_array(used * observations.fixed / observations.sigma**2, format="csr"),
    )


def _covariance(network: Network, rows: Bools) -> Sparse:
    """Q of the given observations, with zero rows and columns for all others."""
    sigma = sparse.diags_array(np.where(rows, network.observations.sigma, 0.0), format="csr")
    if network.correlation is None:
        return sigma @ sigma
    return (sigma @ sigma + sigma @ network.correlation @ sigma).tocsr()


def _inverse(covariance: Sparse) -> Sparse:
    """P from Q. Blocks of one size are inverted together, and zero rows stay zero."""
    variance = covariance.diagonal()
    if covariance.nnz == np.count_nonzero(variance):
        return covariance.power(-1)
    _, block = csgraph.connected_components(covariance, directed=False)
    size = np.where(variance > 0, np.bincount(block)[block], 0)
    order = np.argsort(block, kind="stable")
    parts = []
    for count in np.unique(size[size > 0]):
        members = order[size[order] == count].reshape(-1, count)
        rows, columns = np.repeat(members, count, axis=1).ravel(), np.tile(members, count).ravel()
        parts.append((np.linalg.inv(covariance[rows, columns].reshape(-1, count, count)).ravel(), rows, columns))
    values, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=covariance.shape)


def block_pattern(correlation: Sparse) -> Sparse:
    """Ones wherever P can have an entry."""
    _, block = csgraph.connected_components(correlation, directed=False)
    member = sparse.csr_array((np.ones(len(block)), (np.arange(len(block)), block)))
    return (member @ member.T).tocsr()
