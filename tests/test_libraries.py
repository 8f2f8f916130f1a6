"""One pass through each library that misclose needs. `./dev lowest` runs it on their lowest versions."""

import csv
import json

import ezdxf
import openpyxl
import pytest

from misclose import datasets
from misclose.core import adjust, read
from misclose.tui.cli import run
from tests.workbench import SMALL, workbench


@pytest.mark.parametrize("name", ["control-network", "field-traverse"])
def test_both_methods_agree_and_each_output_is_written(name, tmp_path, capsys):
    outputs = [tmp_path / f"result.{ending}" for ending in ("html", "svg", "csv", "dxf", "gkf")]
    assert run(["adjust", name, "--json", *(f"--output={path}" for path in outputs)]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["sigma0"] == pytest.approx(adjust(read(name), method="coordinates").sigma0)
    assert len(ezdxf.readfile(outputs[3]).modelspace().query("POINT")) == len(result["points"])


def test_a_workbook_and_gama_xml_give_dimows_sigma0(tmp_path):
    book = openpyxl.Workbook()
    for row in csv.reader(datasets.path("dimow").read_text("utf-8").splitlines()):
        book.active.append(row)
    book.save(tmp_path / "dimow.xlsx")
    assert run(["adjust", str(tmp_path / "dimow.xlsx"), "-o", str(tmp_path / "dimow.gkf")]) == 0
    assert adjust(read(tmp_path / "dimow.gkf")).sigma0 == pytest.approx(1.0666, abs=1e-4)


async def test_the_workbench_edits_and_keeps_a_journal():
    async with workbench("dimow", size=SMALL) as bench:
        await bench.press("x")
        assert "r 6" in bench.verdict and not bench.state.work.danger
