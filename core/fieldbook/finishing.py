"""A draft made into a network, once all files are read: its control settled, its rows checked and reduced."""

import numpy as np

from ..arrays import Ints
from ..column_names import is_for, split_entry
from ..errors import Problem
from ..model import HEIGHT, Frame, Network, Observations, Points
from ..model.setups import with_setups
from . import checks
from .defaults import frame_problems, with_defaults
from .draft import Draft
from .faces import in_first_face, with_full_turns_exact
from .faults import RowFaults
from .heights import with_heights_filled, with_heights_settled
from .instrument_errors import with_instrument_errors
from .own_control import Settlement
from .planned import with_expected_values
from .plumb import with_plumb_lines


def finished(draft: Draft) -> Network:
    """The finished network. Raises `InputError` with every problem found."""
    _check_columns(draft)
    if not draft.count:
        draft.problems += draft.questions
        if not draft.problems:
            cause = "there are only coordinates, and no observations" if draft.lists else "there are no observations"
            draft.problem(0, cause, "Name the file that holds them too, or give --columns", "empty_values")
        raise draft.faults.error()
    for finish in draft.after_all_files:
        finish()
    source_of_part = np.array(draft.source_of_part)
    _settle_control(draft, source_of_part)
    columns = draft.store.columns()
    part = columns.pop("part")
    proportional = columns.pop("proportional")
    columns["planned"] = np.isnan(columns["value"]) & draft.options.empty_values
    columns["sigma"], correlation = draft.correlations.finish(columns["sigma"])
    observations = Observations(**columns, source=source_of_part[part])
    observations = with_full_turns_exact(observations)
    _warn_of_metres(draft)
    if draft.without_system:
        _ask_for_system(draft, observations)
    points, part_of_point = draft.roster.points(source_of_part)
    points = points.changed(list(draft.separations), geoid=list(draft.separations.values()))

    faults = RowFaults(draft.faults, part, observations.line, np.arange(draft.count))
    # Positions that could not be converted would count as missing.
    if not (draft.without_system and draft.problems):
        of_points = RowFaults(draft.faults, part_of_point, points.line)
        checks.check_points(points, of_points)
        checks.check_control_is_reached(points, observations, of_points)
    frame = _frame(draft)
    observations = with_expected_values(observations, points, proportional, frame, faults)
    checks.check_observations(observations, points.ids, faults)
    if draft.problems:
        raise draft.faults.error()
    observations, turned = in_first_face(with_heights_filled(observations, faults), faults)
    observations = with_setups(observations)
    observations = with_instrument_errors(observations, turned, faults, draft.display)
    observations = with_heights_settled(observations, frame, faults)
    network = Network(
        points,
        observations,
        correlation,
        frame,
        angle_unit=draft.display.angle_unit,
        length_unit=draft.display.length_unit,
        a_priori=draft.a_priori,
        sources=tuple(draft.sources),
        notices=tuple(draft.faults.notices(part, observations.line)),
    )
    return with_plumb_lines(with_defaults(network, draft.options, draft.grid_settings))


def _warn_of_metres(draft: Draft) -> None:
    text = "the job has lengths in feet, but these have no unit and were taken in metres: {}. Put the unit in the "
    text += "header or in --columns, as in 'distance [ft]', 'east [usft]' or 'east [m]'"
    for part, line, title in draft.without_unit if draft.has_feet else ():
        draft.faults.tell("assumed_metre", "warning", part, line, text, [title], rows=())


def _ask_for_system(draft: Draft, observations: Observations) -> None:
    """A job of levelling alone can do without the positions."""
    cause = "geographic or geocentric coordinates and ellipsoid heights need a coordinate system"
    remedy = "Give the job's with --crs, such as --crs EPSG:32613"
    if observations.trait(lambda kind: kind.axes == (HEIGHT,)).all():
        draft.faults.tell("unused_position", "warning", *draft.without_system[0], f"{cause}, and are not used")
    else:
        draft.faults.problem(*draft.without_system[0], cause, remedy, "crs")


def _check_columns(draft: Draft) -> None:
    for text in draft.options.columns or ():
        file = split_entry(text)[0]
        if file and not any(is_for(file, source.path) for source in draft.sources):
            # Each epoch of a comparison is read with the entries of all.
            draft.faults.tell("unused_columns", "warning", 0, 0, "--columns names a file that is not read: {}", [file])
        elif text not in draft.columns_used:
            remedy = "Give each column a name, or - to skip it"
            path = next(source.path for source in draft.sources if not file or is_for(file, source.path))
            draft.problems += [*draft.questions, Problem(f"The columns '{text}' fit no table", remedy, path)]
    if any(each.option == "columns" for each in draft.problems):
        raise draft.faults.error()  # The rows of that table may have been read under another header.


def _frame(draft: Draft) -> Frame:
    scale = draft.scale if draft.options.scale is None else draft.options.scale
    refraction = draft.refraction if draft.options.refraction is None else draft.options.refraction
    for problem in frame_problems(scale, refraction):
        draft.problem(0, problem.cause, problem.remedy)
    return Frame(scale, refraction)


def _settle_control(draft: Draft, source_of_part: Ints) -> None:
    """Lists of points come first, and then what raw files offer."""
    if not draft.lists and not draft.own_controls:
        return
    columns = draft.store.columns()
    source = source_of_part[columns.pop("part")]
    del columns["proportional"]
    observations = Observations(**columns, source=source)
    if draft.lists:
        _settle_listed(draft, draft.roster.points(source_of_part)[0], observations)
    if draft.own_controls:
        own = Settlement(draft.own_controls, observations, draft.roster, draft.faults, draft.display)
        own.hold_points(draft.options.control, bool(draft.lists))
        own.hold_start_height(draft.options.control)
        for row in own.azimuths():
            draft.store.add(row)
            draft.count += 1


def _settle_listed(draft: Draft, points: Points, observations: Observations) -> None:
    """A list is control if it leaves something to be found, and the network has no other control."""
    numbers, (_, part, lines, _) = np.concatenate([entry[0] for entry in draft.lists]), draft.lists[0]
    choice = draft.options.control
    if choice is None:
        unlisted = np.setdiff1d(observations.ends, np.append(numbers, -1))
        tied = observations.is_coordinate.any()
        known = points.fixed[numbers].any(axis=1).all()
        if not known and not len(unlisted):
            choice, other, role = "free", "fixed", "start coordinates"
        elif known or not (tied or points.fixed.any() or points.datum.any()):
            choice, other, role = "fixed", "free", "fixed control"
        else:
            cause = "the list does not say whether its points are fixed control or start coordinates"
            remedy = "Add a column 'fixed', or give --control fixed or --control free"
            draft.faults.problem(part, lines[0], cause, remedy, "control", ("fixed", "free"))
            return
        names = [points.ids[number] for number in numbers.tolist()]
        text = f"the list of {{}} was taken as {role}. If it is not, give --control {other}"
        draft.faults.tell("listed_points", "warning", part, 0, text, names, names)
    for number, part, lines, xyz in draft.lists:
        fixed = ~np.isnan(xyz) & (choice == "fixed")
        draft.roster.state_many(number, part, lines, xyz, fixed, np.zeros_like(fixed), draft.display)
