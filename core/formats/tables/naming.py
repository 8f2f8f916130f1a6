"""Tables whose columns the user names: which table `--columns` is for, and the question where it is missing."""

import os
from dataclasses import replace

from ...column_names import MEANINGS, SKIP, ColumnsQuestion, entry, is_for, split_entry
from ...errors import InputError, Problem, listing
from ...fieldbook.draft import Draft
from .header import missing_columns
from .heading import Heading, titles_of
from .outline import Table
from .proposal import proposed
from .titles import Title, unit_named

_ROWS_SHOWN = 8
_FEWEST_COLUMNS = 3
"""Two ends and a value. Narrower lines without a header are not asked about."""


def heading_named(names: tuple[str, ...], table: Table | None = None) -> Heading:
    """Raises `InputError` if a name is not known, or the names make no table."""
    titles = [
        Title(SKIP, "remark") if name == SKIP else title
        for name, title in zip(names, titles_of(list(names)), strict=True)
    ]
    if unknown := [repr(title.text) for title in titles if not title.role]:
        remedy = f"Choose from {', '.join(MEANINGS)}. A unit may follow, as in 'dh [mm]'"
        raise InputError(Problem(f"A column cannot be named {listing(unknown)}", remedy))
    found = Heading(",", tuple(titles))
    if found.shape == "broken":
        raise InputError(Problem(f"No column is named {missing_columns(found)}", "Name it too"))
    if table is None:
        return found
    # `dh` in place of `Rise [mm]` is still in millimetres.
    for at, own in enumerate(titles_of(list(table.titles))[: len(titles)]):
        titles[at] = replace(titles[at], unit=titles[at].unit or unit_named(own.unit))
    return Heading(table.separator, tuple(titles), table.spans if len(table.spans) == len(titles) else ())


def named(tables: list[Table], draft: Draft) -> list[Heading | None]:
    """For each table of a file, the heading that `--columns` gives it. Raises `InputError`.

    Tables that are not understood take their entries first, each the first that has as many names as it has columns.
    An entry that is left goes to a table of its own sort, points or observations.
    """
    path, given = draft.sources[-1].path, {text: split_entry(text) for text in draft.options.columns or ()}
    unused = [text for text, (file, _) in given.items() if is_for(file, path)]
    unused += [text for text, (file, _) in given.items() if not file]
    try:
        for candidate in unused:
            heading_named(given[candidate][1])
    except InputError as error:
        raise InputError(replace(error.problems[0], file=path)) from None
    chosen: dict[tuple[object, ...], str] = {}
    for table in sorted(tables, key=lambda each: each.understood is not None):
        fitting = [text for text in unused if _fits(*given[text], table, len(tables) == 1)]
        if fitting and _layout(table) not in chosen:
            chosen[_layout(table)] = fitting[0]
            unused.remove(fitting[0])
            _note_use(fitting[0], table, draft)
    return [heading_named(given[text][1], table) if (text := chosen.get(_layout(table))) else None for table in tables]


def _layout(table: Table) -> tuple[object, ...]:
    """Tables with the same header share one entry."""
    return table.titles or (table.width,)


def _fits(file: str, names: tuple[str, ...], table: Table, alone: bool) -> bool:
    if not table.has_width(len(names)):
        return False
    if table.understood is None or (file and alone):
        return True
    return table.understood.shape in (
        ("points",) if heading_named(names).shape == "points" else ("book", "observations")
    )


def _note_use(text: str, table: Table, draft: Draft) -> None:
    """An entry that names no file must not turn the control points into observations too."""
    path = draft.sources[-1].path
    other, titles = draft.columns_used.setdefault(text, (path, table.titles))
    if other != path and not split_entry(text)[0] and (titles != table.titles or not titles):
        cause = f"The columns '{text}' fit a table of {other} and one of this file"
        remedy = f'Name the file that is meant, as in --columns "{os.path.basename(path)}={text}"'
        raise InputError(Problem(cause, remedy, path, table.header or table.first))


def ask(tables: list[Table], faults: int, found: bool, draft: Draft) -> bool:
    """Put a question in place of the faults of each table that is not understood. Returns whether there was any.

    `faults` is the number of problems before this sheet, and `found` whether anything in it was read as a table.
    """
    asked = False
    for table in tables:
        top = table.header or table.first
        own = [each for each in draft.problems[faults:] if top <= each.line <= table.last]
        of_header = next((each for each in own if each.line == table.header and not each.option), None)
        if (table.understood and not of_header) or (not table.header and table.width < _FEWEST_COLUMNS):
            continue
        question = _question(table, draft)
        if not table.header and found and not {"from", "from-to"} & set(question.proposal):
            continue  # It is a bare list of points.
        if of_header and table.recognised:
            question = replace(question, cause=of_header.cause, remedy=f"{of_header.remedy}. Or n{question.remedy[1:]}")
            own = [of_header]
        asked = True
        if own:
            dropped = set(own)
            draft.problems[faults:] = [*(each for each in draft.problems[faults:] if each not in dropped), question]
        else:
            draft.questions.append(question)
            if table.header or not found:
                draft.warn(
                    "no_table", top, f"this table is not understood, and was left out. {question.remedy}", rows=()
                )
    return asked


def _question(table: Table, draft: Draft) -> ColumnsQuestion:
    path, proposal = draft.sources[-1].path, proposed(table)
    cause = f"The columns {listing(repr(text[:60]) for text in table.titles if text)} are not understood"
    remedy = f'Name the columns, starting from this guess: --columns "{entry(os.path.basename(path), proposal)}"'
    rows = tuple(map(tuple, table.rows[:_ROWS_SHOWN]))
    cause = cause if table.header else "The table has no header"
    line = table.header or table.first
    return ColumnsQuestion(cause, remedy, draft.file, line, "columns", (), path, table.titles, rows, proposal)
