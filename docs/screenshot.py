"""Draw the manual's pictures from the real workbench: `.venv/bin/python docs/screenshot.py`."""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from misclose.tui.app import WorkbenchApp
from misclose.tui.workbench import Request

PICTURES = {"workbench.svg": ("dimow", (128, 36), "g"), "suspect.svg": ("control-network", (132, 48), "n5")}
FONTS = '"DejaVu Sans Mono", Menlo, Consolas'


async def picture(example: str, size: tuple[int, int], keys: str) -> str:
    app = WorkbenchApp(Request((example,)))
    async with app.run_test(size=size) as pilot:
        for key in [*keys, None]:
            while app.bench.busy or app.bench.state.pending:
                await pilot.pause(0.05)
            await (pilot.press(key) if key else pilot.pause(0.2))
        svg = app.export_screenshot(title=f"misclose {example}", simplify=True)
    # Rich's template fetches a font, and the picture must fetch nothing.
    svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", svg, flags=re.DOTALL).replace("Fira Code", FONTS)
    # Some renderers would drop the blanks that begin a run of text, and so shift the columns.
    svg = svg.replace("<svg ", '<svg xml:space="preserve" ', 1)
    return re.sub(r"\s*\n\s*", "\n", re.sub(r"terminal-\d+", "terminal", svg))


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_STATE_HOME"] = folder
        for name, scene in PICTURES.items():
            Path(__file__).with_name(name).write_text(asyncio.run(picture(*scene)), encoding="utf-8")
