"""Observations that are yet to be measured. Each gets the value that the rough coordinates of its points give."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import listing
from ..model import HEIGHT, Frame, Observations, Points
from .faults import RowFaults


def with_expected_values(
    observations: Observations, points: Points, proportional: Floats, frame: Frame, faults: RowFaults
) -> Observations:
    """`proportional` is the part of each row's sigma that grows with its value, which its reader did not know."""
    if not (planned := np.isnan(observations.value) & observations.planned).any():
        return observations
    # The equations bring SciPy with them, which reading does not otherwise wait for.
    from ..model.expected import expected_values
    from ..model.open_lines import OpenLines

    heights = {name: np.nan_to_num(getattr(observations, name)) for name in ("instrument_height", "target_height")}
    value = observations.value.copy()
    value[planned] = expected_values(replace(observations, **heights), planned, points.xyz, frame)

    def lacks(row: int) -> str:
        ends = observations.ends[row]
        names = [points.ids[end] for end in ends[ends >= 0] if np.isnan(points.xyz[end, :HEIGHT]).any()]
        return f"the value is missing, and {listing(names)} {'have' if names[1:] else 'has'} no rough coordinates"

    unplaced = refused = planned & np.isnan(value)
    if found := OpenLines.of(observations, observations.used, np.isnan(points.xyz[:, :HEIGHT].sum(axis=1))):
        # No precision depends on where an azimuth mark lies. A point with other observations is none.
        to_mark = (found.ray_of >= 0).any(axis=1)
        marks = np.setdiff1d(found.rays[:, 1], observations.ends[~to_mark])
        marks = marks[np.bincount(found.rays[:, 1], minlength=len(points))[marks] == 1]
        on_mark = np.append(np.isin(found.rays[:, 1], marks), True)[found.ray_of].all(axis=1)
        refused = unplaced & ~(to_mark & on_mark)
    faults.refuse(refused, lacks, "Give the value, or an east and a north from a map")
    value[unplaced] = 1.0
    sloped = planned & observations.trait(lambda kind: HEIGHT in kind.axes and not kind.linear)
    no_height = np.append(np.isnan(points.xyz[:, HEIGHT]), False)[observations.ends].any(axis=1)
    faults.note(
        "planned_level", sloped & no_height, "a point without a height was planned at the mean height of the others"
    )
    return replace(
        observations, value=value, sigma=observations.sigma + proportional * np.where(planned, abs(value), 0)
    )
