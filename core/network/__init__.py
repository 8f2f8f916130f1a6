"""The survey as data: frozen arrays of points and observations."""

from .model import EAST, HEIGHT, NORTH, Frame, Kind, Network, Observations, Points, Source

__all__ = ["EAST", "HEIGHT", "NORTH", "Frame", "Kind", "Network", "Observations", "Points", "Source"]
