"""The raw files of instruments and data collectors. Each module here has `fill(data, book)`, which only parses."""

from importlib import import_module

from ...fieldbook.draft import Draft
from ..signs import Sign, first_shown

# They stand here, so that asking costs no import.
_SIGNS = {
    "m5": Sign(("M5|ADR",), r"For[ _]M5\|Adr"),
    "sdr": Sign(("SDR",), r"00[A-Z]{2}SDR[23]\w"),
    "nikon": Sign(("CO,",), r"CO, ?(?:(?i:\w+ raw data)|HA Raw data:|Dist Units:)"),
    "rw5": Sign(
        ("JB,NM", "MO,AD", ",OP", "GS,PN"),
        r"(?:--)?(?:JB,NM|MO,AD\d|GS,PN[^,\n]*,N )|(?:OC|BK|SS|TR),OP[^,\n]*,(?:N |BP|FP)",
    ),
    "fbk": Sign(
        (" VA ", " VD ", "NEZ ", "STN ", "UNIT ", "UNITS "),
        r"(?i:(?:FC?[12]|AD) +V[AD] +\S+ +[-\d]|UNITS? +(?:METER|FOOT|USFOOT) +(?:DMS|DECDEG|GRAD)"
        r"|NEZ +\S+(?: +-?\d+\.\d+){2}|STN [^\n,]*\n\s{0,9}BS +[^\s,]+(?: +[\d.]+)? *$)",
    ),
    "jobxml": Sign(("<JOBFILE",), r"(?:<[?!][^>]{0,500}>\s*){0,9}<JOBFile[\s>]"),
}


def recognises(data: bytes) -> bool:
    return first_shown(_SIGNS, data) is not None


def read(data: bytes, draft: Draft) -> None:
    from ...fieldbook.book import FieldBook
    from ...fieldbook.raw import reduce_book

    book = FieldBook(draft)
    import_module(f".{first_shown(_SIGNS, data)}", __name__).fill(data, book)
    reduce_book(book)
