"""The derivatives of every kind, against differences of its values."""

import numpy as np
import pytest

from misclose.core.model import Frame, Observations
from misclose.core.model.equations import Equations
from misclose.core.model.kinds import KINDS

XYZ = np.array([[10.0, -20, 5], [310, 420, 95], [-250, 130, -40]])


@pytest.mark.parametrize("frame", [Frame(), Frame(0.999, 0.13)], ids=["plane", "scaled and curved"])
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.label)
def test_derivatives_are_those_of_the_value(kind, frame):
    station, target, back = (np.full(2, end if end < kind.ends else -1) for end in range(3))
    more = {
        "set": np.full(2, 0 if kind.in_set else -1),
        "sense": np.array([1, -1 if kind.is_horizontal_angle else 1]),
        "instrument_height": np.array([1.5, 0]),
        "target_height": np.array([0.2, 2]),
    }
    observations = Observations(np.full(2, kind), station, back, target, np.zeros(2), np.ones(2), **more)
    equations = Equations(observations, len(XYZ), frame)
    parameters = np.append(XYZ, [0.3] * kind.in_set)
    steps, nothing = 1e-3 * np.eye(len(parameters)), np.zeros(2)
    changes = [
        equations.misfit(parameters + step, nothing) - equations.misfit(parameters - step, nothing) for step in steps
    ]
    np.testing.assert_allclose(equations.jacobian(parameters).toarray().T, np.array(changes) / 2e-3, 1e-7, 1e-10)
