"""Heights of instrument and target: those that were left empty, and what they apply to."""

from dataclasses import replace

import numpy as np

from ..model import Frame, Observations
from ..model.groups import grouped, largest
from ..model.kinds import HEIGHT_DIFFERENCE, ZENITH_ANGLE
from ..model.setups import same_pointing
from ..model.slopes import reduce_slopes
from .faults import RowFaults


def with_heights_filled(observations: Observations, faults: RowFaults) -> Observations:
    """An empty height, NaN, is 0. Below filled ones it is pointed out, since the writer may have meant `as above`."""
    heights = {name: getattr(observations, name) for name in ("instrument_height", "target_height")}
    empty = np.isnan(list(heights.values()))
    if not empty.any():
        return observations
    # A levelled line or a vector with neither height runs from mark to mark.
    needed = observations.trait(lambda kind: kind.heights) & ~(
        observations.trait(lambda kind: kind.linear) & empty.all(0)
    )
    row = np.arange(len(observations))
    for (name, height), lacking in zip(heights.items(), empty, strict=True):
        filled = abs(height) > 0
        first_filled = -largest(observations.source, np.where(filled, -row, np.nan), observations.source.max() + 1)
        doubtful = row > first_filled[observations.source]
        if name == "instrument_height":
            doubtful |= np.isin(observations.station, observations.station[filled])
        text = "an empty {} was taken as 0, though others are filled in. If it is not 0, fill it in too"
        faults.warn("empty_height", needed & lacking & doubtful, text, [name.replace("_", " ")])
    return replace(observations, **{name: np.nan_to_num(height) for name, height in heights.items()})


def with_heights_settled(observations: Observations, frame: Frame, faults: RowFaults) -> Observations:
    """The observations without the heights that their values allow for already. Notices say what heights apply to."""
    given = (observations.instrument_height != 0) | (observations.target_height != 0)
    if not given.any():
        return observations
    observations = _beside_zenith_angles(observations, frame, faults)
    text = "heights of instrument and target were applied to a height difference or vector"
    text += ". If its value is from mark to mark already, leave them out"
    faults.note("heights_applied", observations.trait(lambda kind: kind.linear) & (observations.lift != 0), text)
    text = "an observed coordinate is that of the mark, so its instrument or target height is not applied"
    faults.warn("unused_coordinate_height", given & observations.is_coordinate, text)
    station = grouped(observations.source, observations.station)
    flat = np.bincount(station, observations.trait(lambda kind: kind.heights or kind.ends == 1))[station] == 0
    faults.note("unused_heights", given & flat, "heights of instrument and target have no effect on plane observations")
    return observations


def _beside_zenith_angles(observations: Observations, frame: Frame, faults: RowFaults) -> Observations:
    """Instruments list a height difference beside the zenith angle: some between the marks, some along the sight.

    The zenith angles of the file show which it is.
    """
    value, lift = observations.value, observations.lift
    zenith = same_pointing(
        observations, observations.of(HEIGHT_DIFFERENCE) & (lift != 0), observations.of(ZENITH_ANGLE)
    )
    beside = (zenith >= 0) & (observations.line[zenith] == observations.line)
    if not beside.any():
        return observations
    rise = reduce_slopes(observations, frame).rise[zenith]
    votes = np.nan_to_num(np.sign(abs(value - lift - rise) - abs(value - rise))) * beside
    between_marks = beside & (np.bincount(observations.source, votes)[observations.source] > 0)
    for rows, done in (
        (between_marks, "from mark to mark, as that shows, so the heights of instrument and target were not applied"),
        (beside & ~between_marks, "from instrument to target, so their heights were applied"),
    ):
        text = f"a height difference beside a zenith angle was taken {done}"
        advice = "If it was computed from the angle, remove its column, or it counts twice"
        faults.warn("height_difference_beside_zenith", rows, f"{text}. {advice}")
    return observations.changed(between_marks, instrument_height=0, target_height=0)
