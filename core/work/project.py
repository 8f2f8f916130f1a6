"""A network as it was read, and the steps taken since."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import InputError, Problem
from ..model import Network
from ..model.edits import Edit
from ..settings import Options

Settings: TypeAlias = Mapping[str, Any]
"""Fields of `Options`, and `angle_unit`."""
Change: TypeAlias = Edit | Settings
PLACINGS = ("groups", "cuts")
"""The settings that name conditions by their observations' rows."""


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
    first_options: Options = field(default_factory=Options)
    steps: tuple[Step, ...] = ()
    inputs: tuple[Path, ...] = ()
    """The files that no output may replace."""
    checksum: str | None = None
    """Of the project file, which is the first of `inputs`; None for field files."""

    @property
    def network(self) -> Network:
        return self.steps[-1].network if self.steps else self.original

    @property
    def options(self) -> Options:
        return self.steps[-1].options if self.steps else self.first_options

    @property
    def settings(self) -> dict[str, Any]:
        return {"angle_unit": self.network.angle_unit, **asdict(self.options)}

    @property
    def edits(self) -> tuple[Edit, ...]:
        return tuple(step.change for step in self.steps if isinstance(step.change, Edit))

    @property
    def log(self) -> tuple[str, ...]:
        """Each edit in words."""
        return tuple(step.text for step in self.steps if isinstance(step.change, Edit))

    def edited(self, changes: Iterable[Change]) -> "Project":
        """The project some steps on. What changes nothing is no step. Raises `InputError`."""
        network, options, steps = self.network, self.options, []
        for change in changes:
            step = _edit(network, options, change) if isinstance(change, Edit) else _set(network, options, change)
            if step.network is not network or step.options != options:
                steps.append(step)
                network, options = step.network, step.options
        return replace(self, steps=(*self.steps, *steps)) if steps else self

    def rewound(self, steps: int) -> "Project":
        """The project after its first steps."""
        return replace(self, steps=self.steps[:steps])

    def begun_with(self, settings: Settings) -> "Project":
        """The project as if it had had these settings from the start, so that they are no step to undo."""
        first = _set(self.original, self.first_options, settings)
        if first.network is self.original and first.options == self.first_options:
            return self
        start = replace(self, original=first.network, first_options=first.options, steps=())
        return start.edited(step.change for step in self.steps)


def _edit(network: Network, options: Options, edit: Edit) -> Step:
    edited = edit.apply(network)
    if len(edited.observations) < len(network.observations):
        # The rows have moved, so these would name other conditions now.
        options = replace(options, groups=(), cuts=())
    return Step(edit, edit.describe(network), edited, options)


def _set(network: Network, options: Options, settings: Settings) -> Step:
    unit = settings.get("angle_unit", network.angle_unit)
    if unit not in ("gon", "deg", "dms"):
        raise InputError(Problem(f"'{unit}' is no angle unit", "Choose from gon, deg, dms"))
    new = replace(options, **{name: value for name, value in settings.items() if name != "angle_unit"})
    words = [_wording(name, value) for name, value in settings.items() if value != getattr(options, name, None)]
    shown = network if unit == network.angle_unit else replace(network, angle_unit=unit)
    return Step(dict(settings), ", ".join(words), shown, new)


def _wording(name: str, value: Any) -> str:
    if name in PLACINGS:
        return f"change the conditions' {name}"
    if isinstance(value, bool):
        return f"switch {name} {'on' if value else 'off'}"
    return f"set {name.replace('_', ' ')} to {value}"
