"""Sigmas that a file leaves out, and sigmas of 0."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..model import Observations
from ..model.kinds import HEIGHT_DIFFERENCE
from ..settings import ReadOptions
from ..units import Accuracy
from .faults import RowFaults

_DISTANCE = Accuracy(0.003, 2e-6)
_ANGLE = np.pi / 200 * 1e-3
_LEVELLING = 0.002
_POSITION = 0.01


def with_sigmas(observations: Observations, options: ReadOptions, faults: RowFaults) -> Observations:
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
    faults.warn(zero & ~observations.fixed, "a sigma of 0 fixes the observation")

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
            faults.warn(absent & rows, text)
    if (absent & level & with_length).any():
        faults.warn(absent & level & ~with_length, "a levelled line without a length is weighted as one of 1 km")
    sigma = np.where(zero, defaults(_DISTANCE, _ANGLE, _LEVELLING), sigma)
    return replace(observations, sigma=sigma, fixed=observations.fixed | zero)
