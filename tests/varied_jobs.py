"""More simulated jobs, in which a traverse is held or broken in other ways, or points are only intersected."""

from functools import partial
from itertools import pairwise

import numpy as np

from tests.jobs import DIRECTIONS, JOBS, MM, PLANE, SPACE, Field, link, walls

ANGLES = (*DIRECTIONS, "zenith_angle")


def _route(field, count, fixed=(), axes=2):
    """Points along a winding line."""
    heading = field.rng.uniform(0, 2 * np.pi) + field.rng.uniform(-0.7, 0.7, count)
    steps = np.c_[np.sin(heading), np.cos(heading), field.rng.uniform(-0.04, 0.04, count)]
    places = np.cumsum(steps * field.rng.uniform(80, 160, (count, 1)), axis=0)
    return [field.place(f"T{i}", xyz, range(axes) if i in fixed else ()) for i, xyz in enumerate(places)]


def _traverse(field, names, kinds=SPACE):
    for back, at, fore in zip(names, names[1:], names[2:], strict=False):
        field.setup(at, [back, fore], kinds)


def river(field):
    """A link whose middle leg is a vector, with no sight along it."""
    names = _route(field, 10, (0, 1, 8, 9), 3)
    _traverse(field, names[:5])
    field.baseline(names[4], names[5])
    _traverse(field, names[5:])


def gnss_pairs(field):
    """A link between two pairs of points, which vectors from one base fix."""
    names = _route(field, 9)
    base = field.near("BASE", names[4], 1000, 2000, fixed=range(3))
    for name in (*names[:2], *names[-2:]):
        field.baseline(base, name)
    _traverse(field, names)


def gyro_link(field):
    """Between two plumbed points, with a gyro azimuth on one leg in the middle."""
    names = _route(field, 7, (0, 6))
    _traverse(field, names, PLANE)
    field.book("azimuth", names[3], names[4])


def junction(field):
    """Three traverses from oriented control meet in one point."""
    field.place("J", [0, 0, 0])
    for arm in range(3):
        turns = 2.1 * arm + field.rng.uniform(-0.2, 0.2, 4)
        places = np.c_[np.sin(turns), np.cos(turns), turns / 200] * [[480], [360], [240], [120]]
        names = [field.place(f"A{arm}{i}", xyz, range(3 * (i < 2))) for i, xyz in enumerate(places)]
        _traverse(field, [*names, "J"])
    field.setup("J", ["A03", "A13", "A23"], SPACE)


def ragged_rounds(field):
    """Three rounds at each station, from each of which but the first a target is missing."""
    link(field, SPACE, rounds=3, shots=2)
    missed = {row.set: row.to for row in field.rows if row.set and not row.set.endswith(".1")}
    field.rows = [row for row in field.rows if missed.get(row.set) != row.to]


def one_wall(field):
    """Free stations that see marks in one straight line, some of them above one another."""
    places = [[10 * (i // 2), 0, 1 + 3 * (i % 2)] for i in range(16)]
    marks = [field.place(f"W{i}", xyz, range(3 * (i in (0, 3, 12, 15)))) for i, xyz in enumerate(places)]
    for i in range(3):
        at = field.place(f"F{i}", [20 * i + 15, field.rng.uniform(10, 20), 1.5])
        field.setup(at, marks[4 * i : 4 * i + 8], SPACE, tripod=False)


def spires(field):
    """A link from which three spires are each sighted at three stations, with no distance."""
    names = _route(field, 8, (0, 1, 6, 7), 3)
    _traverse(field, names)
    for number in range(3):
        spire = field.near(f"SPIRE{number}", names[3], 250, 400, 40)
        for station in sorted(field.rng.choice(range(1, 7), 3, replace=False)):
            field.setup(names[station], [names[station - 1], spire], ANGLES)


def facade(field):
    """Three theodolites intersect twenty marks. The lines between them are taped."""
    stations = [field.place(f"S{i}", [25 * i, field.rng.uniform(-6, 6), 0], range(3 * (i != 1))) for i in range(3)]
    marks = [field.place(f"M{i}", field.rng.uniform([0, 30, 2], [50, 34, 20])) for i in range(20)]
    for at in stations:
        field.setup(at, [*(other for other in stations if other != at), *marks], ANGLES)
    for pair in pairwise(stations):
        field.book("distance", *pair)


def weighted(job, field, **more):
    field.control_sigma = 5 * MM
    job(field, **more)


VARIED = {
    "river": river,
    "gnss_pairs": gnss_pairs,
    "gyro_link": gyro_link,
    "junction": junction,
    "ragged_rounds": ragged_rounds,
    "walls2d": partial(walls, kinds=PLANE),
    "weighted_walls": partial(weighted, walls),
    "one_wall": one_wall,
    "weighted_resection": partial(weighted, walls, kinds=DIRECTIONS, known=range(14)),
    "resection3d": partial(walls, kinds=ANGLES, known=range(14)),
    "spires": spires,
    "facade": facade,
}
ALL_JOBS = JOBS | VARIED


def table_of(name, seed):
    """A job of either list as a native CSV."""
    field = Field(seed)
    ALL_JOBS[name](field)
    return field.csv()
