"""What holds where the files are silent: default sigmas, and a flat frame that is true to scale."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..model import Network, Observations
from ..model.frame import EARTH_RADIUS
from ..model.kinds import DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE
from ..notices import Notice, warning
from ..settings import ReadOptions
from ..units import Accuracy

_DISTANCE = Accuracy(0.003, 2e-6)
_ANGLE = np.pi / 200 * 1e-3
_LEVELLING = 0.002
_POSITION = 0.01
_WIDE = 10_000
"""Metres across the control. Over such a stretch the scale of a map grid changes by tens of ppm."""


def with_defaults(network: Network, options: ReadOptions) -> Network:
    """The network with a sigma for each that is NaN or 0, and with notices of what was assumed."""
    notices = list(network.notices)

    def tell(code: str, rows: Bools, text: str) -> None:
        if len(found := np.flatnonzero(rows)):
            more = f" (and {len(found) - 1:,} more)" if len(found) > 1 else ""
            notices.append(warning(code, f"{network.place(found[0])}{more}: {text}", rows=found))

    network = replace(network, settings=options, observations=_with_sigmas(network.observations, options, tell))
    scale_given = options.scale is not None or network.frame.scale != 1
    return replace(network, notices=(*notices, *_missing_reductions(network, scale_given, options.plane)))


def _with_sigmas(
    observations: Observations, options: ReadOptions, tell: Callable[[str, Bools, str], None]
) -> Observations:
    """Every sigma positive. A sigma of 0 fixes its observation, which keeps the default for when it is freed."""
    given = observations.sigma
    if (given > 0).all():
        return observations
    distance, level = observations.is_distance, observations.of(HEIGHT_DIFFERENCE)
    angular, with_length = observations.angular, observations.length > 0
    kilometres = np.where(with_length, observations.length / 1000, 1.0)

    def defaults(of_distance: Accuracy, of_angle: float, of_levelling: float) -> Floats:
        of_length = np.where(level, of_levelling * np.sqrt(kilometres), _POSITION)
        return np.where(angular, of_angle, np.where(distance, of_distance.at(observations.value), of_length))

    asked = defaults(
        options.sigma_distance or _DISTANCE,
        _ANGLE if options.sigma_angle is None else options.sigma_angle,
        _LEVELLING if options.sigma_levelling is None else options.sigma_levelling,
    )
    sigma = np.where(np.isnan(given), asked, given)
    zero = sigma == 0
    tell("zero_sigma", zero & ~observations.fixed, "a sigma of 0 fixes the observation")

    absent = np.isnan(given) & ~observations.fixed
    for rows, option, text in (
        (distance, options.sigma_distance, "distances without a sigma got 3 mm + 2 ppm. Set it with --sigma-distance"),
        (angular, options.sigma_angle, 'angles without a sigma got 10 cc (3.24"). Set it with --sigma-angle'),
        (
            level & with_length,
            options.sigma_levelling,
            "height differences without a sigma got 2 mm·√km. Set it with --sigma-levelling",
        ),
        (
            level & ~with_length,
            options.sigma_levelling,
            "height differences with neither sigma nor length got 2 mm. Set it with --sigma-levelling",
        ),
        (~(distance | angular | level), None, "vectors and observed coordinates without a sigma got 10 mm"),
    ):
        if option is None:
            tell("default_sigma", absent & rows, text)
    if (absent & level & with_length).any():
        tell("no_length", absent & level & ~with_length, "a levelled line without a length is weighted as one of 1 km")
    sigma = np.where(zero, defaults(_DISTANCE, _ANGLE, _LEVELLING), sigma)
    return replace(observations, sigma=sigma, fixed=observations.fixed | zero, default_sigma=np.isnan(given))


def _missing_reductions(network: Network, scale_given: bool, plane: bool) -> Iterator[Notice]:
    """Warnings where the flat, true-to-scale frame errs by more than the sigmas."""
    observations = network.observations
    sloped = observations.of(SLOPE_DISTANCE, DISTANCE)
    zenith = np.flatnonzero(observations.of(ZENITH_ANGLE) & observations.used)
    if len(zenith) and network.frame.refraction is None and not plane:
        xyz, station, target = network.points.xyz, observations.station, observations.target
        line = np.minimum(station, target) * len(xyz) + np.maximum(station, target)
        measured = dict(zip(line[sloped].tolist(), observations.value[sloped].tolist(), strict=True))
        between = np.nan_to_num(np.hypot(*(xyz[station[zenith], :2] - xyz[target[zenith], :2]).T))
        sight = np.array(list(map(measured.get, line[zenith].tolist(), between.tolist())))
        matters = sight / (2 * EARTH_RADIUS) > observations.sigma[zenith]
        if matters.any():
            longest = sight[matters].max()
            yield warning(
                "no_curvature",
                f"The earth's curvature is {longest**2 / (2 * EARTH_RADIUS) * 1e3:,.1f} mm on a sight of "
                f"{longest:,.0f} m, more than the sigma of its zenith angle, and is not corrected. "
                "Give --refraction 0.13 to correct for curvature and refraction.",
            )
    control = network.points.xyz[network.points.fixed[:, :2].all(axis=1), :2]
    across = float(np.hypot(*np.ptp(control, axis=0))) if len(control) else 0
    if not scale_given and across > _WIDE and (sloped & observations.used).any():
        yield warning(
            "no_scale",
            f"The control spans {across / 1e3:,.0f} km, so distances need reducing to its grid. "
            "Give --scale, or --scale 1 if they are reduced already.",
        )
