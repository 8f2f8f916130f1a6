"""A guess at what the columns of an unknown table are. The user confirms it; nothing is read by it unasked."""

import re

from ...column_names import MEANINGS, SKIP
from .cells import PLAIN_NUMBER
from .heading import NUMBER, titles_of
from .outline import Table
from .titles import PACKED, Title, unit_named
from .vocabulary import EMPTY, is_flag, is_kind, key

_NAMES = {"origin": "from", "target": "to", "station": "at", "dist": "distance", "height_difference": "dh"}
_NAMES |= {"zenith_angle": "zenith", "slope_distance": "slope", "instrument_height": "hi", "target_height": "ht"}
_NAMES |= {"from_to": "from-to", "at_from_to": "at-from-to", "remark": SKIP, "id": "", "name": "", "point": ""}
"""For the roles that `MEANINGS` calls otherwise. Whether an id is that of a point depends on the other columns."""
_ID_STEMS = {
    "at": "^at|base|vertex|occup|stand|estac",
    "from": "from|start|begin|first|back|left|^de$|desde|^od$|^da$|1$",
    "to": "^to|end|second|fore|right|next|^a$|hasta|^do$|bis|ziel|vis|2$",
}
_VALUE_STEMS = {
    "sigma": "sig|std|dev|err|accur|prec|fehler",
    "dh": "diff|delta|dh|rise|niv|disliv|unterschied",
    "slope": "slop|incl",
    "distance": "dist|len|long|länge|strecke",
    "zenith": "zen|cenit|vert",
    "azimuth": "azim|acim|bear|gisem",
    "direction": "dir|richt|^hz",
    "angle": "ang|áng|winkel",
    "east": "^e[as]|^ost|rechts",
    "north": "^nor|hoch",
    "height": "elev|height|alt|cota|höhe",
}
_ENDS = ("at", "from", "to")
_MEASURED = ("distance", "dh", "angle", "direction", "azimuth", "zenith", "slope", "value")
_SEXAGESIMAL = re.compile(r"\d{1,3}[°º: -]+\d\d?['′: -]+\d\d?(?:[.,]\d*)?\W*")
_JOINED = re.compile(r"\w+(?: ?[-–→] ?\w+){1,2}")
_ONE_WORD = re.compile(r"[^,=\"$`]*")
"""What can stand in a name, and on a command line in quotes."""


def proposed(table: Table) -> tuple[str, ...]:
    """A name for each column: by its title, else by a part of its title, else by what it holds."""
    width = table.width
    columns = [[row[at] for row in table.rows if at < len(row) and row[at] not in EMPTY] for at in range(width)]
    titles = titles_of([*table.titles, *[""] * (width - len(table.titles))])
    names: list[str] = []
    for title, texts in zip(titles, columns, strict=True):
        name = _by_title(title, texts) if texts else SKIP
        names.append("" if name in names and name not in (SKIP, "sigma", "minutes", "seconds") else name)
    ids = [at for at, texts in enumerate(columns) if names[at] in ("", *_ENDS) and _holds_ids(texts)]
    counts = any(columns[0] == [str(number + first) for number in range(len(columns[0]))] for first in (0, 1))
    if counts and not names[0] and len(ids) > (1 if table.titles[:1] == ("",) else 2):
        names[ids.pop(0)] = SKIP  # It only numbers the rows.
    lines = [at for at in ids[:2] if not names[at] and _names_lines(columns[at])]
    if lines and not {"from", "to"} & set(names):
        names[lines[0]] = "from-to" if len(re.findall(r"\w+", columns[lines[0]][0])) == 2 else "at-from-to"
    if {"from-to", "at-from-to"} & set(names):
        _name_values(names, columns, "at-from-to" in names)
    elif {"from", "to"} <= set(names) or (
        _are_ends(ids, columns) and not {"east", "north", "x", "height"} & set(names)
    ):
        _name_observations(names, columns, ids)
    else:
        _name_points(names, columns, ids)
    units = [unit_named(title.unit).replace('"', "arcsec").replace(PACKED, "d.mmss") for title in titles]
    return tuple(
        f"{name} [{unit}]" if unit and name not in ("", SKIP, "minutes", "seconds") else name or SKIP
        for name, unit in zip(names, units, strict=True)
    )


def _by_title(title: Title, texts: list[str]) -> str:
    name = _NAMES.get(title.role, title.role)
    if title.of and _ONE_WORD.fullmatch(title.text):
        return " ".join([name, *title.of]) if name in MEANINGS else title.text
    if name:
        return name
    if all(map(is_kind, texts)) and min(map(len, texts)) > 1:
        return "kind"
    if all(is_flag(text) and not text.isdigit() for text in texts):
        return "fixed"
    stems = _VALUE_STEMS if all(map(NUMBER.fullmatch, texts)) else {}
    stems = stems | _ID_STEMS if _holds_ids(texts) else stems
    return next((name for name, pattern in stems.items() if re.search(pattern, key(title.text))), "")


def _holds_ids(texts: list[str]) -> bool:
    return not any(re.fullmatch(r"[-+−]?\d*[.,]\d+|-\d+", text) or _SEXAGESIMAL.fullmatch(text) for text in texts)


def _names_lines(texts: list[str]) -> bool:
    """Whether the cells are like A-B and B-C, rather than ids like BM-1 and BM-2."""
    ends = [re.findall(r"\w+", text) for text in texts]
    return all(map(_JOINED.fullmatch, texts)) and bool({each[0] for each in ends} & {each[-1] for each in ends})


def _are_ends(ids: list[int], columns: list[list[str]]) -> bool:
    """Whether the first two columns of ids are the ends of lines. Whole numbers may be coordinates instead."""
    if len(ids) < 2 or ids[1] != ids[0] + 1:
        return False
    first, second = columns[ids[0]], columns[ids[1]]
    return bool(set(first) & set(second)) or len(set(first)) < len(first) or not all(map(str.isdigit, second))


def _name_observations(names: list[str], columns: list[list[str]], ids: list[int]) -> None:
    third = len(ids) > 2 and (names[ids[2]] in _ENDS or set(columns[ids[2]]) & {*columns[ids[0]], *columns[ids[1]]})
    three = "back" not in names and (bool(third) or set(_ENDS) <= set(names))
    if not three:
        names[:] = [
            "from" if name == "at" and "from" not in names else "to" if name == "at" and "to" not in names else name
            for name in names
        ]
    missing = [name for name in _ENDS[not three :] if name not in names]
    for at, name in zip([at for at in ids if not names[at]], missing, strict=False):
        names[at] = name
    _name_values(names, columns, three)


def _name_values(names: list[str], columns: list[list[str]], three: bool) -> None:
    """`three` is whether the observations have three ends."""
    for at, texts in enumerate(columns):
        if names[at] or not all(PLAIN_NUMBER.fullmatch(text) or _SEXAGESIMAL.fullmatch(text) for text in texts):
            continue
        first = not set(_MEASURED) & set(names)
        if first and "kind" in names:
            names[at] = "value"
        elif (first and three) or any(map(_SEXAGESIMAL.fullmatch, texts)):
            names[at] = "zenith" if {"angle", "direction"} & set(names) else "angle" if three else "direction"
        elif "dh" not in names and any(text[0] in "-−" for text in texts):
            names[at] = "dh"
        elif first or ("dh" in names and not {"distance", "length"} & set(names)):
            names[at] = "distance"
    if set(_MEASURED) & set(names) == {"dh", "distance"}:
        names[names.index("distance")] = "length"


def _name_points(names: list[str], columns: list[list[str]], ids: list[int]) -> None:
    for at in ids:
        names[at] = "point" if at == ids[0] else ""
    numbers = [at for at, texts in enumerate(columns) if not names[at] and all(map(NUMBER.fullmatch, texts))]
    plane = [] if len(numbers) < 2 or {"east", "north", "x", "y"} & set(names) else ["x", "y"]
    for at, name in zip(numbers, [*plane, *["height"] * ("height" not in names)], strict=False):
        names[at] = name
