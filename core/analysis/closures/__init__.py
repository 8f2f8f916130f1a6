"""The closures of traverses and levelling as by hand, and every misclosure against its tolerance."""

from .closure import Closure, Limits
from .finding import Closures, closures_of, find_closures, route_ids, unadjusted_closures
from .judgement import Judgement, judge
from .levelling import LevelLine, LevelSection
from .traverse import Traverse

__all__ = [
    "Closure",
    "Closures",
    "Judgement",
    "LevelLine",
    "LevelSection",
    "Limits",
    "Traverse",
    "closures_of",
    "find_closures",
    "judge",
    "route_ids",
    "unadjusted_closures",
]
