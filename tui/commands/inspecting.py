"""Details of what is selected, the error figure, and Rinner's geometry."""

from functools import partial

from ...core.display import letters, number
from ...core.errors import InputError, Problem
from ...core.model import edits
from ...core.reports.wording import condition_points, equation
from ..dialogs.page import Page
from ..dialogs.prompt import Prompt
from ..lines import BAD, QUIET, STRONG, Line, equation_lines, from_rich, wrapped
from ..panes.points import point_status
from ..state import State
from ..workbench import Workbench
from . import closing, editing, methods, reviewing, settings


def detail(bench: Workbench) -> None:
    """A closure shows even where the network cannot be adjusted."""
    if bench.state.pending:
        bench.awaiting = partial(detail, bench)
    elif bench.desk.active == "conditions" and (entry := bench.desk.conditions.selected_closure()):
        closing.show(bench, entry)
    else:
        bench.when_adjusted(partial(_row, bench))


def _row(bench: Workbench) -> None:
    if bench.state.lead == "conditions":
        _condition(bench)
    elif bench.state.lead == "points":
        _point(bench)
    elif bench.state.lead == "setups":
        _setup(bench)
    elif bench.desk.observations.cursor() is not None:
        suspect = reviewing.selected_suspect(bench)

        def make() -> Page:
            state, row = bench.state, bench.state.selected["observations"]
            explained = reviewing.explanation_of(bench, suspect).lines(state.display) if suspect else []
            title = state.network.describe(row)
            return Page(title[0].upper() + title[1:], partial(_observation, state, row, explained))

        bench.wait_for("Explaining", make, bench.show)


def error_figure(bench: Workbench) -> None:
    from ..dialogs.figure import ErrorFigureDialog

    def toggle(rows: tuple[int, ...]) -> None:
        editing.apply(bench, edits.toggle_used(bench.state.network, rows))

    _selected_point(bench)
    bench.show(ErrorFigureDialog(bench.state, bench.ascii, toggle, partial(settings.undo, bench), bench.show))


def measure(bench: Workbench, name: str) -> None:
    """One of the geometric queries, on the marked points unless the user types others."""
    from ..views import QUERIES

    query = next(query for query in QUERIES if query.id == name)
    result, display = bench.state.complete, bench.state.display
    assert result

    def answer(text: str) -> None:
        page = Page(query.title, lambda width: from_rich(query.answer(result, text, display, width)))
        page.lines(page.inner_width(bench.size))
        bench.show(page)

    marked = " ".join(result.network.points.ids[point] for point in bench.desk.points.marked)
    bench.show(Prompt(query.title, query.prompt, answer, marked))


def _selected_point(bench: Workbench) -> int:
    if bench.desk.points.cursor() is None:
        raise InputError(Problem("No point is selected"))
    return bench.state.selected["points"]


def _point(bench: Workbench) -> None:
    state, point = bench.state, _selected_point(bench)
    has_rays = state.network.observations.is_horizontal_angle[state.marks("observations")].any()
    offers = {"F": ("error figure", partial(error_figure, bench))} if has_rays else {}
    bench.show(Page(f"Point {state.network.points.ids[point]}", partial(_point_lines, state, point), offers))


def _point_lines(state: State, point: int, width: int) -> list[Line]:
    result, quality, network, display = state.complete, state.quality, state.network, state.display
    assert result and quality
    small = partial(display.small_with_unit, dimension="length")
    facts = {"code": network.points.codes[point], "status": ", ".join(point_status(state, point))}
    for axis, name in enumerate(("east", "north", "height")):
        if place := display.value(result.xyz[point, axis], "length"):
            sigma = small(quality.sigma_xyz[point, axis])
            held = ", fixed" if network.points.fixed[point, axis] else f" ± {sigma}" * bool(sigma)
            facts[name] = f"{place} {display.length_unit}{held}"
    if quality.ellipses.major[point] > 0:
        for name, factor in (("standard ellipse", 1.0), ("95% ellipse", quality.confidence_factor)):
            axes = (quality.ellipses.major, quality.ellipses.minor)
            facts[name] = " × ".join(small(axis[point] * factor) for axis in axes)
    lines = [*_listed(facts, width), [], [("Its observations", STRONG)]]
    suspects = {suspect.row for suspect in state.suspects}
    for row in state.marks("observations").tolist():
        residual = display.small_with_unit(result.residual[row], network.observations.dimension(row), signed=True)
        words = [f"v {residual}" if result.used[row] else "not used", *["suspect"] * (row in suspects)]
        lines += wrapped(f"{network.describe(row)}: {', '.join(words)}", width, BAD * (row in suspects), 2)
    return lines


def _setup(bench: Workbench) -> None:
    from ..views import readings

    state = bench.state
    if bench.desk.setups.cursor() is None:
        raise InputError(Problem("No set-up is selected"))
    result, title = state.complete, editing.setup_name(state, state.selected["setups"])
    assert result
    suspects = [suspect.row for suspect in state.suspects]
    lines = partial(readings, result, state.marks("observations"), suspects)
    bench.show(Page(title[0].upper() + title[1:], lambda width: from_rich(lines(width))))


def _listed(facts: dict[str, str], width: int) -> list[Line]:
    return [line for name, fact in facts.items() if fact for line in wrapped(f"{name:27}{fact}", width, indent=27)]


def _condition(bench: Workbench) -> None:
    from ..views import condition_detail

    solution, row = methods.selected_condition(bench)
    result, display = bench.state.complete, bench.state.display
    assert result

    def lines(width: int) -> list[Line]:
        whole = equation_lines(equation(result.network, solution.conditions, row, display), width, style=STRONG)
        return [*whole, [], *from_rich(condition_detail(result, row, display, width))]

    offers = {"G": ("move to a group", partial(methods.move_condition, bench))}
    if solution.conditions.cut[row] >= 0:
        offers["C"] = "choose the cut", partial(methods.choose_cut, bench)
    page = Page(f"Condition {letters(row)}", lines, offers)
    bench.wait_for(
        "Working out the condition", partial(page.lines, page.inner_width(bench.size)), lambda _: bench.show(page)
    )


def _observation(state: State, row: int, explained: list[str], width: int) -> list[Line]:
    result, quality, display = state.complete, state.quality, state.display
    assert result and quality
    observations = state.network.observations
    dimension = observations.dimension(row)
    small = partial(display.small_with_unit, dimension=dimension)
    unit = "" if display.unit(dimension) == "dms" else display.unit(dimension)
    adjusted = display.value(observations.value[row] + result.residual[row], dimension, 1)
    facts = {
        "from": state.network.place(row),
        "measured": f"{display.value(observations.value[row], dimension, 1)} {unit}",
        "sigma": "fixed" if observations.fixed[row] else small(observations.sigma[row]),
        "residual": small(result.residual[row], signed=True) if result.used[row] else "",
        "computed − measured": "" if result.used[row] else small(result.discrepancy[row], signed=True),
        "adjusted": f"{adjusted} {unit} ± {small(quality.sigma_adjusted[row])}" if result.used[row] else "not used",
        "redundancy number": number(quality.redundancy[row], 3),
        "test value": (test := number(quality.test[row], 2, True)) and f"{test}, critical {quality.critical:.2f}",
        "smallest detectable error": small(quality.detectable[row]),
        "which moves its points by": display.small_with_unit(quality.effect[row], "length"),
    }
    lines = _listed(facts, width)
    if explained:
        lines += [[], *wrapped(explained[0], width, BAD, 2), *wrapped("\n".join(explained[1:]), width, indent=2)]
    if state.solution and len(held := state.solution.conditions.holding(row)):
        conditions = state.solution.conditions
        lines += [[], [("Its conditions", STRONG)]]
        for condition in held.tolist():
            figure = f"{conditions.figure[condition]} {condition_points(result.network, conditions, condition, None)}"
            lines += wrapped(figure, width, QUIET, 4)
            lines += equation_lines(equation(result.network, conditions, condition, display), width)
    return lines
