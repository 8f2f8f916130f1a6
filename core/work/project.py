"""A network as it was read, and the steps taken since."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import InputError, Problem
from ..fieldbook.defaults import DEFAULT_SIGMAS, units_and_frame, with_settings, with_sigma_notices
from ..fieldbook.plane import to_plane
from ..fieldbook.plumb import with_plumb_lines
from ..model import Frame, Network
from ..model.edits import DeleteObservations, Edit
from ..notices import Notice
from ..settings import READING, SETTINGS, Options, ReadOptions

Settings: TypeAlias = Mapping[str, Any]
"""Parsed values of live settings and of `PLACINGS`, by name. None is the files' own value, or the default."""
Change: TypeAlias = Edit | Settings
PLACINGS = ("groups", "cuts")
"""The settings that name conditions by their observations' rows."""
_CONVERSIONS = {"crs": "converted_positions", "geoid": "converted_heights"}
"""By setting, the notice which says that reading converted some control with it."""


@dataclass(frozen=True, eq=False)
class Step:
    """A change, and how things stand after it."""

    change: Change
    text: str
    network: Network
    options: Options


@dataclass(frozen=True, eq=False)
class Project:
    original: Network
    """The network before the first step."""
    first_options: Options = field(default_factory=Options)
    steps: tuple[Step, ...] = ()
    inputs: tuple[Path, ...] = ()
    """The files that no output may replace."""
    checksum: str | None = None
    """Of the project file, which is the first of `inputs`; None for field files."""
    spatial: Network | None = None
    """The network before --plane reduced it. Refraction and the sigmas go into that reduction."""
    replaced: Settings = field(default_factory=dict)
    """The files' own units, scale and refraction, where `original` has the user's in their place."""

    @classmethod
    def of(cls, network: Network, settings: ReadOptions, **fields: Any) -> "Project":
        """A network under some settings, and reduced to the plane if they say so. Raises `InputError`."""
        network = replace(network, settings=settings)
        project = cls(network, spatial=network if settings.plane else None, **fields)
        return project._starting_from(project._under(settings), project.first_options)

    @property
    def network(self) -> Network:
        return self.steps[-1].network if self.steps else self.original

    @property
    def options(self) -> Options:
        return self.steps[-1].options if self.steps else self.first_options

    @property
    def as_read(self) -> Network:
        """The network with neither edits nor the reduction to the plane."""
        return self.spatial or self.original

    @property
    def stated(self) -> dict[str, Any]:
        """The units, scale and refraction that hold where the user sets none."""
        return units_and_frame(self.original) | dict(self.replaced)

    @property
    def all_settings(self) -> dict[str, Any]:
        return vars(self.network.settings) | vars(self.options)

    @property
    def settings(self) -> dict[str, Any]:
        """Those that a step can change."""
        return {name: value for name, value in self.all_settings.items() if name in PLACINGS or SETTINGS[name].live}

    @property
    def edits(self) -> tuple[Edit, ...]:
        return tuple(step.change for step in self.steps if isinstance(step.change, Edit))

    @property
    def log(self) -> tuple[str, ...]:
        """Each edit in words."""
        return tuple(step.text for step in self.steps if isinstance(step.change, Edit))

    def needs_reading(self, name: str) -> bool:
        """Whether a setting can change only by reading the files again."""
        return not SETTINGS[name].live or bool(_notice(self.as_read, _CONVERSIONS.get(name, "")))

    def unset_text(self, name: str) -> str:
        """What holds while a setting is None: `3 mm + 2 ppm (default)`, `0.9996 (as read)`."""
        setting, display = SETTINGS[name], self.network.display
        if name in self.stated and self.stated[name] != getattr(Frame(), name, None):
            return f"{setting.text(self.stated[name], display)} (as read)"
        value = self.stated.get(name, DEFAULT_SIGMAS.get(name, setting.default))
        return f"{setting.text(value, display) or ('none' if setting.live else 'left to the file')} (default)"

    def edited(self, changes: Iterable[Change]) -> "Project":
        """The project some steps on. What changes nothing is no step. Raises `InputError`."""
        project = self
        for change in changes:
            step = project._edit(change) if isinstance(change, Edit) else project._set(change)
            if step.network is not project.network or step.options != project.options:
                project = replace(project, steps=(*project.steps, step))
        return project

    def rewound(self, steps: int) -> "Project":
        """The project after its first steps."""
        return replace(self, steps=self.steps[:steps])

    def begun_with(self, settings: Settings) -> "Project":
        """The project as if it had had these settings from the start, so that they are no step to undo."""
        first = self.rewound(0)._set(settings)
        if first.network is self.original and first.options == self.first_options:
            return self
        return self._starting_from(first.network, first.options).edited(step.change for step in self.steps)

    def _starting_from(self, original: Network, options: Options) -> "Project":
        return replace(self, original=original, first_options=options, steps=(), replaced=self.stated)

    def _under(self, settings: ReadOptions) -> Network:
        """The network as it would be had the files been read with these settings, and then edited."""
        network = self.as_read
        if settings.scale != network.settings.scale and _notice(network, "scale_converted"):
            cause = "reading converted some distances from another .SCALE, so the scale factor cannot change"
            raise InputError(Problem(cause, "Open the field files with --scale"))
        for name in _CONVERSIONS:
            if getattr(settings, name) != getattr(network.settings, name) and self.needs_reading(name):
                cause = f"Reading converted some control with {READING[name].words}, so that cannot change"
                raise InputError(Problem(cause, f"Open the field files with {READING[name].flag}", option=name))
        if plumb := _notice(network, "plumb_line"):
            # The rows that stand for plumb lines take their sigmas from zenith angles, so they are made anew.
            network = replace(network, notices=tuple(each for each in network.notices if each is not plumb))
            network = DeleteObservations(plumb.observations).apply(network)
        network = with_settings(network, settings, self.stated)
        if plumb:
            network = with_plumb_lines(network)
        if self.spatial:
            network = to_plane(network)
        for edit in self.edits:
            network = _applied(edit, network)
        return network

    def _edit(self, edit: Edit) -> Step:
        network, options = _applied(edit, self.network), self.options
        if len(network.observations) < len(self.network.observations):
            # The rows have moved, so these would name other conditions now.
            options = replace(options, groups=(), cuts=())
        return Step(edit, edit.describe(self.network), network, options)

    def _set(self, settings: Settings) -> Step:
        settings, now = {name: _checked(name, value) for name, value in settings.items()}, self.settings
        changed = {name: value for name, value in settings.items() if value != now[name]}
        options = replace(self.options, **{name: value for name, value in changed.items() if name not in READING})
        network = old = self.network
        if reading := {name: value for name, value in changed.items() if name in READING}:
            network = self._under(replace(old.settings, **reading))
            if all(READING[name].display_only for name in reading):
                # A result stays valid for as long as its network has the same arrays.
                network = replace(
                    network, points=old.points, observations=old.observations, correlation=old.correlation
                )
        return Step(settings, ", ".join(self._wording(*each) for each in changed.items()), network, options)

    def _wording(self, name: str, value: Any) -> str:
        if name in PLACINGS:
            return f"change the conditions' {name}"
        setting = SETTINGS[name]
        title, text = setting.title.lower(), setting.text(value, self.network.display)
        if value is None:
            return f"set {title} back to {self.unset_text(name)}"
        return f"switch {title} {text}" if setting.form == "switch" else f"set {title} to {text}"


def _notice(network: Network, code: str) -> Notice | None:
    return next((each for each in network.notices if each.code == code), None)


def _applied(edit: Edit, network: Network) -> Network:
    edited = edit.apply(network)
    same_defaults = edited.observations.default_sigma is network.observations.default_sigma
    return edited if same_defaults else with_sigma_notices(edited)


def _checked(name: str, value: Any) -> Any:
    if name in PLACINGS:
        return value or ()
    if not (setting := SETTINGS[name]).live:
        raise InputError(Problem(f"'{setting.title}' settles how the files are read", "Read them again to change it"))
    return setting.default if value is None else setting.checked(value)
