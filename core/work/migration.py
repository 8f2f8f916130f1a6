"""What projects and journals of format 1 need, to mean today what they meant when they were written."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import TURN
from ..errors import listing
from ..fieldbook.defaults import default_sigmas, rows_by_setting, units_and_frame, with_settings
from ..model import Network
from ..model.edits import AddObservation, Edit, SetValues
from ..model.kinds import HEIGHT_DIFFERENCE, VECTORS
from ..model.setups import with_setups
from ..notices import Notice, warning
from ..settings import ReadOptions

_DEFAULT_SIGMA = re.compile(
    r"(?: \(and ([\d,]+) more\))?: (distances|angles|height differences|vectors)[a-z ]* "
    r"(?:without a sigma|with neither sigma nor length) got "
)
"""Format 1 has no codes, so its warnings are known by their words."""
_NO_LENGTH = "a levelled line without a length is weighted as one of 1 km"
_NO_CURVATURE, _NO_SCALE = "The earth's curvature is ", "The control spans "
_SAME_SIGMA = 1e-12
"""Relative. A stored sigma has fifteen digits."""
_LISTED = 4
"""Observations that a notice names."""


def from_format_1(network: Network, settings: dict[str, Any], edits: Sequence[Edit]) -> tuple[Network, dict[str, Any]]:
    """The network and settings of a project as format 2 would hold them."""
    settings = dict(settings)
    network = replace(network, angle_unit=settings.pop("angle_unit", None) or network.angle_unit)
    # A scale of 1 was stored alike whether or not the user gave it. Only the lack of the warning tells.
    remade = with_settings(network, ReadOptions(), units_and_frame(network)).notices
    if any(each.code == "no_scale" for each in remade) and not any(_NO_SCALE in text for text in network.warnings):
        settings["scale"] = 1.0
    notices = tuple(each for each in network.notices if not each.text.startswith((_NO_CURVATURE, _NO_SCALE)))
    network = _with_notice_of_heights(_with_default_sigmas(replace(network, notices=notices)), edits)
    return replace(network, observations=with_setups(network.observations)), settings


def _with_default_sigmas(network: Network) -> Network:
    """Mark the sigmas that were defaults, where just as many have the default's value as the warnings count."""
    observations = network.observations
    distances, angles, levelled = rows_by_setting(observations).values()
    sorts = {"distances": distances, "angles": angles, "height differences": levelled}
    sorts["vectors"] = ~(distances | angles | levelled)
    usual = np.isclose(observations.sigma, default_sigmas(observations, ReadOptions()), rtol=_SAME_SIGMA, atol=0)
    found = {notice: match for notice in network.notices if (match := _DEFAULT_SIGMA.search(notice.text))}
    marked = observations.default_sigma.copy()
    outdated: set[Notice] = set()
    for words, rows in sorts.items():
        counts = {
            each: int((match[1] or "0").replace(",", "")) + 1 for each, match in found.items() if match[2] == words
        }
        if counts and sum(counts.values()) == (rows := rows & usual & ~observations.fixed).sum():
            marked |= rows
            outdated |= counts.keys()
    if (marked & levelled).any():
        outdated |= {each for each in network.notices if each.text.endswith(_NO_LENGTH)}
    notices = tuple(each for each in network.notices if each not in outdated)
    return replace(network, observations=replace(observations, default_sigma=marked), notices=notices)


def _with_notice_of_heights(network: Network, edits: Sequence[Edit]) -> Network:
    """Format 1 kept heights of instrument and target on height differences and vectors, but did not apply them.

    Only tables and added observations have any. The reader of STAR*NET took them into the value, and that of Gama
    left them out, so those rows have heights of 0 and mean what they meant.
    """
    observations, kinds = network.observations, (HEIGHT_DIFFERENCE, *VECTORS)
    lifted = observations.of(*kinds) & (observations.instrument_height != observations.target_height)
    rows, labels = np.flatnonzero(lifted).tolist(), [kind.label for kind in kinds]
    added = [
        f"the added {edit.kind.replace('_', ' ')} {'-'.join(edit.points)}"
        for edit in edits
        if isinstance(edit, AddObservation) and edit.kind in labels and edit.instrument_height != edit.target_height
    ]
    if not (rows or added):
        return network
    text = (
        f"The heights of instrument and target now apply to {listing([*map(network.describe, rows), *added], _LISTED)}."
        " The misclose that saved this project ignored them, so its results differ. If the values run from mark to"
        " mark, set the heights to 0."
    )
    return replace(network, notices=(*network.notices, warning("heights_now_apply", text, rows=rows)))


def in_face_one(edit: SetValues, network: Network) -> SetValues:
    """New values for directions read in face II, turned as reading now turns those directions.

    Whether the user had turned one by hand is not recorded, so each takes the half turn nearer to its row's value.
    """
    rows, values, observations = np.array(edit.rows), np.array(edit.values), network.observations
    second = observations.is_horizontal_angle[rows] & (observations.face[rows] < 0)
    opposite = second & (np.cos(values - observations.value[rows]) < 0)
    return replace(edit, values=np.where(opposite, (values + TURN / 2) % TURN, values))
