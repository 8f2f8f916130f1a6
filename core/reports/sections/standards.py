"""The precision against a standard, and the order of the levelling."""

import numpy as np

from ...analysis.quality.standards import ORDERS, StandardTest
from ...display import Display, count, numbers, plain
from ...values import sigma_text
from ..document import Column, Content, Section, Table, remarks, small, words
from ..report import Report, pick

_MOST_PAIRS = 20
"""So many are listed, and more only if they are over the limit."""


def standard(report: Report) -> Section:
    test, display = report.result.standard, report.display
    if test is None:
        return Section("Standard", [])
    if not len(test.pairs):
        return Section("Standard", ["There is no pair of points to test, so the standard is not met."])
    shown = slice(max(_MOST_PAIRS, np.count_nonzero(~test.within)))
    unknown, within = np.isnan(test.major_95[shown]), test.within[shown]
    columns = [
        *(words(title, pick(report.ids, test.pairs[shown, end])) for end, title in enumerate(("from", "to"))),
        Column("distance", numbers(test.distance[shown] * display.factor("length"), 1), display.length_unit),
        small("95%" if test.in_height else "major 95%", test.major_95[shown], "length", display),
        small("allowed", test.allowed[shown], "length", display),
        remarks({"OVER": ~within & ~unknown, "NOT DETERMINED": unknown}),
    ]
    contents: list[Content] = [_finding(test, display), Table(columns, ~within)]
    if rest := len(test.pairs) - len(within):
        contents.append(f"The JSON result has the other {count(rest, 'pair')}.")
    return Section("Standard", contents)


def _finding(test: StandardTest, display: Display) -> str:
    limit = sigma_text(display, "length", test.limit.constant, test.limit.proportional)
    limit = f"{limit} (ALTA/NSPS)" if test.name == "alta" else limit
    pairs, over = count(len(test.pairs), "pair"), np.count_nonzero(~test.within)
    what = "interval of the height difference" if test.in_height else "relative ellipse"
    return (
        f"{'Meets' if test.passed else 'Does not meet'} the limit of {limit}: "
        f"{f'{over:,} of {pairs} over' if over else f'{pairs} tested'}, the worst first. "
        f"The 95% {what} is {test.factor:.3f} times that of one sigma."
    )


def levelling(report: Report) -> Section:
    order = report.levelling_order
    if order is None:
        return Section("Order of levelling", [])
    meets = (
        f"meets the limit of {order.name}, {ORDERS[order.name]}"
        if order.name
        else f"is beyond third order, {max(ORDERS.values())}"
    )
    text = (
        f"The worst line is the {plain(report.network.describe(order.row))}, with an adjusted sigma of "
        f"{1e3 * order.sigma:.2f} mm·√km. That {meets} mm·√km (FGCC 1984). The orders also have rules for instruments "
        "and field work, which are not tested."
    )
    return Section("Order of levelling", [text])
