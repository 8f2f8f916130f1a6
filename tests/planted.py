"""Errors planted in simulated networks."""

from dataclasses import replace

import numpy as np

from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options


def by_coordinates(network, **options):
    return adjust(network, Options(method="coordinates", **options))


def with_errors(network, rows, errors):
    observations = network.observations
    values = observations.value[rows] + errors
    values = np.where(observations.angular[rows], values % (2 * np.pi), values)
    return replace(network, observations=observations.changed(rows, value=values))


def with_moved_point(network, point, shift):
    """The given coordinates are off by `shift`."""
    return replace(network, points=network.points.changed(point, xyz=network.points.xyz[point] + shift))


def flagged(result):
    return np.flatnonzero(result.quality.flagged).tolist()
