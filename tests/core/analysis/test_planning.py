"""Planning. A design must give what the same observations give once they are measured, a priori."""

import json
import runpy
from dataclasses import replace

import numpy as np
import pytest

from misclose import core
from misclose.core.analysis.economy import cost_of, needless_sights
from misclose.core.methods.adjust import adjust
from misclose.core.model import edits
from misclose.core.settings import Options
from misclose.core.work import Work
from misclose.tui.cli import run
from tests import synthetic
from tests.designs import cheapest_by_trying_all, small_design
from tests.reporting import saved

POINTS = "point,east,north,height,fixed\nA,0,0,10,yes\nB,400,0,12,yes\nP,200,300,20,no\n\n"
ROWS = POINTS + "kind,from,to,value,sigma\ndistance,A,P,,2mm+10ppm\ndistance,B,P,,3 mm\n"
BOOK = POINTS + "station,target,hz [gon],v [gon],sd\nA,B,,,\nA,P,,,\nB,A,,,\nB,P,,,\n"
STAR = ".3D\n.ORDER EN\nC A 0 0 10 ! ! !\nC B 400 0 12 ! ! !\nC P 200 300 20\n"


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
@pytest.mark.parametrize("shape", ["mixed", "levelling", "spatial", "vectors"])
def test_a_measured_job_is_planned_with_its_precision_a_priori(shape, method):
    network = synthetic.network(shape, 16, 1, approximate=False)
    measured = adjust(replace(network, a_priori=True), Options(method))
    planned = adjust(edits.TakeAsDesign().apply(network), Options(method))
    for name in ("sigma_xyz", "redundancy", "detectable"):
        assert getattr(planned.quality, name) == pytest.approx(getattr(measured.quality, name), rel=1e-4, nan_ok=True)
    assert planned.sigma0 is None and planned.global_test is None and np.isnan(planned.residual).all()
    if method == "conditions":
        assert len(planned.by_conditions.conditions) == planned.redundancy


def test_two_planned_distances_give_the_precision_of_an_arc_section(tmp_path):
    planned = core.plan(core.read(saved(tmp_path, ROWS)))
    length = np.hypot(200, 300)
    design = np.array([[200, 300], [-200, 300]]) / length / np.array([[0.002 + 1e-5 * length], [0.003]])
    sigmas = np.sqrt(np.linalg.inv(design.T @ design).diagonal())
    point, result = planned.points["P"], json.loads(planned.json())
    assert [point.sigma_east.magnitude, point.sigma_north.magnitude] == pytest.approx(sigmas)
    assert [result[name] for name in ("sigma0", "global_test", "weighted_squares")] == [None] * 3
    assert [result["observations"][0][name] for name in ("value", "residual", "adjusted", "test")] == [None] * 4


@pytest.mark.parametrize(
    "lines",
    [
        "DB A\nDM B\nDM P 1.5/1.5\nDE\nDB B\nDM A ? ? ?\nDM P\nDE\n",
        "DB A\nDN B\nDN P\nDE\nDB B\nDN A\nDN P\nDE\nDV A-B\nDV A-P\nDV B-A\nDV B-P\n",
    ],
)
def test_a_field_book_and_starnet_plan_alike(tmp_path, lines):
    (tmp_path / "job.dat").write_text(STAR + lines)
    book, star = (core.plan(core.read(path)) for path in (saved(tmp_path, BOOK), tmp_path / "job.dat"))
    assert star.redundancy == book.redundancy == 12 - 3 - 2
    assert star.points["P"].ellipse.major.magnitude == pytest.approx(book.points["P"].ellipse.major.magnitude)


def test_a_traverse_and_levelling_need_no_values_and_no_heights(tmp_path):
    text = ".ORDER EN\nC A 0 0 ! !\nC B 400 0 ! !\nC P 200 300\nE A 5 !\nTB B\nT A\nT P\nTE B ? A\nL A-P\nL P-A\n"
    (tmp_path / "job.dat").write_text(text)
    planned = core.plan(core.read(tmp_path / "job.dat"))
    assert planned.redundancy == 3 + 1 and not planned.defect
    assert planned.points["P"].sigma_height.m_as("mm") == pytest.approx(2 / np.sqrt(2))


def test_a_design_is_not_adjusted_and_a_forgotten_value_is_no_design(tmp_path, capsys):
    for command in ("adjust", "check"):
        assert run([command, str(saved(tmp_path, ROWS))]) == 2
        assert "line 7" in (said := capsys.readouterr().err) and "misclose plan" in said
    mixed = saved(tmp_path, ROWS + "distance,P,A,360.556,2 mm\n")
    with pytest.raises(core.InputError, match="value is missing"):
        core.read(mixed)
    assert run(["plan", str(mixed)]) == 0 and "r 1" in capsys.readouterr().out
    assert run(["plan", str(saved(tmp_path, ROWS + "distance,A,Q,,\n"))]) == 2
    assert "Q has no rough coordinates" in capsys.readouterr().err


def test_a_design_is_saved_and_exported_as_one(tmp_path):
    work = Work.open("boundary-design")
    work.apply(edits.add_observation(work.network, "distance K1 D"))
    project = work.save(tmp_path / "job.misclose")
    work.close()
    planned = core.plan(core.read(project))
    for name in ("job.network.csv", "a.html", "a.csv", "a-observations.csv", "a-conditions.csv", "a.dxf"):
        core.write(planned, tmp_path / name)
        assert "nan" not in (tmp_path / name).read_text("utf-8").lower().split()
    again = core.plan(core.read(tmp_path / "job.network.csv"))
    assert again.redundancy == planned.redundancy == core.plan(core.read("boundary-design")).redundancy + 1


def test_economising_keeps_the_standard_and_the_checks(capsys):
    job = ["plan", "boundary-design", "--corners", "A,B,C,D,E,F", "--economise", "--standard"]
    assert run([*job, "8mm+10ppm", "--least-redundancy", "0.25", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    kept = [row for row in result["observations"] if row["used"]]
    assert result["standard"]["passed"] and len(kept) < 0.6 * len(result["observations"])
    assert min(row["redundancy"] for row in kept if row["redundancy"]) >= 0.25 - 1e-4
    assert run([*job, "1mm"]) == 3
    assert "OVER" in capsys.readouterr().out
    assert run(job[:-1]) == 2


@pytest.mark.parametrize("seed", range(3))
def test_a_small_design_is_economised_nearly_as_well_as_by_trying_all(seed):
    full = small_design(seed, sights=10)
    edit = needless_sights(full)
    found = cost_of(full.network, edit.apply(full.network).observations.used if edit else full.used)
    best = cheapest_by_trying_all(full)
    assert best <= found <= best + 1


@pytest.mark.parametrize("north", [300, -300])
def test_dropping_a_sight_does_not_move_a_point_to_its_mirror_image(tmp_path, north):
    side, turn = np.hypot(200, 300), np.arctan2(200, north) * 200 / np.pi
    text = "point,east,north,fixed\nA,0,0,yes\nB,400,0,yes\n\nkind,from,to,value [m/gon]\n"
    text += f"distance,A,P,{side}\ndistance,B,P,{side}\nazimuth,A,P,{turn}\n"
    planned = core.plan(core.read(saved(tmp_path, text)).exclude(3))
    assert planned.points["P"].north.m_as("m") == pytest.approx(north)


def test_an_excluded_gross_error_does_not_move_a_planned_point(tmp_path):
    side = np.hypot(200, 300)
    text = POINTS + f"kind,from,to,value [m/gon]\ndistance,A,P,{side}\ndistance,B,P,{side}\ndistance,B,P,500\n"
    planned = core.plan(core.read(saved(tmp_path, text)).exclude(3))
    assert planned.points["P"].east.m_as("m") == pytest.approx(200)


def test_an_azimuth_mark_is_planned_without_coordinates(tmp_path):
    text = POINTS + "kind,at,back,to,value [m/gon],sigma [mm/cc]\nazimuth,A,,M,,30\nangle,A,M,P,,40\ndistance,A,,P,,1\n"
    planned = core.plan(core.read(saved(tmp_path, text)))
    assert planned.points["P"].ellipse.major.m_as("m") == pytest.approx(np.hypot(200, 300) * 50 * np.pi / 2e6)
    assert "At A, azimuth and angle to M; angle and distance to P" in planned.text()


@pytest.mark.parametrize("values", ["", "? ? ?"])
def test_a_baseline_is_planned_in_starnets_form(tmp_path, values):
    path = tmp_path / "design.dat"
    path.write_text(
        ".3D\n.ORDER EN\n.GPS WEIGHT COVARIANCE\nC A 500000 4400000 10 ! ! !\nC P 500200 4400300 20\n"
        f"G1 A-P {values}\nG2 16e-6 16e-6 16e-6\nG3 0 0 0\n"
    )
    planned = core.plan(core.read(path, crs="EPSG:32613", empty_values=True))
    assert planned.points["P"].sigma_height.m_as("mm") == pytest.approx(4, rel=1e-3)
    assert "At A, baseline to P" in planned.text()


@pytest.mark.parametrize("fixed", [0, 2])
def test_a_plan_and_its_standard_agree_with_the_dense_reference(shared, tmp_path, fixed):
    dense = runpy.run_path(str(shared / "reference/dense/analysis.py"))
    head, *lines = dense["epochs"](7, 12, 0, 0)[0].split("\n")
    text = "\n".join(
        [f"{head},fixed", *(f"{line},{'yes' if n < fixed else 'no'}" for n, line in enumerate(lines[:12]))]
    )
    text = "\n".join([text, *lines[12:]])
    expected = dense["adjust"](dense["read"](text), design=True)
    found = json.loads(core.plan(core.read(saved(tmp_path, text)), standard="2mm+2ppm", pairs="all").json())
    assert [each["redundancy"] for each in found["observations"]] == pytest.approx(expected.r, abs=1e-4)
    majors = [found["points"][name]["ellipse_major"] for name in expected.ids[fixed:]]
    assert majors == pytest.approx([dense["ellipse"](expected.q, n)[0] for n in range(fixed, 12)], rel=1e-3)
    assert len(found["standard"]["pairs"]) == 66
    for pair in found["standard"]["pairs"]:
        major = dense["ellipse"](expected.q, *(expected.ids.index(pair[end]) for end in ("from", "to")))[0]
        assert pair["major_95"] == pytest.approx(dense["K95"] * major, rel=1e-3, abs=1e-9)
