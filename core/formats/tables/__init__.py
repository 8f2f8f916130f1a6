"""Tables of points and observations: the native CSV, and tables as people save them."""

from itertools import chain

from ...fieldbook.draft import Draft
from .. import text
from .counting import check_counts
from .naming import ask, named
from .numbers import Numbers
from .observations import ObservationTables
from .outline import tables_in
from .points import PointTables
from .rows import Rows
from .scan import Block, Scanner
from .settings import read_correlations, read_settings


def recognises(data: bytes) -> bool:
    """Whatever no other format claims is tried as a table."""
    return True


def read(data: bytes, draft: Draft) -> None:
    if text.preview(data).lstrip().startswith(("<", "{")):
        cause = "this looks like XML, HTML or JSON, but is not an input of GNU Gama"
        draft.problem(0, cause, "Save the table as CSV or xlsx; open a .misclose project on its own")
    else:
        read_sheets([text.Sheet("", text.lines(data, draft))], draft)


def read_sheets(sheets: list[text.Sheet], draft: Draft) -> None:
    """Read the lines of a file, or of each named sheet of a workbook."""
    points, observations, before = PointTables(), ObservationTables(), draft.count
    outlines = [tables_in(sheet.lines) if draft.options.columns else [] for sheet in sheets]
    headings = iter(named(list(chain(*outlines)), draft))
    without_table, found = [], False
    for (name, lines, hidden), tables in zip(sheets, outlines, strict=True):
        if name:
            draft.begin_part(f"sheet {name}")
        check_counts(lines, draft)
        given = [(table, heading) for table in tables if (heading := next(headings))]
        scanner, faults = Scanner(lines, draft, given), len(draft.problems)
        _read_sheet(scanner, len(lines), points, observations, draft)
        asked = False
        if not scanner.found or scanner.guessed or len(draft.problems) > faults:
            answered = {table.first for table, _ in given}
            others = [table for table in tables or tables_in(lines) if table.first not in answered]
            asked = ask(others, faults, scanner.found, draft)
        found |= scanner.found
        if scanner.found:
            draft.warn("hidden_rows", hidden, "a hidden row was read like the others. To leave it out, delete it")
        elif not asked and any(line.strip() for line in lines):
            without_table.append(draft.part)
    if not found and (questions := [each for each in draft.questions if each.path == draft.sources[-1].path]):
        draft.problems += questions
    elif not found:
        remedy = "Start it with a header such as 'kind,from,to,value,sigma' or 'point,east,north,fixed'"
        draft.problem(0, "no table was found, nor Gama XML, STAR*NET or a raw file", remedy)
    cause = "no table of points or observations was found here, so it was left out"
    draft.faults.tell("no_table", "warning", without_table, 0, cause)
    if draft.count == before:
        for entry in points.unmarked:
            draft.listed(*entry)


def _read_sheet(scanner: Scanner, end: int, points: PointTables, observations: ObservationTables, draft: Draft) -> None:
    numbers, correlations = Numbers(draft), []
    for block in scanner.blocks():
        rows = Rows(block, draft, numbers)
        match block.header.shape:
            case "points":
                points.read(rows)
            case "settings":
                read_settings(rows)
            case "correlations":
                correlations.append(rows)
            case _:
                observations.read(rows)
        if block.lines[-1] == end and block.header.shape != "settings":
            _check_last_line(block, draft)
    read_correlations(correlations, observations.labels)
    numbers.settle()
    for line, start in scanner.comments:
        if start in draft.roster.index:
            cause = f"the line is a comment, but starts with the id of point {start}"
            draft.problem(line, cause, f'Write "{start}" in quotes, or put a space after the # of a comment')


def _check_last_line(block: Block, draft: Draft) -> None:
    """A last line with no line end is common. It is suspect where it is also shorter than all the rows above."""
    if len(block.lines) < 3:
        return
    last = max((index for index, column in enumerate(block.columns) if column[-1]), default=0)
    needed = [column.index for column in (*block.header.columns.values(), *block.header.sigmas.values())]
    cell, above = block.columns[last][-1], block.columns[last][:-1]
    if block.header.shape != "points" and any(index > last and all(block.columns[index][:-1]) for index in needed):
        cause = "the file ends in the middle of this row, and seems to be cut off"
        draft.problem(block.lines[-1], cause, "Copy it again; if the row is whole, end its line")
    elif last in needed and cell[-1:] in "0123456789.," and len(cell) < min(map(len, above)):
        draft.warn(
            "cut_off", block.lines[-1], f"the file ends in '{cell}' with no line end. Check that it is not cut off"
        )
