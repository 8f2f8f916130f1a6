"""Relaxation: everything moves to where its own forces balance, again and again, until all is at rest."""

import math

import numpy as np

from ... import progress
from ...arrays import Floats, Sparse
from ...errors import AdjustmentError

_REST = 1e-16
"""The work, in units of vᵀPv, that the unbalanced forces could still do on points at rest."""
_GAIN = 1e-12
"""A relaxation also ends once that work has fallen to this part of what it was."""
_LEAST_SWEEPS, _SWEEPS_PER_UNKNOWN = 1_000, 20
"""When to give up. Without rounding, conjugate gradients would need one sweep for each unknown."""


def relax(stiffness: Sparse, flexibility: Sparse, force: Floats, watched: slice) -> tuple[Floats, list[float]]:
    """The moves that balance `force`, and for each sweep the largest move among the `watched` unknowns.

    `flexibility` turns the force on each point into the move to its own best place, with its neighbours held. Plain
    sweeps of such moves pass a correction on by one point a sweep, and die down very slowly in a large network. So
    each sweep also carries on a part of the one before, as conjugate gradients do. The place of rest is the same.
    """
    moved, sweeps = np.zeros(len(force)), list[float]()
    heading = flexibility @ force
    work = first = float(force @ heading)
    rest = max(_REST, _GAIN * first)
    while not work <= rest:
        pull = stiffness @ heading
        resistance = float(heading @ pull)
        if len(sweeps) >= _LEAST_SWEEPS + _SWEEPS_PER_UNKNOWN * len(force) or not resistance > 0:
            raise AdjustmentError(f"the points do not come to rest in {len(sweeps):,} sweeps")
        move = work / resistance * heading
        moved += move
        force = force - work / resistance * pull
        to_best = flexibility @ force
        work, before = float(force @ to_best), work
        heading = to_best + work / before * heading
        sweeps.append(float(abs(move[watched]).max(initial=0)))
        progress.advance(max(0.0, math.log(max(work, rest) / first) / math.log(rest / first)))
    return moved, sweeps
