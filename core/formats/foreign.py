"""Formats that are known by sight and not read. They are refused by name, so that none is mistaken for a table."""

from ..errors import InputError, Problem
from ..fieldbook.draft import Draft
from .signs import Sign, first_shown

_OF_INSTRUMENTS = {
    "LandXML": Sign(("<LANDXML",), r"(?:<[?!][^>]{0,500}>\s*){0,9}<LandXML[\s>]"),
    "Topcon GTS-7": Sign(("GTS-7", "UNITS ", "STN  "), r"GTS-7\d* +v|UNITS +[MF],[DG]\b|STN {5}[^\s,]+,[-\d.]+,"),
    "Topcon GTS-6 or FC-5": Sign(("_!", "_'", "_+"), r"_[!'+].{0,200}_ ?[?(,)]"),
    "Trimble DC": Sign(("00NMSC",), r"00NMSC V"),
    "Zeiss R4 or R5": Sign(("FOR R",), r"For R[45]\|"),
    "Zeiss Rec 500": Sign((" 0001 ",), r"0001 [^\n]{60,80}\n +0002 [^\n]* (?:[XYZDEh]|Hz) +-?\d+\.\d"),
    "Geodimeter": Sign(("\n5=",), r"(?:\d\d?=.*\n){6}"),
    "Leica IDEX": Sign(("HEADER\n",), r"HEADER\s+VERSION\s+\d"),
}
_OF_PROGRAMS = {
    "the input of DynAdjust": Sign(("!#=DNA", "<DNAXML"), r"!#=DNA|<DnaXmlFormat[\s>]"),
    "the input of MOVE3": Sign(("MOVE3",), r"MOVE3 V?\d.{0,20} (?:PRJ|TCO|GCO|OBS) file"),
    "the input of LGC": Sign(("*TITR",), r"\*TITR\b"),
    "the input of SNAP": Sign(("#DATA ",), r"#data(?: +no_heights)? +(?:ha|sd|hd|ed|zd|az|lv|gps|gb)\b(?!.*[,;])"),
    "the input of GeoLab": Sign((" TITL ",), r"TITL .*\n(?:.*\n){0,200}? (?:PLH|PLO|NEO|DIST|DSET|ANGL|OHDF) "),
    "the input of Columbus": Sign(("_OBS_", "$AZ_", "$HOR_"), r"(?:_OBS_|\$AZ_|\$HOR_)\w*[;,]"),
    "a field book of GeoEasy": Sign(("{2 ",), r"\{[25] \S+\} \{\d+ "),
    "a listing of STAR*NET": Sign(("STAR*NET",), r"(?:MicroSurvey )?STAR\*NET\S* Version"),
    "RINEX": Sign(("RINEX VERSION",), r".{20,60}RINEX VERSION"),
}


def recognises(data: bytes) -> bool:
    return first_shown(_OF_INSTRUMENTS | _OF_PROGRAMS, data) is not None


def read(data: bytes, draft: Draft) -> None:
    name = first_shown(_OF_INSTRUMENTS | _OF_PROGRAMS, data)
    if name in _OF_INSTRUMENTS:
        remedy = "Export the job as GSI, RW5, SDR33, Nikon RAW, M5, FBK or JobXML"
    else:
        remedy = "Give the observations as a table, as STAR*NET's .dat or as GNU Gama XML"
    raise InputError(Problem(f"This is {name}, which is not read", remedy, draft.file))
