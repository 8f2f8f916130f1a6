"""A network as input for `gama-local`.

The axes are `ne` for clockwise angles and `en` for anticlockwise ones: in the mixed conventions gama-local 2.33
mirrors y but not its covariances.
"""

import math
from collections.abc import Iterator
from html import escape

import numpy as np

from ...arrays import Floats
from ...display import dms
from ...model import Frame, Network
from ...model.equations import Equations
from ...model.kinds import ANGLE, DIRECTION, HEIGHT_DIFFERENCE, KINDS
from . import expressible
from .grouping import Cluster, clusters
from .schema import ARCSECOND, CC, FIXED, GON, KIND_OF_TAG, MM

_TAGS = {kind: tag for tag, kind in KIND_OF_TAG.items()}
_TIGHT = 1e-3
"""A fixed observation is written with this part of the smallest sigma of its dimension: a million times the weight."""


def document(network: Network, xyz: Floats | None) -> str:
    expressible.check_kinds(network)
    notes: list[str] = []
    points = network.points
    start = points.xyz if xyz is None else np.where(np.isnan(xyz) | points.fixed, points.xyz, xyz)
    network = expressible.in_flat_frame(expressible.corrected(network, notes), start, notes)
    network = expressible.with_gama_ids(expressible.with_sets_apart(network, notes), notes)
    network, clockwise = expressible.in_one_sense(network, notes)
    observations = network.observations
    if count := (observations.fixed & observations.used).sum():
        notes.append(f"Fixed observations have a tiny stdev, since Gama fixes none: {count:,}.")
    if count := (~observations.used).sum():
        notes.append(f"Excluded observations are comments at the end: {count:,}.")
    writer = _Writer(network, start, clockwise)
    conventions = 'axes-xy="ne" angles="left-handed"' if clockwise else 'axes-xy="en" angles="right-handed"'
    precision = "apriori" if network.a_priori else "aposteriori"
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">',
        f"<network {conventions}>",
        "<description>",
        *(
            escape(note, quote=False)
            for note in ["Written by misclose. Its sigma0 is the ratio of m0 a posteriori to m0 a priori.", *notes]
        ),
        "</description>",
        # With its usual tol-abs, Gama would leave out an observation that is a metre off.
        # With a sigma-apr under its usual 10, it finds a false defect in long-sided triangulations.
        f'<parameters sigma-apr="10" sigma-act="{precision}" tol-abs="1000000000"/>',
        "<points-observations>",
        *writer.points(),
        *(line for cluster in clusters(network) for line in writer.cluster(cluster)),
        *map(writer.comment, np.flatnonzero(~observations.used).tolist()),
        "</points-observations>",
        "</network>",
        "</gama-local>",
    ]
    return "\n".join(lines) + "\n"


def _number(value: float) -> str:
    """With 15 digits a value read from decimal text is written as it was."""
    return f"{value:z.15g}"


class _Writer:
    def __init__(self, network: Network, start: Floats, clockwise: bool) -> None:
        self.network, self.start = network, start
        self.observations = observations = network.observations
        self.ids = [escape(name) for name in network.points.ids]
        self.axes = [1, 0, 2] if clockwise else [0, 1, 2]
        """Our axis for each of x, y and z."""
        self.in_gons = network.angle_unit == "gon"
        self.unit = np.where(observations.angular, CC if self.in_gons else ARCSECOND, MM)
        self.sigma = observations.sigma / self.unit
        self.stdev = self.sigma.copy()
        for rows in (observations.angular, ~observations.angular):
            self.stdev[rows & observations.fixed] = _TIGHT * self.sigma[rows].min(initial=np.inf)
        self.correlated = np.zeros(len(observations), bool)
        if network.correlation is not None:
            self.correlated = np.diff(network.correlation.indptr) > 0

    def points(self) -> Iterator[str]:
        points = self.network.points
        datum = expressible.datum_marks(self.network)
        adjusted = Equations(self.observations, len(points), Frame()).needed(self.observations.used) & ~points.fixed
        columns = (self.start[:, self.axes], points.fixed, adjusted, datum)
        for name, xyz, fixed, free, marked in zip(self.ids, *(column.tolist() for column in columns), strict=True):
            xyz[:2] = [math.nan] * 2 if math.isnan(xyz[0] + xyz[1]) else xyz[:2]
            text = "".join(
                f' {axis}="{_number(at)}"' for axis, at in zip("xyz", xyz, strict=True) if not math.isnan(at)
            )
            parts = (("xy", 0), ("z", 2))
            fix = "".join(letters for letters, axis in parts if fixed[axis])
            adj = "".join(letters.upper() if marked[axis] else letters for letters, axis in parts if free[axis])
            yield f'<point id="{name}"{text}' + (f' fix="{fix}"' if fix else "") + (f' adj="{adj}"/>' if adj else "/>")

    def cluster(self, cluster: Cluster) -> Iterator[str]:
        observations, elements = self.observations, cluster.elements
        if cluster.container in ("vectors", "coordinates"):
            elements = [sorted(rows, key=lambda row: self.axes.index(self._axis(row))) for rows in elements]
            lines = [self._components(rows) for rows in elements]
        else:
            lines = [self._scalar(row) for (row,) in elements]
        rows = [row for element in elements for row in element]
        directions = [row for row in rows if observations.kind[row] == DIRECTION] if cluster.tied else []
        station = f' from="{self.ids[observations.station[directions[0]]]}"' if directions else ""
        yield f"<{cluster.container}{station}>"
        yield from (f"  {line}" for line in lines)
        if cluster.tied and (cluster.container in ("vectors", "coordinates") or self.correlated[rows].any()):
            yield from self._matrix(rows)
        yield f"</{cluster.container}>"

    def comment(self, row: int) -> str:
        element = self._scalar(row) if self.observations.kind[row] in _TAGS else self._components([row])
        return f"<!-- excluded: {element.replace('--', '&#45;&#45;')} -->"

    def _axis(self, row: int) -> int:
        return KINDS[int(self.observations.kind[row])].axes[0]

    def _scalar(self, row: int) -> str:
        observations = self.observations
        kind, value = KINDS[observations.kind[row]], observations.value[row]
        station, target, back = (self.ids[end] for end in observations.ends[row].tolist())
        # A direction takes its station from its set, which an excluded one has left.
        text = "" if kind == DIRECTION and observations.used[row] else f' from="{station}"'
        text += f' bs="{back}" fs="{target}"' if kind == ANGLE else f' to="{target}"'
        if not observations.angular[row]:
            written = _number(value)
        elif self.in_gons:
            written = _number(round(value / GON, 11))
        else:
            written = dms(value, 7).replace("°", "-").replace("'", "-").rstrip('"0').removesuffix(".")
        text += f' val="{written}" stdev="{self.stdev[row]:.12g}"'
        if kind.heights:
            heights = ("from_dh", observations.instrument_height[row]), ("to_dh", observations.target_height[row])
            text += "".join(f' {name}="{_number(height)}"' for name, height in heights if height)
        if kind == HEIGHT_DIFFERENCE and observations.length[row] > 0:
            text += f' dist="{_number(observations.length[row] / 1000)}"'
        if observations.fixed[row]:
            text += f' extern="{FIXED}{self.sigma[row]:.12g}"'
        return f"<{_TAGS[kind]}{text}/>"

    def _components(self, rows: list[int]) -> str:
        station, target, _ = self.observations.ends[rows[0]].tolist()
        prefix = "d" if target >= 0 else ""
        values = "".join(
            f' {prefix}{"xyz"[self.axes.index(self._axis(row))]}="{_number(self.observations.value[row])}"'
            for row in rows
        )
        if target >= 0:
            return f'<vec from="{self.ids[station]}" to="{self.ids[target]}"{values}/>'
        return f'<point id="{self.ids[station]}"{values}/>'

    def _matrix(self, rows: list[int]) -> Iterator[str]:
        coefficients = np.eye(len(rows))
        if self.network.correlation is not None and self.correlated[rows].any():
            free = ~self.observations.fixed[rows]
            coefficients += self.network.correlation[rows][:, rows].toarray() * np.outer(free, free)
        matrix = coefficients * np.outer(self.stdev[rows], self.stdev[rows])
        band = int(np.max(np.subtract(*np.nonzero(matrix))))
        yield f'  <cov-mat dim="{len(rows)}" band="{band}">'
        for at, cells in enumerate(matrix):
            yield "    " + " ".join(map(_number, cells[at : at + band + 1]))
        yield "  </cov-mat>"
