"""A quantity that is measured again or both ways: later − earlier = 0."""

import numpy as np

from ...arrays import Ints, starts_of
from ...units import Dimension
from ..batch import Batch, Runs, linear
from ..survey import Survey


def repeats(survey: Survey) -> list[Batch]:
    again, angular = survey.original >= 0, survey.observations.angular
    return [
        _of(survey, np.flatnonzero(again & angular), "angle"),
        _of(survey, np.flatnonzero(again & ~angular), "length"),
    ]


def _of(survey: Survey, rows: Ints, dimension: Dimension) -> Batch:
    earlier = survey.original[rows]
    # A height difference taken the other way, or the rest of an angle's turn, changes against the first.
    alike = np.sign(survey.jacobian[rows].multiply(survey.jacobian[earlier]).sum(axis=1))
    coefficients = survey.selector(rows, np.ones(len(rows))) - survey.selector(earlier, alike)
    ends = survey.observations.ends[earlier][:, [0, 2, 1]]
    return linear("repeat", dimension, coefficients, Runs(starts_of((ends >= 0).sum(axis=1)), ends[ends >= 0]))
