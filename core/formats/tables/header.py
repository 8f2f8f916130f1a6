"""Working out from a table's header what each column holds."""

from dataclasses import dataclass, field, replace

from ...errors import listing
from ...fieldbook.draft import Draft
from ...model.kinds import by_label
from ...units import factor
from .heading import Heading, Shape
from .sexagesimal import PARTS
from .titles import PACKED, Title, dimension_of
from .vocabulary import JOINED_ENDS, STAND_INS, kind_words

_LINE = {"station", "back", "target", "set", "fixed", "used", "sense", "face", "instrument_height", "target_height"}
_UNITS = {"unit", "sigma_unit"}
_ROLES: dict[Shape, set[str]] = {
    "points": {"point", "east", "north", "height", "fixed", "datum", "geoid", *STAND_INS, *_UNITS},
    "observations": {*_LINE, *_UNITS, "kind", "value", "length", "id"},
    "book": {*_LINE, *_UNITS, "length"},
    "settings": {"setting", "value"},
    "correlations": {"first", "second", "correlation"},
}
"""The columns that each shape of table takes. A field book also takes one for each kind."""
_REDUCED = {"setup", "instrument_error", "pointings", "face_difference", "spread"}
"""The native file's columns for readings that are reduced. They count only beside `instrument_error`."""
_AXES = {"east", "north", "height"}
_VECTORS = {"dx", "vector_east", "baseline_x"}
_SMALL_UNIT = 0.01
"""Radians. A gon and a degree are larger, and the units of residuals are smaller."""


@dataclass(frozen=True)
class Column:
    index: int
    title: Title
    end: int | None = None
    """Which id is meant, where each cell names several."""


@dataclass
class Header:
    """The columns of a table by what they hold."""

    heading: Heading
    line: int
    shape: Shape
    columns: dict[str, Column] = field(default_factory=dict)
    sigmas: dict[str, Column] = field(default_factory=dict)
    """By the role of the column of values."""
    pairs: dict[tuple[str, ...], Column] = field(default_factory=dict)
    """Covariances and correlations, by their two axes."""
    marks: dict[tuple[str, str], Column] = field(default_factory=dict)
    """The columns with a yes or no for one axis, by `fixed` or `datum` and that axis."""
    codes: list[Column] = field(default_factory=list)
    """A table may have both a code and a description."""

    @property
    def zenith_comes_last(self) -> bool:
        """Saved projects number the observations of such a table without its zenith angles, so those come last."""
        return self.shape == "book" and _has_late_zenith(self.heading)

    @property
    def values(self) -> list[str]:
        """The roles of the columns that hold what was measured."""
        return [role for role in self.columns if role in {*by_label(), *_AXES, "value"}]


def interpret(found: Heading, line: int, draft: Draft) -> Header:
    """Settle the titles whose meaning depends on their neighbours. A header with a fault is `broken`."""
    faults, shape = len(draft.problems), found.shape
    if shape == "broken":
        _explain(found, line, draft)
        return Header(found, line, shape)
    names = _axes(found, line, draft) | (_point_names(found) if shape == "points" else _line_names(found, line, draft))
    header, sigmas, unused = Header(found, line, shape), [], []
    taken = _ROLES[shape] | set(by_label() if shape == "book" else ())
    taken |= _REDUCED if shape == "observations" and "instrument_error" in found.roles else set()
    for index, each in enumerate(found.titles):
        role, of = names.get(each.role, each.role), tuple((names | STAND_INS).get(part, part) for part in each.of)
        column = Column(index, replace(each, role=role, of=of))
        if role == "sigma":
            sigmas.append(column)
        elif role in JOINED_ENDS:
            header.columns |= {end: replace(column, end=at) for at, end in enumerate(JOINED_ENDS[role])}
        elif role == "code":
            header.codes.append(column)
        elif role in ("fixed", "datum") and of:
            if shape == "points":
                header.marks |= {(role, axis): column for axis in of}
            else:
                unused.append(each.text)
        elif len(of) == 2 and set(of) <= _AXES and (shape == "points" or found.roles & _VECTORS):
            header.pairs[of] = column
        elif role in header.columns:
            cause = f"the columns '{header.columns[role].title.text}' and '{each.text}' mean the same"
            draft.problem(line, cause, "Rename or remove one")
        elif role in taken:
            header.columns[role] = column
        elif each.text and role not in ("remark", "id", *PARTS):
            unused.append(each.text)
    for role in [role for role in STAND_INS if role in header.columns]:
        header.columns.setdefault(STAND_INS[role], header.columns[role])
    unused += [column.title.text for column in sigmas if not _attach(column, len(sigmas) == 1, header, draft)]
    if unused:
        draft.warn("unused_column", line, "no use is made of the column {}", map(repr, unused))
    if len(draft.problems) > faults and not all(each.option for each in draft.problems[faults:]):
        header.shape = "broken"
    return header


def missing_columns(found: Heading) -> str:
    """What a broken heading lacks, in words."""
    roles = found.roles | ({"station"} if "origin" in found.roles else set())
    if roles & {"east", "north", "x", "height"} and not roles & {"target", "value"}:
        missing = ["point"]
    else:
        needed = {"kind": "kind", "station": "from", "target": "to", "value": "value"}
        given = roles | ({"kind", "value"} if roles & kind_words().measured and "value" not in roles else set())
        missing = [name for role, name in needed.items() if role not in given]
    return listing(map(repr, missing))


def _explain(found: Heading, line: int, draft: Draft) -> None:
    unknown = [repr(each.text) for each in found.titles if each.text and not each.role]
    remedy = f"Add it, or rename {listing(unknown)}" if unknown else "Add it"
    draft.problem(line, f"the header has no column {missing_columns(found)}", remedy)


def _axes(found: Heading, line: int, draft: Draft) -> dict[str, str]:
    used = {"x", "y"} if found.shape == "points" else {"dx", "dy"} if found.shape == "book" else set()
    marked = {axis for each in found.titles if each.role in ("fixed", "datum") for axis in each.of}
    if (found.roles | marked) & used and draft.options.axes is None:
        named = any(each.text for each in found.titles if each.role in used or each.of)
        cause = "the columns x and y may be" if named else "the list has no header, and its coordinates may be"
        remedy = "Name the columns east and north, or give --axes en or --axes ne"
        remedy += ". GNSS baselines in ECEF need a column 'kind' that says baseline" * (found.shape == "book")
        draft.problem(line, f"{cause} east and north, or north and east", remedy, "axes", ("en", "ne"))
    x, y = ("north", "east") if draft.options.axes == "ne" else ("east", "north")
    return {"x": x, "y": y, "dx": f"vector_{x}", "dy": f"vector_{y}"}


def _point_names(found: Heading) -> dict[str, str]:
    names = {next(role for role in ("point", "name", "station", "id") if role in found.roles): "point", "sd": "sigma"}
    return names if "height" in found.roles else names | {"target_height": "height"}


def _line_names(found: Heading, line: int, draft: Draft) -> dict[str, str]:
    roles, kinds = found.roles, by_label()
    measured = roles & kind_words().measured - {"sd"}
    names = {"origin": "back" if "station" in roles else "station", "sd": "sigma"}
    if "target" not in roles:
        names["point"] = "target" if roles & {"station", "origin"} else "station"
    if found.shape != "book":
        return names | ({"dist": "length"} if "value" in roles else dict.fromkeys(measured, "value"))
    if not measured and "sd" not in roles:
        return names | {"length": "distance"}
    zenith = bool(roles & {"zenith_angle", "v"})
    names |= {"v": "zenith_angle", "dist": "distance"}
    if not roles & {"direction", "slope_distance", "sd"}:
        # Without a circle reading or a slope distance beside it, v is a residual.
        zenith, names["v"] = "zenith_angle" in roles, "residual"
        if _has_late_zenith(found):
            zenith, names["v"] = True, "zenith_angle"
        elif "v" in roles and not zenith and _is_whole_angle(found, "v"):
            text = "the column V was taken as residuals. If it holds zenith angles, name it 'zenith'"
            draft.warn("unused_column", line, text)
    if roles & {"dx", "vector_east"}:
        names["height_difference"] = "vector_height"
    if measured == {"height_difference", "dist"}:
        names["dist"] = "length"
        draft.warn(
            "assumed_line_lengths",
            line,
            "the distances were taken as the lengths of levelled lines. If they were measured, name them 'hd'",
        )
    elif "dist" in roles and zenith and not roles & {"slope_distance", "sd"}:
        cause = "beside zenith angles, the distances may be slope or horizontal"
        draft.problem(line, cause, "Name their column 'slope_distance' or 'horizontal_distance'")
    if "sd" in roles:
        unit = dimension_of(next(each.unit for each in found.titles if each.role == "sd"))
        lengths = measured - {label for label, kind in kinds.items() if kind.dimension == "angle"}
        if not measured or (zenith and "slope_distance" not in roles and unit != "angle"):
            names["sd"] = "slope_distance"
        elif unit != "angle" and (not lengths or "distance" in roles):
            cause = "'sd' may be a slope distance or a standard deviation"
            draft.problem(line, cause, "Name the column 'slope_distance' or 'sigma'")
    if not any(kinds[role].ends == 3 for role in roles & kinds.keys()):
        names["back"] = "backsight"
    return names


def _is_whole_angle(found: Heading, role: str) -> bool:
    """Whether a column is in gon or degrees, as a residual hardly is."""
    unit = next(each.unit for each in found.titles if each.role == role)
    return unit.lower() in ("dms", PACKED) or (dimension_of(unit) == "angle" and factor(unit, "angle") > _SMALL_UNIT)


def _has_late_zenith(found: Heading) -> bool:
    """Whether V is a zenith angle by the horizontal distance beside it, with no circle reading or slope distance."""
    roles = found.roles
    if not roles >= {"v", "distance"} or roles & {"direction", "slope_distance", "sd", "zenith_angle", "dist"}:
        return False
    # One column of residuals cannot serve both an angle and a distance.
    bare = not next(each.unit for each in found.titles if each.role == "v")
    return bool(roles & {"azimuth", "angle"}) if bare else _is_whole_angle(found, "v")


def _attach(sigma: Column, alone: bool, header: Header, draft: Draft) -> bool:
    """Give a column of sigmas to the values that it belongs to; False if there are none."""
    values, of = header.values, "".join(sigma.title.of)
    kinds = by_label()
    dimensions = {role: kinds[role].dimension if role in kinds else "length" for role in values}
    if of:
        own = [role for role in values if role in (of, f"vector_{of}") or (of, role) == ("height", "height_difference")]
        family = {"angle": "angle", "distance": "length"}.get(of) if header.shape == "book" else None
        kin = [role for role in values if dimensions[role] == family and role not in header.sigmas]
        owners = own + [role for role in kin if role != "height_difference"]
    elif not alone:
        owners = [role for role in values if header.columns[role].index < sigma.index][-1:]
        if owners and owners[0] in header.sigmas:
            cause = f"it is not clear which values the column '{sigma.title.text}' belongs to"
            draft.problem(header.line, cause, "Remove it, or name it after them, as in 'sigma distance'")
    elif header.shape == "book" and len(set(dimensions.values())) > 1 and "/" not in sigma.title.unit:
        owners = [role for role in values if dimensions[role] == dimension_of(sigma.title.unit)]
        if not owners:
            cause = f"the column '{sigma.title.text}' may belong to the angles or to the lengths"
            draft.problem(header.line, cause, "Give its unit, as in 'sigma [mm]'")
    else:
        owners = values
    header.sigmas |= dict.fromkeys(owners, sigma)
    return bool(owners)
