"""A network of slope distances alone, too large to search: multidimensional scaling, then least squares."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ... import progress
from ...arrays import Floats, Ints
from ...model import Frame, Observations
from ...model.equations import Equations
from ...model.kinds import SLOPE_DISTANCE
from .graphs import components
from .huber import TOLERATED_SIGMAS, huber_step

_FEWEST, _MOST_POINTS = 8, 1500
"""Fewer new points are better searched for, and the scaling is dense in the number of points."""
_FITS = 1e-3
"""A misfit of this part of a distance, beyond its sigmas, shows that the network has folded wrongly."""
_MOST_STEPS = 60
"""Of least squares. They are many, since each is kept short."""
_LONGEST_STEP = 0.2
"""A part of the mean distance. A longer step may fold the network."""
_CONVERGED = 1e-3
"""Metres, which is more than a start needs."""


def by_scaling(observations: Observations, frame: Frame, xyz: Floats) -> tuple[Ints, Floats] | None:
    """The points of the largest such part and their places, if those fit every distance.

    The part is fitted onto its points that `xyz` knows, and with fewer than four, its mirror image would do as well.
    """
    others = observations.ends[observations.kind != SLOPE_DISTANCE]
    unknown, size = np.isnan(xyz.sum(axis=1)), len(xyz)
    slopes = observations.take(observations.kind == SLOPE_DISTANCE)
    if not len(slopes):
        return None
    part = components(slopes.station, slopes.target, size)
    points = np.flatnonzero(part == np.bincount(part, unknown).argmax())
    slopes, known = slopes.take(np.isin(slopes.station, points)), np.flatnonzero(~unknown[points])
    new = points[unknown[points]]
    enough_distances = len(slopes) >= 3 * len(new) - (6 if len(known) < 3 else 0)
    if len(new) < _FEWEST or len(points) > _MOST_POINTS or not enough_distances or np.isin(others, new).any():
        return None

    start, end = np.searchsorted(points, slopes.ends[:, :2]).T
    lengths = np.zeros((len(points), len(points)))
    lengths[start, end] = slopes.value
    one, other = np.triu_indices(len(known), 1)
    lengths[known[one], known[other]] = np.linalg.norm(xyz[points[known[one]]] - xyz[points[known[other]]], axis=1)
    squares = csgraph.shortest_path(sparse.csr_array(lengths), directed=False) ** 2
    squares -= squares.mean(axis=0)
    sizes, axes = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    places = axes[:, :-4:-1] * np.sqrt(abs(sizes[:-4:-1]))

    trial, equations = xyz.copy(), Equations(slopes, size, frame)
    # The shape settles first, so that a poor fit onto the known points cannot fold it.
    for moving in (points, new):
        trial[points] = places
        trial[points[known]] = places[known] if moving is points else xyz[points[known]]
        columns = (3 * moving[:, None] + np.arange(3)).ravel()
        for _ in range(_MOST_STEPS):
            progress.advance(None)
            misfits = equations.clockwise(trial) - slopes.value
            step = huber_step(equations.jacobian(trial)[:, columns] / slopes.value.max(), misfits / slopes.value.max())
            trial[moving] += step.reshape(-1, 3) / max(1.0, abs(step).max() / (_LONGEST_STEP * slopes.value.mean()))
            if abs(step).max() < _CONVERGED:
                break
        places = _onto(trial[points], known, xyz[points[known]])
    fits = (
        abs(equations.clockwise(trial) - slopes.value) < _FITS * slopes.value + TOLERATED_SIGMAS * slopes.sigma
    ).all()
    return (points, trial[points]) if fits else None


def _onto(places: Floats, known: Ints, given: Floats) -> Floats:
    """Kabsch's fit, in which a mirror image is allowed."""
    if not len(known):
        return places
    centre = places[known].mean(axis=0)
    left, _, right = np.linalg.svd((places[known] - centre).T @ (given - given.mean(axis=0)))
    moved: Floats = (places - centre) @ left @ right + given.mean(axis=0)
    return moved
