"""The closures of traverses and levelling: a line for each in a list, and its page station by station."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from rich.text import Text

from ...core.analysis.closures import Closures, LevelLine
from ...core.display import count
from ...core.model import Network
from ...core.reports.document import Table
from ...core.reports.sections import closures as words
from ..lines import BAD, QUIET
from .typeset import Typeset


@dataclass(frozen=True)
class ClosureEntry:
    """A traverse, a levelling line, or all sections of levelling together."""

    title: str
    brief: str
    over: bool
    page: Callable[[int], list[Text]]
    """For a width."""


def closure_entries(network: Network, closures: Closures) -> list[ClosureEntry]:
    """The named routes first, and then those that are over."""
    entries = [
        ClosureEntry(
            words.title(network, route),
            words.brief(route, network.display),
            route.over,
            partial(_route, network, closures, route),
        )
        for route in closures.routes
    ]
    if closures.sections:
        over = sum(each.closure.over for each in closures.sections)
        brief = f"{over:,} of {count(len(closures.sections), 'section')} over"
        place = len(closures.named) if over else len(entries)
        entries.insert(
            place, ClosureEntry("Forward against back", brief, over > 0, partial(_sections, network, closures))
        )
    return entries


def _route(network: Network, closures: Closures, route: words.Route, width: int) -> list[Text]:
    page = Typeset(width)
    page.say(words.extent(network, route))
    for line, over in words.closure_lines(route, network.display):
        page.say(line, BAD * over)
    _table(page, words.station_table(network, route, closures.sections))
    spread = " The bearings have the angular misclosure spread." * (
        not isinstance(route, LevelLine) and bool(route.angular)
    )
    page.say(words.SIGNS + spread, QUIET)
    return page.lines


def _sections(network: Network, closures: Closures, width: int) -> list[Text]:
    page = Typeset(width)
    page.say("Each section that was levelled both ways, worst first.")
    _table(page, words.section_table(network, closures.sections))
    return page.lines


def _table(page: Typeset, table: Table) -> None:
    page.lines.append(Text())
    page.table(table.columns, [] if table.marked is None else [BAD * over for over in table.marked.tolist()])
    page.lines.append(Text())
