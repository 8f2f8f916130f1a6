"""XML as a stream of checked elements. No tree is built, so a million observations take little time and memory."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ...errors import InputError, Problem, listing
from ...fieldbook import limits
from ...fieldbook.draft import Draft
from ..xml_text import feed, new_parser
from .schema import ATTRIBUTES, CHILDREN

_POINT_ID = re.compile(rb"""<point\s[^<>]*?\bid=(?:"([^"]*)|'([^']*))""")
Attributes = dict[str, str]
Opener = Callable[[Attributes, int], None]
"""Takes an element's attributes and line. `KeyError` names a missing attribute; `ValueError` has a cause and remedy."""
Closer = Callable[[str], None]
"""Takes the text that an element held."""


@dataclass(slots=True)
class _Element:
    """What is done with an element of one name in one place."""

    tag: str
    opener: Opener | None = None
    closer: Closer | None = None
    attributes: frozenset[str] | None = None
    """None for a refused element and all that is in it."""
    children: dict[str, "_Element"] = field(default_factory=dict)


class Stream:
    """Hands each element to the opener and the closer of its tag, and refuses what the schema does not have."""

    def __init__(self, draft: Draft, openers: Mapping[str, Opener], closers: Mapping[str, Closer]) -> None:
        self.draft, self.openers, self.closers = draft, openers, closers
        self.open = [_Element("", attributes=frozenset())]
        self.text: list[str] = []
        self.parser = new_parser()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters

    def parse(self, data: bytes) -> None:
        # Counted in the bytes, so that a file past a limit is refused before it is parsed.
        if data.count(b"val=") > limits.OBSERVATIONS or data.count(b"<") > limits.OBSERVATIONS + 3 * limits.POINTS:
            limits.refuse(self.draft.file, 0, f"There are more than {limits.OBSERVATIONS:,} observations or elements")
        if data.count(b"<point") > limits.POINTS:
            limits.check_points(self.draft.file, len(set(_POINT_ID.findall(data))))
        feed(self.parser, data, self.draft, lambda: self.open[-1].tag)

    def _start(self, name: str, attributes: Attributes) -> None:
        element = self.open[-1].children.get(name) or self._meet(name)
        self.open.append(element)
        if element.attributes is None:
            return
        if not element.attributes.issuperset(attributes):
            self._check(element.tag, attributes)
        if element.opener:
            try:
                element.opener(attributes, self.parser.CurrentLineNumber)
            except KeyError as error:
                self.draft.problem(self._line(), f"<{element.tag}> has no attribute {error}", "Add it")
            except ValueError as error:
                self.draft.problem(self._line(), *error.args)

    def _end(self, _name: str) -> None:
        closer = self.open.pop().closer
        if closer:
            closer("".join(self.text))
            self.text.clear()

    def _characters(self, characters: str) -> None:
        element = self.open[-1]
        if element.tag == "cov-mat":
            self.text.append(characters)
        elif not characters.isspace() and element.tag != "description" and element.attributes is not None:
            # Most often an observation that has lost its opening bracket.
            line = self._line() - characters.lstrip().count("\n")
            cause = f"The text '{' '.join(characters.split())[:40]}' is in no element that holds text"
            self.draft.problem(line, cause, "Make it an element or a comment")

    def _meet(self, name: str) -> _Element:
        parent, tag = self.open[-1], name.rpartition("}")[2]
        if len(self.open) > limits.NESTING:
            self._refuse(f"Elements are nested more than {limits.NESTING} deep")
        allowed = CHILDREN.get(parent.tag, ())
        if parent.attributes is None:
            return _Element(tag)
        if tag in allowed:
            parent.children[name] = _Element(tag, self.openers.get(tag), self.closers.get(tag), ATTRIBUTES[tag])
            return parent.children[name]
        if not parent.tag:
            cause = f"This is XML with the root <{tag}>, not the input of gama-local"
            remedy = "Name a file whose root is <gama-local>, or export the survey as CSV"
            raise InputError(Problem(cause, remedy, self.draft.file, self._line()))
        remedy = f"Remove it, or use one of {listing(f'<{child}>' for child in allowed)}"
        cause = f"The element <{tag}> is not read inside <{parent.tag}>"
        self.draft.problem(self._line(), cause, remedy if allowed else f"Close <{parent.tag}> before it")
        return _Element(tag)

    def _check(self, tag: str, attributes: Attributes) -> None:
        known = ATTRIBUTES[tag]
        for name in attributes:
            if name not in known and not name.endswith(("}schemaLocation", "}noNamespaceSchemaLocation")):
                remedy = f"Remove it, or use one of {listing(sorted(known), 20)}" if known else "Remove it"
                self.draft.problem(self._line(), f"The attribute '{name}' of <{tag}> is not read", remedy)

    def _line(self) -> int:
        return int(self.parser.CurrentLineNumber)

    def _refuse(self, cause: str) -> None:
        limits.refuse(self.draft.file, self._line(), cause)
