"""Edits of a network: frozen data that can be applied, put in words, and stored."""

from .base import Edit, RowEdit
from .observations import AddObservation, DeleteObservations, FixObservations, SetTarget, SetValues, UseObservations
from .points import AddPoint, DeletePoints, FixPoints, FreePoints, MovePoint
from .typed import (
    OBSERVATION_HINT,
    POINT_HINT,
    WEIGHT_HINT,
    add_observation,
    add_point,
    move_point,
    reweight,
    set_value,
    toggle_fixed,
    toggle_points,
    toggle_used,
)
from .weights import AddCentring, ScaleKinds, ScaleSigmas, SetSigmas

__all__ = [
    "OBSERVATION_HINT",
    "POINT_HINT",
    "WEIGHT_HINT",
    "AddCentring",
    "AddObservation",
    "AddPoint",
    "DeleteObservations",
    "DeletePoints",
    "Edit",
    "FixObservations",
    "FixPoints",
    "FreePoints",
    "MovePoint",
    "RowEdit",
    "ScaleKinds",
    "ScaleSigmas",
    "SetSigmas",
    "SetTarget",
    "SetValues",
    "UseObservations",
    "add_observation",
    "add_point",
    "move_point",
    "reweight",
    "set_value",
    "toggle_fixed",
    "toggle_points",
    "toggle_used",
]
