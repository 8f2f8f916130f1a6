"""The command line's options, and its help. Nothing heavy is imported here."""

import argparse
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NoReturn

from ..core.errors import InputError, Problem
from ..core.files import expanded
from ..core.settings import ADJUSTING, READING, Setting, in_millimetres, parse_number
from . import console

_COMMANDS = """\
Adjust survey networks by least squares, by their conditions.

  misclose [FILE...]         open the workbench; with no file, its start screen
  misclose adjust FILE...    adjust and print a report
  misclose check FILE...     compare the misclosures with their tolerances
  misclose plan FILE...      the precision of a design, before measuring
  misclose compare FILE...   find what has moved; each file is an epoch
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
  .geojson     the plan on WGS 84, for viewing; so is .kml. They need --crs
  .gkf .xml    input for GNU Gama

Exit 0: adjusted, perhaps with warnings. 1: not adjustable, or not converged.
2: bad usage, or a file that cannot be read or written. 3: the standard is not
met."""

_CHECK_ENDING = """\
Exit 0: every misclosure is within its tolerance. 1: one is over, or a station
or a tie to control was left out. 2: bad usage or an unreadable file."""

_COMPARE_ENDING = """\
-o writes, by the extension:
  .html .txt   the report; the web page has plans and each point's history
  .json .csv   the whole result; the shifts
  .svg .dxf    the plan, with the last epoch's shifts as arrows

Exit 0: compared, whatever has moved. 1: an epoch is not adjustable. 2: bad
usage, too few common points, or a file that cannot be read or written."""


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
    """The options, and as `command` one of `adjust`, `check`, `compare`, `examples` and `open`. Raises `InputError`."""
    parsers = {"adjust": _adjust, "check": _check, "compare": _compare, "plan": _plan, "examples": _examples}
    command = words[0] if words and words[0] in parsers else "open"
    parser, words = (_workbench(), words) if command == "open" else (parsers[command](), words[1:])
    # `--columns -,from,to` skips the first column, but argparse takes whatever starts with a dash for a flag.
    words = [f" {word}" if word.startswith("-,") else word for word in words]
    # Intermixed parsing lets files follow options, but before Python 3.13 it mishandles `--`.
    read = parser.parse_known_args if "--" in words else parser.parse_known_intermixed_args
    arguments, unknown = read(words, argparse.Namespace(command=command))
    if command == "open" and arguments.files and arguments.files[0] in parsers:
        parser.error(f"the command must come first: misclose {arguments.files[0]} FILE... [OPTION...]")
    if command == "open" and (batch := [word for word in unknown if word in ("--json", "-o", "--output")]):
        raise InputError(Problem(f"{batch[0]} is not for the workbench", f"Use `misclose adjust FILE... {batch[0]}`"))
    if unknown:
        parser.error(f"'{unknown[0]}' is not known here")
    if "files" in arguments:
        arguments.files = expanded(arguments.files)
    return arguments


def _workbench() -> _Parser:
    parser = _Parser("", "[COMMAND] [FILE...] [OPTION...]", _COMMANDS)
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    _add_files(parser, "*")
    _add_settings(parser, ADJUSTING)
    _add_survey(parser)
    return parser


def _adjust() -> _Parser:
    parser = _Parser("adjust", "FILE... [OPTION...]", "Adjust a network and print a report.", _ADJUST_ENDING)
    _add_files(parser, "+")
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    parser.add_argument("--full", action="store_true", help="print the whole report, as -o writes it")
    parser.add_argument("-o", "--output", action="append", default=[], metavar="OUT", help="also write OUT; repeatable")
    _add_settings(parser, ADJUSTING)
    _add_survey(parser)
    return parser


def _plan() -> _Parser:
    about = "Give the precision and reliability of a design: rough coordinates, and sights\nwhose values may be empty."
    parser = _Parser("plan", "FILE... [OPTION...]", about, _ADJUST_ENDING.replace("adjusted", "planned"))
    _add_files(parser, "+")
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    add("-o", "--output", action="append", default=[], metavar="OUT", help="also write OUT; repeatable")
    add("--economise", action="store_true", help="leave out the sights that the standard does not need")
    add("--least-redundancy", type=_redundancy, metavar="R", help="what each observation must keep; default: 0.2")
    _add_settings(parser, {name: setting for name, setting in ADJUSTING.items() if name != "robust"})
    _add_survey(parser)
    parser.set_defaults(empty_values=True, full=True)
    return parser


def _check() -> _Parser:
    about = "Compare each misclosure with its tolerance, traverses and levelling first."
    parser = _Parser("check", "FILE... [OPTION...]", about, _CHECK_ENDING)
    _add_files(parser, "+")
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    add(
        "--tolerance",
        type=_tolerance,
        metavar="SIGMAS",
        help="default: as many as let 95%% of clean networks pass whole",
    )
    add("--level-tolerance", type=in_millimetres, metavar="MM", help="for levelling, times the root of the km")
    add("--route", action="append", default=[], metavar="A,B,C", help="also close this route; repeatable")
    add("-o", "--output", action="append", default=[], metavar="OUT", help="also write OUT, .txt or .json; repeatable")
    _add_settings(parser, ADJUSTING, "Of these, only --conditions changes the misclosures.")
    _add_survey(parser)
    return parser


def _compare() -> _Parser:
    about = "Adjust each epoch, find the stable points, and give the shifts since the first."
    parser = _Parser("compare", "FIRST LATER... [OPTION...]", about, _COMPARE_ENDING)
    _add_files(parser, "+")
    add = parser.add_argument
    add("--with", dest="shared", action="append", default=[], metavar="FILE", help="read with each epoch; repeatable")
    add("--stable", metavar="A,B,C", help="the reference points, which are tested too; default: search for them")
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    add("-o", "--output", action="append", default=[], metavar="OUT", help="also write OUT; repeatable")
    offered = {name: ADJUSTING[name] for name in ("method", "robust", "estimate")}
    _add_settings(parser, offered, "Every --method gives the same comparison.")
    _add_survey(parser, one_network=False)
    return parser


def _examples() -> _Parser:
    parser = _Parser("examples", "[NAME]", "List the examples, or print one. An example's name works as FILE.")
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    return parser


def _add_files(parser: _Parser, count: str) -> None:
    formats = "CSV and other tables, xlsx, Gama XML, STAR*NET, a raw file (GSI, RW5, SDR, Nikon RAW, M5, "
    formats += "FBK, JobXML), a project, or an example"
    parser.add_argument("files", nargs=count, metavar="FILE", help=formats)
    parser.add_argument("--ascii", action="store_true", help="use ASCII alone, as in a locale that is not UTF-8")


def _add_settings(parser: _Parser, settings: Mapping[str, Setting], note: str | None = None) -> None:
    """Values stay as they were typed, and are None where the flag is absent."""
    for title, members in groupby(settings.values(), lambda setting: setting.group):
        add = parser.add_argument_group(title, note).add_argument
        for setting in members:
            if setting.form == "switch":
                # A saved setting needs a flag to switch it off, too.
                action: Any = argparse.BooleanOptionalAction if setting.live else "store_true"
                add(setting.flag, action=action, default=None, help=setting.help)
            elif setting.form == "tables":
                add(setting.flag, action="append", metavar=setting.placeholder, help=f"{setting.help}; repeatable")
            else:
                action = "append" if setting.form == "choices" else "store"
                add(
                    setting.flag,
                    action=action,
                    choices=setting.choices or None,
                    metavar=setting.placeholder,
                    help=setting.help.replace("%", "%%"),
                )


def _add_survey(parser: _Parser, one_network: bool = True) -> None:
    """An observation's number means nothing among several networks."""
    what = "WHAT is A-B, the distances between two points, or an observation's number."
    add = parser.add_argument_group("editing", what if one_network else None).add_argument
    add("--rename", action="append", default=[], metavar="OLD=NEW", help="if NEW exists, they become one; repeatable")
    parser.set_defaults(fix=[], exclude=[])
    if one_network:
        add("--fix", action="append", metavar="WHAT", help="hold at the measured value; repeatable")
        add("--exclude", action="append", metavar="WHAT", help="leave out; repeatable")
    add("--centring-instrument", type=in_millimetres, metavar="SIGMA", help="add a centring error, like 0.5mm")
    add("--centring-target", type=in_millimetres, metavar="SIGMA", help="the same for the targets")
    _add_settings(parser, READING)


def given_settings(arguments: argparse.Namespace, settings: Mapping[str, Setting]) -> dict[str, Any]:
    """Those that were given, as the API takes them. A project keeps its own for the others."""
    given = {name: value for name in settings if (value := getattr(arguments, name, None)) is not None}
    return {name: in_millimetres(value) if settings[name].form == "length" else value for name, value in given.items()}


def _redundancy(text: str) -> float:
    return parse_number(text, "the least redundancy")


def _tolerance(text: str) -> float:
    return parse_number(text, "the tolerance")
