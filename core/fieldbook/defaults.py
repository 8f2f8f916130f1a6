"""The user's settings in a network, and what holds where both the user and the files are silent."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError, Problem, listing
from ..model import Frame, Network, Observations
from ..model.grid import Grid
from ..model.kinds import HEIGHT_DIFFERENCE
from ..model.rules import LARGEST
from ..notices import Notice, warning
from ..settings import READING, ReadOptions
from ..units import Accuracy
from ..values import sigma_text
from .flat import FLAT_NOTICES, flat_notices
from .on_grid import GRID_NOTICES, grid_notices, on_grid, refuse_without_grid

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
_SCALES = (0.5, 2)
"""No grid is further from the ground. A factor outside these is a slip, such as ppm for a factor."""
_STRONGEST_REFRACTION = 100
"""Even just above hot ground, the coefficient stays within about ±20."""
SIGMA_NOTICES = ("default_sigma", "no_length")
FRAME_NOTICES = (*FLAT_NOTICES, *GRID_NOTICES)
GRID_SETTINGS = ("crs", "geoid", "project_height")


def with_defaults(network: Network, options: ReadOptions, grid_settings: Mapping[str, Any]) -> Network:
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
    return with_settings(network, options, units_and_frame(network) | dict(grid_settings))


def units_and_frame(network: Network) -> dict[str, Any]:
    """The values in force of the settings that a file can state too."""
    units = {"angle_unit": network.angle_unit, "length_unit": network.length_unit}
    frame, grid = network.frame, network.frame.grid
    on_earth = {"scale": grid.file_scale if grid else frame.scale, "refraction": frame.refraction}
    return units | on_earth | {name: getattr(grid, name, None) for name in GRID_SETTINGS}


def with_settings(network: Network, settings: ReadOptions, stated: Mapping[str, Any]) -> Network:
    """An unedited network under other settings. `stated` has the files' own `units_and_frame`. Raises `InputError`."""
    chosen = {name: own if (given := getattr(settings, name)) is None else given for name, own in stated.items()}
    scale, refraction = chosen.pop("scale"), chosen.pop("refraction")
    grid = {name: chosen.pop(name) for name in GRID_SETTINGS}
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
    network = _renewed(network, ("file_scale",) if grid["crs"] else (), ())
    frame = Frame(scale, refraction)
    network = with_sigma_notices(replace(network, observations=observations, frame=frame, settings=settings, **chosen))
    if grid["crs"] is None:
        refuse_without_grid(network)
    else:
        network = on_grid(network, Grid(**grid, file_scale=scale))
    return _renewed(network, FRAME_NOTICES, (*flat_notices(network), *grid_notices(network)))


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
