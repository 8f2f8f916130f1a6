"""The user's settings in a network, and what holds where both the user and the files are silent."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError, Problem, listing
from ..model import Network, Observations
from ..model.frame import EARTH_RADIUS
from ..model.kinds import HEIGHT_DIFFERENCE, ZENITH_ANGLE
from ..model.rules import LARGEST
from ..notices import Notice, warning
from ..settings import READING, ReadOptions
from ..units import Accuracy
from ..values import sigma_text

DEFAULT_SIGMAS: Mapping[str, Any] = {
    "sigma_distance": Accuracy(0.003, 2e-6),
    "sigma_angle": np.pi / 200 * 1e-3,
    "sigma_levelling": 0.002,
}
"""By setting: those of an ordinary total station, with 10 cc for angles, and of an ordinary level over 1 km."""
_POSITION = 0.01
"""Metres: the sigma of a vector's component or of an observed coordinate, as RTK gives it."""
_DIGITS = 3
"""Of a default sigma in a notice. In feet it is no round number."""
_KILOMETRE = 1000.0
_WIDE = 10_000
"""Metres across the control. Over such a stretch the scale of a map grid changes by tens of ppm."""
_SCALES = (0.5, 2)
"""No grid is further from the ground. A factor outside these is a slip, such as ppm for a factor."""
_STRONGEST_REFRACTION = 100
"""Even just above hot ground, the coefficient stays within about ±20."""
SIGMA_NOTICES = ("default_sigma", "no_length")
FRAME_NOTICES = ("no_curvature", "no_scale")


def with_defaults(network: Network, options: ReadOptions) -> Network:
    """A network as the readers leave it, with a sigma for each that is NaN or 0, and under the user's settings."""
    old, notices = network.observations, network.notices
    if not (old.sigma > 0).all():
        zero = old.sigma == 0
        if (fixing := zero & ~old.fixed).any():
            text = f"{_place(network, fixing)}: a sigma of 0 fixes the observation"
            notices += (warning("zero_sigma", text, rows=np.flatnonzero(fixing)),)
        # A fixed observation keeps a sigma for when it is freed.
        sigma = np.where(zero, default_sigmas(old, ReadOptions()), old.sigma)
        new = replace(old, sigma=sigma, fixed=old.fixed | zero, default_sigma=np.isnan(old.sigma))
        network = replace(network, observations=new, notices=notices)
    return with_settings(network, options, units_and_frame(network))


def units_and_frame(network: Network) -> dict[str, Any]:
    """The values in force of the settings that a file can state too."""
    units = {"angle_unit": network.angle_unit, "length_unit": network.length_unit}
    return units | {"scale": network.frame.scale, "refraction": network.frame.refraction}


def with_settings(network: Network, settings: ReadOptions, stated: Mapping[str, Any]) -> Network:
    """An unedited network under other settings. `stated` has the files' own `units_and_frame`. Raises `InputError`."""
    chosen = {name: own if (given := getattr(settings, name)) is None else given for name, own in stated.items()}
    scale, refraction = chosen.pop("scale"), chosen.pop("refraction")
    if problems := list(frame_problems(scale, refraction)):
        raise InputError(*problems)
    observations = network.observations
    if (rows := observations.default_sigma).any():
        sigma = default_sigmas(observations, settings)[rows]
        if not ((sigma >= 1 / LARGEST) & (sigma <= LARGEST)).all():
            raise InputError(Problem("A default sigma is out of range", "Check its digits and its unit"))
        if (sigma != observations.sigma[rows]).any():
            observations = observations.changed(rows, sigma=sigma)
    # What a reader said of the file's own scale factor holds only while the user's is set, or only while it is not.
    network = _renewed(network, ("scale_replaced" if settings.scale is None else "file_scale",), ())
    frame = replace(network.frame, scale=scale, refraction=refraction)
    network = with_sigma_notices(replace(network, observations=observations, frame=frame, settings=settings, **chosen))
    return _renewed(network, FRAME_NOTICES, (*_missing_curvature(network), *_missing_scale(network)))


def frame_problems(scale: float, refraction: float | None) -> Iterator[Problem]:
    if not _SCALES[0] <= scale <= _SCALES[1]:
        yield Problem(f"The scale factor {scale:g} is far from 1", "Give grid over ground, such as 0.9996")
    if not abs(refraction or 0) <= _STRONGEST_REFRACTION:
        yield Problem(f"The coefficient of refraction {refraction:g} is impossible", "The usual one is 0.13")


def default_sigmas(observations: Observations, settings: ReadOptions) -> Floats:
    """The sigma that each observation has if its file gives none."""
    distance, angle, levelling = (getattr(settings, name) or usual for name, usual in DEFAULT_SIGMAS.items())
    kilometres = np.where(observations.length > 0, observations.length / _KILOMETRE, 1.0)
    sigmas = [distance.at(observations.value), angle, levelling * np.sqrt(kilometres)]
    sigma: Floats = np.select(list(rows_by_setting(observations).values()), sigmas, _POSITION)
    return sigma


def rows_by_setting(observations: Observations) -> dict[str, Bools]:
    """The observations that each of the default sigmas is for."""
    rows = observations.is_distance, observations.angular, observations.of(HEIGHT_DIFFERENCE)
    return dict(zip(DEFAULT_SIGMAS, rows, strict=True))


def with_sigma_notices(network: Network) -> Network:
    """The network with its notices of default sigmas made anew."""
    return _renewed(network, SIGMA_NOTICES, tuple(_assumed_sigmas(network)))


def _renewed(network: Network, codes: tuple[str, ...], notices: tuple[Notice, ...]) -> Network:
    return replace(network, notices=(*(each for each in network.notices if each.code not in codes), *notices))


def _place(network: Network, marked: Bools) -> str:
    rows = np.flatnonzero(marked)
    return network.place(rows[0]) + (f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else "")


def _assumed_sigmas(network: Network) -> Iterator[Notice]:
    observations, display = network.observations, network.display
    if not (absent := observations.default_sigma & ~observations.fixed).any():
        return
    distance, angle, levelling = DEFAULT_SIGMAS.values()
    text_of = partial(sigma_text, display, digits=_DIGITS)
    words = (
        f"{text_of('length', distance.constant, distance.proportional)} for distances",
        f"{text_of('angle', angle)} for angles",
        f"{text_of('length', levelling)}·√km for height differences",
    )
    sigmas, flags, assumed, other = [], [], absent.copy(), absent.copy()
    for (name, rows), sigma in zip(rows_by_setting(observations).items(), words, strict=True):
        other &= ~rows
        if getattr(network.settings, name) is not None:
            assumed &= ~rows
        elif (rows & absent).any():
            sigmas.append(sigma)
            flags.append(READING[name].flag)
    if other.any():
        sigmas.append(f"{text_of('length', _POSITION)} for vectors and observed coordinates")
    if sigmas:
        text = f"{_place(network, assumed)}: observations without a sigma got {listing(sigmas)}"
        text += f". Set your own with {listing(flags)}" if flags else ""
        yield warning("default_sigma", text, rows=np.flatnonzero(assumed))
    level = absent & observations.of(HEIGHT_DIFFERENCE)
    if (bare := level & ~(observations.length > 0)).any() and (level & ~bare).any():
        text = f"{_place(network, bare)}: a levelled line without a length is weighted as one of 1 km"
        yield warning("no_length", text, rows=np.flatnonzero(bare))


def _missing_curvature(network: Network) -> Iterator[Notice]:
    """A warning where the earth's curvature turns a zenith angle by more than its sigma."""
    observations, display = network.observations, network.display
    zenith = np.flatnonzero(observations.of(ZENITH_ANGLE) & observations.used)
    if not len(zenith) or network.frame.refraction is not None or network.settings.plane:
        return
    xyz, station, target = network.points.xyz, observations.station, observations.target
    line = np.unique(np.minimum(station, target) * len(xyz) + np.maximum(station, target), return_inverse=True)[1]
    # A sight is as long as a distance measured along its line, or else as the given coordinates make it.
    length = np.zeros(len(line))
    length[line[zenith]] = np.nan_to_num(np.hypot(*(xyz[station[zenith], :2] - xyz[target[zenith], :2]).T))
    length[line[observations.is_distance]] = observations.value[observations.is_distance]
    sight = length[line[zenith]]
    if (matters := sight / (2 * EARTH_RADIUS) > observations.sigma[zenith]).any():
        longest = sight[matters].max()
        yield warning(
            "no_curvature",
            f"The earth's curvature is {display.small_with_unit(longest**2 / (2 * EARTH_RADIUS), 'length')} on a sight "
            f"of {longest * display.factor('length'):,.0f} {display.length_unit}, more than the sigma of its zenith "
            "angle, and is not corrected. Give --refraction 0.13 to correct for curvature and refraction.",
        )


def _missing_scale(network: Network) -> Iterator[Notice]:
    """A warning where the control is so wide that its grid cannot be true to scale."""
    observations = network.observations
    control = network.points.xyz[network.points.fixed[:, :2].all(axis=1), :2]
    across = float(np.hypot(*np.ptp(control, axis=0))) if len(control) else 0
    unscaled = network.settings.scale is None and network.frame.scale == 1
    if unscaled and across > _WIDE and (observations.is_distance & observations.used).any():
        yield warning(
            "no_scale",
            f"The control spans {across / _KILOMETRE:,.0f} km, so distances need reducing to its grid. "
            "Give --scale, or --scale 1 if they are reduced already.",
        )
