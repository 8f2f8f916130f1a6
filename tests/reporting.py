"""Small networks with known answers, and ways to read the reports."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from misclose.core import Survey, write
from misclose.core.work import Project

HARD = Path(__file__).parent / "hard"
SVG = "{http://www.w3.org/2000/svg}"

# N is at (1300, 1400), from three sides. SHED hangs on N by one polar sight, which nothing checks.
SIDE_SHOT = """\
point,east,north,fixed
A,1000,1000,yes
B,1800,1100,yes
C,1500,1900,yes

kind,from,back,to,value,sigma
distance,A,,N,500.002,3 mm
distance,B,,N,583.0952,3 mm
distance,C,,N,538.5165,3 mm
angle,N,A,SHED,100 gon,10 cc
distance,N,,SHED,50,3 mm
"""

# SHED is a station now, and so an unchecked point of the network. GATE is the side shot.
SPUR = SIDE_SHOT + "angle,SHED,N,GATE,150 gon,10 cc\ndistance,SHED,,GATE,20,3 mm\n"

# A square of 100 m with true angles. One east side is 30 mm too long, one north side 40 mm.
SQUARE = """\
point,east,north,fixed
A,0,0,yes

kind,from,back,to,value,sigma
azimuth,A,,B,100 gon,10 cc
distance,A,,B,100.030,10 mm
distance,B,,C,100.040,10 mm
distance,C,,D,100,10 mm
distance,D,,A,100,10 mm
angle,A,D,B,100 gon,10 cc
angle,B,A,C,100 gon,10 cc
angle,C,B,D,100 gon,10 cc
angle,D,C,A,100 gon,10 cc
"""


def saved(folder, text, name="job.csv"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def survey_of(network):
    return Survey(Project(network))


def renamed(survey, ids):
    """A survey whose first points have other ids, which no reader need accept."""
    network = survey._project.network
    points = replace(network.points, ids=(*ids, *network.points.ids[len(ids) :]))
    return survey_of(replace(network, points=points))


def coded(survey, codes):
    """A survey whose points have these codes, by id."""
    network = survey._project.network
    points = replace(network.points, codes=tuple(codes.get(id, "") for id in network.points.ids))
    return survey_of(replace(network, points=points))


def written(result, path, **options):
    write(result, path, **options)
    return path


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def section(text, title):
    """The lines of a text report's section."""
    return re.search(rf"^{title}\n-+\n(.*?)\n\n(?:[\w ]+\n-+\n|PASS|FAIL|UNCHECKED|\Z)", text, re.S | re.M)[1]


def column(table, title):
    """The numbers that end under a heading, down to the first blank line."""
    head, *rows = table.split("\n\n")[0].split("\n")
    end = re.search(rf"(?<!\S){re.escape(title)}(?!\S)", head).end()
    cells = [row.ljust(end)[:end].split(" ")[-1] for row in rows]
    return np.array([float(cell) for cell in cells if re.fullmatch(r"[-+]?[\d.]+", cell)])
