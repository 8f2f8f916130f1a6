"""A comparison for programs: its records, and its JSON."""

from typing import Any

from ...analysis.epochs.congruence import Congruence
from ...analysis.epochs.movement import Movement, Series
from ...display import plain
from ...model import AXES
from .. import columns, json


def shift_columns(series: Series, movement: Movement) -> columns.Columns:
    """One row for each listed point, in metres and radians. The JSON and the API's records are made from these."""
    rows, ellipses, factor = series.in_order(movement.listed), movement.ellipses, movement.factor(2)
    values = {
        **{axis: movement.shift[:, number] for number, axis in enumerate(AXES)},
        **{f"sigma_{axis}": movement.sigma[:, number] for number, axis in enumerate(AXES)},
        "ellipse_major": ellipses.major,
        "ellipse_minor": ellipses.minor,
        "ellipse_azimuth": ellipses.azimuth,
        "ellipse_major_95": factor * ellipses.major,
        "ellipse_minor_95": factor * ellipses.minor,
        "height_95": movement.height_95,
        "test_ratio": movement.test,
        "moved": movement.moved,
        "fixed": movement.held,
    }
    return {name: column[rows].tolist() for name, column in values.items()}


def shift_records(series: Series, movement: Movement) -> dict[str, dict[str, Any]]:
    return dict(zip(series.ids(movement.listed), columns.records(shift_columns(series, movement)), strict=True))


def as_json(series: Series) -> bytes:
    own = [
        {
            "name": plain(name),
            "sigma0": result.sigma0,
            "redundancy": int(result.redundancy),
            "global_test": result.global_test,
            "sources": json.sources(result.network),
        }
        for name, result in zip(series.names, series.results, strict=True)
    ]
    later = [
        {
            **epoch,
            **_test(movement.congruence),
            "moved": series.ids(movement.moved),
            "stable": series.ids(movement.stable),
            "stable_test": movement.stable_congruence and _test(movement.stable_congruence),
            "doubtful": movement.doubtful,
            "rivals": [
                {"moved": each.moved, "stable": each.stable, **_test(each.congruence)} for each in movement.rivals
            ],
            "pooled_sigma0": movement.variance.value**0.5,
            "shifts": shift_records(series, movement),
        }
        for epoch, movement in zip(own[1:], series.movements, strict=True)
    ]
    members = {"first": own[0], "declared": series.declared, **json.notice_members(series.notices), "epochs": later}
    return json.document(members)


def _test(congruence: Congruence | None) -> dict[str, Any]:
    if congruence is None:
        return dict.fromkeys(["congruent", "test", "limit", "freedom"])
    return {"congruent": congruence.passed, **vars(congruence)}
