"""A central system in the table of Hubeny's paper."""

import numpy as np

from ...core.analysis.papers.central import central_table
from ...core.arrays import Floats
from ...core.display import Display
from ...core.methods.result import Result
from ...core.reports.document import Column, words
from .columns import figures, joined, lengths, small_lengths
from .typeset import Typeset


def central_system(page: Typeset, result: Result, row: int, display: Display) -> None:
    table, network = central_table(result, row), result.network
    centre, names = network.points.ids[table.centre], [network.points.ids[point] for point in table.ring]

    def angles(values: Floats) -> Column:
        cells = [display.value(value, "angle", 1) for value in (*values, values.sum())]
        return Column("α", cells, display.unit("angle"))

    def column(title: str, metres: Floats) -> Column:
        return lengths(title, np.append(metres, np.nan), display)

    radii, sides = (np.array([side.length for side in group]) for group in (table.radii, table.sides))
    point = words("to", [*names, "sum"])
    # The paper's 1e-5 rad/m suits sides of 30 km.
    of_radii, of_sides = (
        each / display.factor("length") for each in (table.radius_coefficients, table.side_coefficients)
    )
    power = int(np.floor(np.log10(np.median(np.nan_to_num(abs(of_sides), nan=1.0)))))
    unit = f"1e{power} rad/{display.length_unit}"
    page.heading(f"Central system round {centre} (Hubeny)")
    page.say(f"r runs from {centre}, s from the point before; α lies between the radii to the ends of s.")
    page.table([point, column("r", radii), column("s", sides), angles(table.angles)])
    turns = round(table.adjusted_angles.sum() / (2 * np.pi))
    whole = "a full turn" if turns == 1 else f"{turns} full turns"
    page.say(f"w = sum of α − {whole} = {display.small_with_unit(table.misclosure, 'angle', signed=True)}")
    if (table.angles > np.pi).any():
        page.say("An α over half a turn folds back, and its sine is negative: the centre lies outside its figure.")
    ends = [(table.centre, end) for end in table.ring] + list(zip(np.roll(table.ring, 1), table.ring, strict=True))
    for pair, side in zip(ends, table.radii + table.sides, strict=True):
        if not side.rows:
            page.say(f"{joined(network, pair)} is known from fixed points, and takes no correction.")

    page.heading("Coefficients at the measured values (12a, 12b)")
    page.table(
        [
            words("to", names),
            figures("of r", of_radii / 10.0**power, 4, unit, signed=True),
            figures("of s", of_sides / 10.0**power, 4, unit, signed=True),
            small_lengths("v of r", table.adjusted_radii - radii, display, signed=True),
            small_lengths("v of s", table.adjusted_sides - sides, display, signed=True),
        ]
    )
    page.heading("After the adjustment")
    after = column("r", table.adjusted_radii), column("s", table.adjusted_sides)
    page.table([point, *after, angles(table.adjusted_angles)])
