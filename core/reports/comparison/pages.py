"""A comparison as plain text and as a web page: the verdict, the warnings, and then each later epoch."""

from collections.abc import Iterator
from html import escape

import numpy as np

from ...analysis.epochs.cautions import against_limit
from ...analysis.epochs.movement import Movement, Series
from ...arrays import Bools, Ints
from ...display import count, number, numbers, plain
from ...errors import listing
from ...model import AXES
from .. import html, svg, text
from ..document import Column, Content, Item, Picture, Section, Table, remarks, small, words
from ..drawing import can_draw
from ..report import Report, pick, shown_ids
from ..sections.summary import notice_list
from ..wording import verdict
from .arrows import arrows
from .history import charts

TONES = {"MOVED": "fail", "UNCERTAIN": "unchecked", "DEFORMED": "unchecked", "STABLE": "pass"}


def outcome(series: Series, movement: Movement) -> tuple[str, str]:
    """One of `TONES`, and what that rests on."""
    tested = count(int((movement.listed & ~movement.held).sum()), "point")
    if moved := series.ids(movement.moved):
        return "MOVED", plain(f"{len(moved):,} of {tested}: {listing(moved, 8)}")
    if movement.doubtful:
        return "MOVED", plain(f"among the reference points: {listing(movement.doubtful, 8)}")
    if movement.uncertain:
        return "UNCERTAIN", plain(f"the tests are too weak to decide on {listing(movement.uncertain, 8)}")
    if not movement.congruence.passed:
        return "DEFORMED", f"the shape has changed, but none of {tested} stands out"
    return "STABLE", f"none of {tested} has moved by more than the measurements can explain"


def as_text(series: Series, ascii: bool = False) -> str:
    verdicts = [f"{word}  {name}: {why}" for word, name, why in _verdicts(series)]
    parts = [
        notice_list(series.notices, "warning"),
        Section("", [*verdicts, f"Each is compared with {plain(series.names[0])}."]),
        *_body(series, drawn=False),
        # The verdict comes again at the end, which is what stays on a terminal.
        Section("", verdicts),
    ]
    return text.lay_out([part for part in parts if part.contents], ascii)


def as_html(series: Series) -> str:
    boxes = [html.verdict_box(TONES[word], word, [escape(name)], why) for word, name, why in _verdicts(series)]
    warnings = notice_list(series.notices, "warning")
    if said := [notice.text for notice in series.notices if notice.level == "warning"]:
        boxes.insert(0, html.verdict_box("unchecked", "CAUTION", [count(len(said), "warning")], plain(said[0])))
    subject = f"{count(len(series.names), 'epoch')}, each compared with the first"
    title = plain(f"{series.names[0]} to {series.names[-1]}")
    parts = [part for part in (warnings, *_body(series, drawn=True)) if part.contents]
    return html.page("Comparison of epochs", title, subject, boxes, parts)


def _verdicts(series: Series) -> list[tuple[str, str, str]]:
    outcomes = (outcome(series, movement) for movement in series.movements)
    return [(word, plain(name), why) for name, (word, why) in zip(series.names[1:], outcomes, strict=True)]


def _body(series: Series, drawn: bool) -> list[Section]:
    later = [_later(series, epoch, drawn) for epoch in range(len(series.movements))]
    sources = dict.fromkeys(source for result in series.results for source in result.network.sources)
    files = Section("Sources", [Item(plain(each.path), [f"SHA-256 {plain(each.sha256)}"]) for each in sources])
    return [_epochs(series), *later, _history(series, drawn), notice_list(series.notices, "note"), files]


def _epochs(series: Series) -> Section:
    bars = [verdict(result) for result in series.results]
    columns = [
        Column("epoch", [str(epoch) for epoch in range(1, len(bars) + 1)]),
        words("files", list(map(plain, series.names))),
        words("own test", [bar.word for bar in bars]),
        Column("σ0", [bar.sigma0 for bar in bars]),
        Column("redundancy", [str(result.redundancy) for result in series.results]),
        words("", [bar.suspects for bar in bars]),
    ]
    return Section("Epochs", [Table(columns, np.array([bar.word == "FAIL" for bar in bars]))])


def tests(series: Series, movement: Movement) -> list[str]:
    """The test of all points, and that of the points which the shifts refer to."""
    whole, own = movement.congruence, movement.stable_congruence
    said = [f"The common points are {'' if whole.passed else 'not '}congruent: {against_limit(whole)}."]
    if series.declared or movement.moved.any():
        stable = listing(series.ids(movement.stable))
        said.append(plain(f"The shifts refer to the {'reference' if series.declared else 'stable'} points {stable}."))
        if own:
            said.append(f"These {'pass' if own.passed else 'fail'} their test: {against_limit(own)}.")
    return said


def rivals(series: Series, movement: Movement) -> Iterator[str]:
    """Each is told by where it differs from the result."""
    moved = set(series.ids(movement.moved))
    for rival in movement.rivals:
        stayed = listing(name for name in rival.stable if name in moved)
        instead = listing(name for name in rival.moved if name not in moved)
        test = f" The stable points' test is then {against_limit(rival.congruence)}." if rival.congruence else ""
        yield plain(f"Rival: {stayed} did not move{f', but {instead} did' * bool(instead)}.{test}")


def _later(series: Series, epoch: int, drawn: bool) -> Section:
    movement, report = series.movements[epoch], Report(series.results[0])
    contents: list[Content] = [" ".join(tests(series, movement)), *map(Item, rivals(series, movement))]
    if drawn and can_draw(report):
        contents.append(Picture(svg.element(report, arrows(series, epoch))))
    sigma0 = f"the pooled σ0 of {number(movement.variance.value**0.5, 3)}"
    legend = (
        "Shifts are later minus first. A stable point's is that against the other stable points. Ellipses and bounds"
        f" are at 95%, by {sigma0 if movement.variance.redundancy else 'the stated sigmas'}. A point counts as moved"
        " from a ratio of 1, which allows for the number of points."
    )
    return Section(f"Epoch {epoch + 2} against epoch 1", [*contents, shift_table(series, movement), legend])


def table_order(series: Series, movement: Movement) -> Ints:
    """The doubtful points first, and then the moved ones."""
    rows = series.in_order(movement.listed)
    return rows[np.lexsort([~movement.moved[rows], ~_doubtful(series, movement, rows)])]


def _doubtful(series: Series, movement: Movement, rows: Ints) -> Bools:
    return np.isin(rows, [series.network.points.index[name] for name in (*movement.doubtful, *movement.uncertain)])


def shift_table(series: Series, movement: Movement) -> Table:
    rows = table_order(series, movement)
    display, ellipses, factor = series.network.display, movement.ellipses, movement.factor(2)
    ids = pick(shown_ids(series.network), rows)
    marks = {
        "MOVED": movement.moved[rows],
        "fixed": movement.held[rows],
        "reference" if series.declared else "stable": (movement.stable & ~movement.held)[rows],
        "DOUBTFUL": _doubtful(series, movement, rows),
    }
    azimuth = numbers(ellipses.azimuth[rows] * display.factor("angle"), 0)
    columns = [
        words("point", ids),
        *(small(axis, movement.shift[rows, number], "length", display, True) for number, axis in enumerate(AXES)),
        small("major", factor * ellipses.major[rows], "length", display),
        small("minor", factor * ellipses.minor[rows], "length", display),
        Column("azimuth", azimuth, "gon" if display.angle_unit == "gon" else "deg"),
        small("± height", movement.height_95[rows], "length", display),
        Column("ratio", numbers(movement.test[rows], 1)),
        remarks(marks),
    ]
    return Table(columns, marks["MOVED"] | marks["DOUBTFUL"])


def _history(series: Series, drawn: bool) -> Section:
    if len(series.movements) < 2:
        return Section("History", [])
    display, contents = series.network.display, list[Content]()
    if drawn:
        contents.append(f"Shifts in {display.small_unit('length')} by epoch, with their 95% bounds.")
        contents += map(Picture, charts(series))
    elif len(points := series.in_order(np.any([each.moved for each in series.movements], axis=0))):
        shifts = series.history[0][points, 1:]
        point, epoch = np.indices(shifts.shape[:2]).reshape(2, -1)
        names = pick(shown_ids(series.network), np.where(epoch == 0, points[point], -1))
        columns = [words("point", names), Column("epoch", list(map(str, epoch + 2)))]
        columns += (small(axis, shifts[point, epoch, each], "length", display, True) for each, axis in enumerate(AXES))
        contents.append(Table(columns))
    return Section("History", contents)
