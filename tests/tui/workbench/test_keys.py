import runpy
from pathlib import Path

from textual import events

from misclose.tui.keys import TABLE
from tests.workbench import SMALL, workbench

DOCS = Path(__file__).parents[3] / "docs"
COMMANDS = [command for section in TABLE.values() for command in section]


def test_the_reference_is_made_from_the_table():
    page = runpy.run_path(str(DOCS / "make_keys.py"))["page"]()
    assert (DOCS / "keys.md").read_text(encoding="utf-8") == page, "run .venv/bin/python docs/make_keys.py"


def test_no_key_has_two_meanings_and_the_promised_ones_are_there():
    keys = [key for command in COMMANDS for key in command.keys.split()]
    assert len(keys) == len(set(keys))
    assert {*"1234567itzfwxegmnauU/sE?:qjk", "tab"} <= set(keys)


async def test_help_and_the_palette_list_every_command():
    async with workbench("dimow", size=(120, 160)) as bench:
        await bench.press("?")
        assert all(command.sentence in bench.prose for command in COMMANDS)
        await bench.press("escape", ":")
        for command in filter(lambda command: command.in_palette, COMMANDS):
            assert bench.dialogs[-1].found(command.title)[0].label == command.title
        await bench.burst("next group", "enter")
        assert "two-group" in bench.lines[0]


async def test_in_ascii_every_pane_and_dialog_is_ascii(hard):
    async with workbench(hard / "ids.csv", size=SMALL, ascii=True) as bench:
        for keys in (
            "f",
            "2",
            ("enter",),
            ("escape", "3"),
            "p",
            "4",
            "5",
            "6",
            "7",
            "t",
            ("escape", "?"),
            ("escape", ":"),
            ("escape", "O"),
        ):
            await bench.burst(*keys)
            assert bench.text.isascii() and {len(line) for line in bench.lines} == {80}
        await bench.burst("escape", "6")
        assert "Kriz" in bench.text


async def test_pasted_text_goes_into_a_prompt_and_is_never_taken_for_keys():
    async with workbench("rinner") as bench:
        bench.app.post_message(events.Paste("xfq"))
        await bench.press("w")
        bench.app.post_message(events.Paste("2 cm\n"))
        await bench.press("enter")
        assert bench.numbers("observations", "σ")[0] == 20 and len(bench.state.work.log) == 1
