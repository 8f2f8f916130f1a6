"""The lines of a table into its columns."""

from itertools import repeat

from ..draft import Draft
from . import cells
from .heading import NUMBER, Heading
from .titles import unit_named
from .vocabulary import is_flag

_REMEDIES = {
    ",": "Name the column, or put a number with a decimal comma in quotes",
    cells.SPACES: "Name the column, or put two spaces between columns",
}


def columns(heading: Heading, rows: list[str], lines: list[int], draft: Draft) -> list[list[str]]:
    """One list of trimmed cells for each title."""
    separator, width = heading.separator, len(heading.titles)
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
        flat += texts[:width] + [""] * (width - len(texts))
        extra = [text for text in texts[width:] if text]
        runs_on = heading.titles[-1].role == "remark" and extra and not NUMBER.fullmatch(texts[width - 1])
        if not extra or runs_on or extra[0].startswith("#"):
            continue
        if slipped := [text for text in extra if NUMBER.fullmatch(text) or _is_word(text)]:
            remedy = _REMEDIES.get(separator, "Name the column, or remove the cell")
            draft.problem(line, f"'{slipped[0][:40]}' stands beyond the last column of the header", remedy)
        else:
            remarks.append(line)
    if remarks:
        draft.warn(remarks[0], "text beyond the last column of the header was taken as a remark")
    return [flat[column::width] for column in range(width)]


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
