"""Write keys.md from the workbench's table of keys: `.venv/bin/python docs/make_keys.py`."""

from pathlib import Path

from misclose.tui.commands.helping import SIGNS
from misclose.tui.keys import TABLE

OPENING = """\
# Keys of the workbench

`?` shows this list, and `:` finds any command by its name. Keys may be typed ahead: each waits for the one before it.
The page is made by `docs/make_keys.py` from the table in `tui/keys.py`.
"""

CLOSING = """
## Geometry of marked points

The commands of geometry offer the marked points, in the order of marking. Ids that you type replace them.

## Filters

`/` narrows the table as you type. A row must pass every word; `!` before a word turns it round.

| Word | Rows that pass |
| --- | --- |
| `P12` | those with this point; if no point has exactly this id, those whose ids hold the text |
| `A-B`, `#7`, `day2.gsi` | observations between two points, with this number, from this file |
| `dist`, `dir`, `triangle` | those of this kind or figure |
| `suspect`, `excluded`, `fixed`, `free`, `unchecked`, `failing` | those in this state |
| `test>3`, `r<0.1`, `major>=5`, `group=2` | a column against a number in the unit shown; signed columns by size |

Type `sigma` for σ, `ratio` for w/σ, `v1` for v′ and `se` for σE.

## Layouts

| Terminal | Panes |
| --- | --- |
| below 120×36 | one, under a strip of tabs |
| from 120×36 | four; `5` and `6` put the map and the points in the lower row |
| from 150 columns | the four and the map |
| from 190 columns or 54 lines | all six |

The screen uses the terminal's own 16 colours, and none with `NO_COLOR`. `--ascii`, or a locale that is not UTF-8,
draws with ASCII alone. A click selects a row and the wheel scrolls. Most terminals copy text
when Shift is held.
"""


def page() -> str:
    lines = [OPENING]
    for section, commands in TABLE.items():
        lines += [f"## {section}", "", "| Key | Command | |", "| --- | --- | --- |"]
        for command in commands:
            keys = " ".join(f"`{key}`" for key in command.keys.split()) or "palette"
            lines.append(f"| {keys} | {command.title} | {command.help} |")
        lines.append("")
    lines += ["## Signs in the tables", "", "| Sign | Meaning |", "| --- | --- |"]
    lines += [f"| `{sign}` | {meaning} |" for sign, meaning in SIGNS.items()]
    return "\n".join([*lines, CLOSING])


if __name__ == "__main__":
    Path(__file__).with_name("keys.md").write_text(page(), encoding="utf-8")
