"""Edits of a network: frozen data that can be applied, put in words, and stored."""

from .base import Edit, RowEdit
from .booking import RenamePoint, SetHeight, SetStation, SetTarget
from .centring import AddCentring, AddSetupCentring, Centring
from .design import TakeAsDesign
from .mixups import SplitPoint, SwapTargets
from .observations import AddObservation, DeleteObservations, FixObservations, SetValues, UseObservations
from .points import AddPoint, DeletePoints, FixPoints, FreePoints, MovePoint
from .typed import (
    OBSERVATION_HINT,
    POINT_HINT,
    WEIGHT_HINT,
    add_observation,
    add_point,
    move_point,
    rename_point,
    reweight,
    set_height,
    set_point,
    set_value,
    toggle_fixed,
    toggle_points,
    toggle_used,
)
from .weights import ScaleKinds, ScaleSigmas, SetSigmas

__all__ = [
    "OBSERVATION_HINT",
    "POINT_HINT",
    "WEIGHT_HINT",
    "AddCentring",
    "AddObservation",
    "AddPoint",
    "AddSetupCentring",
    "Centring",
    "DeleteObservations",
    "DeletePoints",
    "Edit",
    "FixObservations",
    "FixPoints",
    "FreePoints",
    "MovePoint",
    "RenamePoint",
    "RowEdit",
    "ScaleKinds",
    "ScaleSigmas",
    "SetHeight",
    "SetSigmas",
    "SetStation",
    "SetTarget",
    "SetValues",
    "SplitPoint",
    "SwapTargets",
    "TakeAsDesign",
    "UseObservations",
    "add_observation",
    "add_point",
    "move_point",
    "rename_point",
    "reweight",
    "set_height",
    "set_point",
    "set_value",
    "toggle_fixed",
    "toggle_points",
    "toggle_used",
]
