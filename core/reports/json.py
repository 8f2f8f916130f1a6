"""The JSON result: metres and radians, null where a value does not exist, one record a line, all in ASCII."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import orjson

from ..display import plain
from ..network import Network
from . import columns
from .report import Report, pick

FORMAT = 1
_NOT_ASCII = re.compile(r"[^\x00-\x7e]+")


def render(report: Report) -> bytes:
    result, quality, network = report.result, report.quality, report.network
    groups = () if result.by_conditions is None else result.by_conditions.groups
    points = zip(pick(network.points.ids, report.listed), columns.records(columns.points(report)), strict=True)
    return document(
        {
            "method": result.options.method,
            "grouping": result.options.grouping,
            "converged": True,
            "redundancy": int(result.redundancy),
            "defect": int(result.defect),
            "sigma0": result.sigma0,
            "weighted_squares": result.weighted_squares,
            "global_test": result.global_test,
            "critical_value": quality.critical,
            "precision_scaled_by_sigma0": bool(result.redundancy) and not network.a_priori,
            "agreement": result.agreement,
            "robust": result.options.robust,
            "datum": texts(result.datum),
            "warnings": texts(result.warnings),
            "suspects": [
                {
                    "index": suspect.row,
                    "test": suspect.test,
                    "size": suspect.size,
                    "sigma0_without": suspect.sigma0_without,
                    "twins": suspect.twins,
                }
                for suspect in quality.suspects
            ],
            "points": _rows(b"{}", (_dumps(name) + b":" + _dumps(point) for name, point in points)),
            "observations": columns.records(columns.observations(report)),
            "correlations": _correlations(network),
            "conditions": columns.records(columns.conditions(report)),
            "groups": [{"title": group.title, "weighted_squares": group.weighted_squares} for group in groups],
            "lines": columns.records(columns.lines(report)),
            "iterations": [asdict(iteration) for iteration in result.iterations],
            "edits": texts(report.edits),
            "sources": sources(network),
        }
    )


def document(members: dict[str, Any]) -> bytes:
    """One JSON object with the format's version first. A member that is `bytes` is JSON already."""
    parts = (b'"%b": %b' % (name.encode(), _member(value)) for name, value in {"format": FORMAT, **members}.items())
    return b"{\n%b\n}\n" % b",\n".join(parts)


def texts(lines: Iterable[str]) -> list[str]:
    """Messages, which may hold a path that is not valid Unicode."""
    return [plain(line) for line in lines]


def sources(network: Network) -> list[dict[str, str]]:
    return [{"path": plain(source.path), "sha256": source.sha256} for source in network.sources]


def _correlations(network: Network) -> list[tuple[int, int, float]]:
    if network.correlation is None:
        return []
    pairs = network.correlation.tocoo()
    upper = pairs.row < pairs.col
    return list(zip(*(column[upper].tolist() for column in (pairs.row, pairs.col, pairs.data)), strict=True))


def _dumps(value: Any) -> bytes:
    # orjson writes NaN and the infinities as null.
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def _rows(brackets: bytes, rows: Iterable[bytes]) -> bytes:
    body = b",\n ".join(rows)
    return b"%b\n %b\n%b" % (brackets[:1], body, brackets[1:]) if body else brackets


def _member(value: Any) -> bytes:
    if isinstance(value, list):
        value = _rows(b"[]", map(_dumps, value))
    data = value if isinstance(value, bytes) else _dumps(value)
    if data.isascii():
        return data
    # In ASCII the result is safe in every locale, and no id can steer the terminal that shows it.
    return _NOT_ASCII.sub(lambda match: json.dumps(match[0])[1:-1], data.decode()).encode()
