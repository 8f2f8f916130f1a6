"""Each module proposes the candidates of one figure. The finder picks independent ones from them."""

from collections.abc import Callable

from ....arrays import Bools
from ...batch import Batch
from ..elements import Elements
from . import (
    angle_sides,
    base,
    bearings,
    central_system,
    intersection,
    loops,
    pole,
    resection,
    strip,
    ties,
    traverse,
    triangle,
)

SEARCHES: tuple[Callable[[Elements, Bools], list[Batch]], ...] = (
    base.measured,
    loops.find,
    bearings.at_stations,
    triangle.find,
    ties.at_free_stations,
    angle_sides.find,
    bearings.across_stations,
    traverse.find,
    ties.find,
    central_system.find,
    pole.find,
    resection.find,
    base.chains,
    strip.find,
)
"""In order of preference. Each is told the points that still lack conditions; candidates elsewhere only cost time."""
FAR_SEARCHES = (ties.across, intersection.find)
"""They follow, and compute angles or sides on the way. So their conditions may belong to a point that is not theirs."""

ORDER = (
    ("triangle",),
    ("horizon",),
    ("pole",),
    ("central_system",),
    ("quadrilateral",),
    ("angle_sides",),
    ("tie_distance",),
    ("resection",),
    ("intersection",),
    ("base",),
    ("azimuth",),
    ("traverse_angle", "traverse_east", "traverse_north"),
    ("repeat",),
    ("reciprocal_distance", "reciprocal_height"),
    ("level_loop",),
    ("vector_loop",),
    ("virtual_work",),
)
"""The order in which conditions are listed."""
