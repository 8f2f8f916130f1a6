"""Vectors and positions that have their three components, and the covariances of these, in one row."""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...model import AXES
from ...model.kinds import BASELINES, VECTORS
from .rows import Rows

AXIS_OF = {kind.label: axis for kinds in (VECTORS, BASELINES) for kind, axis in zip(kinds, AXES, strict=True)}
"""The name that a component has in the titles of covariances."""


def sigmas_of(rows: Rows, role: str, values: Floats, angular: Bools | bool = False) -> Floats:
    """The sigmas of a column of values, from a column of variances if there is one."""
    axis = AXIS_OF.get(role, role)
    column = rows.header.pairs.get((axis, axis))
    if column is None or column.title.role != "covariance":
        return rows.sigmas(role, values, angular)
    variance = rows.covariances(column)
    rows.faults.refuse(variance < 0, lambda _: f"the variance '{column.title.text}' is negative", "Correct it")
    return np.sqrt(abs(variance))


def correlate(rows: Rows, place: dict[str, Ints], sigma: dict[str, Floats]) -> None:
    """Pass on the correlations within each row. `place` has each axis's observation, or −1."""
    for (one, other), column in rows.header.pairs.items():
        if one == other or not {one, other} <= place.keys():
            continue
        coefficient = rows.covariances(column)
        given = (place[one] >= 0) & (place[other] >= 0) & (abs(coefficient) > 0)
        if column.title.role == "covariance":
            with np.errstate(all="ignore"):
                coefficient = coefficient / (sigma[one] * sigma[other])
        possible = abs(coefficient) < 1
        remedy = f"Check '{column.title.text}', the sigmas and their units"
        rows.faults.refuse(given & ~possible, lambda _: "the covariance matrix is not positive definite", remedy)
        given &= possible
        rows.draft.correlate(np.array(rows.lines)[given], place[one][given], place[other][given], coefficient[given])
