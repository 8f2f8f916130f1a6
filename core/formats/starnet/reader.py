"""A file, and those that it includes, line by line: options, data lines and descriptions."""

import re
from dataclasses import replace
from itertools import chain

from ...fieldbook import limits
from ...fieldbook.draft import Draft
from ...model import Source
from ...progress import advance
from ..text import lines as lines_of
from .including import included
from .measurements import store
from .records import Records
from .settings import Fault, Settings, option_named

_END = re.compile("[#'‘’]")
# A # starts a comment, but not that of `pin #5`.
_DESCRIPTION = re.compile(r"[^#'‘’]*['‘’]((?:[^#]|#\d)*)")
_WORD = re.compile(r"[!*&]|[^\s!*&]+")
# A comma between digits is not taken as a separator: 100,5 would become a value and a sigma.
_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_SPATIAL = re.compile(
    r"\s*(?:D?V\s|(?:[DMT]|BM|DM|SS)\s.*\s[-+]?[\d.]+/[-+]?[\d.]+\s*$|(?:[MT]|BM|DM|SS)(?:\s+\S+){3}\s+\d+-\d+-\d)",
    re.IGNORECASE,
)
_JOINED = re.compile(r"^\s*(D[BMNV]?|T[BE]?|BM?|SS|[ACELMV])(?=\d)", re.IGNORECASE)
"""A code that touches a numeric id, as in `T31`."""
_FIRST_WORDS = re.compile(r"^[ \t]*[A-Za-z]{1,2}[ \t,]+([^\s,]+)", re.MULTILINE)
_OF_POINTS = ("C", "CH", "E", "EH", "P", "PH")
_ONE_STATION = (*_OF_POINTS, "DB", "DN", "DM", "TB", "T", "TE")


class Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.settings = Settings(draft)
        self.records = Records(self.settings)
        self.restored: Settings | None = None
        """The settings as they would be if those of an included file ended with it, where that makes a difference."""
        self.files: list[Source] = []
        """Those that are being read, the innermost last."""
        self.descriptions: list[tuple[str, int, int, str, bool]] = []
        """The point, part, line and text of each, and whether the line is the point's own."""

    def read(self, data: bytes) -> None:
        self._read_file(self.draft.sources[-1], data)
        self._finish()

    def _read_file(self, source: Source, data: bytes) -> None:
        lines = lines_of(data, self.draft)
        if len(lines) > limits.POINTS:
            stations = self.settings.separator.join(_FIRST_WORDS.findall("\n".join(lines)))
            limits.check_points(self.draft.file, len(set(stations.split(self.settings.separator))))
        texts = [_JOINED.sub(r"\1 ", _END.split(line, 1)[0]) for line in lines]
        self.settings.looks_spatial |= any(map(_SPATIAL.match, texts))
        self.files.append(source)
        skipped: list[int] = []
        for line, text in enumerate(texts, 1):
            if line % 5000 == 0:
                advance(line / len(texts))
            words = text.replace(",", " ") if re.match(r"\s*[A-Za-z]{1,2},", text) else _COMMA.sub(" ", text)
            code, *rest = words.split() or [""]
            try:
                if code.startswith("."):
                    self._option(line, code, rest, lines[line - 1])
                elif code and not self.settings.reading:
                    skipped.append(line)
                elif code:
                    self._record(line, code.upper(), rest)
                    if rest and (found := _DESCRIPTION.match(lines[line - 1])):
                        self._describe(line, code.upper(), rest[0], found[1].strip())
            except Fault as fault:
                self.draft.problem(line, *fault.args)
        self.records.end_file()
        self.draft.note("data_off", skipped, "data lines under .DATA OFF were not read")
        self.files.pop()

    def _option(self, line: int, word: str, arguments: list[str], text: str) -> None:
        if not self.settings.reading and not (len(word) > 2 and ".DATA".startswith(word.upper())):
            return
        if (name := option_named(word)) == "INCLUDE":
            self._include(line, text)
            return
        if name in self.records.geodetic.options:
            self.records.geodetic.options[name](line, arguments)
            return
        self.settings.take(line, name, arguments)
        if self.restored:
            self.restored.take(line, name, arguments)

    def _include(self, line: int, text: str) -> None:
        if self.records.set or self.records.traverse:
            raise Fault("The option .INCLUDE stands inside a set or a traverse", "Move it below the DE or TE")
        source, data = included(text, line, self.files, self.draft)
        again, before, count = (
            self.draft.has_read(source),
            replace(self.restored or self.settings),
            len(self.records.sights),
        )
        with self.draft.including(source):
            self._read_file(source, data)
        restored = self.settings.before_included(before, source.path)
        self.restored = None if restored == self.settings else restored
        if not self.settings.reading:
            self.settings.reading = True
            raise Fault(f"The file {source.path} ends under .DATA OFF", "End it with .DATA ON")
        if again and len(self.records.sights) > count:
            remedy = "Include it once, and do not name it beside the file that includes it"
            raise Fault(f"The file {source.path} was read already, and its observations would count twice", remedy)

    def _record(self, line: int, code: str, words: list[str]) -> None:
        if code == "G0":
            return  # It only names the vector that follows.
        if code not in self.records.by_code:
            remedy = f"Use {', '.join(self.records.by_code)}, or start a comment with #"
            raise Fault(f"The record '{code[:20]}' is not read", remedy)
        if not words and code not in ("DE", "TB"):
            raise Fault(f"The record {code} names no station", "Complete the line, or remove it")
        if self.restored and self.restored != self.settings:
            self.restored = None
            cause = "An included file above changed an option, and it is not clear whether that holds here too"
            raise Fault(cause, "State the option again after the .INCLUDE line")
        values = _WORD.findall(" ".join(words[1:]))
        if code == "TE" and len(words) > 2 and "&" in (foresight := words[2].rstrip("!*&")):
            values = [words[1], foresight, *_WORD.findall(" ".join(words[2:])[len(foresight) :])]
        self.records.by_code[code](line, words[:1] + values)

    def _describe(self, line: int, code: str, stations: str, text: str) -> None:
        """A description belongs to the last point that its line names, which is the target of a sight."""
        if code[0] == "G":
            return
        name = stations if code in _ONE_STATION else stations.split(self.settings.separator)[-1]
        self.descriptions.append((name, self.draft.part, line, text, code in _OF_POINTS))

    def _finish(self) -> None:
        self.records.geodetic.finish()
        store(self.records.sights, self.draft)
        roster = self.draft.roster
        for name, part, line, text, own in self.descriptions:
            if text and name in roster.index:
                roster.code(roster.index[name], part, line, text, own)
        if self.settings.assumed:
            text = "STAR*NET's project file is not read, so the reader assumed {}"
            self.draft.warn("assumed_options", 0, text, self.settings.assumed)
        spellings: dict[str, str] = {}
        twins = [name for name in self.draft.roster.ids if spellings.setdefault(name.lower(), name) != name]
        if twins:
            pairs = [(spellings[name.lower()], name) for name in twins]
            text = "ids that differ only in letter case are different points: {}"
            self.draft.warn("letter_case", 0, text, map("/".join, pairs), chain(*pairs))
