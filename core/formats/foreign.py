"""Formats that are known by sight and not read. They are refused by name, so that none is mistaken for a table."""

import re

from ..errors import InputError, Problem
from ..fieldbook.draft import Draft
from .text import preview

_EXPORT = "Export the job from the instrument as GSI, RW5, SDR33, Nikon RAW, M5, FBK or JobXML"
_CONVERT = "Export the observations as a table, as STAR*NET or as GNU Gama XML"
# Each with what it alone has at the start of a line, and the way out.
_FORMATS = {
    "LandXML": (r".*<LandXML[\s>]", _EXPORT),
    "Topcon GTS-7": (r"GTS-7\d* |UNITS +[MF],[DG]\b|(?:STN|BKB) {5}[^\s,]+,[-\d.]+,", _EXPORT),
    "Topcon GTS-6 or FC-5": (r"_[!'+].*_ ?[?(,)]", _EXPORT),
    "Trimble DC": (r"00NMSC V", "Export the job as JobXML"),
    "Zeiss R4 or R5": (r"For R[45]\|", "Set the instrument to record M5"),
    "Geodimeter": (r"(?:\d\d?=.*\n){6}", _EXPORT),
    "Leica IDEX": (r"HEADER\s+VERSION\s+\d", "Export the job as GSI"),
    "RINEX": (r".{60}RINEX VERSION", "Process the baselines first, and give them as a table of vectors"),
    "the input of DynAdjust": (r"!#=DNA|.*<DnaXmlFormat[\s>]", _CONVERT),
    "the input of MOVE3": (r"MOVE3 V?\d.* (?:PRJ|TCO|GCO|OBS) file", _CONVERT),
    "the input of LGC": (r"\*TITR\b", _CONVERT),
    "the input of SNAP": (r"#data(?: +no_heights)? +(?:[a-z]{2}\b|gps|slope_|horizontal_|zenith_)(?!.*[,;])", _CONVERT),
    "the input of GeoLab": (
        r" (?:TITL|ELIP|PLH|PLO|NEO) .*\n(?:.*\n){0,40}? (?:DIST|DSET|ANGL|3DD|OHDF|ZANG)\b",
        _CONVERT,
    ),
    "the input of Columbus": (r"[_$](?:OBS_|COORD_|AZ_SET|HOR_SET|LOCAL_NEUE)\w*[;,]", _CONVERT),
    "a field book of GeoEasy": (r"\{[25] \S+\} \{\d+ ", "Export it from GeoEasy as GNU Gama XML"),
    "a listing of STAR*NET": (r" *(?:MicroSurvey )?STAR\*NET\S* Version", "Name the .dat files that it was made from"),
}
_CHARACTERS = 4000
"""Each format shows its sign within so many."""


def _name(data: bytes) -> str | None:
    start = preview(data)[:_CHARACTERS].lstrip("\x02")
    signs = "|".join(f"({sign})" for sign, _ in _FORMATS.values())
    found = re.search(f"^(?:{signs})", start, re.MULTILINE)
    return list(_FORMATS)[found.lastindex - 1] if found and found.lastindex else None


def recognises(data: bytes) -> bool:
    return _name(data) is not None


def read(data: bytes, draft: Draft) -> None:
    name = _name(data) or ""
    raise InputError(Problem(f"This is {name}, which is not read", _FORMATS[name][1], draft.file))
