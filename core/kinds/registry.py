"""The model of each kind of observation."""

from ..network import EAST, HEIGHT, NORTH, Kind
from .bearing import ANGLE, BEARING
from .distance import DISTANCE
from .linear import coordinate, difference
from .slope import SLOPE_DISTANCE, ZENITH_ANGLE

MODELS = {
    Kind.DISTANCE: DISTANCE,
    Kind.DIRECTION: BEARING,
    Kind.ANGLE: ANGLE,
    Kind.AZIMUTH: BEARING,
    Kind.HEIGHT_DIFFERENCE: difference(HEIGHT),
    Kind.SLOPE_DISTANCE: SLOPE_DISTANCE,
    Kind.ZENITH_ANGLE: ZENITH_ANGLE,
    Kind.VECTOR_EAST: difference(EAST),
    Kind.VECTOR_NORTH: difference(NORTH),
    Kind.VECTOR_HEIGHT: difference(HEIGHT),
    Kind.COORDINATE_EAST: coordinate(EAST),
    Kind.COORDINATE_NORTH: coordinate(NORTH),
    Kind.COORDINATE_HEIGHT: coordinate(HEIGHT),
}
