"""The JSON result: metres and radians, null where a value does not exist, one record a line, all in ASCII."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import orjson

from ..display import plain
from ..model import Network
from ..notices import Notice
from . import causes, columns
from .report import Report, pick

FORMAT = 1
_BATCH = 500
"""Records written at a time: enough to spread the cost of a call, and little memory."""
_NOT_ASCII = re.compile(r"[^\x00-\x7e]+")


@dataclass(frozen=True)
class _Records:
    """A long list of records, which is written in batches so that it never exists as a whole."""

    table: columns.Columns


def render(report: Report) -> bytes:
    return b"".join(in_pieces(report))


def in_pieces(report: Report) -> Iterator[bytes]:
    """The result of a large network is hundreds of megabytes long, and need not be held whole."""
    result, quality, network = report.result, report.quality, report.network
    order = report.levelling_order
    groups = () if result.by_conditions is None else result.by_conditions.groups
    return _object_in_pieces(
        {
            "format": FORMAT,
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
            "grid": _grid(network),
            **notice_members(result.notices),
            "parameters": [asdict(estimate) for estimate in result.estimates],
            "causes": causes.records(causes.of_result(result)),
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
            "standard": _standard(report),
            "levelling_order": order and {"name": order.name, "sigma": order.sigma, "index": order.row},
            "points": _points(report),
            "observations": _Records(columns.observations(report)),
            "correlations": _correlations(network),
            "conditions": _Records(columns.conditions(report)),
            "groups": [{"title": group.title, "weighted_squares": group.weighted_squares} for group in groups],
            "lines": _Records(columns.lines(report)),
            "iterations": [asdict(iteration) for iteration in result.iterations],
            "edits": texts(report.edits),
            "sources": sources(network),
        }
    )


def document(members: dict[str, Any]) -> bytes:
    """One JSON object with the format's version first. A member that is `bytes` is JSON already."""
    return json_object({"format": FORMAT, **members})


def json_object(members: dict[str, Any]) -> bytes:
    return b"".join(_object_in_pieces(members))


def _object_in_pieces(members: dict[str, Any]) -> Iterator[bytes]:
    for number, (name, value) in enumerate(members.items()):
        yield b'%b\n"%b": ' % (b"," if number else b"{", name.encode())
        yield from map(_in_ascii, _pieces(value))
    yield b"\n}\n"


def texts(lines: Iterable[str]) -> list[str]:
    """Messages, which may hold a path that is not valid Unicode."""
    return [plain(line) for line in lines]


def notice_members(notices: Sequence[Notice]) -> dict[str, Any]:
    """`notices`, and `warnings`, which has the text of each, notes too."""
    records = [{**vars(notice), "text": plain(notice.text)} for notice in notices]
    return {"warnings": [record["text"] for record in records], "notices": records}


def sources(network: Network) -> list[dict[str, str]]:
    return [{"path": plain(source.path), "sha256": source.sha256} for source in network.sources]


def _grid(network: Network) -> dict[str, Any] | None:
    if (grid := network.frame.grid) is None:
        return None
    geoid = plain(grid.geoid) if isinstance(grid.geoid, str) else grid.geoid or 0.0
    return {
        "crs": plain(grid.crs),
        "name": grid.projection.title,
        "geoid": geoid,
        "project_height": grid.project_height,
    }


def _standard(report: Report) -> dict[str, Any] | None:
    if (test := report.result.standard) is None:
        return None
    pairs = columns.records(columns.pairs(report.network, test))
    return {"name": test.name, "passed": test.passed, "factor": test.factor, "pairs": pairs}


def _correlations(network: Network) -> list[tuple[int, int, float]]:
    if network.correlation is None:
        return []
    pairs = network.correlation.tocoo()
    upper = pairs.row < pairs.col
    return list(zip(*(column[upper].tolist() for column in (pairs.row, pairs.col, pairs.data)), strict=True))


def _points(report: Report) -> bytes:
    records = _dumps(columns.records(columns.points(report)))[1:-1].split(b"\n")
    names = map(json.dumps, pick(report.network.points.ids, report.listed))
    return b"{\n%b}" % b"\n".join(
        b"%b:%b" % (name.encode(), record) for name, record in zip(names, records, strict=False)
    )


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, _Records):
        yield b"["
        for start in range(0, len(next(iter(value.table.values()), ())), _BATCH):
            batch = {name: column[start : start + _BATCH] for name, column in value.table.items()}
            yield b"%b\n%b" % (b"," if start else b"", _dumps(columns.records(batch))[1:-1])
        yield b"]"
    else:
        yield value if isinstance(value, bytes) else _dumps(value)


def _dumps(value: Any) -> bytes:
    """orjson writes NaN and the infinities as null. One call for a whole list is five times faster than one a row."""
    data = orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return data
    # No text can hold this opening of a record, since a quotation mark inside text is escaped.
    opening = b'{"%b":' % next(iter(value[0])).encode()
    return data.replace(b"," + opening, b",\n" + opening)


def _in_ascii(data: bytes) -> bytes:
    """Safe in every locale, and no id can steer the terminal that shows it."""
    if data.isascii():
        return data
    return _NOT_ASCII.sub(lambda match: json.dumps(match[0])[1:-1], data.decode()).encode()
