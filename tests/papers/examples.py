"""The papers' examples as shipped, and disguised: rows shuffled, points renamed, units changed."""

import math
from dataclasses import dataclass

import numpy as np

from misclose import datasets
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model import Network
from misclose.core.settings import Options

GON = math.pi / 200
CC, SECOND = 1e-4 * GON, math.radians(1 / 3600)
DISGUISES = ("as printed", "shuffled and renamed", "shuffled in other units")

_UNITS = {"m": ("usft", 3937 / 1200), "mm": ("cm", 0.1), "gon": ("deg", 0.9), "cc": ("arcsec", 0.324)}


@dataclass
class Example:
    network: Network
    rows: np.ndarray
    """Where each of the paper's rows is now."""
    ids: dict
    """What each of the paper's points is called now."""

    def adjusted(self, fixed_row=None, **options):
        network = self.network
        if fixed_row is not None:
            observations = network.observations.changed(self.rows[fixed_row], fixed=True)
            network = Network(network.points, observations)
        return adjust(network, Options(**options))

    def named(self, points):
        return [self.ids[point] for point in points.split()]

    def coefficients(self, conditions, row):
        return conditions.coefficients[[row]].toarray()[0, self.rows]


def load(name, disguise, folder):
    rng = np.random.default_rng(len(disguise))
    text = datasets.path(name).read_text(encoding="utf-8")
    tables = [[line.split(",") for line in block.splitlines() if line[0] != "#"] for block in text.split("\n\n")]
    plain = read(name).points.ids
    ids = dict(zip(plain, plain, strict=True))
    if "renamed" in disguise:
        ids = {point: f"{90 - 7 * rank}-x" for rank, point in enumerate(sorted(plain))}

    blocks = []
    for header, *body in tables:
        order = rng.permutation(len(body)) if "shuffled" in disguise else np.arange(len(body))
        body = [[ids.get(cell, cell) for cell in body[row]] for row in order]
        for column, title in enumerate(header):
            if "[" in title and "units" in disguise:
                what, unit = title.removesuffix("]").split(" [")
                header[column] = f"{what} [{_UNITS[unit][0]}]"
                for cells in body:
                    cells[column] = f"{float(cells[column]) * _UNITS[unit][1]:.10f}"
        blocks.append("\n".join(",".join(cells) for cells in [header, *body]))
    path = folder / f"{name}.csv"
    path.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    return Example(read(path), np.argsort(order), ids)


def degrees(whole, minutes, seconds):
    return math.radians(whole + minutes / 60 + seconds / 3600)
