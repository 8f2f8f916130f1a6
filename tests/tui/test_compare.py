"""`misclose compare`, the API under it, and what they write."""

import csv
import json
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from misclose import datasets
from misclose.core import InputError, compare, read, write
from misclose.tui.cli import run
from tests import epochs

DAM = ("dam-1", "dam-2", "dam-3")


@pytest.fixture(scope="module")
def dam():
    return compare(*map(read, DAM))


def test_the_dam_moved_as_it_was_simulated(dam):
    assert not dam.notices
    for number, epoch in enumerate(json.loads(dam.json())["epochs"], 2):
        text, truth = epochs.dam(number)
        assert text == datasets.path(f"dam-{number}").read_text()
        assert not epoch["congruent"] and set(epoch["moved"]) == set(truth) and not epoch["rivals"]
        for name, shift in epoch["shifts"].items():
            found, sigma = ([shift[part + axis] for axis in ("east", "north", "height")] for part in ("", "sigma_"))
            assert (abs(found - truth.get(name, np.zeros(3))) < 4 * np.array(sigma)).all()
            assert dam.epochs[number - 2].shifts[name].ellipse.major_95.m_as("m") == shift["ellipse_major_95"]


def test_the_arrows_are_the_shifts_in_every_drawing(dam, tmp_path):
    for extension in ("dxf", "svg", "html", "csv"):
        write(dam, tmp_path / f"dam.{extension}")
    space = ezdxf.readfile(tmp_path / "dam.dxf").modelspace()
    note = next(text.dxf.text for text in space.query("TEXT") if "magnified" in text.dxf.text)
    times, last = float(note.split()[-2].replace(",", "")), dam.epochs[-1]
    shafts = [line.dxf.start - line.dxf.end for line in space.query('LINE[layer=="SHIFTS_MOVED"]')][: len(last.moved)]
    moved = [last.shifts[name] for name in read("dam-1").point_ids if name in last.moved]
    shifts = np.array([[shift.east.m_as("m"), shift.north.m_as("m")] for shift in moved])
    assert np.array(shafts)[:, :2] / times == pytest.approx(shifts)
    path = ElementTree.parse(tmp_path / "dam.svg").find(".//*[@class='moved']/*").get("d")
    ends = np.array(path.replace("M", " ").replace("L", " ").split(), float).reshape(-1, 2, 2)[: len(shifts)]
    drawn = (ends[:, 0] - ends[:, 1]) * (1, -1)
    assert drawn / abs(drawn).max() == pytest.approx(shifts / abs(shifts).max(), abs=1e-3)
    page = (tmp_path / "dam.html").read_text("utf-8")
    assert page.count('class="moved"') == 2 and ">R4 moved</text>" in page and ">R1</text>" in page
    row = list(csv.DictReader((tmp_path / "dam.csv").open()))[-3]
    assert (row["epoch"], row["point"], row["moved"]) == ("dam-3", "R4", "yes")
    assert float(row["east [mm]"]) == pytest.approx(last.shifts["R4"].east.m_as("mm"), abs=1e-3)
    with pytest.raises(InputError, match="never replaced"):
        write(dam, datasets.path("dam-2"))


def test_control_comes_with_each_epoch_and_a_failed_epoch_is_told_first(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    true, sights = epochs.site(np.random.default_rng(3), 9)
    moved = epochs.shifted(true, {"P5": (0.03, 0, 0)})
    for seed, (name, places) in enumerate({"a.csv": true, "b.csv": moved}.items()):
        table = epochs.survey(np.random.default_rng(seed), places, sights, sigmas=(1 + seed, 3))
        observations = table.split("\n\n")[1].replace(",2\n", ",1\n")
        (tmp_path / name).write_text(observations.replace("P5", "<b>" if seed else "P5"))
    rows = (f"{name},{true[name][0]},{true[name][1]},yes\n" for name in ("P1", "P9"))
    (tmp_path / "control.csv").write_text("point,east [m],north [m],fixed\n" + "".join(rows))
    words = ["compare", "a.csv", "b.csv", "--with", "control.csv", "--rename", "P5=<b>"]
    assert run([*words, "-o", "report.html"]) == 0
    text, page = capsys.readouterr().out, (tmp_path / "report.html").read_text("utf-8")
    assert text.index("b.csv fails its own test") < text.index("MOVED  b.csv: 1 of 7 points: <b>")
    assert page.index("b.csv fails its own test") < page.index("MOVED") and "<b>" not in page
    assert run([*words, "--stable", "P1,P2,P9", "--json"]) == 0
    (epoch,) = json.loads(capsys.readouterr().out)["epochs"]
    assert (epoch["moved"], epoch["stable"]) == (["<b>"], ["P1", "P2", "P9"])
    assert epoch["shifts"]["<b>"]["east"] == pytest.approx(0.03, abs=0.003) and epoch["shifts"]["<b>"]["height"] is None


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["dam-1"], "only one epoch"),
        (["boundary-design", "dam-1"], "boundary-design: this is a design"),
        (["dam-1", "rinner"], "rinner: too few common points"),
        (["dam-1", "dam-2", "-o", "x.gkf"], "not written in this format"),
        (["dam-1", "dam-2", "--rename", "X=Y"], "no epoch has"),
    ],
)
def test_what_cannot_be_compared_is_refused(words, said, capsys):
    assert run(["compare", *words]) == 2
    assert said in capsys.readouterr().err
