"""What ties a file to the earth: GNSS vectors, geographic positions, ellipsoid heights, curvature and refraction."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from ...arrays import Floats
from ...fieldbook import geographic
from ...fieldbook.draft import Draft
from ...model import EAST, HEIGHT, NORTH
from ...model.kinds import BASELINES
from ...model.projection import Projection
from .measurements import Measurement, Sight
from .settings import Fault, Settings, keyword, number

_USUAL_REFRACTION = 0.07
"""STAR*NET's default. Its coefficient is half of ours."""
_PAIRS = ([0, 0, 1], [1, 2, 2])
"""XY, XZ and YZ, as G3 lists them."""


@dataclass(frozen=True)
class Place:
    """What one record says of a point. Each list is in the order east, north, height, with NaN for what it lacks."""

    part: int
    line: int
    name: str
    axes: tuple[int, ...]
    """Those that it gives, in its own order."""
    values: list[float]
    fixed: list[bool]
    sigmas: list[float]
    geographic: bool = False
    """Whether east and north are a longitude and a latitude."""
    ellipsoidal: bool = False


@dataclass(frozen=True)
class _Weighting:
    """The state of `.GPS`. The pairs are horizontal and vertical."""

    as_sigmas: bool = False
    factors: tuple[float, float] = (1.0, 1.0)
    centring: tuple[float, float] = (0.0, 0.0)


@dataclass
class Vector:
    """A baseline. Its components and their covariance are in metres, whatever the file's unit."""

    part: int
    line: int
    station: str
    sight: int
    """The place of its first component among the file's sights."""
    weighting: _Weighting
    diagonal: list[float] | None = None
    beside: list[float] | None = None
    """The values of G2 and of G3."""


class Geodetic:
    """It adds to the reader's `sights`, and hands points that it has brought to the grid to `give`."""

    def __init__(self, settings: Settings, sights: list[Sight], give: Callable[[Place], None]) -> None:
        self.settings, self.draft, self._sights, self._give = settings, settings.draft, sights, give
        self.options = {
            "GPS": self._gps,
            "LONGITUDE": self._longitude,
            "CURVE": self._curve,
            "REFRACTION": self._refraction,
        }
        self.records: dict[str, Callable[[int, list[str]], None]] = {
            "G1": self._vector,
            "G2": partial(self._weights, "G2"),
            "G3": partial(self._weights, "G3"),
        }
        self.places: list[Place] = []
        self._vectors: list[Vector] = []
        self._weighting = _Weighting()
        self._west_positive: bool | None = None
        self._coefficient, self._curved = _USUAL_REFRACTION, True
        self._refractions: dict[float, int] = {}
        """Each coefficient of ours that sights were read under, with the line that set it."""
        self._in_force: tuple[float, int] | None = None

    def sighted(self) -> None:
        """A zenith angle was read."""
        if self._in_force:
            self._refractions.setdefault(*self._in_force)

    def finish(self) -> None:
        """Just before the sights are stored."""
        draft, own_part = self.draft, self.draft.part
        if self._in_force:
            self._settle_refraction()
        for draft.part, run in groupby(self.places, lambda each: each.part):
            if system := geographic.system_of(draft, (places := list(run))[0].line):
                self._settle_places(system, places)
        draft.part = own_part
        if self._vectors:
            draft.after_all_files.append(partial(_give_covariances, draft, self._vectors, draft.count))

    def _gps(self, _line: int, words: list[str]) -> None:
        name, *rest = words or ["?"]
        name = keyword(name, ("WEIGHT", "FACTOR", "CENTERING"), "GPS")
        if name == "WEIGHT":
            as_sigmas = keyword(" ".join(rest), ("COVARIANCE", "STDERRCORR"), "GPS WEIGHT") == "STDERRCORR"
            self._weighting = replace(self._weighting, as_sigmas=as_sigmas)
        elif name == "FACTOR":
            factors = _both_ways(rest, partial(number, what="a factor"), 1.0)
            if min(factors) <= 0:
                raise Fault("A factor of .GPS FACTOR is not above 0", "Give one such as 2.5")
            self._weighting = replace(self._weighting, factors=factors)
        else:
            self._weighting = replace(self._weighting, centring=_both_ways(rest, self.settings.length, 0.0))

    def _longitude(self, _line: int, words: list[str]) -> None:
        # The manual writes them as one word: NegativeWest.
        words = re.sub("(?i)(?<=tive)", " ", " ".join(words)).split()
        said = {keyword(word, ("POSITIVE", "NEGATIVE", "WEST", "EAST"), "LONGITUDE") for word in words}
        self._west_positive = ("NEGATIVE" in said) == ("EAST" in said) if said else None

    def _curve(self, line: int, words: list[str]) -> None:
        self._curved = keyword(" ".join(words), ("ON", "OFF"), "CURVE") == "ON"
        self._set_refraction(line)

    def _refraction(self, line: int, words: list[str]) -> None:
        self._coefficient = number(" ".join(words), "a coefficient") if words else _USUAL_REFRACTION
        self._set_refraction(line)

    def _set_refraction(self, line: int) -> None:
        # A coefficient of 1 cancels the curvature.
        self._in_force = (2 * self._coefficient if self._curved else 1.0, line)

    def _settle_refraction(self) -> None:
        draft = self.draft
        assert self._in_force
        (refraction, line), *others = list(self._refractions.items()) or [self._in_force]
        if draft.options.refraction is None:
            if others or draft.refraction not in (None, refraction):
                cause = "the correction for curvature and refraction differs from an earlier one"
                draft.problem(others[0][1] if others else line, cause, "Give one for the whole job with --refraction")
            text = f"STAR*NET's coefficient of refraction is half of ours, so it was taken as k = {refraction:g}"
            draft.note("file_refraction", line, text)
        draft.refraction = refraction

    def _vector(self, line: int, words: list[str]) -> None:
        (station, target), part = self.settings.stations(words[0], 2), self.draft.part
        self._vectors.append(Vector(part, line, station, len(self._sights), self._weighting))
        for name in (station, target):
            self.draft.number(name, line)
        planned = self.draft.options.empty_values and words[1:] in ([], ["?"] * 3)
        for kind, value in zip(BASELINES, [math.nan] * 3 if planned else _three("G1", words[1:]), strict=True):
            self._sights.append(Sight(part, line, Measurement(kind, value, math.nan), station, target, None, -1))

    def _weights(self, code: str, _line: int, words: list[str]) -> None:
        name = "diagonal" if code == "G2" else "beside"
        if not self._vectors or getattr(self._vectors[-1], name) is not None:
            raise Fault(f"The record {code} follows no vector of its own", "Write G1, G2 and G3 for each vector")
        setattr(self._vectors[-1], name, _three(code, words))

    def _settle_places(self, system: Projection, places: list[Place]) -> None:
        draft = self.draft
        line, xyz = np.array([each.line for each in places]), np.array([each.values for each in places])
        on_globe = np.array([each.geographic for each in places])
        if on_globe.any():
            latitude, longitude = xyz[on_globe, NORTH], xyz[on_globe, EAST]
            longitude *= self._sign(system, latitude, longitude, int(line[on_globe][0]))
            xyz[on_globe, :HEIGHT] = geographic.positions(draft, system, line[on_globe], latitude, longitude)
        if (above := np.array([each.ellipsoidal for each in places]) & np.isfinite(xyz[:, HEIGHT])).any():
            # EH has no position of its own, so it takes that of another record.
            plan, points = draft.roster.coordinates()[:, :HEIGHT], [draft.roster.index[each.name] for each in places]
            placed = np.isfinite(xyz[:, EAST])
            plan[np.array(points)[placed]] = xyz[placed, :HEIGHT]
            place, own = system.to_globe(*plan[points][above].T)[:2], np.full(above.sum(), np.nan)
            xyz[above, HEIGHT] = geographic.heights(draft, line[above], place, xyz[above, HEIGHT], own)
        for each, values in zip(places, xyz.tolist(), strict=True):
            self._give(replace(each, values=values))

    def _sign(self, system: Projection, latitude: Floats, longitude: Floats, line: int) -> int:
        """What makes the longitudes positive east. The area of use decides, or else the file, or else the default."""
        stated = None if self._west_positive is None else -1 if self._west_positive else 1
        for margin in (False, True):
            if fitting := [sign for sign in (-1, 1) if system.covers(latitude, sign * longitude, margin).all()]:
                break
        sign = fitting[0] if len(fitting) == 1 else stated or -1
        text = f"longitudes were taken as positive {'west' if sign < 0 else 'east'}"
        if len(fitting) == 1:
            tell = self.draft.note if stated in (None, sign) else self.draft.warn
            tell("longitude_sign", line, f"{text}, as the area of use of {system.title} shows")
        elif stated is None:
            self.draft.warn("longitude_sign", line, f"{text}. If they are not, write .LONGITUDE NEGATIVE")
        return sign


def _give_covariances(draft: Draft, vectors: list[Vector], first_row: int) -> None:
    """Factors and centring errors are horizontal and vertical, so this waits for the control of every file."""
    turned = any(len(set(pair)) > 1 for each in vectors for pair in (each.weighting.factors, each.weighting.centring))
    horizons = np.tile(np.eye(3), (len(vectors), 1, 1))
    if turned and (system := geographic.system_of(draft, vectors[0].line)):
        horizons = geographic.horizons(draft, system, [draft.roster.index[each.station] for each in vectors])
    for vector, horizon in zip(vectors, horizons, strict=True):
        draft.part, weighting = vector.part, vector.weighting
        if vector.diagonal is None:
            if vector.beside is not None:
                draft.problem(vector.line, "the vector has a G3 but no G2", "Add its variances")
            continue
        diagonal, beside = np.array(vector.diagonal), np.array(vector.beside or [0.0] * 3)
        if weighting.as_sigmas:
            diagonal, beside = diagonal * abs(diagonal), beside * diagonal[_PAIRS[0]] * diagonal[_PAIRS[1]]
        matrix = np.diag(diagonal)
        matrix[_PAIRS] = matrix[_PAIRS[::-1]] = beside
        # Each of the two antennas has its centring error.
        factors, centring = (
            horizon.T * np.take(pair, [0, 0, 1]) @ horizon for pair in (weighting.factors, weighting.centring)
        )
        first = first_row + vector.sight
        draft.covariance(vector.line, range(first, first + 3), factors @ matrix @ factors + 2 * centring @ centring)


def _both_ways(words: list[str], read: Callable[[str], float], neutral: float) -> tuple[float, float]:
    """`2.6` or `2.6 VERT 2`, as horizontal and vertical. `OFF` or nothing takes both back."""
    if not words or " ".join(words).upper() == "OFF":
        return neutral, neutral
    if len(words) == 1 or (len(words) == 3 and "VERTICAL".startswith(words[1].upper())):
        return read(words[0]), read(words[-1])
    raise Fault(f"'{' '.join(words)[:40]}' is not read after .GPS", "Write one number, or two as in 2.5 VERT 4")


def _three(code: str, words: list[str]) -> list[float]:
    if len(words) != 3:
        option = "empty_values" * (code == "G1" and not words)
        raise Fault(f"The record {code} has {len(words)} values", "Write three", option)
    return [number(word, "a number") for word in words]
