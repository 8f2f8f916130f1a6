"""The words that people use for columns, kinds and marks."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ...model.kinds import DISTANCE, KINDS, SLOPE_DISTANCE, ZENITH_ANGLE, Kind, by_label


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in [key(meaning), *words.split()]}


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A word without case, spaces or punctuation: `Std. Dev.` is `stddev`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().replace("δ", "d").replace("∆", "d"))


@dataclass(frozen=True, eq=False)
class KindWords:
    """The words for the kinds that are registered."""

    roles: dict[str, str]
    """What each word means as the title of a column, together with `COLUMNS`."""
    kinds: dict[str, Kind]
    """What each word means in a column `kind`."""
    measured: frozenset[str]
    """The roles of the columns that make a table a field book."""


def kind_words() -> KindWords:
    return _kind_words(tuple((kind.label, kind.spellings) for kind in KINDS))


@lru_cache(maxsize=1)
def _kind_words(spellings: tuple[tuple[str, str], ...]) -> KindWords:
    roles = _meanings(**dict(spellings))
    # `dist` is kept apart from `distance`: beside other columns it may mean a slope distance or a levelled line.
    roles |= dict.fromkeys(["distance", "distances", "dist", "strecke"], "dist")
    kinds = {word: by_label().get(role, DISTANCE) for word, role in roles.items()}
    kinds |= {"sd": SLOPE_DISTANCE, "v": ZENITH_ANGLE, "d": DISTANCE, "side": DISTANCE}
    return KindWords(roles | COLUMNS, kinds, frozenset([*by_label(), "dist", "dx", "dy", "sd"]))


def is_kind(text: str) -> bool:
    return key(text) in kind_words().kinds


SIGMAS = "sigma sigmas sig σ stdev stddev std standarddeviation stderr standarderror accuracy precision stdabw"
COLUMNS = _meanings(
    point="points pt pnt pointid pointname pointno pointnr pointnumber ptid ptno ptname benchmark punkt punktnummer",
    name="",
    id="no nr num number obsid obsno",
    east="e easting eastings rechtswert ost",
    north="n northing northings hochwert nord",
    height="h z elevation elev altitude rl reducedlevel höhe",
    latitude="lat breite",
    longitude="lon long lng",
    x_ecef="ecefx",
    y_ecef="ecefy",
    z_ecef="ecefz",
    ellipsoid_height="ellipsoidalheight ellipsoidheight ellheight ellht hell",
    geoid="geoidheight geoidseparation undulation",
    x="xcoord xcoordinate",
    y="ycoord ycoordinate",
    dx="deltax",
    dy="deltay",
    fixed="fix isfixed iscontrol isknown held hold control known status",
    datum="",
    kind="type obstype observationtype measurementtype art",
    station="at stn sta stationid stationname standpoint occupied standpunkt",
    origin="from frompoint fromid fromstation start von",
    back="backsight bs backpoint backstation",
    target="to topoint toid tostation targetid targetname targetpoint tgt foresight fs fore end nach ziel zielpunkt",
    value="values val measured measuredvalue measurement observed observedvalue observation obs reading wert messwert",
    sigma=SIGMAS,
    sd="",
    v="",
    unit="units valueunit einheit",
    sigma_unit="sigmaunits stdevunit stddevunit sdunit smallunit",
    set="setid setno round series satz",
    used="use active include included enabled",
    sense="rotation",
    instrument_height="hi ih instheight instrheight instht instrht instrumentht heightofinstrument fromdh",
    target_height="ht th hr reflectorheight prismheight rodheight signalheight tgtheight heightoftarget todh "
    "targetht tgtht prismht rodht reflht",
    length="linelength len sectionlength",
    setting="",
    first="",
    second="",
    correlation="",
    face="",
    setup="",
    instrument_error="",
    pointings="",
    face_difference="",
    spread="",
    code="codes featurecode pointcode ptcode description descriptor desc descr punktcode beschreibung",
    remark="remarks comment comments note notes date time observer bemerkung",
)
del COLUMNS["origin"]
STAND_INS = {"longitude": "east", "latitude": "north", "ellipsoid_height": "height"}
STAND_INS |= {"x_ecef": "east", "y_ecef": "north", "z_ecef": "height"}
"""The columns of points that may take the place of a grid coordinate, and so get its sigma."""
SPARE_WORDS = _meanings(
    station="atpoint atpt atid atstation atstn occupiedpoint occupiedstation stationpoint instrumentstation vertex",
    origin="source frompt fromstn frombm frombenchmark fromname fromnode startpoint startid startstation",
    back="backsightid backsightpoint backsightstation bspoint bsid",
    target="topt tostn tobm tobenchmark toname tonode endpoint endid endstation destination foresightid "
    "foresightpoint foresightstation fspoint fsid",
    from_to="",
    at_from_to="",
    height_difference="hdiff diffh deltaheight deltaelevation heightchange elevationchange leveldifference",
)
"""Titles that count only where the table has no other column of that meaning."""
del SPARE_WORDS["origin"]
JOINED_ENDS = {"from_to": ("station", "target"), "at_from_to": ("station", "back", "target")}
"""The columns that name all ends of an observation in one cell, as in `A-B`."""
FREE_TEXT = ("", "remark", "code")
"""The roles of columns that may hold any text. The first is that of a title that is not known."""
AXIS_LETTERS = {"e": "east", "n": "north", "h": "height", "u": "height", "z": "height", "x": "x", "y": "y"}

_YES = "yes y true t 1 x on ja j oui si sí wahr vrai fixed fix held control known used"
_NO = "no n false 0 off nein non falsch faux free new unknown adjust adjusted approximate unused"
EMPTY = ("", "-", "–", "—", "NA", "n/a", "N/A")
_TICKS = dict.fromkeys(EMPTY) | dict.fromkeys("✓✔!", True)
_FLAGS = {word: word in _YES.split() for word in f"{_YES} {_NO}".split()}
SENSES = dict.fromkeys(["", "clockwise", "cw"], 1) | dict.fromkeys(["anticlockwise", "counterclockwise", "ccw"], -1)
FACES = dict.fromkeys(["", "i", "1", "f1", "l", "fl", "left", "d", "direct"], 1) | dict.fromkeys(["both", "mean"], 0)
FACES |= dict.fromkeys(["ii", "2", "f2", "r", "fr", "right", "reverse"], -1)
TOTALS = ("total", "totals", "sum", "summe")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z]+(?:/0)?[!?]|#{3,})(?![^\s,;|])")


def flag(text: str) -> bool | None:
    """Yes or no; None for an empty cell. Raises `ValueError` for any other word."""
    if text in _TICKS:
        return _TICKS[text]
    word = re.sub(r"[.,]0*$", "", unicodedata.normalize("NFKC", text).casefold())
    if word not in _FLAGS:
        raise ValueError(f"'{text}' is neither yes nor no")
    return _FLAGS[word]


def is_flag(text: str) -> bool:
    try:
        flag(text)
    except ValueError:
        return False
    return True
