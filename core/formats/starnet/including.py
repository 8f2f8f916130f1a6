"""The file that an `.INCLUDE` line names."""

import os
import re
from pathlib import PureWindowsPath

from ...errors import InputError
from ...fieldbook import limits
from ...fieldbook.draft import Draft
from ...model import Source
from ..loading import load
from .settings import Fault

_NAME = re.compile(r"""\s*\S+\s+(?:"([^"]+)"|(.*?)\s*(?:(?<!\S)#.*)?$)""")


def included(text: str, line: int, parents: list[Source], draft: Draft) -> tuple[Source, bytes]:
    """`text` is the whole line. `parents` are the files that are being read, the innermost last."""
    found = _NAME.match(text)
    if not found or not (name := found[1] or found[2]):
        raise Fault("The option .INCLUDE names no file", "Write its name after it")
    if len(parents) > limits.INCLUDE_DEPTH:
        limits.refuse(draft.file, line, f"The files include one another more than {limits.INCLUDE_DEPTH} deep")
    if len(draft.included) >= limits.INCLUDES:
        limits.refuse(draft.file, line, f"Files are included more than {limits.INCLUDES:,} times")
    try:
        source, data = load(_located(name, os.path.dirname(parents[-1].path), line, draft))
    except InputError as error:
        raise Fault(f"'{name[:200]}' cannot be included. {error.problems[0].cause}", error.problems[0].remedy) from None
    if any(parent.sha256 == source.sha256 for parent in parents):
        raise Fault(f"'{name}' includes itself, directly or through other files", "Remove this line")
    return source, data


def _located(name: str, folder: str, line: int, draft: Draft) -> str:
    """Names were written on Windows, where letter case does not count, and often on another computer."""
    written = PureWindowsPath(name)
    if written.anchor:
        if os.path.isfile(name):
            return name
        steps: tuple[str, ...] = (written.name,)
    else:
        steps = written.parts
    path = folder
    for step in steps:
        path = os.path.join(path, _spelling(path, step))
    if not os.path.isfile(path):
        raise Fault(f"The included file '{name[:200]}' is not found", "Put it in the folder of this file")
    if written.anchor:
        text = "an included file is not where the line says, so the one beside this file was read: {}"
        draft.warn("included_from_here", line, text, [path])
    return path


def _spelling(folder: str, name: str) -> str:
    """The name as the folder has it."""
    try:
        same = [entry for entry in os.listdir(folder or ".") if entry.casefold() == name.casefold()]
    except (OSError, ValueError):
        return name
    return same[0] if len(same) == 1 else name
