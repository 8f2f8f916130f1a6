"""Drive the workbench with Textual's pilot, and read what it draws."""

import asyncio
import re
import time
from contextlib import asynccontextmanager

from textual import events

from misclose.tui.app import WorkbenchApp
from misclose.tui.workbench import Request

GRID, SMALL = (140, 40), (80, 24)


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot, self.desk = app, pilot, app.bench.desk

    @property
    def state(self):
        return self.app.bench.state

    @property
    def dialogs(self):
        return self.app.bench.dialogs

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def burst(self, *keys, settle=True):
        """Keys that arrive in one packet. A string that is no key's name is typed letter by letter."""
        for key in keys:
            for each in [key] if key in _NAMED else key:
                self.app.post_message(events.Key(each, each if len(each) == 1 else None))
        await self.painted()
        if settle:
            await self.settle()

    async def command(self, words, *then):
        await self.burst(":", words, "enter", *then)

    async def setting(self, title, *then):
        """Open the settings, and go to one of them."""
        await self.burst("t")
        row = [choice.label for choice in self.dialogs[-1].choices].index(title)
        await self.burst(*["down"] * row, *then)

    async def until(self, holds):
        deadline = time.monotonic() + 30
        while not holds():
            assert time.monotonic() < deadline, self.text
            await asyncio.sleep(0.005)
        await self.painted()

    async def painted(self):
        """A command may end the app at any moment, as after saving, and then no frame will ever come."""
        frames, deadline = asyncio.create_task(self._frames()), time.monotonic() + 30
        try:
            while self.app.return_code is None:
                if (await asyncio.wait([frames], timeout=0.02))[0]:
                    return frames.result()
                assert time.monotonic() < deadline, self.text
        finally:
            frames.cancel()

    async def _frames(self):
        """The first frame may only lay the panes out."""
        for _ in range(2):
            await self.pilot.pause(0)
            frame = asyncio.Event()
            self.app.call_after_refresh(frame.set)
            await frame.wait()

    async def settle(self):
        app, bench = self.app, self.app.bench
        await self.until(
            lambda: app.return_code is not None or not (bench.busy or (bench.live and bench.state.pending))
        )
        assert app.return_code is not None or "A fault in misclose" not in self.text, self.text

    @property
    def lines(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def text(self):
        return "\n".join(self.lines)

    @property
    def prose(self):
        """The screen's words, with frames and line breaks taken out."""
        return " ".join(re.sub("[│┃─┌┐└┘]", " ", self.text).split())

    @property
    def verdict(self):
        return self.lines[-1]

    def pane(self, name):
        """The lines inside a pane's frame."""
        x, y, width, height = self.desk.panes[name].region
        assert width, f"{name} is hidden"
        return [line[x + 1 : x + width - 1] for line in self.lines[y + 1 : y + height - 1]]

    def words(self, name):
        return " ".join(" ".join(self.pane(name)).split())

    def column(self, name, title):
        """The cells under a title, in a column that is aligned to the right."""
        pane = self.desk.panes[name]
        heading, rows = self.pane(name)[0], self.pane(name)[pane.header : pane.header + pane.window.height]
        end = re.search(rf"(?<!\S){re.escape(title)}[▲▼]?(?!\S)", heading).end()
        return [row[3:end].split(" ")[-1] for row in rows if row[3:end].strip()]

    def numbers(self, name, title):
        return [float(cell.strip("()")) for cell in self.column(name, title)]

    def listed(self, name):
        """The first word of each row in view."""
        pane = self.desk.panes[name]
        rows = self.pane(name)[pane.header : pane.header + pane.window.height]
        return [row[3:].split()[0] for row in rows if row[3:].strip()]

    def signed(self, name, place, sign):
        """The first cell of the rows that have `sign` in one of the three places of the margin."""
        return [row[3:].split()[0] for row in self.pane(name)[1:] if row[place] == sign]


_NAMED = {"enter", "escape", "tab", "up", "down", "left", "right", "home", "end", "pageup", "pagedown", "backspace"}


@asynccontextmanager
async def workbench(*paths, size=GRID, ascii=False, settle=True, **settings):
    app = WorkbenchApp(Request(tuple(map(str, paths)), settings=settings), ascii)
    async with app.run_test(size=size) as pilot:
        driver = Driver(app, pilot)
        if settle:
            await driver.settle()
        yield driver
