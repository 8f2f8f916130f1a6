"""The formula of each figure, to be read beside its paper. Nothing here knows of a network.

Lengths are in metres and angles in radians. Each argument is an array with one item for each figure. A formula
returns its values, and its derivatives with a column for each measured quantity.

A ring, chain or traverse has any number of triangles or legs. Its formula takes one item for each of those, figure
after figure, and `starts`: [0, 3, 7] is a figure of three and one of four.
"""
