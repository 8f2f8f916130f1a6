"""GNU Gama's XML input for local networks, read and written."""

import re

from ...arrays import Floats
from ...fieldbook.draft import Draft
from ...model import Network
from ..text import preview

_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|([\w.-]+:)?gama-)")


def recognises(data: bytes) -> bool:
    """Any XML, so that another program's XML is refused as such and not as a table."""
    return bool(_XML.match(preview(data)))


def read(data: bytes, draft: Draft) -> None:
    from .reader import Reader

    Reader(draft).read(data)


def write(network: Network, xyz: Floats | None = None) -> str:
    """Input from which `gama-local` gets the same result. `xyz` replaces the start coordinates where it has any.

    Raises `InputError` for the little that Gama cannot state.
    """
    from .writer import document

    return document(network, xyz)
