"""How to adjust."""

from dataclasses import dataclass
from typing import Literal, get_args

from ..errors import InputError, Problem

Method = Literal["conditions", "coordinates", "graphic"]
Grouping = Literal["single", "two-group", "by-kind", "by-area"]
ConditionStyle = Literal["figures", "virtual-work"]
CHOICES: dict[str, tuple[str, ...]] = {
    "method": get_args(Method),
    "grouping": get_args(Grouping),
    "conditions": get_args(ConditionStyle),
}


@dataclass(frozen=True)
class Options:
    method: Method = "conditions"
    grouping: Grouping = "single"
    conditions: ConditionStyle = "figures"
    robust: bool = False
    groups: tuple[tuple[str, int], ...] = ()
    """Conditions that the user moved: each one's `Conditions.key`, and its group from 1."""
    cuts: tuple[tuple[str, int], ...] = ()
    """Conditions that the user cut elsewhere: each one's `Conditions.key`, and the observation's row."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(Problem(f"'{getattr(self, name)}' is no {name}", f"Choose from {', '.join(choices)}"))
