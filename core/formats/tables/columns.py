"""The lines of a table into its columns."""

import re
from itertools import repeat

from ...fieldbook.draft import Draft
from . import cells
from .heading import NUMBER, Heading
from .titles import unit_named
from .vocabulary import FREE_TEXT, SPREADSHEET_ERROR, is_flag

_REMEDIES = {
    ",": "Name the column, or put a number with a decimal comma in quotes",
    cells.SPACES: "Name the column, or put two spaces between columns",
}
_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", cells.SPACES: "spaces"}
_TEXT = (*FREE_TEXT, "point", "name", "id", "station", "origin", "back", "target", "set")
"""The roles of columns whose cells may hold a #."""


def columns(heading: Heading, rows: list[str], lines: list[int], draft: Draft) -> list[list[str]]:
    """One list of trimmed cells for each title."""
    separator, width = heading.separator, len(heading.titles)
    if "#" in "".join(rows):
        rows = [_without_comment(heading, row) for row in rows]
    joined, counts = separator.join(rows), set(map(str.count, rows, repeat(separator)))
    stride = max(counts) + 1
    # Rows that are all alike are split in one go.
    if len(counts) == 1 and width <= stride <= 2 * width and separator != cells.SPACES and '"' not in joined:
        flat = joined.split(separator)
        if " " in joined or not joined.replace(separator, "").isprintable():
            flat = list(map(str.strip, flat))
        if not any(any(flat[column::stride]) for column in range(width, stride)):
            return [flat[column::stride] for column in range(width)]
    flat, remarks = [], []
    for row, line in zip(rows, lines, strict=True):
        texts = _cells(heading, row)
        if len(texts) == 1 and (other := _other_separator(row, separator, width)):
            cause = f"the cells of this row are parted by {_NAMES[other]}, and those of the header are not"
            draft.problem(line, cause, f"Part them by {_NAMES[separator]}, or start the line with #")
        flat += texts[:width] + [""] * (width - len(texts))
        extra = [text for text in texts[width:] if text]
        runs_on = heading.titles[-1].role in ("remark", "code") and extra and not NUMBER.fullmatch(texts[width - 1])
        if runs_on:
            flat[-1] = separator.join(filter(None, [flat[-1], *extra])).split(" # ")[0]
        if not extra or runs_on or extra[0].startswith("#"):
            continue
        if slipped := [text for text in extra if NUMBER.fullmatch(text) or _is_word(text)]:
            remedy = _REMEDIES.get(separator, "Name the column, or remove the cell")
            draft.problem(line, f"'{slipped[0][:40]}' stands beyond the last column of the header", remedy)
        else:
            remarks.append(line)
    draft.warn("extra_cells", remarks, "text beyond the last column of the header was taken as a remark")
    return [flat[column::width] for column in range(width)]


def _without_comment(heading: Heading, row: str) -> str:
    """A # after a space starts a comment, where it follows a number, a unit or a mark at the end of a row."""
    found = re.search(r"\s#", row)
    if not found or SPREADSHEET_ERROR.match(row, found.end() - 1):
        return row
    before = row[: found.start()]
    if cells.opens_quote(before, heading.separator):
        return row
    texts, width = heading.split(before), len(heading.titles)
    # Aligned cells come padded to the header's width.
    count = max((at for at, text in enumerate(texts, 1) if text), default=0) if heading.spans else len(texts)
    is_last = count >= width or heading.separator not in row[found.end() :]
    return before if count > width or (count and is_last and heading.titles[count - 1].role not in _TEXT) else row


def _other_separator(row: str, separator: str, width: int) -> str | None:
    """The separator under which a line of one cell would be a row of data, as when it was pasted from another file."""
    for mark in cells.SEPARATORS:
        texts = cells.split(row, mark)
        wanted = len(texts) >= width if mark == cells.SPACES else len(texts) > 1
        numbers = [text for text in texts[1:] if cells.PLAIN_NUMBER.fullmatch(text)]
        # Whole numbers may be those of a caption: `Day 2 of 3`.
        telling = not all(map(str.isdigit, numbers)) or (len(numbers) > 1 and mark != cells.SPACES)
        if mark != separator and wanted and width > 1 and telling:
            return mark
    return None


def _cells(heading: Heading, row: str) -> list[str]:
    texts, titles = heading.split(row.rstrip(heading.separator)), heading.titles
    if heading.separator == "\t" and row.count("\t") != len(titles) - 1 and titles[0].text:
        misplaced = any(text and (at >= len(titles) or not titles[at].text) for at, text in enumerate(texts))
        filled = [text for text in texts if text]
        # Runs of tabs may only line the columns up.
        if misplaced and len(filled) == sum(bool(each.text) for each in titles):
            return [filled.pop(0) if each.text else "" for each in titles]
    return texts


def _is_word(text: str) -> bool:
    """Whether the text would mean something under a title."""
    return len(text) < 20 and (is_flag(text) or bool(unit_named(text)))
