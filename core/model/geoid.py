"""The geoid's separation N from the ellipsoid, from a GTX or GeoTIFF grid. The ellipsoid height is h = H + N."""

import os
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Floats
from ..display import plain
from ..errors import InputError, Problem
from .projection import transformed


def separation(geoid: float | str | None, latitude: Floats, longitude: Floats) -> Floats:
    """N from a number or from a file; NaN where the file does not cover a point. Raises `InputError`."""
    if not isinstance(geoid, str):
        return np.full(len(latitude), geoid or 0.0)
    places = np.array([longitude, latitude, np.zeros(len(latitude))])
    found: Floats = transformed(_grid_file(geoid), places, radians=True)[2]
    return found


@lru_cache(maxsize=4)
def _grid_file(path: str) -> Any:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    # PROJ would look for a bare name among its own grids, or on the network. It is given only a file that is there.
    if not os.path.isfile(path):
        remedy = "Give --geoid the path of a GTX or GeoTIFF grid, or the separation in metres"
        raise InputError(Problem(f"There is no geoid file {plain(path)}", remedy, option="geoid"))
    if set(whole := os.path.abspath(path)) & set(',"'):
        raise InputError(Problem("PROJ cannot open a geoid file with a comma or a quote in its path", "Move it", path))
    try:
        return Transformer.from_pipeline(f'+proj=vgridshift +grids="{whole}" +multiplier=1')
    except ProjError:
        remedy = "Give a grid in GTX (named .gtx) or GeoTIFF, as PROJ uses them"
        raise InputError(Problem("The geoid file cannot be read", remedy, path)) from None
