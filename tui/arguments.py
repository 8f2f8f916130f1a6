"""The command line's options, and its help. Nothing heavy is imported here."""

import argparse
import math
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from ..core.errors import InputError, Problem
from ..core.methods.options import CHOICES
from . import console

_COMMANDS = """\
Adjust survey networks by least squares, by their conditions.

  misclose [FILE...]         open the workbench; with no file, its start screen
  misclose adjust FILE...    adjust and print a report
  misclose check FILE...     compare the misclosures with their tolerances
  misclose examples [NAME]   list the examples, or print one

Several files form one network. An example's name works as FILE:
try `misclose dimow`. Each command has its own --help."""

_ADJUST_ENDING = """\
-o writes, by the extension:
  .html        the report with a plan, as one web page
  .txt .json   the report as text; the whole result
  .csv         the points; under a name that ends in observations.csv or
               conditions.csv, those; in .network.csv, the edited input
  .svg .dxf    the plan
  .gkf .xml    input for GNU Gama

Exit 0: adjusted, perhaps with warnings. 1: not adjustable, or not converged.
2: bad usage, or a file that cannot be read or written."""

_CHECK_ENDING = "Exit 0: every misclosure is within its tolerance. 1: one is over. 2: bad usage\nor an unreadable file."


class _Parser(argparse.ArgumentParser):
    def __init__(self, command: str, usage: str, description: str, ending: str | None = None) -> None:
        name = f"misclose {command}".strip()
        # An abbreviation that works today would break a script once a later option shares its first letters.
        style: dict[str, Any] = {"allow_abbrev": False, "formatter_class": argparse.RawDescriptionHelpFormatter}
        super().__init__(name, f"{name} {usage}", description, ending, **style)

    def print_help(self, file: object = None) -> None:
        console.out(self.format_help())

    def error(self, message: str) -> NoReturn:
        raise InputError(Problem(message, f"See `{self.prog} --help`"))


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The options, and as `command` one of `adjust`, `check`, `examples` and `open`. Raises `InputError`."""
    parsers = {"adjust": _adjust, "check": _check, "examples": _examples}
    command = words[0] if words and words[0] in parsers else "open"
    parser, words = (_workbench(), words) if command == "open" else (parsers[command](), words[1:])
    # Intermixed parsing lets files follow options, but before Python 3.13 it mishandles `--`.
    read = parser.parse_known_args if "--" in words else parser.parse_known_intermixed_args
    arguments, unknown = read(words, argparse.Namespace(command=command))
    if command == "open" and arguments.files and arguments.files[0] in parsers:
        parser.error(f"the command must come first: misclose {arguments.files[0]} FILE... [OPTION...]")
    if command == "open" and (batch := [word for word in unknown if word in ("--json", "-o", "--output")]):
        raise InputError(Problem(f"{batch[0]} is not for the workbench", f"Use `misclose adjust FILE... {batch[0]}`"))
    if unknown:
        parser.error(f"'{unknown[0]}' is not known here")
    return arguments


def _workbench() -> _Parser:
    parser = _Parser("", "[COMMAND] [FILE...] [OPTION...]", _COMMANDS)
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    _add_files(parser, "*")
    _add_method(parser)
    _add_survey(parser)
    return parser


def _adjust() -> _Parser:
    parser = _Parser("adjust", "FILE... [OPTION...]", "Adjust a network and print a report.", _ADJUST_ENDING)
    _add_files(parser, "+")
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    parser.add_argument("-o", "--output", action="append", default=[], metavar="OUT", help="also write OUT; repeatable")
    _add_method(parser)
    _add_survey(parser)
    return parser


def _check() -> _Parser:
    about = "Compare each misclosure with its tolerance, worst first, before any adjustment."
    parser = _Parser("check", "FILE... [OPTION...]", about, _CHECK_ENDING)
    _add_files(parser, "+")
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    add("--tolerance", type=_number, metavar="SIGMAS", help="default: as many as let 95%% of clean networks pass whole")
    add("--level-tolerance", type=_millimetres, metavar="MM", help="for a levelling loop, times the root of its km")
    add("-o", "--output", action="append", default=[], metavar="OUT", help="also write OUT, .txt or .json; repeatable")
    _add_method(parser, "Of these, only --conditions changes the misclosures.")
    _add_survey(parser)
    return parser


def _examples() -> _Parser:
    parser = _Parser("examples", "[NAME]", "List the examples, or print one. An example's name works as FILE.")
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    return parser


def _add_files(parser: _Parser, count: str) -> None:
    formats = "CSV and other tables, xlsx, Gama XML, STAR*NET, GSI, a project, or an example"
    parser.add_argument("files", nargs=count, metavar="FILE", help=formats)
    parser.add_argument("--ascii", action="store_true", help="use ASCII alone, as in a locale that is not UTF-8")


def _add_method(parser: _Parser, note: str | None = None) -> None:
    add = parser.add_argument_group("adjusting", note).add_argument
    add("--method", choices=CHOICES["method"], help="default: conditions; coordinates is the fastest")
    add("--grouping", choices=CHOICES["grouping"], help="the order of solving the conditions; default: single")
    add("--conditions", choices=CHOICES["conditions"], help="default: figures, which takes named figures first")
    add("--robust", action=argparse.BooleanOptionalAction, help="down-weight blunders and flag them")


def _add_survey(parser: _Parser) -> None:
    add = parser.add_argument_group(
        "editing", "WHAT is A-B, the distances between two points, or an observation's number."
    ).add_argument
    add("--fix", action="append", default=[], metavar="WHAT", help="hold at the measured value; repeatable")
    add("--exclude", action="append", default=[], metavar="WHAT", help="leave out; repeatable")
    add("--centring-instrument", type=_millimetres, metavar="SIGMA", help="add a centring error, like 0.5mm")
    add("--centring-target", type=_millimetres, metavar="SIGMA", help="the same for the targets")

    add = parser.add_argument_group("reading").add_argument
    add("--angle-unit", choices=("gon", "deg", "dms"), help="for display, and for angles whose file states no unit")
    add("--sigma-distance", metavar="SIGMA", help="where the file gives none, like 2mm+2ppm")
    add("--sigma-angle", metavar="SIGMA", help="where the file gives none, like 3cc or 1arcsec")
    add("--sigma-levelling", type=_millimetres, metavar="SIGMA", help="of 1 km, where the file gives none, like 1mm")
    add("--plane", action="store_true", help="reduce slope distances to the horizontal, and ignore heights")
    add("--scale", type=_number, metavar="FACTOR", help="grid distance over ground distance, like 0.9996")
    add("--refraction", type=_number, metavar="K", help="correct for curvature and for refraction; K is usually 0.13")

    add = parser.add_argument_group("settling what a file leaves unclear").add_argument
    add("--axes", choices=("en", "ne"), help="x and y are east and north, or north and east")
    add("--degrees", choices=("packed", "decimal"), help="133.4800 is 133-48-00, or 133.48 degrees")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", help="the code page, like cp1250")
    add("--control", choices=("fixed", "free"), help="a bare list of points is control, or start coordinates")


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text.replace(",", "."))):
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number")


def _millimetres(text: str) -> str:
    """A length, of which a bare number is in millimetres."""
    return f"{text}mm" if re.fullmatch(r"[-+\d.,]+", text) else text
