"""What an edit did to the result."""

import numpy as np

from ...display import number
from ...methods.result import Result

_UNSEEN = 5e-5
"""Metres. A smaller shift would be shown as 0."""


def _largest_sigma(result: Result) -> str:
    sigma = np.nan_to_num(result.quality.sigma_xyz).max() if result.quality else np.nan
    return result.network.display.small_with_unit(sigma, "length")


def effect(before: Result, after: Result) -> str:
    """`σ0 4.210 → 0.981, largest shift 12.3 mm at P3`, over the points that both results determine."""
    if after.network.is_design:
        old, new = (_largest_sigma(result) for result in (before, after))
        return f"largest σ of a coordinate {old} → {new}"
    old, new = (number(result.sigma0, 3) if result.sigma0 is not None else "none" for result in (before, after))
    ids, earlier = after.network.points.ids, before.xyz
    if ids != before.network.points.ids:
        index = before.network.points.index
        earlier = np.vstack([earlier, np.full(3, np.nan)])[[index.get(name, -1) for name in ids]]
    shifts = np.sqrt(np.nansum((after.xyz - earlier) ** 2, axis=1))
    point = int(shifts.argmax())
    if shifts[point] < _UNSEEN:
        return f"σ0 {old} → {new}, no point shifts"
    shift = after.network.display.small_with_unit(shifts[point], "length")
    return f"σ0 {old} → {new}, largest shift {shift} at {ids[point]}"
