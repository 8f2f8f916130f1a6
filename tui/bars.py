"""The lines round the panes: the header, the strip of tabs and the verdict."""

import re
from collections.abc import Sequence

from ..core.display import count, number
from ..core.reports.wording import settings, sizes, verdict
from .lines import ACCENT, BAD, GOOD, KEY, QUIET, STRONG, WARNING, Line, Span, spread, width_of
from .sheet import Sheet
from .state import State


class HeaderBar(Sheet):
    def draw(self, state: State | None) -> None:
        if state is None:
            self.show([[(" misclose", STRONG), ("   adjusts survey networks by their conditions", QUIET)]])
            return
        right = [(self.spelt(f" {settings(state.work.options, state.display)} "), ACCENT)]
        name = [(f" {state.work.title}{'*' * state.work.unsaved}", STRONG)]
        counts = sizes(state.network, state.solution.conditions if state.solution else None)
        short = counts.replace("observations", "obs").replace("conditions", "cond")
        lines = ([*name, (self.spelt(words), "")] for words in (f"   {counts}", f"  {short}"))
        left = next((line for line in lines if width_of(line + right) < self.area.width), name)
        self.show([spread(left, right, self.area.width)])


class Tabs(Sheet):
    def draw(self, titles: Sequence[str], active: str) -> None:
        gap = "  " if sum(map(len, titles)) + 2 * len(titles) <= self.area.width else " "
        line: Line = []
        for title in titles:
            lit = f"reverse {STRONG} {ACCENT}"
            line += [(gap, ""), (title, lit)] if title == active else [(gap, ""), (title[0], KEY), (title[1:], QUIET)]
        self.show([line])


class VerdictBar(Sheet):
    def draw(self, state: State | None, hints: Sequence[tuple[str, str]]) -> None:
        """`hints` are keys with their names. Those that do not fit are dropped from the end, but for the last."""
        left = [(self.spelt(text), style) for text, style in _verdict(state, self.area.width)] if state else []
        right: Line = []
        for kept in range(len(hints) - 1, -1, -1):
            right = hint_line([*hints[:kept], hints[-1]])
            if width_of(left + right) < self.area.width:
                break
        self.show([spread(left, right if width_of(left + right) <= self.area.width else [], self.area.width)])


def status_lines(state: State) -> list[Span]:
    """What the user must know of the work and its result, beside any message."""
    return [(state.work.danger, BAD)] * bool(state.work.danger) + _of_result(state)


def _of_result(state: State) -> list[Span]:
    if state.stale:
        return [(state.stale, BAD), *[("u undoes the last edit", KEY)] * bool(state.work.log)]
    more = f" ({len(state.news) - 1} more in the log: press 4)" * (len(state.news) > 1)
    return [(text + more, WARNING) for text in state.news[:1]]


def hint_line(hints: Sequence[tuple[str, str]]) -> Line:
    return [span for key, name in hints for span in ((f" {key}", KEY), (f" {name} ", QUIET))]


def _verdict(state: State, width: int) -> Line:
    result = state.result
    if result is None:
        return [(" ADJUSTING ", "reverse")] if state.pending else [(" NOT ADJUSTED ", f"reverse {BAD}")]
    words = verdict(result)
    word = "STALE" if state.stale else words.word
    colour = {"PASS": GOOD, "FAIL": BAD, "STALE": BAD, "PLAN": ACCENT}.get(word, WARNING)
    line = [(f" {word} ", f"reverse {STRONG} {colour}")]
    waiting = state.pending and result is state.complete
    before = "" if state.sigma0_before is None else number(state.sigma0_before, 3)
    if waiting:
        # The verdict of the network before the edit must not pass for that of this one.
        return [(" PENDING ", "reverse"), (f" σ0 {words.sigma0} → …" if words.sigma0 else "", QUIET)]
    if words.sigma0:
        change = f"{before} → " if before not in ("", words.sigma0) else ""
        line += [(f" σ0 {change}{words.sigma0}", QUIET if state.stale else STRONG), (f" {words.bounds} ", QUIET)]
    line += [(f" {words.redundancy}  ", ""), (words.suspects, BAD if state.suspects and not state.pending else "")]
    if result.standard is not None:
        line.append((f"  {words.standard}", GOOD if result.standard.passed else BAD))
    if words.without:
        line.append((f"  {re.sub('observations?', 'obs', words.without)}", WARNING))
        # On a narrow screen, what the verdict leaves out matters more than its bounds.
        if width_of(line) > width:
            line = [span for span in line if span[0].strip() != words.bounds]
    if warnings := len(state.notices("warning")):
        line.append((f"  {count(warnings, 'warning')}", WARNING))
    return line
