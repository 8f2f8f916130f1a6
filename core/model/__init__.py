"""The survey as data: frozen arrays of points and observations, their kinds, and their equations."""

from .axes import AXES, EAST, HEIGHT, NORTH
from .frame import Frame
from .kinds import Kind
from .network import Network, Observations, Points, Source

__all__ = ["AXES", "EAST", "HEIGHT", "NORTH", "Frame", "Kind", "Network", "Observations", "Points", "Source"]
