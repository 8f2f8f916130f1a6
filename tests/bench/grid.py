"""What a map grid costs, and whether the projected systems of EPSG give the positions that PROJ does."""

import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.exceptions import ProjError

from misclose.core.errors import MiscloseError
from misclose.core.fieldbook.defaults import units_and_frame, with_settings
from misclose.core.methods.adjust import adjust
from misclose.core.model import Frame
from misclose.core.model.equations import reduction
from misclose.core.model.projection import projected_systems
from misclose.core.settings import Options, ReadOptions
from tests import synthetic
from tests.earth import BASELINES, SIGHTS, Earth, table
from tests.reading import Files

from . import processes
from .processes import against, row

POINTS, RUNS = 10_000, 3
SQUARE = {"A": (0, 0, 600), "B": (900, 150, 680), "C": (750, 1100, 590)}


def cost():
    """The same network on the plane, and moved to the edge of a UTM zone with its values as measured there."""
    processes.table("10,000 points, CPU time", "On the plane", "On a grid", "Ratio", "Target")
    for shape, method in (("mixed", "conditions"), ("mixed", "coordinates"), ("spatial", "coordinates")):
        flat, options = synthetic.network(shape, POINTS, 1), Options(method)
        shift = np.array([280_000, 4_400_000, 0]) - np.nanmean(flat.points.xyz[:, :2], axis=0) @ np.eye(2, 3)
        moved = replace(flat, points=replace(flat.points, xyz=flat.points.xyz + shift))
        grid = with_settings(moved, ReadOptions(crs="EPSG:32613", project_height=1600.0), units_and_frame(moved))
        change = reduction(grid.observations, adjust(flat, Options("coordinates")).xyz + shift, grid.frame)
        grid = replace(grid, observations=replace(grid.observations, value=grid.observations.value - change))
        assert flat.frame == Frame() and abs(adjust(grid, options).sigma0 - 1) < 0.1
        plane, own = (min(_seconds(network, options) for _ in range(RUNS)) for network in (flat, grid))
        row(f"`{shape}`, by {method}", f"{plane:.2f} s", f"{own:.2f} s", *against(own / plane, 1.5, at_least=False))


def _seconds(network, options):
    began = time.process_time()
    adjust(network, options)
    return time.process_time() - began


def systems():
    """One system for each combination of method, axes, unit and prime meridian."""
    outcomes, worst = Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for code in {_sort(CRS(code)): code for code, _, _ in projected_systems()[::-1]}.values():
            try:
                earth = Earth(code, SQUARE)
            except ProjError:
                outcomes["PROJ cannot compute"] += 1
                continue
            sights = [*earth.setup("A", "BC"), *earth.setup("B", "CA"), earth.row("geodetic_azimuth", "A", "B")]
            text = earth.points("A") + table(SIGHTS, sights) + table(BASELINES, [earth.baseline("C", "A")])
            try:
                network = Files(Path(folder)).read(text, crs=code, geoid=30.0, refraction=0.13)
                worst = max(worst, earth.miss(adjust(network, Options("coordinates"))))
                outcomes["Adjusted"] += 1
            except MiscloseError as error:
                outcomes["Refused"] += 1
                print(f"{code}: {error}")
    processes.table(*outcomes, "Largest miss")
    row(*outcomes.values(), f"{worst * 1000:.5f} mm")


def _sort(crs):
    axes = tuple((axis.name, axis.direction, axis.unit_name) for axis in crs.axis_info)
    return crs.coordinate_operation.method_name, axes, crs.prime_meridian.name
