"""Planning with a survey that was measured."""

from dataclasses import dataclass, replace

from ..network import Network
from .base import Edit


@dataclass(frozen=True)
class TakeAsDesign(Edit):
    """The values then only tell where the points lie."""

    def apply(self, network: Network) -> Network:
        return network if network.is_design else replace(network, as_design=True)

    def describe(self, network: Network) -> str:
        return "take the survey as a design, and ignore its values"
