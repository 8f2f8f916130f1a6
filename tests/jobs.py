"""Everyday survey jobs, simulated on a flat earth, and the blunders that happen on them.

`job(name, seed, blunder=None)` gives a native CSV without start coordinates, and the truth: `points`, as
{id: [east, north, height]}; `free`, if only the shape compares; and `fault`, as {kind, points, observations counted
from 0, size in metres or radians}. A seed gives the same noise with and without a blunder. A job that cannot hold the
blunder raises LookupError.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

GON, CC, MM, FOOT = np.pi / 200, np.pi / 2e6, 1e-3, 0.3048
AXES = ("east", "north", "height")
HORIZONTAL = ("direction", "angle")
ANGULAR = (*HORIZONTAL, "azimuth", "zenith_angle")
LENGTHS = ("distance", "slope_distance")
SLOPING = ("slope_distance", "zenith_angle")
DIRECTIONS, PLANE, SPACE = ("direction",), ("direction", "distance"), ("direction", *SLOPING)
DIFFERENCES = {"height_difference": 2, **{f"vector_{axis}": number for number, axis in enumerate(AXES)}}
BLUNDERS = {
    "angle": HORIZONTAL,
    "distance": LENGTHS,
    "wrong_id": (*HORIZONTAL, *DIFFERENCES),
    "swapped_targets": DIRECTIONS,
    "wrong_backsight": HORIZONTAL,
    "target_height": ("zenith_angle",),
    "instrument_height": ("zenith_angle",),
    "prism_constant": LENGTHS,
    "feet": LENGTHS,
    "control_typo": (),
    "control_swapped": (),
    "name_reused": (),
    "knocked_tripod": DIRECTIONS,
}
"""Each with the kinds of observation that it needs. Their order seeds the choice of where each one is planted."""
CAUSES = {
    "angle": "observation",
    "distance": "observation",
    "wrong_id": "wrong_target",
    "wrong_backsight": "wrong_target",
    "feet": "length_unit",
    "control_typo": "control",
    "control_swapped": "control",
    "name_reused": "reused_id",
}
"""The `cause` of each blunder that does not have its cause's name."""


@dataclass(eq=False)
class Row:
    kind: str
    at: str
    to: str
    setup: int
    back: str = ""
    set: str = ""
    km: float | str = ""
    zero: float = 0
    """The bearing of the circle's zero."""
    hi: float = 0
    ht: float = 0
    sigma: float = 0
    value: float = 0

    @property
    def ends(self):
        return self.at, self.to, self.back


class Field:
    """The true points, and the book that is kept while they are measured."""

    def __init__(self, seed):
        self.rng, self.origin = np.random.default_rng(seed), np.array([2000.0, 5000, 100])
        self.true, self.control, self.rows, self.setups = {}, {}, [], 0
        self.angle_sigma, self.distance_sigma, self.ppm, self.control_sigma = 5 * CC, 2 * MM, 2e-6, 0

    def place(self, name, xyz, fixed=()):
        self.true[name] = np.round(self.origin + xyz, 4)
        if fixed:
            given = self.true[name] + self.rng.normal(0, self.control_sigma, 3)
            self.control[name] = [given[axis] if axis in fixed else None for axis in range(3)]
        return name

    def near(self, name, other, low, high, rise=3.0, fixed=()):
        """Place a point between `low` and `high` metres from another."""
        turn, reach, up = self.rng.uniform([0, low, -rise], [2 * np.pi, high, rise])
        offset = np.array([reach * np.sin(turn), reach * np.cos(turn), up])
        return self.place(name, self.true[other] - self.origin + offset, fixed)

    def exact(self, row, to=None, back=None):
        """The row's true value, or what it would be to another target or from another backsight."""
        span = self.true[to or row.to] - self.true[row.at] + [0, 0, row.ht - row.hi]
        if row.kind in DIFFERENCES:
            return span[DIFFERENCES[row.kind]]
        east, north, up = span
        level = np.hypot(east, north)
        zero = np.arctan2(*(self.true[back or row.back] - self.true[row.at])[:2]) if row.back else row.zero
        values = {"distance": level, "slope_distance": np.hypot(level, up), "zenith_angle": np.arctan2(level, up)}
        return values.get(row.kind, np.arctan2(east, north) - zero)

    def book(self, kind, at, to, sigma=None, **more):
        row = Row(kind, at, to, self.setups, **more)
        usual = self.angle_sigma if kind in ANGULAR else self.distance_sigma + self.ppm * self.exact(row)
        row.sigma = sigma or usual
        row.value = self.exact(row) + self.rng.normal(0, row.sigma)
        self.rows.append(row)

    def setup(self, at, targets, kinds, rounds=1, tripod=True):
        """Several rounds have both faces, reduced to face I."""
        self.setups += 1
        hi, *heights = np.round(self.rng.uniform(1.3, 1.8, len(targets) + 1), 3) * tripod
        sights = list(zip(targets, heights, strict=True))
        for turn in range(rounds):
            circle = {"set": f"{self.setups}.{turn + 1}", "zero": self.rng.uniform(0, 2 * np.pi)}
            for to, ht in sights + sights[::-1] * (rounds > 1):
                for kind in kinds:
                    self.book(kind, at, to, **({"hi": hi, "ht": ht} if kind in SLOPING else circle))

    def level(self, names):
        """A line that is levelled there and back."""
        for first, second in pairwise(names):
            self.setups += 1
            km = round(np.hypot(*(self.true[first] - self.true[second])[:2]) / 1000 + 0.02, 3)
            for ends in (first, second), (second, first):
                self.book("height_difference", *ends, MM * np.sqrt(km), km=km)

    def baseline(self, first, second):
        self.setups += 1
        for axis, sigma in zip(AXES, (4, 4, 10), strict=True):
            self.book(f"vector_{axis}", first, second, sigma * MM)

    def csv(self):
        lines = ["kind,from,back,to,value [m/gon],sigma [mm/cc],set,hi,ht,length [km]"]
        for row in self.rows:
            angular, turn = row.kind in ANGULAR, row.set * (row.kind == "direction")
            value, sigma = (row.value / GON % 400, row.sigma / CC) if angular else (row.value, row.sigma / MM)
            measured = f"{value:.6f},{sigma:.4g},{turn},{row.hi:g},{row.ht:g},{row.km}"
            lines.append(f"{row.kind},{row.at},{row.back},{row.to},{measured}")
        column, cell = ("sigma [mm]", f"{self.control_sigma / MM:g}") if self.control_sigma else ("fixed", "yes")
        if self.control:
            lines += ["", f"point,east [m],north [m],height [m],{column}"]
        for name, xyz in self.control.items():
            lines.append(",".join([name, *(f"{value:.4f}" if value else "" for value in xyz), cell]))
        return "\n".join(lines) + "\n"


def _axes(kinds):
    return range(3 if kinds == SPACE else 2)


def _legs(names):
    """Backsight, station and foresight along a traverse."""
    return zip(names, names[1:], names[2:], strict=False)


def loop(field, kinds=()):
    """One fixed point and one bearing. With no `kinds`: booked angles, and one distance a leg."""
    rng, count = field.rng, field.rng.integers(5, 10)
    turns = (np.arange(count) + rng.uniform(-0.25, 0.25, count)) * 2 * np.pi / count
    ring = np.c_[np.sin(turns), np.cos(turns), rng.uniform(-0.03, 0.03, count)] * rng.uniform(110, 190, (count, 1))
    names = [field.place(f"T{number + 1}", xyz, () if number else _axes(kinds)) for number, xyz in enumerate(ring)]
    field.book("azimuth", names[0], names[1])
    for back, at, fore in _legs([names[-1], *names, names[0]]):
        field.setup(at, [back, fore], kinds)
        if not kinds:
            field.book("angle", at, fore, back=back)
            field.book("distance", at, fore)


def link(field, kinds=PLANE, rounds=1, shots=0, rise=4.0, leg=120, origin=None, control_sigma=0):
    """From A, oriented on RA, to B, oriented on RB. With `shots`, also a spur and a mark that two stations see."""
    rng, field.origin, field.control_sigma = field.rng, np.array(origin or field.origin, float), control_sigma
    names = ["RA", "A", *(f"T{number + 1}" for number in range(rng.integers(4, 8))), "B", "RB"]
    heading = rng.uniform(0, 2 * np.pi) + rng.uniform(-0.8, 0.8, len(names))
    steps = np.c_[np.sin(heading), np.cos(heading)] * rng.uniform(0.6 * leg, 1.4 * leg, (len(names), 1))
    for name, xyz in zip(names, np.cumsum(np.c_[steps, rng.uniform(-rise, rise, len(names))], axis=0), strict=True):
        field.place(name, xyz, () if name[0] == "T" else _axes(kinds))
    extra = {"T2": [field.near("S1", "T2", 60, 90), field.near("M", "T2", 30, 60)], "T3": ["M"]} if shots else {}
    for number, (back, at, fore) in enumerate(_legs(names), 1):
        detail = [field.near(str(100 * number + shot), at, 5, 60) for shot in range(shots)]
        field.setup(at, [back, *detail, *extra.get(at, []), fore], kinds, rounds)
    if shots:
        field.setup("S1", ["T2", field.near("S2", "S1", 40, 80)], kinds)
        field.setup("S2", ["S1", field.near("S3", "S2", 5, 30)], kinds)


def tunnel(field):
    """An open zigzag from a portal, with a gyro azimuth on every fourth leg."""
    names = [field.place("R", [-150, -200, 5], range(3)), field.place("P", [0, 0, 0], range(3))]
    for n in range(1, 14):
        names.append(field.place(f"T{n}", [90 * n + field.rng.uniform(-20, 20), 2.5 * (-1) ** n, -0.9 * n]))
    for number, (back, at, fore) in enumerate(_legs(names)):
        field.setup(at, [back, fore], SPACE)
        if number and number % 4 == 0:
            field.book("azimuth", at, fore, 10 * CC)


def walls(field, kinds=SPACE, known=(0, 1, 2, 11, 12, 13)):
    """Free stations along a street, which see only wall marks."""
    rng = field.rng
    spots = [[12 * n + rng.uniform(-3, 3), 9 * (-1) ** n, rng.uniform(2, 5)] for n in range(14)]
    marks = [field.place(f"W{n + 1}", xyz, _axes(kinds) if n in known else ()) for n, xyz in enumerate(spots)]
    for n in range(5):
        at = field.place(f"F{n + 1}", [24 * n + 30 + rng.uniform(-5, 5), rng.uniform(-4, 4), 1.5])
        field.setup(at, marks[2 * n : 2 * n + 6], kinds, tripod=False)


def monitoring(field, pillars=3):
    """Pillars that see four reference marks, each other and fifty prisms."""
    rng, field.angle_sigma, field.distance_sigma, field.ppm = field.rng, 2 * CC, 0.6 * MM, 1e-6
    stands = [field.place(f"P{n + 1}", [110 * n, *rng.uniform(-20, 20, 2)]) for n in range(pillars)]
    marks = [field.near(f"R{n + 1}", stands[n % pillars], 200, 400, 30, range(3)) for n in range(4)]
    prisms = [field.place(f"M{n + 1}", rng.uniform([-20, 120, 0], [240, 180, 60])) for n in range(50)]
    for at in stands:
        field.setup(at, [*marks, *(other for other in stands if other != at), *prisms], SPACE, tripod=False)


def industrial(field):
    """A free network in a hall, to 0.05 mm."""
    rng, field.angle_sigma, field.distance_sigma, field.ppm = field.rng, 3 * CC, 0.05 * MM, 0
    nests = [field.place(f"N{n + 1}", rng.uniform(0, [20, 10, 4])) for n in range(12)]
    for n in range(4):
        at = field.place(f"S{n + 1}", [2 + 5 * n, rng.uniform(2, 8), 1.5])
        field.setup(at, [nests[seen] for seen in sorted(rng.choice(12, 9, replace=False))], SPACE, tripod=False)


def levelling(field):
    """Three double-run lines from benchmarks to a junction, and one from benchmark to benchmark."""
    marks = [field.near(f"BM{n + 1}", field.place("J", [0, 0, 0]), 1500, 3000, 30, [2]) for n in range(3)]
    for line, (first, last) in enumerate([*((mark, "J") for mark in marks), marks[:2]], 1):
        spots = np.linspace(field.true[first], field.true[last], 5)[1:-1] - field.origin
        spots += field.rng.uniform(-3, 3, (3, 3))
        field.level([first, *(field.place(f"L{line}{n}", xyz) for n, xyz in enumerate(spots, 1)), last])


def gnss(field):
    """Four receivers a session, so three independent baselines. Sessions share two points."""
    rng = field.rng
    names = [field.place(f"G{n + 1}", rng.uniform(0, [6000, 6000, 80]), () if n % 4 else range(3)) for n in range(10)]
    for first in range(0, 10, 2):
        for ends in pairwise([names[(first + n) % 10] for n in rng.permutation(4)]):
            field.baseline(*ends)


def mixed(field):
    """A 3D traverse with baselines, a spire that has no height, and benchmarks that have no position."""
    link(field, SPACE)
    field.baseline("A", "T2")
    field.baseline("T2", "B")
    field.near("SPIRE", "T2", 250, 300)
    for back, at in (("A", "T1"), ("T1", "T2"), ("T3", "T4")):
        field.setup(at, [back, "SPIRE"], DIRECTIONS)
    field.level([field.near("BM1", "T1", 100, 300, fixed=[2]), "T1", field.near("BM2", "T2", 50, 200), "T3"])


JOBS = {
    "loop_angles": loop,
    "loop2d": partial(loop, kinds=PLANE),
    "loop3d": partial(loop, kinds=SPACE),
    "link2d": link,
    "link3d": partial(link, kinds=SPACE),
    "shots2d": partial(link, shots=6),
    "shots3d": partial(link, kinds=SPACE, shots=6),
    "rounds2d": partial(link, rounds=3),
    "rounds3d": partial(link, kinds=SPACE, rounds=2),
    "tunnel": tunnel,
    "walls": walls,
    "resection": partial(walls, kinds=DIRECTIONS, known=range(14)),
    "monitoring2": partial(monitoring, pillars=2),
    "monitoring3": monitoring,
    "steep": partial(link, kinds=SPACE, leg=15, rise=60),
    "industrial": industrial,
    "seven_digits": partial(link, kinds=SPACE, origin=(3512000, 5403000, 400)),
    "levelling": levelling,
    "gnss": gnss,
    "mixed": mixed,
    "weighted_control": partial(link, kinds=SPACE, control_sigma=10 * MM),
}


class Blunder:
    """Spoils a book where something else sees the point too. `plant` gives the points, the rows and the size."""

    def __init__(self, field, kind, seed):
        self.field, self.kind = field, kind
        self.rng = np.random.default_rng([seed, list(BLUNDERS).index(kind)])

    def plant(self):
        if self.kind.startswith("control"):
            return self.control()
        if self.kind == "name_reused":
            return self.name_reused()
        rows = self.field.rows
        lines = {(row.at, row.to) for row in rows}
        off_the_spur = [line for line in lines if not {*line} & {"S1", "S2"}]
        shared = {to for at, to in off_the_spur for other in lines if to in other and other[0] != at}
        one = self.pick(row for row in rows if row.kind in BLUNDERS[self.kind] and row.to in shared)
        setup = [row for row in rows if row.setup == one.setup and row.kind != "azimuth"]
        size = self.pick([-1, 1]) * self.pick([0.05, 0.1, 0.5, 1, 10]) * (GON if self.kind == "angle" else 1)
        match self.kind:
            case "angle" | "distance":
                size = abs(size) if self.kind == "distance" and one.value + size <= 0 else size
                return [one.at, one.to], self.spoil([one], lambda _: size), size
            case "wrong_id" | "wrong_backsight" | "swapped_targets":
                return self.other_target(one, setup)
            case "target_height" | "instrument_height":
                return self.height(one, setup)
            case "prism_constant":
                taped = [row for row in rows if row.kind in LENGTHS]
                second_day = [row for row in taped if row.setup > taped[-1].setup // 2]
                return [], self.spoil(second_day, lambda _: 0.03), 0.03
            case "feet":
                taped = [row for row in setup if row.kind in LENGTHS]
                return [one.at], self.spoil(taped, lambda row: row.value / FOOT - row.value), 1 / FOOT
        turns = [row for row in setup if row.kind == "direction"]
        later = [row for row in turns[len(turns) // 2 :] if row.set == turns[len(turns) // 2].set]
        return [one.at], self.spoil(later, lambda _: 0.02 * GON), 0.02 * GON

    def pick(self, choices):
        choices = list(choices)
        if not choices:
            raise LookupError(f"this job cannot hold the blunder {self.kind}")
        return choices[self.rng.integers(len(choices))]

    def spoil(self, rows, error):
        for row in rows:
            row.value += error(row)
        return rows

    def nearest(self, name, *but):
        true = self.field.true
        others = (other for other in true if other not in (name, *but))
        return min(others, key=lambda other: np.linalg.norm(true[other] - true[name]))

    def control(self):
        control, typo = self.field.control, self.kind == "control_typo"
        name = self.pick(name for name, xyz in control.items() if len(control) > 1 and (xyz[0] or typo))
        xyz = control[name]
        axis = self.pick(axis for axis in range(3) if xyz[axis])
        size = self.pick([0.09, -0.27, 0.9, -1.0, 9.0, 100.0]) if typo else None
        if typo:
            xyz[axis] += size
        else:
            xyz[:2] = xyz[1::-1]
        return [name], [], size

    def name_reused(self):
        """A new point is booked under the name of another, which it shares no observation with."""
        field = self.field
        name, lost = self.rng.permutation([name for name in field.true if name not in field.control])[:2].tolist()
        rows = [row for row in field.rows if lost in row.ends]
        if name in (met := {end for row in rows for end in row.ends}):
            name = self.pick(other for other in field.true if other not in met)
        for row in rows:
            row.at, row.to, row.back = (name if end == lost else end for end in row.ends)
        return [name], rows, float(np.linalg.norm(field.true[name] - field.true[lost]))

    def other_target(self, one, setup):
        """The points are the station, the booked point and the sighted one."""
        exact, at = self.field.exact, one.at
        if self.kind == "wrong_backsight" and one.back:
            other = self.nearest(one.back, at, one.to)
            return [at, one.back, other], self.spoil([one], lambda row: exact(row, back=other) - exact(row)), None
        to, seen = setup[0].to if self.kind == "wrong_backsight" else one.to, [row.to for row in setup]
        if self.kind == "swapped_targets":
            other = self.pick(name for name in seen if name != to)
            aim = {to: other, other: to}
        else:
            few = len(self.field.true) < 50 and len(setup) < 13
            other = self.nearest(to, at, one.back, *seen * few)
            aim = {to: other}
        rows = [row for row in setup if row.to in aim]
        return [at, to, other], self.spoil(rows, lambda row: exact(row, aim[row.to]) - exact(row)), None

    def height(self, one, setup):
        of_target, size = self.kind == "target_height", self.pick([0.05, 0.1, 0.3, 0.5])
        rows = [row for row in setup if row.kind in SLOPING and (not of_target or row.to == one.to)]
        for row in rows:
            row.hi, row.ht = (row.hi, row.ht + size) if of_target else (row.hi + size, row.ht)
        return [one.at, one.to] if of_target else [one.at], rows, size


def job(name, seed, blunder=None):
    field, fault = Field(seed), None
    JOBS[name](field)
    if blunder:
        points, rows, size = Blunder(field, blunder, seed).plant()
        numbers = [field.rows.index(row) for row in rows]
        fault = {"kind": blunder, "points": points, "observations": numbers, "size": size}
    seen = {end for row in field.rows for end in (row.at, row.to)}
    points = {name: xyz.tolist() for name, xyz in field.true.items() if name in seen}
    return field.csv(), {"points": points, "free": not field.control, "fault": fault}


def rank(causes, fault):
    """Where the planted fault stands in the JSON's `causes`: 0 if first, 1 to 4 among its rivals, otherwise None."""
    kind = CAUSES.get(fault["kind"], fault["kind"])
    points = set(fault["points"][: 2 if kind in ("wrong_target", "target_height") else 1])
    for place, one in enumerate([causes[0], *causes[0]["rivals"][:4]] if causes else []):
        if one["cause"] == "observation":
            if one["observations"] == fault["observations"]:
                return place
        elif one["cause"] == kind and points <= set(one["points"]):
            return place
    return None
