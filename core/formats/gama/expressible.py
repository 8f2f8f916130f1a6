"""A network restated in what Gama can express, with a note of each change."""

import re
from dataclasses import replace

import numpy as np

from ...arrays import TURN, Bools, Floats
from ...display import plain
from ...errors import InputError, Problem, listing
from ...model import Frame, Network
from ...model.equations import reduction
from ...model.kinds import COORDINATES, DISTANCE, KINDS, VECTORS
from .schema import KIND_OF_TAG


def refuse(cause: str, remedy: str = "Write CSV instead, which keeps everything") -> InputError:
    return InputError(Problem(cause, remedy))


def check_kinds(network: Network) -> None:
    observations = network.observations
    if network.frame.grid:
        raise refuse("Gama's local networks know no map grid, so it would take the observations unreduced")
    if len(foreign := np.flatnonzero(~observations.of(*KIND_OF_TAG.values(), *VECTORS, *COORDINATES))):
        words = KINDS[observations.kind[foreign[0]]].words
        raise refuse(f"Gama has no observation of the kind '{words}', such as the {network.describe(foreign[0])}")


def with_gama_ids(network: Network, notes: list[str]) -> Network:
    """Gama joins runs of blanks in an id, and XML holds no control characters."""
    ids = network.points.ids
    written = tuple(plain(re.sub(r"[ \t\r\n]+", " ", name).strip(" ")) or "?" for name in ids)
    changed = [(old, new) for old, new in zip(ids, written, strict=True) if old != new]
    if len(set(written)) < len(ids):
        names = listing(ascii(old) for old, _ in changed)
        raise refuse(f"Gama would take one of the ids {names} for another point", "Rename it")
    notes += [f"The id {old!a} is written as '{new}'." for old, new in changed]
    return replace(network, points=replace(network.points, ids=written))


def in_one_sense(network: Network, notes: list[str]) -> tuple[Network, bool]:
    """The network with one sense of rotation, and whether that is clockwise."""
    observations = network.observations
    backwards = observations.sense < 0
    if not backwards.any() or backwards[observations.is_horizontal_angle].all():
        return network, not backwards.any()
    notes.append(f"Anticlockwise directions and angles are written clockwise: {backwards.sum():,}.")
    correlation = network.correlation
    if correlation is not None:
        correlation = correlation.multiply(observations.sense[:, None]).multiply(observations.sense).tocsr()
    turned = observations.changed(backwards, value=-observations.value[backwards] % TURN, sense=1)
    return replace(network, observations=turned, correlation=correlation), True


def corrected(network: Network, notes: list[str]) -> Network:
    """Gama knows no instrument errors, and its height differences and vectors run from mark to mark."""
    observations = network.observations
    linear = observations.trait(lambda kind: kind.linear)
    lift, error = np.where(linear, observations.lift, 0), observations.instrument_error
    if error.any():
        notes.append("The angles are corrected for the collimation and index errors.")
    if lift.any():
        notes.append("Height differences and vectors are reduced to the marks.")
    value = observations.value - lift - error
    value = np.where(observations.is_horizontal_angle & (error != 0), value % TURN, value)
    observations = observations.changed(..., value=value, instrument_error=0)
    return replace(network, observations=observations.changed(linear, instrument_height=0, target_height=0))


def with_sets_apart(network: Network, notes: list[str]) -> Network:
    """Without the correlations that centring errors give a set-up of several sets. Gama holds each set apart."""
    if network.correlation is None:
        return network
    observations, pairs = network.observations, network.correlation.tocoo(copy=True)
    setups, sets = np.unique([observations.setup, observations.set], axis=1)
    counted, counts = np.unique(setups[(sets >= 0) & (setups >= 0)], return_counts=True)
    setup = np.where(np.isin(observations.setup, counted[counts > 1]), observations.setup, -1)
    lost = (setup[pairs.row] >= 0) & (setup[pairs.row] == setup[pairs.col])
    if not (lost & (observations.set[pairs.row] != observations.set[pairs.col])).any():
        return network
    notes.append("The correlations within set-ups of several sets are left out, so Gama's results will differ.")
    pairs.data[lost] = 0
    pairs.eliminate_zeros()
    return replace(network, correlation=pairs.tocsr() if pairs.nnz else None)


def in_flat_frame(network: Network, xyz: Floats, notes: list[str]) -> Network:
    """Gama knows no scale factor and no refraction, so they go into the values."""
    observations, frame = network.observations, network.frame
    if frame == Frame():
        return network
    level = observations.of(DISTANCE)
    scaled = {name: getattr(observations, name)[level] * frame.scale for name in ("value", "sigma")}
    observations = observations.changed(level, **scaled)
    sloped = observations.trait(lambda kind: kind.on_ground) & ~level
    if sloped.any():
        sights = observations.take(sloped)
        correction = reduction(sights, xyz, frame)
        if np.isnan(correction[sights.used]).any():
            cause = (
                "Slope distances and zenith angles cannot be reduced for Gama without the coordinates of their points"
            )
            raise refuse(cause, "Remove the observations to undetermined points, or write CSV instead")
        observations = observations.changed(sloped, value=sights.value + np.nan_to_num(correction))
    if frame.scale != 1:
        notes.append(f"The values are reduced to the grid with the scale factor {frame.scale!r}.")
    if frame.refraction is not None and sloped.any():
        notes.append(f"The values are corrected for curvature and for refraction with k = {frame.refraction!r}.")
    return replace(network, observations=observations, frame=Frame())


def datum_marks(network: Network) -> Bools:
    """Gama must be told which points hold a free network; misclose takes those with coordinates if none is marked."""
    points = network.points
    for marks, role in ((points.fixed, "fixed"), (points.datum, "marked for the datum")):
        if (single := marks[:, 0] != marks[:, 1]).any():
            names = listing(network.names(single))
            raise refuse(f"Gama cannot have only east or only north {role}, as at {names}")
    marks = points.datum.copy()
    for axes in (slice(0, 2), slice(2, 3)):
        if not marks[:, axes].any():
            given = ~np.isnan(points.xyz[:, axes]).any(axis=1) & ~points.fixed[:, axes].any(axis=1)
            marks[given if given.any() else slice(None), axes] = True
    return marks
