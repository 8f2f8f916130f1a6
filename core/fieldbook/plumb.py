"""Plumb sights. A zenith angle of 0 or a half turn, booked without a direction, puts one point straight above another.

That settles two coordinates, which one angle cannot do. So two observations are added after all others, which keep
their numbers: the line's east and north are 0, as precisely as the zenith angle says.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from ..errors import listing
from ..model import Network, Observations
from ..model.groups import grouped
from ..model.kinds import SLOPE_DISTANCE, VECTOR_EAST, VECTOR_HEIGHT, VECTOR_NORTH
from ..model.open_lines import is_plumb
from ..notices import note


def with_plumb_lines(network: Network) -> Network:
    observations = network.observations
    plumb = observations.used & is_plumb(observations)
    if not plumb.any():
        return network
    station, target, count = observations.station, observations.target, len(network.points)
    line = np.minimum(station, target) * count + np.maximum(station, target)
    slopes = observations.used & observations.of(SLOPE_DISTANCE)
    in_plan = observations.used & observations.trait(lambda kind: len(kind.axes) == 2 or kind == VECTOR_EAST)
    zeniths = _first_of_each(line, plumb & np.isin(line, line[slopes]) & ~np.isin(line, line[in_plan]))
    if not len(zeniths):
        return network
    lengths = observations.value[_first_of_each(line, slopes & np.isin(line, line[zeniths]))]
    origin = observations.take(np.repeat(zeniths, 2))
    added = Observations(
        np.tile([VECTOR_EAST, VECTOR_NORTH], len(zeniths)),
        origin.station,
        origin.back,
        origin.target,
        np.zeros(len(origin)),
        origin.sigma * np.repeat(lengths, 2),
        source=origin.source,
        line=origin.line,
    )
    rows = range(len(observations), len(observations) + len(added))
    pairs = [[network.points.ids[end] for end in observations.ends[row, :2]] for row in zeniths]
    text = (
        f"Taken as plumb lines: {listing('-'.join(pair) for pair in pairs)}. In place of their zenith angles, "
        f"observations {rows[0] + 1} to {rows[-1] + 1} say that both ends have the same east and north."
    )
    notice = note("plumb_line", text, dict.fromkeys(name for pair in pairs for name in pair), rows)
    correlation = network.correlation
    if correlation is not None:
        correlation = correlation.copy()
        correlation.resize(rows.stop, rows.stop)
    notices = (*network.notices, notice)
    return replace(network, observations=observations.joined(added), correlation=correlation, notices=notices)


def added_for_plumb_lines(observations: Observations) -> Bools:
    """The rows that `with_plumb_lines` added: an east and a north of 0 along a plumb sight, with no height."""
    line = grouped(*np.sort(observations.ends[:, :2], axis=1).T)
    plumb = np.isin(line, line[is_plumb(observations)]) & ~np.isin(line, line[observations.of(VECTOR_HEIGHT)])
    return np.asarray(plumb & observations.of(VECTOR_EAST, VECTOR_NORTH) & (observations.value == 0))


def _first_of_each(line: Ints, wanted: Bools) -> Ints:
    """The first wanted row of each line, in the order of the lines."""
    rows = np.flatnonzero(wanted)
    return rows[np.unique(line[rows], return_index=True)[1]]
