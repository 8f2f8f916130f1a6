"""The `misclose` command. What a command does not need, it does not import."""

from __future__ import annotations

import gc
import os
import shlex
import sys
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .. import core, datasets
from ..core.errors import AdjustmentError, InputError, Problem, listing
from ..core.files import expanded
from ..core.settings import ADJUSTING, READING, EditRequests, read_options
from . import console
from .arguments import given_settings, parse

if TYPE_CHECKING:
    from ..core.work import Project

_DONE, _FAILED, _REFUSED, _NOT_MET, _INTERRUPTED = 0, 1, 2, 3, 130
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""About as many as the imports make, so that a small job ends before the first collection."""
_LINE_WIDTH = 79
"""It fits a terminal of 80 columns."""


def main() -> int:
    """The program. What concerns the whole process is set here, and nowhere in the library."""
    # Starting BLAS threads takes longer than most adjustments, and they slow the solver's small blocks.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and reports make many objects and no garbage, and the last collection would only delay the exit.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    console.redirect_as_utf8()
    status = run(sys.argv[1:])
    gc.freeze()
    return status


def run(words: Sequence[str]) -> int:
    """Carry out a command line and return its exit status. Only Python's development mode shows a traceback."""
    try:
        arguments = parse(words)
        commands = {
            "open": _open,
            "adjust": _adjust,
            "plan": _adjust,
            "check": _check,
            "compare": _compare,
            "examples": _examples,
        }
        return commands[arguments.command](arguments)
    except SystemExit as ending:
        return int(ending.code or _DONE)
    except InputError as error:
        message, status = str(error), _REFUSED
    except AdjustmentError as error:
        message, status = str(error), _FAILED
    except KeyboardInterrupt:
        message, status = "cancelled.", _INTERRUPTED
    except MemoryError:
        message, status = "out of memory. Try --method coordinates, or adjust the network in parts.", _FAILED
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        message = f"internal error: {type(error).__name__}: {error}\nPYTHONDEVMODE=1 shows where it arose."
        status = _FAILED
    console.complain(message)
    return status


def _adjust(arguments: Namespace) -> int:
    with console.showing_progress():
        from ..core.api.adjusting import json_in_pieces
        from ..core.reports import check_target

        project = _project(arguments)
        for path in arguments.output:
            check_target(path, project.network, project.inputs)
        survey, options = core.Survey(project), given_settings(arguments, ADJUSTING)
        if arguments.command == "plan":
            economy = {"economise": arguments.economise, "least_redundancy": arguments.least_redundancy}
            adjustment = core.plan(survey, **options, **economy)
        else:
            adjustment = core.adjust(survey, **options)
        for path in arguments.output:
            core.write(adjustment, path, ascii=arguments.ascii)
        answer = (
            json_in_pieces(adjustment)
            if arguments.json
            else [adjustment.text(ascii=_ascii(arguments), full=arguments.full)]
        )
    for piece in answer:
        console.out(piece)
    return _DONE if adjustment.standard is None or adjustment.standard.passed else _NOT_MET


def _check(arguments: Namespace) -> int:
    with console.showing_progress():
        options = {name: getattr(arguments, name) for name in ("tolerance", "level_tolerance", "conditions")}
        check = core.check(core.Survey(_project(arguments)), routes=arguments.route, **options)
        for path in arguments.output:
            core.write(check, path, ascii=arguments.ascii)
        answer = _answer(check, arguments)
    console.out(answer)
    return _DONE if check.passed else _FAILED


def _compare(arguments: Namespace) -> int:
    with console.showing_progress():
        from ..core.reports.comparison import check_output
        from ..core.work.epochs import load_epochs

        options = read_options(given_settings(arguments, READING))
        projects = load_epochs(arguments.files, expanded(arguments.shared), options, _requests(arguments))
        for path in arguments.output:
            for project in projects:
                check_output(path, [project.network], project.inputs)
        asked = {name: getattr(arguments, name) for name in ("stable", "robust", "estimate")}
        comparison = core.compare(*map(core.Survey, projects), **asked)
        for path in arguments.output:
            core.write(comparison, path, ascii=arguments.ascii)
        answer = _answer(comparison, arguments)
    console.out(answer)
    return _DONE


def _examples(arguments: Namespace) -> int:
    names = datasets.names()
    if arguments.name is None:
        indent = max(map(len, names)) + 2
        entries = (f"{name:{indent}}{datasets.summary(name).partition(' Source:')[0]}" for name in names)
        lines = [textwrap.fill(entry, _LINE_WIDTH, subsequent_indent=" " * indent) for entry in entries]
        console.out(
            "\n".join([*lines, "", "`misclose NAME` opens one; `misclose examples NAME` prints it, with its source.\n"])
        )
    elif arguments.name in names:
        console.out(datasets.path(arguments.name).read_text("utf-8"))
    else:
        raise InputError(
            Problem(f"there is no example '{arguments.name}'", f"Choose from {listing(names, len(names))}")
        )
    return _DONE


def _open(arguments: Namespace) -> int:
    if arguments.version:
        from importlib.metadata import version

        console.out(f"misclose {version('misclose')}\n")
        return _DONE
    if not (console.is_terminal(sys.stdin) and console.is_terminal(sys.stdout)):
        files = shlex.join(arguments.files) or "FILE"
        raise InputError(Problem("the workbench needs a terminal", f"For a report, run `misclose adjust {files}`"))

    from . import launch

    options, settings = read_options(given_settings(arguments, READING)), given_settings(arguments, ADJUSTING)
    return launch.run(arguments.files, options, settings, _requests(arguments), arguments.ascii)


def _project(arguments: Namespace) -> Project:
    from ..core.work import load, with_requests

    project = load(*arguments.files, read_options=read_options(given_settings(arguments, READING)))
    return with_requests(project, _requests(arguments))


def _requests(arguments: Namespace) -> EditRequests:
    from ..core.values import centring_errors

    instrument, target = arguments.centring_instrument, arguments.centring_target
    centring = centring_errors(instrument or "0mm", target or "0mm") if instrument or target else None
    return EditRequests(tuple(arguments.rename), tuple(arguments.fix), tuple(arguments.exclude), centring)


def _answer(outcome: core.Check | core.Comparison, arguments: Namespace) -> str:
    return outcome.json() if arguments.json else outcome.text(ascii=_ascii(arguments))


def _ascii(arguments: Namespace) -> bool:
    return arguments.ascii or not console.shows_signs(sys.stdout)
