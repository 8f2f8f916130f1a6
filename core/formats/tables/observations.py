"""Tables of observations: a row for each, or a field book with a column for each kind."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import TURN, Bools, Floats, Ints
from ...errors import listing
from ...fieldbook import limits
from ...model.kinds import HEIGHT_DIFFERENCE, KINDS, ZENITH_ANGLE, by_label, traits
from .components import AXIS_OF, correlate, sigmas_of
from .header import Header
from .rows import Rows, coded, filled
from .vocabulary import EMPTY, FACES, SENSES, TOTALS, is_kind, key, kind_words

_MOST_KILOMETRES = 20
"""Levelled lines that are all shorter than this number are more likely in kilometres than in metres."""


class ObservationTables:
    """Reads the tables of observations of one file. A table may come in several blocks."""

    def __init__(self) -> None:
        self.labels: list[tuple[list[str], Ints]] = []
        """The cells of the columns `id`, with the rows of their observations."""
        self._header: Header | None = None
        self._named_sets: dict[tuple[int, str], int] = {}
        self._named_setups: dict[tuple[int, str], int] = {}
        self._open_set = (-1, -1)
        self._setup = ("", "")

    def read(self, rows: Rows) -> None:
        if rows.header is not self._header:
            self._header, self._open_set, self._setup = rows.header, (-1, -1), ("", "")
        book = rows.header.shape == "book"
        if book:
            self._fill_down(rows)
        rows = _without_captions(rows)
        if not len(rows):
            return
        roles = rows.header.values
        if book:
            kind = np.tile([by_label()[role] for role in roles], (len(rows), 1))
        else:
            remedy = f"Use one of {listing((each.label for each in KINDS), len(KINDS))}"
            kind = rows.words("kind", _kind, -1, remedy)[:, None]
            if (kind < 0).any():
                if (kind < 0).all():
                    return
                rows, kind = rows.only(kind[:, 0] >= 0), kind[kind[:, 0] >= 0]
        if "target" not in rows.header.columns and traits(kind, lambda each: each.ends > 1).any():
            rows.draft.problem(rows.header.line, "the header has no column 'to'", "Add it")
            return
        angular = traits(kind, lambda each: each.dimension == "angle")
        value = np.column_stack([rows.values(role, angular[:, at]) for at, role in enumerate(roles)])
        sigma = np.column_stack([sigmas_of(rows, role, value[:, at], angular[:, at]) for at, role in enumerate(roles)])
        present, proportional = ~np.isnan(value), np.zeros(value.shape)
        if rows.draft.options.empty_values and (planned := ~present.any(axis=1) & filled(rows.texts("target"))).any():
            # A sigma such as 2mm+2ppm is known only once the length is. So it is read for 0 m and for 1 m.
            at_zero, at_one = (
                np.column_stack(
                    [sigmas_of(rows, role, np.full(len(rows), length), angular[:, at]) for at, role in enumerate(roles)]
                )
                for length in (0.0, 1.0)
            )
            present[planned], sigma[planned] = True, at_zero[planned]
            proportional[planned] = np.nan_to_num(at_one - at_zero)[planned]
        if book:
            in_baseline = present[:, traits(kind[0], lambda each: each.geocentric is not None)].sum(axis=1)
            rows.faults.refuse(in_baseline % 3 > 0, lambda _: "the baseline lacks a component", "Give dX, dY and dZ")
            rows.faults.warn(
                "no_value", ~present.any(axis=1) & filled(rows.texts("target")), "a row without a value was left out"
            )
        else:
            remedy = "Give it, or start the line with #"
            rows.faults.refuse(~present[:, 0], lambda _: "the value is missing", remedy, "empty_values")
        self._add(rows, kind, value, sigma, proportional, present)

    def _add(self, rows: Rows, kind: Ints, value: Floats, sigma: Floats, proportional: Floats, present: Bools) -> None:
        """The arguments have a column for each column of values."""
        station, back, target, whole = _ends(rows, kind, present)
        present = present & whole[:, None]
        row, kinds = np.nonzero(present)[0], kind[present]
        length = rows.values("length")
        if "length" in rows.header.columns and not rows.header.columns["length"].title.unit:
            short = (length > 0) & ~(length > _MOST_KILOMETRES).any() & (kind == HEIGHT_DIFFERENCE).any(axis=1)
            rows.faults.warn(
                "short_lines", short, "the lengths of the lines were taken in m. If they are in km, write 'length [km]'"
            )
        sense = rows.words("sense", _sense, 1, "Write clockwise or anticlockwise")
        columns: dict[str, NDArray[Any]] = dict(
            kind=kinds,
            station=station[row],
            back=np.where(traits(kinds, lambda each: each.ends == 3), back[row], -1),
            target=target[row],
            value=value[present],
            sigma=sigma[present],
            proportional=proportional[present],
            set=self._sets(rows, row, traits(kinds, lambda each: each.in_set), station),
            fixed=rows.flags("fixed", False)[row],
            used=rows.flags("used", True)[row],
            sense=np.where(traits(kinds, lambda each: each.is_horizontal_angle), sense[row], 1),
            instrument_height=_height(rows, "instrument_height", row, kinds),
            target_height=_height(rows, "target_height", row, kinds),
            length=np.where(kinds == HEIGHT_DIFFERENCE, length[row], np.nan),
            face=_faces(rows)[row],
            **{name: column[row] for name, column in self._reduced(rows, kind[:, 0], station).items()},
        )
        late, lines = (kinds == ZENITH_ANGLE) & rows.header.zenith_comes_last, np.array(rows.lines)[row]
        if late.any():
            rows.draft.last_observations(lines[late], **{name: each[late] for name, each in columns.items()})
            lines, columns = lines[~late], {name: each[~late] for name, each in columns.items()}
            present = present & (kind != ZENITH_ANGLE)
        first = rows.draft.observations(lines, **columns)
        rows.give_codes(np.where(target >= 0, target, station), own=False)
        rows.faults.warn(
            "unused_length",
            ~np.isnan(length) & ~(kind == HEIGHT_DIFFERENCE).any(axis=1),
            "only a height difference has the length of a line; this one is not used",
        )
        place = np.where(present, first - 1 + np.cumsum(present).reshape(present.shape), -1)
        if "id" in rows.header.columns:
            self.labels.append((rows.texts("id"), place[:, 0]))
        roles = rows.header.values
        vector = {AXIS_OF[role]: at for at, role in enumerate(roles) if role in AXIS_OF}
        places = {axis: place[:, at] for axis, at in vector.items()}
        correlate(rows, places, {axis: sigma[:, at] for axis, at in vector.items()})

    def _reduced(self, rows: Rows, kind: Ints, station: Ints) -> dict[str, Floats | Ints]:
        """The columns with which a native file keeps what is known of faces, rounds and set-ups."""
        if "instrument_error" not in rows.header.columns:
            return {}
        angular = traits(kind, lambda each: each.dimension == "angle")
        sizes = {name: rows.values(name, angular) for name in ("instrument_error", "face_difference", "spread")}
        large = np.any(np.abs(list(sizes.values())) > np.where(angular, TURN, limits.LENGTH), axis=0)
        rows.faults.refuse(large, lambda _: "an instrument error, face difference or spread is too large", "Correct it")
        sizes["instrument_error"] = np.nan_to_num(sizes["instrument_error"])
        names = list(zip(station.tolist(), rows.texts("setup"), strict=True))
        for name in dict.fromkeys(names):
            if name not in self._named_setups:
                self._named_setups[name] = -1 if name[1] in EMPTY else rows.draft.new_setup()
        pointings = rows.words("pointings", _pointings, 1, "Write a whole number from 1")
        return {**sizes, "pointings": pointings, "setup": np.array([self._named_setups[name] for name in names])}

    def _fill_down(self, rows: Rows) -> None:
        """A field book names a station, and the height of the instrument on it, once."""
        stations, heights = rows.texts("station"), rows.texts("instrument_height")
        unnamed = ~filled(stations) & filled(rows.texts("target"))
        for row, (station, height) in enumerate(zip(stations, heights, strict=True)):
            station = station or self._setup[0]
            self._setup = (station, height or (self._setup[1] if station == self._setup[0] else ""))
            if unnamed[row] or stations[row]:
                stations[row], heights[row] = self._setup
        rows.faults.note(
            "station_above", unnamed & filled(stations), "a row without a station has that of the row above"
        )

    def _sets(self, rows: Rows, row: Ints, is_direction: Bools, station: Ints) -> Ints:
        """Directions that follow one another from one station are one set, unless the column `set` names it."""
        sets, at = np.full(len(row), -1), row[is_direction]
        if not len(at):
            return sets
        labels, label = coded(rows.texts("set"))
        starts = np.flatnonzero(np.r_[True, (np.diff(station[at]) != 0) | (np.diff(label[at]) != 0)])
        numbers = []
        for point, code in zip(station[at[starts]].tolist(), label[at[starts]].tolist(), strict=True):
            if labels[code] in EMPTY:
                if self._open_set[0] != point:
                    self._open_set = (point, rows.draft.new_set())
                numbers.append(self._open_set[1])
            else:
                name, self._open_set = (point, labels[code]), (-1, -1)
                if name not in self._named_sets:
                    self._named_sets[name] = rows.draft.new_set()
                numbers.append(self._named_sets[name])
        sets[is_direction] = np.repeat(numbers, np.diff([*starts, len(at)]))
        return sets


def _kind(text: str) -> int:
    if not is_kind(text):
        raise ValueError(f"'{text[:40]}' is not a kind of observation" if text else "the row has no kind")
    return kind_words().kinds[key(text)]


def _sense(text: str) -> int:
    if key(text) not in SENSES:
        raise ValueError(f"'{text[:40]}' is not a sense of rotation")
    return SENSES[key(text)]


def _without_captions(rows: Rows) -> Rows:
    """Lone words and totals among the rows are left out, with a warning."""
    caption = np.zeros(len(rows), bool)
    for row in np.flatnonzero(~filled(rows.texts("target")) | ~filled(rows.texts("station"))).tolist():
        texts = [text for text in rows.row(row) if text] or [""]
        if rows.header.shape == "book":
            caption[row] = key(texts[0]) in TOTALS and not rows.texts("target")[row]
        else:
            lone = len(texts) == 1 and not any(
                word.startswith(key(texts[0])) for word in (each.label for each in KINDS)
            )
            caption[row] = lone or any(key(text) in TOTALS for text in (texts[0], rows.texts("kind")[row]))
    rows.faults.warn("caption", caption, "a caption or a total among the observations was left out")
    return rows.only(~caption) if caption.any() else rows


def _ends(rows: Rows, kind: Ints, present: Bools) -> tuple[Ints, Ints, Ints, Bools]:
    """Station, backsight and target of each row, and whether the row has those that its kinds need."""
    ends = traits(kind, lambda each: each.ends)
    measured, angle, single = present.any(axis=1), (present & (ends == 3)).any(axis=1), ends[:, 0] == 1
    stations, backs, targets = (rows.ids(role) for role in ("station", "back", "target"))
    book = rows.header.shape == "book"
    if not book and "origin" in rows.header.heading.roles:
        # Under `at`, `from` and `to`, a row with two ends leaves `at` empty or repeats it.
        for row in np.flatnonzero(filled(backs) & ~angle).tolist():
            if stations[row] in (*EMPTY, backs[row]):
                stations[row], backs[row] = backs[row], ""
    unwanted = filled(backs) & ~angle
    for row in np.flatnonzero(unwanted).tolist():
        unwanted[row], backs[row] = not book and backs[row] not in EMPTY, ""
    two = single & filled(targets)
    for row in np.flatnonzero(two).tolist():
        two[row], targets[row] = targets[row] not in (*EMPTY, stations[row]), ""
    for row in np.flatnonzero(~measured).tolist():
        stations[row] = targets[row] = ""
    station, back, target = rows.points(stations, backs, targets)

    def refuse(faulty: Bools, cause: str, remedy: str) -> Bools:
        rows.faults.refuse(faulty & measured, lambda _: cause, remedy)
        return faulty

    faulty = refuse(station < 0, "the row has no station", "Name it in the column 'from'")
    faulty |= refuse((target < 0) & ~single, "the row has no target", "Name it in the column 'to'")
    faulty |= refuse(
        angle & (back < 0), "the angle has no backsight", "Name it in a column 'back', or call this a direction"
    )
    faulty |= refuse(unwanted, "only an angle has a backsight", "Empty the cell, or check the order of the cells")
    faulty |= refuse(two, "an observed coordinate belongs to one point", "Name it in 'from', and leave 'to' empty")
    return station, back, target, ~faulty


def _height(rows: Rows, role: str, row: Ints, kinds: Ints) -> Floats:
    """NaN for an empty cell. The heights of a row go to the values that they apply to, if it has any."""
    if role not in rows.header.columns:
        return np.zeros(len(row))
    applies = traits(kinds, lambda each: each.heights)
    return np.where(applies | (np.bincount(row, applies)[row] == 0), rows.values(role)[row], 0.0)


def _faces(rows: Rows) -> Ints:
    words, codes = coded(rows.texts("face"))
    words = ["" if word in EMPTY else key(word) for word in words]
    unknown = np.array([word not in FACES for word in words])[codes]
    rows.faults.warn("unknown_face", unknown, "a face that is neither I nor II is not used")
    return np.array([FACES.get(word, 1) for word in words])[codes]


def _pointings(text: str) -> int:
    if text not in EMPTY and not (text.isascii() and text.isdigit() and 0 < float(text) <= limits.OBSERVATIONS):
        raise ValueError(f"'{text[:40]}' is not a number of pointings")
    return 1 if text in EMPTY else int(text)
