"""Small jobs with known answers, run through the command line. Each folder's expected.json has an entry for each job.

The answers come from an independent solver, from the true coordinates, or from hand calculation.

| Key | Meaning |
| --- | --- |
| `why`, `file` | What the job is about, and its file |
| `command`, `options`, `exit` | `adjust`, none and 0, unless given |
| `control` | Points that a second file gives as fixed |
| `points`, `within` | East, north and height, within 1 mm unless given. `null` is not compared |
| `redundancy`, `defect`, `sigma0`, `sigma0_below`, `residuals` | As in the JSON result |
| `geographic`, `unchecked`, `codes` | Of points: latitude and longitude; marked as unchecked; their codes |
| `says`, `once` | Text that the report or the error holds; text that exactly one notice holds |
| `cause` | The first cause or one of its rivals, and points that it names |
| `traverse` | The sizes of the first traverse's angular, balanced linear and height misclosures |
"""

from pathlib import Path

import pytest

from tests.cases.judge import assert_case_holds, cases_in

FOLDERS = sorted(file.parent for file in Path(__file__).parent.glob("*/expected.json"))


@pytest.mark.parametrize(
    ("folder", "case", "method"),
    [
        pytest.param(folder, case, method, id=f"{folder.name}/{name}-{method}")
        for folder in FOLDERS
        for name, case in cases_in(folder).items()
        for method in (["conditions", "coordinates"] if "points" in case else ["conditions"])
    ],
)
def test_case(folder, case, method, tmp_path, capsys):
    assert_case_holds(folder, case, tmp_path, capsys, "--method", method)
