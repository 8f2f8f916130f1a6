import ast
import re
from pathlib import Path

import pytest

from misclose.core.formats import read
from misclose.tui.wording import reworded

CORE = Path(__file__).parents[2] / "core"
KEY = " Press t for the settings."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Give --refraction 0.13 to correct it.", 'Set "Refraction" to 0.13 to correct it.' + KEY),
        ("Give --scale, or --scale 1.", 'Set "Scale factor", or "Scale factor" set to 1.' + KEY),
        ("If they are, give --degrees packed.", 'If they are, set "Degrees" to packed.' + KEY),
        ("Set it with --sigma-angle.", 'Set it with the setting "Sigma of angles".' + KEY),
        ("Leave out --plane.", 'Switch off "Reduce to the plane".' + KEY),
        ("Look with `misclose check` or --robust.", "Look with the robust adjustment (press R)."),
        ("The value '1 --scale' in a--scale.csv is no number.", None),
        ("No flags -- none.", None),
    ],
)
def test_a_flag_becomes_its_setting_or_key(text, expected):
    assert reworded(text) == (expected or text)


def test_ids_that_look_like_flags_stay(tmp_path):
    (tmp_path / "n.csv").write_text("kind,from,to,value [m]\ndistance,--plane,B --robust,10\n")
    said = reworded("Not determined: --plane and B --robust. Try --robust.", read(tmp_path / "n.csv"))
    assert said == "Not determined: --plane and B --robust. Try the robust adjustment (press R)."


def test_no_message_of_the_core_keeps_a_flag_or_a_command():
    # The reports and the API speak to the command line and to programs.
    files = [path for path in CORE.rglob("*.py") if path.parent.name not in ("reports", "sections", "api")]
    texts = []
    for path in files:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts += [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    flagged = re.compile(r"--[a-z]|`misclose ").search
    assert any(map(flagged, texts)) and [text for text in texts if flagged(reworded(text))] == []
