"""The one table of keys. Bindings, help, the palette, the bar's hints and docs/keys.md all come from it."""

from functools import partial

from .commands import (
    booking,
    closing,
    comparing,
    editing,
    helping,
    inspecting,
    looking,
    methods,
    opening,
    planning,
    reviewing,
    saving,
    settings,
)
from .wording import SETTINGS_KEY
from .workbench import Command


def _pane(key: str, title: str, name: str) -> Command:
    return Command(key, title, partial(looking.go_to, name=name))


def _move(keys: str, title: str) -> Command:
    return Command(keys, title, partial(looking.move, key=keys.split()[0]), in_palette=False)


def _measure(name: str, title: str, help: str) -> Command:
    return Command("", title, partial(inspecting.measure, name=name), help, adjusted=True)


# fmt: off
TABLE: dict[str, tuple[Command, ...]] = {
    "Edit": (
        Command("f", "Fix or free", editing.fix, "the observation, or in the points pane the point", "fix"),
        Command("w", "Weight", editing.reweight, "type a sigma, 2mm+2ppm or a factor such as x2", "weight"),
        Command("x", "Exclude or include", editing.exclude, "an observation, sight or set-up", "exclude"),
        Command("e", "Edit the value", booking.edit, "also coordinates, or a set-up's or sight's height", "edit"),
        Command("i", "Change an id", booking.change_id, "rename or merge a point; correct a station or target", "id"),
        Command("u", "Undo", settings.undo, hint="undo"),
        Command("U", "Redo", settings.redo),
        Command("", "Add an observation", editing.add_observation),
        Command("", "Add a point", editing.add_point),
        Command("", "Delete the observation", editing.delete_observations, "or the marked ones"),
        Command("", "Delete the point", editing.delete_points, "or the marked ones, with their observations"),
        Command("", "Centring errors", editing.add_centring, "add the instrument's and the target's to the sigmas"),
    ),
    "Plan": (
        Command("", "Standard", planning.show_standard, "the pairs of points against it, the worst first", "", True),
        Command("", "Plan with this survey", planning.take_as_design, "ignore its values, to try other sights"),
        Command("", "Economise", planning.economise, "leave out the sights that the standard does not need", "", True),
        Command("", "Sights to measure", planning.show_sights, "the list for the crew, set-up by set-up", "", True),
    ),
    "Review": (
        Command("n", "Next suspect", reviewing.next_suspect, "go to its cause and explain it", "suspect", True),
        Command("N", "Previous suspect", partial(reviewing.next_suspect, step=-1), adjusted=True),
        Command("c", "Correct the suspect", reviewing.correct, "apply its cause's correction", adjusted=True),
        Command("enter", "Detail", inspecting.detail, "of the selected row", "detail"),
        Command("T", "Closures", closing.list_closures, "of traverses and levelling, station by station", "closures"),
        Command("", "Close a route", closing.name_route, "name the points of a traverse or levelling line"),
        Command("F", "Error figure", inspecting.error_figure, "of the point; x excludes a ray", "figure", True),
        Command("", "Test the fixed points", reviewing.test_control, "free each, to find moved control", adjusted=True),
        Command("", "Variance components", reviewing.estimate_variances, "estimate and apply by kind", adjusted=True),
        Command("D", "Compare epochs", comparing.compare, "find what has moved since this survey", adjusted=True),
    ),
    "Adjust": (
        Command(SETTINGS_KEY, "Settings", settings.show, "default sigmas, scale, units and more", "settings"),
        Command("g", "Next grouping", methods.next_grouping, "single, two-group, by-kind, by-area", "group"),
        Command("m", "Next method", methods.next_method, "conditions, coordinates, graphic", "method"),
        Command("a", "Angle unit", methods.next_angle_unit, "gon, deg, dms"),
        Command("G", "Move the condition", methods.move_condition, "to another group", "move", True),
        Command("V", "Virtual work or figures", methods.switch_conditions, "how conditions are found", "virtual work"),
        Command("C", "Choose the cut", methods.choose_cut, "of a condition by virtual work", "cut", True),
        Command("R", "Robust on or off", methods.switch_robust, "down-weight blunders", "robust"),
        Command("A", "Adjust again", looking.adjust_again, "after cancelling"),
    ),
    "Panes": (
        _pane("1", "Observations", "observations"),
        _pane("2", "Conditions", "conditions"),
        _pane("3", "Normal equations", "normals"),
        _pane("4", "Iteration log", "log"),
        _pane("5", "Map", "map"),
        _pane("6", "Points", "points"),
        _pane("7", "Set-ups", "setups"),
        Command("tab", "Next pane", looking.next_pane),
        Command("shift+tab", "Previous pane", partial(looking.next_pane, step=-1), in_palette=False),
        Command("z", "Zoom the pane", looking.zoom_pane, "fill the screen with it, or go back"),
        Command("p", "Pattern or numbers", looking.switch_pattern, "of the normal equations", "pattern"),
        Command("r", "Reduced equations", looking.switch_reduced, "go to them, or back", "reduced", True),
        Command("b", "Brief list of set-ups", looking.switch_sights, "hide their sights, or show them", "brief"),
    ),
    "Rows": (
        _move("down j", "Down"),
        _move("up k", "Up"),
        _move("left h", "Columns to the left"),
        _move("right l", "Columns to the right"),
        _move("pagedown", "A page down"),
        _move("pageup", "A page up"),
        _move("home", "First row"),
        _move("end", "Last row"),
        Command("/", "Filter", looking.filter_rows, "by point, kind, state or a comparison such as test>3", "filter"),
        Command("o", "Sort", looking.sort_rows, "by any column"),
        Command("space", "Mark the row", looking.mark_row, "f, w, x and G act on all marked rows"),
        Command("v", "Mark a range", looking.mark_range, "from the nearest marked row to this one"),
        Command("*", "Mark all", looking.mark_all, "that pass the filter, or unmark them"),
        Command("escape", "Back", looking.back, "cancel long work; clear the message, marks, filter or zoom"),
    ),
    "Map (the arrows pan it)": (
        Command("+ =", "Zoom in", partial(looking.zoom_map, factor=2), hint="in"),
        Command("-", "Zoom out", partial(looking.zoom_map, factor=0.5), hint="out"),
        Command(".", "Zoom to the selection", looking.close_in, hint="selection"),
        Command("0", "Show the whole network", looking.fit_map, hint="all"),
        Command("]", "Larger ellipses", partial(looking.scale_ellipses, steps=1)),
        Command("[", "Smaller ellipses", partial(looking.scale_ellipses, steps=-1)),
    ),
    "Geometry": (
        _measure("triangle", "Area of a triangle", "with dF and its sigma"),
        _measure("polygon", "Area of a polygon", "with its sigma from the full covariance"),
        _measure("arcs", "Arc section", "the point error of two distances"),
        _measure("line", "Distance and bearing", "between any two points, with sigmas"),
        _measure("quadrilateral", "Braced quadrilateral", "Rinner's condition of its six sides"),
    ),
    "Files and help": (
        Command("s", "Save", saving.save, "the project: network, edits and settings"),
        Command("S", "Save as", saving.save_as),
        Command("E", "Export", saving.export, "a report, a table or a drawing"),
        Command("O", "Open", opening.start, "a file, a recent one or an example"),
        Command("M", "Last message", helping.last_message, "in full, with all warnings"),
        Command("ctrl+l", "Paint the screen again", looking.repaint, "if something has garbled it"),
        Command("?", "Help", helping.keys, hint="help"),
        Command(":", "Command palette", helping.palette, "every command, by its name", "commands", in_palette=False),
        Command("q ctrl+c", "Quit", opening.leave, "asks if there is unsaved work"),
    ),
}
# fmt: on
