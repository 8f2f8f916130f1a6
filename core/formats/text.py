"""Bytes to lines, for every text format."""

import codecs

from .draft import Draft


def preview(data: bytes) -> str:
    """The start of a file as text, good enough to recognise its format. Lines end in `\\n`."""
    return data[:65536].decode("utf-8-sig", "replace").replace("\r\n", "\n").replace("\r", "\n")


def lines(data: bytes, draft: Draft) -> list[str]:
    """The lines of a file, without their ends; line 1 comes first."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", "replace").replace("\r\n", "\n").replace("\r", "\n").split("\n")
