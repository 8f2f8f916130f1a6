"""Control in latitude and longitude, in ECEF or with ellipsoid heights, brought to the job's grid as it is read."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..model.geoid import separation
from ..model.grid import horizon_at
from ..model.projection import Projection, projection
from .draft import Draft


def system_of(draft: Draft, line: int) -> Projection | None:
    """The job's system, which the record in this line needs. Without one, `Draft.network` says so."""
    if (crs := draft.grid_setting("crs")) is None:
        draft.lacks_system(line)
        return None
    return projection(crs)


def positions(draft: Draft, system: Projection, line: Ints, latitude: Floats, longitude: Floats) -> Floats:
    """East and north, one row a point."""
    faults = draft.row_faults(line)
    outside = ~system.covers(latitude, longitude, margin=True)
    slips = {
        "With the other sign of its longitude it would fit: that is positive east of Greenwich": (latitude, -longitude),
        "With the other sign of its latitude it would fit: that is positive in the north": (-latitude, longitude),
        "With latitude and longitude swapped it would fit: check the columns": (longitude, latitude),
    }
    fitting = (text for text, place in slips.items() if outside.any() and system.covers(*place)[outside].all())
    plan = system.to_grid(latitude, longitude).T
    wrong = outside | np.isnan(plan[:, 0])
    cause = f"the position lies outside the area of use of {system.title}"
    faults.refuse(wrong, lambda _: cause, next(fitting, "Check the system, and the unit of the position"))
    text = f"geographic and geocentric positions were taken on the datum of {system.title}, and projected"
    faults.note("converted_positions", ~wrong, text)
    # After a fault any place serves, so that it gives no second one.
    return np.where(wrong[:, None], 0.0, plan)


def heights(draft: Draft, line: Ints, place: tuple[Floats, Floats], above_ellipsoid: Floats, own: Floats) -> Floats:
    """Orthometric heights at some latitudes and longitudes. `own` is each point's own N, or NaN."""
    faults, geoid = draft.row_faults(line), draft.grid_setting("geoid")
    geoids = np.where(np.isnan(own), separation(geoid, *place), own)
    bare: Bools = np.isnan(geoids)
    remedy = "Give its position and a file that covers it, or the separation as a number"
    faults.refuse(bare, lambda _: "the geoid file has no value for this point's ellipsoid height", remedy)
    if geoid is None:
        text = "no geoid is given, so ellipsoid heights were taken as heights. Give --geoid, or --geoid 0 to keep them"
        faults.warn("ellipsoid_heights", np.isnan(own), text)
    faults.note("converted_heights", np.isnan(own), "the geoid's separation was taken off ellipsoid heights")
    return np.asarray(above_ellipsoid - np.nan_to_num(geoids))


def horizons(draft: Draft, system: Projection, points: list[int]) -> Floats:
    """East, north and up in ECEF at some points. One that has no position yet takes those of the job's middle."""
    place = np.array(system.to_globe(*draft.roster.coordinates()[:, :2].T)[:2])
    known = system.covers(place[0], place[1], margin=True)
    middle = np.median(place[:, known], axis=1, keepdims=True) if known.any() else 0.0
    return horizon_at(*np.where(known, place, middle)[:, points])
