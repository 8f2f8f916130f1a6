"""Adjust a network: the one way in to all the methods."""

from dataclasses import replace

from ..network import Network
from ..quality.assess import assess
from ..solve.threads import one_thread
from .conditions import by_conditions
from .options import Options
from .result import Result
from .robust import adjust_robustly, with_exact_suspects
from .settle import is_strained, settle


def adjust(network: Network, options: Options | None = None, previous: Result | None = None) -> Result:
    """Raises `AdjustmentError` where that cannot be done. `previous`, the result before an edit, only saves time."""
    options = options or Options()
    with one_thread():
        if options.robust:
            return adjust_robustly(network, options, previous, adjust)
        result = settle(network, options, previous)
        if options.method == "conditions":
            result = by_conditions(result)
        quality = assess(network, result.used, result.fit, result.xyz, result.residual, result.redundancy)
        result = with_exact_suspects(replace(result, quality=quality, warnings=result.warnings + _cautions(result)))
        if options.method == "graphic":
            from .graphic import adjust_graphically

            return adjust_graphically(result)
        return result


def _cautions(result: Result) -> tuple[str, ...]:
    if not result.redundancy:
        return ("There is no redundancy, so nothing is checked: any error goes straight into the coordinates.",)
    if is_strained(result):
        return ("A gross error bends the network out of shape. Do not use these coordinates; --robust finds it.",)
    return ()
