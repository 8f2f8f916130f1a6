"""The readings of a set-up or of a sight, one by one."""

from collections.abc import Collection

from rich.text import Text

from ...core.arrays import Ints
from ...core.display import number
from ...core.methods.result import Result
from ...core.reports.document import Column, words
from ..lines import BAD, QUIET
from .columns import observation_names, small_of_rows
from .typeset import Typeset

_FACES = {1: "I", -1: "II", 0: "mean"}


def readings(result: Result, rows: Ints, suspects: Collection[int], width: int) -> list[Text]:
    network, observations, display = result.network, result.network.observations, result.network.display
    assert result.quality
    page, listed = Typeset(width), rows.tolist()
    remarks = ["suspect" if row in suspects else "" if result.used[row] else "not used" for row in listed]
    page.table(
        [
            observation_names("observation", network, rows),
            words("face", [_FACES[face] for face in observations.face[rows].tolist()]),
            Column("value", [display.value(observations.value[row], observations.dimension(row)) for row in listed]),
            small_of_rows("v", network, rows, result.residual[rows], display, signed=True),
            Column("test", [number(test, 1, signed=True) for test in result.quality.test[rows]]),
            Column("line", [str(line or "") for line in observations.line[rows].tolist()]),
            words("", remarks),
        ],
        [{"suspect": BAD, "not used": QUIET}.get(remark, "") for remark in remarks],
    )
    page.say(f"Values are in {display.length_unit} and {display.angle_unit}, brought to face I.", QUIET)
    return page.lines
