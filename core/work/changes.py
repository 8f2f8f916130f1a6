"""Edits and settings as records. The names here are part of the stored formats, and never change."""

import re
from collections.abc import Sequence
from dataclasses import MISSING, astuple, fields
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Ints, ranges
from ..errors import InputError
from ..fieldbook import limits
from ..model import edits
from ..model.edits.base import runs
from ..settings import SETTINGS, Form, Setting
from ..units import Accuracy
from .project import PLACINGS, Settings
from .records import Reader, each, fields_of, flag, many, number, number_or_text, one_of, optional, text, whole

EDITS: dict[str, type[edits.Edit]] = {
    "fix": edits.FixObservations,
    "use": edits.UseObservations,
    "set-values": edits.SetValues,
    "set-target": edits.SetTarget,
    "set-sigmas": edits.SetSigmas,
    "scale-sigmas": edits.ScaleSigmas,
    "scale-kinds": edits.ScaleKinds,
    "add-centring": edits.AddCentring,
    "add-observation": edits.AddObservation,
    "delete-observations": edits.DeleteObservations,
    "fix-points": edits.FixPoints,
    "free-points": edits.FreePoints,
    "move-point": edits.MovePoint,
    "add-point": edits.AddPoint,
    "delete-points": edits.DeletePoints,
    "rename-point": edits.RenamePoint,
    "set-station": edits.SetStation,
    "swap-targets": edits.SwapTargets,
    "split-point": edits.SplitPoint,
    "set-height": edits.SetHeight,
    "add-setup-centring": edits.AddSetupCentring,
    "take-as-design": edits.TakeAsDesign,
}
_NAMES = {kind: name for name, kind in EDITS.items()}
_RUN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


def rows_text(rows: Sequence[int] | Ints) -> str:
    return " ".join(runs(np.array(rows)))


def read_rows(value: Any) -> Ints:
    """From `1-9 14`, counted from 1."""
    matches = [_RUN.fullmatch(word) for word in text(value).split()]
    spans = np.array([(int(match[1]), int(match[2] or match[1])) for match in matches if match]).reshape(-1, 2)
    counts = spans[:, 1] - spans[:, 0] + 1
    if not matches or not all(matches) or (counts < 1).any() or counts.sum() > limits.OBSERVATIONS:
        raise ValueError("observation numbers such as 1-9 14 belong here")
    return ranges(spans[:, 0] - 1, counts)


_POSITION = each(*[optional(number)] * 3)
_FIELDS: dict[str, Reader] = {
    "rows": read_rows,
    "end": one_of("target", "back"),
    "of": one_of("instrument", "target"),
    "position": _POSITION,
    "positions": many(_POSITION),
    **dict.fromkeys(["fixed", "used", "free", "planned"], flag),
    **dict.fromkeys(["kind", "point", "id", "old", "new"], text),
    **dict.fromkeys(["kinds", "points", "ids"], many(text)),
    **dict.fromkeys(["values", "factors", "added", *edits.AddSetupCentring.per_row], many(number)),
    **dict.fromkeys(["constant", "proportional", "factor", "instrument", "target", "value", "sigma"], number),
    **dict.fromkeys(["instrument_height", "target_height", "height"], number),
}
_FORMS: dict[Form, Reader] = {
    "switch": flag,
    "tables": many(text),
    "choices": many(text),
    "accuracy": lambda value: Accuracy(*each(number, number)(value)),
    **dict.fromkeys(("number", "angle", "length", "height"), number),
    "geoid": number_or_text,
}
_PLACING = many(each(text, whole))


def edit_record(edit: edits.Edit) -> dict[str, Any]:
    record = {"do": _NAMES[type(edit)], **{field.name: getattr(edit, field.name) for field in fields(edit)}}
    if isinstance(edit, edits.RowEdit):
        record["rows"] = rows_text(edit.rows)
    return record


def read_edit(record: Any) -> edits.Edit:
    name = record.get("do") if type(record) is dict else None
    if type(name) is not str or name not in EDITS:
        raise ValueError("this is no known edit")
    own = fields(EDITS[name])
    readers = {"do": text, **{field.name: _FIELDS[field.name] for field in own}}
    values = fields_of(record, readers, [field.name for field in own if field.default is MISSING])
    return EDITS[values.pop("do")](**values)


def settings_record(settings: Settings) -> dict[str, Any]:
    return {name: astuple(value) if isinstance(value, Accuracy) else value for name, value in settings.items()}


def read_settings(record: Any) -> dict[str, Any]:
    readers = {name: optional(partial(_setting, setting)) for name, setting in SETTINGS.items()}
    return fields_of(record, readers | dict.fromkeys(PLACINGS, _PLACING))


def _setting(setting: Setting, value: Any) -> Any:
    try:
        return setting.checked(_FORMS.get(setting.form, text)(value))
    except InputError as error:
        raise ValueError(error.problems[0].cause) from None
