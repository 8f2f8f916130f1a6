"""One module per construction of a new point. Each yields the places that a few of its loci allow.

A construction combines only the first three to five loci of a sort. Some pair of them is free of blunders, and all the
loci then vote on the places.
"""

from collections.abc import Callable, Iterator

from ..loci import Loci
from . import arc_section, free_station, intersection, polar, ray_arc, resection

Strategy = Callable[[Loci], Iterator[complex]]

UNIQUE: tuple[Strategy, ...] = (polar.places, free_station.places, intersection.places, resection.places)
"""These have one solution, so a place that fits every observation ends the search."""
TWOFOLD: tuple[Strategy, ...] = (arc_section.places, ray_arc.places, resection.places_by_length)
