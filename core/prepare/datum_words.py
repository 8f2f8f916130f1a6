"""Say what holds a network, and what is left open."""

import numpy as np

from ..arrays import Bools, Ints
from ..display import count
from ..errors import listing
from ..model import Network
from ..notices import Notice, warning
from .datum import RANK_TOLERANCE, SCALING, SHIFTS, STRETCHING, TILTS, TURNING, FreePart
from .fit import Fit
from .side_shots import find_side_shots

_AXES = ("east", "north", "in height")
_MOST_PARTS = 2
"""A warning describes so many parts: enough for a plan and its heights. The report's datum has them all."""


def describe_datum(
    network: Network, used: Bools, fit: Fit, chosen: Bools, local: Bools
) -> tuple[list[str], list[Notice]]:
    """The datum in words, and a warning of those of its lines that deserve one.

    `chosen` are the unknowns whose smallest shift holds the free parts, and `local` the points that lie in a frame
    of our own. Only a network that is free as a whole, on given coordinates, is so by plain intent.
    """
    observations, unknowns = network.observations, fit.unknowns
    fixed = network.points.fixed & unknowns.equations.needed(used)
    observed = np.unique(observations.station[used & (observations.is_coordinate)])
    lines: list[str] = []
    doubtful: dict[str, Ints] = {}
    if fixed.any():
        lines.append(f"Fixed: {listing(network.names(np.unique(fixed.nonzero()[0])))}.")
    if len(observed):
        lines.append(f"Observed coordinates: {listing(network.names(observed))}.")
    controlled = bool(lines)
    for part in fit.parts:
        columns = part.columns[part.is_coordinate]
        points, axes = map(np.unique, unknowns.coordinates(columns))
        whole = len(points) == len(np.unique(unknowns.point[unknowns.along(*axes)]))
        anchors = np.unique(observations.ends[part.rows])
        anchors = anchors[(anchors >= 0) & fixed[anchors][:, axes].all(axis=1)]
        holders = np.unique(unknowns.point[columns[chosen[columns]]])
        in_local_frame = local[unknowns.point[part.columns[part.moves & chosen[part.columns]]]].all()
        if in_local_frame:
            hold = "No given coordinates settle that, so the datum is a local one"
        else:
            which = "its points" if len(holders) == len(points) else _named(network, holders, 6)
            hold = f"It is held by the smallest shift of the coordinates of {which}"
        subject = "The network" if whole else f"The part with {_named(network, points, 12)}"
        lines.append(f"{subject} can {_motions(network, part, anchors)} (defect {part.defect}). {hold}.")
        if controlled or not whole or (in_local_frame and np.isfinite(network.points.xyz).any()):
            doubtful[lines[-1]] = points
    return lines, [_open_datum(network, doubtful)] if doubtful else []


def _open_datum(network: Network, parts: dict[str, Ints]) -> Notice:
    """One warning for all parts. Each comes with its sentence and its points."""
    text = " ".join(list(parts)[:_MOST_PARTS])
    if len(parts) > _MOST_PARTS:
        text += f" The datum is also open in {count(len(parts) - _MOST_PARTS, 'other part')}."
    return warning("open_datum", text, network.names(np.unique(np.concatenate(list(parts.values())))))


def _named(network: Network, points: Ints, most: int) -> str:
    """Some points by their ids, but the side shots among them only by their number."""
    shots = find_side_shots(network)[points]
    if not shots.any() or shots.all():
        return listing(network.names(points), most)
    return f"{listing(network.names(points[~shots]), most)} (and {count(int(shots.sum()), 'side shot')})"


def _motions(network: Network, part: FreePart, anchors: Ints) -> str:
    """The motions that a part has left. Those that change more than its place are taken out first."""
    amounts = np.linalg.qr(part.amounts)[0]
    words: list[str] = []
    for word, rows in (("tilt", TILTS), ("change its scale", [SCALING, STRETCHING]), ("rotate", [TURNING])):
        _, sizes, directions = np.linalg.svd(amounts[rows])
        if rank := np.count_nonzero(sizes > RANK_TOLERANCE):
            words.insert(0, word)
            amounts = amounts @ directions[rank:].T
    shifts = [
        name for name, size in zip(_AXES, np.linalg.norm(amounts[SHIFTS], axis=1), strict=True) if size > RANK_TOLERANCE
    ]
    if shifts:
        return listing(["shift" if shifts[:2] == list(_AXES[:2]) else f"shift {listing(shifts)}", *words])
    return listing(words) + (f" about {listing(network.names(anchors), 3)}" if len(anchors) else "")
