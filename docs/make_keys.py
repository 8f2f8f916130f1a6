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
## Set-ups

`7` lists each set-up with its sights below it. Columns that nothing was measured for are left out.

| Column | Meaning |
| --- | --- |
| `hi`, `ht` | the height of the instrument, and of the target |
| `test` | the largest test value of the row's observations |
| `I−II` | face I minus face II, of the direction (`Hz`), the zenith angle (`V`) and the distance (`D`) |
| `spread` | the largest reading of the rounds minus the smallest, without the instrument's errors |

A set-up shows the largest of its sights. `x` and `w` act on all observations of the row. On a set-up, `e` corrects the
instrument height and `i` the station; on a sight, the target height and the target. An id that is new makes a new
point. `enter` lists the single readings.

## Settings

`t` lists every setting that the [command line](command-line.md) has for reading and adjusting. `enter` changes one, `x`
resets it and `u` undoes the change. The network is adjusted again at once. Bare numbers are in the units on screen.

"Reduce to the plane" and the settings for what a file leaves unclear read the files again. The edits are kept. One
that no longer fits, such as an edit of a zenith angle in the plane, is named and dropped. These settings cannot change
once the work is saved as a project. Where a file cannot be opened, `t` changes a setting and tries again.

## Geometry of marked points

The commands of geometry offer the marked points, in the order of marking. Ids that you type replace them.

## Filters

`/` narrows the table as you type. A row must pass every word; `!` before a word turns it round.

| Word | Rows that pass |
| --- | --- |
| `P12` | those with this point; if no point has exactly this id, those whose ids hold the text |
| `A-B`, `#7`, `day2.gsi` | observations between two points, with this number, from this file |
| `dist`, `dir`, `triangle` | those of this kind or figure |
| `tree`, `code=12` | points and sights with this code; `code=` is needed where a point has the same id |
| `suspect`, `excluded`, `fixed`, `free`, `unchecked`, `shot`, `failing` | those in this state; `shot` is a side shot |
| `test>3`, `r<0.1`, `major>=5`, `group=2` | a column against a number in the unit shown; signed columns by size |

Type `sigma` for σ, `ratio` for w/σ, `v1` for v′ `se` for σE, and `face-hz` or `spread-d` for the set-ups' columns.

## Layouts

| Terminal | Panes |
| --- | --- |
| below 120×36 | one, under a strip of tabs |
| from 120×36 | four; `5`, `6` and `7` put the map, the points or the set-ups in the lower row |
| from 150 columns | the four and the map |
| from 190 columns or 54 lines | six; the set-ups and the normal equations share a place |

On the map, `▲` is a fixed point, `○` a new one and a dot a side shot. Side shots have no rays and no ellipses.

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
