"""The conditions of a network, as they are shown and reported."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Sparse, ranges, starts_of
from ..units import Dimension


@dataclass(frozen=True, eq=False)
class Conditions:
    """One row a condition: Σ coefficient · v + misclosure = 0."""

    figure: tuple[str, ...]
    dimension: tuple[Dimension, ...]
    """What each misclosure measures."""
    point_starts: Ints
    point_numbers: Ints
    """All the conditions' points, joined: see `points`."""
    coefficients: Sparse
    """B at the adjusted values: a column for every observation of the network, in the file's sense of rotation."""
    misclosure: Floats
    """Of the values as measured."""
    sigma: Floats
    """The standard deviation of the misclosure, from the stated sigmas."""
    cut: Ints
    """The observation that has the coefficient +1 in a condition by virtual work; −1 for other figures."""

    def __len__(self) -> int:
        return len(self.figure)

    def points(self, row: int) -> Ints:
        """A figure's points in walking order.

        `horizon`, `pole`, `central_system`, `angle_sides`, `resection` and `intersection` begin with their
        station or centre. `tie_distance` has its two marks, and then its stations.
        A loop ends on its first point again. The east and north conditions of one traverse have the same points.
        """
        return self.point_numbers[self.point_starts[row] : self.point_starts[row + 1]]

    def terms(self, row: int) -> tuple[Ints, Floats]:
        """The observations of a condition, in file order, and their coefficients."""
        span = slice(*self.coefficients.indptr[row : row + 2])
        return self.coefficients.indices[span].astype(np.int64), self.coefficients.data[span]

    def holding(self, observation: int) -> Ints:
        """The conditions in which an observation has a term."""
        columns = self._by_observation
        rows: Ints = columns.indices[columns.indptr[observation] : columns.indptr[observation + 1]].astype(np.int64)
        return rows

    def key(self, row: int) -> str:
        """A name that the condition keeps from one adjustment to the next."""
        return f"{self.figure[row]}-{zlib.crc32(self.terms(row)[0].astype('<i8').tobytes()):08x}"

    def resolve(self, choices: dict[str, int]) -> dict[int, int]:
        """The user's choices by key, as choices by row. Those for conditions that are gone are passed over."""
        figures = {key.rpartition("-")[0] for key in choices}
        keys = ((row, self.key(row)) for row, figure in enumerate(self.figure if choices else ()) if figure in figures)
        return {row: choices[key] for row, key in keys if key in choices}

    def take(self, rows: Ints) -> "Conditions":
        counts, listed = np.diff(self.point_starts)[rows], rows.tolist()
        return Conditions(
            tuple(self.figure[row] for row in listed),
            tuple(self.dimension[row] for row in listed),
            starts_of(counts),
            self.point_numbers[ranges(self.point_starts[rows], counts)],
            self.coefficients[rows],
            self.misclosure[rows],
            self.sigma[rows],
            self.cut[rows],
        )

    @cached_property
    def _by_observation(self) -> Sparse:
        return self.coefficients.tocsc()
