"""Real networks without their start coordinates, against the results of GNU Gama."""

import json

import numpy as np
from scipy.spatial.distance import pdist

from misclose.core.formats import read
from misclose.core.methods.settle import fresh_start
from tests.figures import with_points


def test_reference_networks_start_near_their_adjusted_shape(shared):
    paths = sorted((shared / "reference").glob("*/*.gkf"))
    assert len(paths) == 34
    for path in paths:
        network = read(path)
        points = network.points
        warm_start = fresh_start(with_points(network, xyz=np.where(points.fixed, points.xyz, np.nan)))
        adjusted = json.loads(path.with_suffix(".json").read_text())["points"]
        expected = np.array(
            [[point.get(axis) for axis in ("east", "north", "height")] for point in adjusted.values()], float
        )
        found = np.where(np.isnan(expected), 0, warm_start.start[[points.index[name] for name in adjusted]])
        expected = np.nan_to_num(expected)
        if warm_start.local.any() or warm_start.notices:
            # A local frame or a mirror image keeps only the shape, and directions alone not even the size.
            found, expected = pdist(found), pdist(expected)
            found *= expected.sum() / found.sum() if len(found) else 1
        assert abs(found - expected).max(initial=0) < 0.5, path.name
