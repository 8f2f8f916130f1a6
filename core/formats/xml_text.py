"""Bytes to a stream of XML events, for every XML format."""

import re
from collections.abc import Callable
from xml.parsers import expat

from defusedxml.common import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from ..errors import InputError, Problem
from ..fieldbook import limits
from ..fieldbook.draft import Draft
from ..progress import advance
from . import text

_CHUNK = 2**19
"""Characters that are parsed between two reports of progress."""
_PROLOGUE = 2000
"""Characters within which the XML declaration must end."""
_DECLARATION = re.compile(r"""\s*<\?xml\s(?:[^>]*?encoding\s*=\s*["']([^"'>]*)["'])?[^>]*\?>""")


def new_parser() -> expat.XMLParserType:
    """One that forbids entities and builds no tree. The caller sets the handlers of elements and characters."""
    parser: expat.XMLParserType = DefusedXMLParser().parser
    parser.ordered_attributes = False
    parser.DefaultHandlerExpand = parser.CommentHandler = parser.ProcessingInstructionHandler = None
    return parser


def feed(parser: expat.XMLParserType, data: bytes, draft: Draft, open_tag: Callable[[], str]) -> None:
    """Parse a whole file. `open_tag` gives the element that a fault lies in. Raises `InputError`."""
    # Decoded here, since expat knows few of the encodings that files declare.
    declared = _DECLARATION.match(text.preview(data), endpos=_PROLOGUE)
    # Gama spells the Windows code pages with a hyphen.
    encoding = declared[1].lower().replace("cp-", "cp") if declared and declared[1] else None
    document = text.decode(data, draft, encoding)
    if declaration := _DECLARATION.match(document, endpos=_PROLOGUE):
        document = re.sub(r"[^\r\n]", "", declaration[0]) + document[declaration.end() :]
    try:
        _feed_chunks(parser, document.encode("utf-8", "replace"), draft)
    except expat.ExpatError as error:
        inside = f" inside <{open_tag()}>" if open_tag() else ""
        cause = f"The XML is broken{inside}: {expat.ErrorString(error.code)} at column {error.offset + 1}"
        remedy = "Check the tags and quotes there, write & as &amp;, and check that the file is not cut off"
        raise InputError(Problem(cause, remedy, draft.file, error.lineno)) from None
    except DefusedXmlException:
        cause, remedy = "XML entities are not read, for safety", "Write out their text and remove the declaration"
        raise InputError(Problem(cause, remedy, draft.file, parser.CurrentLineNumber)) from None


def _feed_chunks(parser: expat.XMLParserType, document: bytes, draft: Draft) -> None:
    for start in range(0, len(document), _CHUNK):
        advance(start / len(document))
        parser.Parse(document[start : start + _CHUNK], False)
        # Expat scans an unfinished tag anew with each chunk.
        if start - parser.CurrentByteIndex > limits.TAG_BYTES:
            cause = f"A tag or comment is longer than {limits.TAG_BYTES:,} bytes"
            limits.refuse(draft.file, parser.CurrentLineNumber, cause)
    parser.Parse(b"", True)
