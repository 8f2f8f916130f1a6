"""How much input is taken. Each limit is far above real use; docs/formats/README.md lists them."""

from typing import NoReturn

from ..errors import InputError, Problem

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
"""Of a workbook."""
PACKING = 100
"""How many times smaller than its content a large workbook may be. Real ones reach about 20."""
LINES = 3_000_000
RAW_LINES = 1_000_000
"""Of a raw file, in which a line is a point and three observations."""
LINE_BYTES = 100_000
COLUMNS = 1_000
CELLS = 30_000_000
"""Of a workbook."""
TAG_BYTES = 2**22
"""Of an XML tag or comment."""
NESTING = 32
"""Of XML elements."""
ID_CHARACTERS = 200
POINTS = 1_000_000
OBSERVATIONS = 3_000_000
CORRELATED = 3_000
"""Observations in one covariance block."""
INCLUDE_DEPTH = 10
"""Of files that include one another."""
INCLUDES = 1_000
PROBLEMS = 10_000
"""Reading stops after this many faults."""
PROBLEMS_SHOWN = 200
"""Different faults in one error."""
LENGTH = 1e9
"""Metres, of any coordinate, length or sigma."""


def refuse(file: str, line: int, cause: str) -> NoReturn:
    """Stop at once: input past a limit is not read further."""
    raise InputError(Problem(cause, "Check that this is the right file, or split it", file, line))


def check_points(file: str, count: int, line: int = 0) -> None:
    """Refuse too many points. A reader that can count them at a glance calls this before it parses."""
    if count > POINTS:
        refuse(file, line, f"There are more than {POINTS:,} points")


def check_observations(file: str, count: int, line: int = 0) -> None:
    """Like `check_points`."""
    if count > OBSERVATIONS:
        refuse(file, line, f"There are more than {OBSERVATIONS:,} observations")
