"""The three coordinates of a point, in the order that every array has them."""

EAST, NORTH, HEIGHT = range(3)
AXES = ("east", "north", "height")
