"""What the graphic method did, in words."""

import numpy as np

from ...arrays import TURN, Bools, Floats
from ...display import Display, plain
from ...errors import listing
from ...model import Network
from ...model.kinds import KINDS
from ...notices import Notice, warning
from .balance import Balance
from .orientation import Orientation
from .pointings import Pointings

MOST_NAMED = 6
"""Points or observations in one sentence."""
_MOST_SETS = 40
"""How many sets the log lists: about a screenful."""
_SAME_PLACE = 1e-6
"""Metres. The points come to rest no more closely."""
_LEAST_SIGMA = 1e-5
"""Metres. It stands in for the sigma of a fixed coordinate, which is 0."""
_LOGGED_SWEEPS = (1, 2, 3, 10, 30, 100, 300, 1_000, 3_000, 10_000)


def left_out(network: Network, rows: Bools) -> list[Notice]:
    """The warning about the observations that the method cannot use, with a sentence for each kind."""
    observations, sentences = network.observations, []
    for kind in np.unique(observations.kind[rows]):
        numbers = np.flatnonzero(rows & (observations.kind == kind))
        names = [network.describe(row) for row in numbers[:MOST_NAMED]] + [""] * (len(numbers) - MOST_NAMED)
        what = f"{'fixed ' if KINDS[kind].is_horizontal_angle else ''}{KINDS[kind].words}s"
        sentences.append(f"The graphic method cannot use {what}, and leaves out {listing(names, MOST_NAMED)}.")
    return [warning("graphic_left_out", " ".join(sentences), rows=np.flatnonzero(rows))] if sentences else []


def orientation_log(network: Network, pointings: Pointings, orientation: Orientation, rest: Balance) -> list[str]:
    display, sets = network.display, len(orientation.value)
    one_way = len(pointings.reciprocal) - pointings.reciprocal.sum()
    lines = [f"rays: {one_way:,} sighted one way, {pointings.reciprocal.sum():,} both ways with double weight"]
    if not sets:
        return [*lines, "orientations: none needed, as all rays are azimuths"]
    lines.append(f"orientations in {network.angle_unit}, in the order found; at rest after {orientation.sweeps} sweeps")
    final = (orientation.value + rest.turn) % TURN
    for number in orientation.order[:_MOST_SETS]:
        first = pointings.first[number]
        row, station = pointings.row[first], plain(network.points.ids[pointings.station[first]])
        name = f"{station} (angle {row + 1})" if network.observations.back[row] >= 0 else station
        if orientation.known_sights[number]:
            basis = f"known points: {orientation.known_sights[number]}"
        elif orientation.outer_sights[number]:
            basis = f"outer directions: {orientation.outer_sights[number]}"
        else:
            basis = "provisional, then turned"
        lines.append(f"  {name:<8} {display.value(final[number], 'angle', 1):>13}  {basis}")
    if sets > _MOST_SETS:
        lines.append(f"  and {sets - _MOST_SETS:,} more sets")
    sizes = np.bincount(orientation.group)
    for group in np.flatnonzero(sizes > 1)[:_MOST_SETS]:
        turns = rest.turn[orientation.group == group]
        least, most = (display.small_with_unit(turn, "angle", signed=True) for turn in (turns.min(), turns.max()))
        amount = least if least == most else f"{least} to {most}, varying smoothly across the network"
        lines.append(f"{sizes[group]:,} sets, tied by reciprocal sights, turned together by {amount}")
    return lines


def sweep_log(display: Display, rest: Balance) -> list[str]:
    lines = []
    for number, (drawing, moves) in enumerate(zip(rest.drawings, rest.sweeps, strict=True), 1):
        if not moves:
            continue
        largest = _size(display, drawing.largest_step)
        lines.append(f"drawing {number} of the error figures: points move by up to {largest}")
        shown = [sweep for sweep in _LOGGED_SWEEPS if sweep < len(moves) and number == 1] + [len(moves)]
        lines += [f"  sweep {sweep:,}: largest move {_size(display, moves[sweep - 1])}" for sweep in shown]
    return [*lines, f"at rest after {sum(map(len, rest.sweeps)):,} sweeps: the forces balance at every point"]


def distance_from(network: Network, shift: Floats, sigma: Floats) -> tuple[Floats, str]:
    """The larger shift of each point's east and north in sigmas, and the largest shifts in words."""
    length = np.nan_to_num(np.hypot(*shift.T))
    ratio = np.nan_to_num(abs(shift) / np.maximum(sigma, _LEAST_SIGMA)).max(axis=1)
    if length.max() < _SAME_PLACE:
        return np.zeros(len(shift)), f"less than {_size(network.display, _SAME_PLACE)}"
    farthest, worst = (plain(network.points.ids[values.argmax()]) for values in (length, ratio))
    largest = _size(network.display, length.max())
    return ratio, f"at most {largest} (at {farthest}) and {ratio.max():.2f} σ (at {worst})"


def _size(display: Display, metres: float) -> str:
    return f"{display.small(metres, 'length', extra=2)} {display.small_unit('length')}"
