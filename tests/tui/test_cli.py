"""The command line: in this process where that will do, else as the real program."""

import json
import math
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import pytest

from misclose import datasets
from misclose.core import adjust, progress, read
from misclose.core.methods import adjust as methods
from misclose.core.model.edits import FixObservations
from misclose.core.settings import ReadOptions
from misclose.core.work import Work
from misclose.tui import console
from misclose.tui.cli import run
from tests.reporting import HARD, SIDE_SHOT, saved

EXPECTED = json.loads((HARD / "expected.json").read_text("utf-8"))
MANUAL = Path(__file__).parents[2] / "docs" / "command-line.md"
MAIN = "import sys; from misclose.tui.cli import main; status = main()"


@pytest.fixture
def cli(capsys):
    def call(*words):
        status = run(list(map(str, words)))
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def result_of(cli):
    def call(*words):
        status, out, errors = cli("adjust", *words, "--json")
        assert (status, errors) == (0, "")
        return json.loads(out)

    return call


def program(*words, then="pass", **how):
    command = [sys.executable, "-c", f"{MAIN}; {then}; sys.exit(status)", *map(str, words)]
    return subprocess.Popen(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | how)


@pytest.mark.parametrize("name", EXPECTED)
def test_hard_cases_give_their_outcome(cli, name):
    expected = EXPECTED[name]
    status, out, errors = cli("adjust", HARD / f"{name}.csv", "--json", *expected.get("options", []))
    assert status == expected["exit"]
    result = json.loads(out) if status == 0 else {}
    assert (errors if status == 0 else out) == ""
    said = " ".join(result.get("warnings", [errors])).lower()
    assert [text for text in expected.get("says", []) if text.lower() not in said] == []
    for point, position in expected.get("points", {}).items():
        found = result["points"][point]
        assert [found["east"], found["north"]] == pytest.approx(position, abs=expected.get("within", 0.001))
    for member in expected.keys() & {"redundancy", "defect", "sigma0"}:
        assert result[member] == expected[member]
    for index, residual in expected.get("residuals", {}).items():
        assert result["observations"][int(index)]["residual"] == residual
    if "flagged" in expected:
        assert [index for index, row in enumerate(result["observations"]) if row["flagged"]] == expected["flagged"]


@pytest.mark.parametrize("name", [name for name, expected in EXPECTED.items() if expected["exit"] == 0])
def test_hard_cases_can_be_checked_and_written(cli, tmp_path, name):
    outputs = [f"-o{tmp_path / name}" for name in ("a.html", "a.dxf", "a.csv", "observations.csv", "conditions.csv")]
    status, out, errors = cli("adjust", HARD / f"{name}.csv", *outputs, *EXPECTED[name].get("options", []))
    assert (status, errors) == (0, "")
    assert not re.search(r"\b(nan|inf)\b", out + "".join(path.read_text("utf-8") for path in tmp_path.glob("*.*")))
    assert cli("check", HARD / f"{name}.csv")[::2] == (int(name == "wrong-face"), "")


def test_the_options_of_the_method_reach_the_adjustment(result_of):
    assert result_of("dimow", "--method", "coordinates")["conditions"] == []
    assert [row["group"] for row in result_of("dimow", "--grouping", "two-group")["conditions"]] == [1] * 5 + [2] * 2
    assert result_of("--conditions", "virtual-work", "rinner")["conditions"][0]["figure"] == "virtual_work"


def test_fix_and_exclude_take_a_side_or_a_number(result_of):
    residuals = [1000 * row["residual"] for row in result_of("rinner", "--fix", "D-B")["observations"]]
    assert residuals == pytest.approx([-15.61, 10.30, 8.43, 10.83, 9.04, 0], abs=0.006)
    rows = result_of("dimow", "--exclude", "1", "--exclude", "15")["observations"]
    assert [number for number, row in enumerate(rows, 1) if not row["used"]] == [1, 15]


def test_sigmas_centring_and_scale(result_of, tmp_path):
    points, sides = re.sub(r",(sigma|3 mm|10 cc)\n", "\n", SIDE_SHOT).split("\n\n")
    sigmas = ["--sigma-distance", "2mm+2ppm", "--sigma-angle", "3cc"]
    words = [saved(tmp_path, sides), *sigmas, saved(tmp_path, points, "control.csv")]
    rows = result_of(*words)["observations"]
    assert [rows[4]["sigma"], rows[3]["sigma"]] == pytest.approx([0.0021, 3e-4 * math.pi / 200])
    rows = result_of(*words, "--centring-instrument", "1", "--centring-target", "0.2cm")["observations"]
    assert rows[4]["sigma"] == pytest.approx(math.hypot(0.0021, 0.001, 0.002))
    points = result_of(*words, "--scale", "0.9996")["points"]
    assert math.dist(*([points[name][axis] for axis in ("east", "north")] for name in ("N", "SHED"))) == pytest.approx(
        49.98
    )


def test_a_project_brings_its_edits_and_settings_but_not_its_journal(result_of, tmp_path):
    work = Work.open("rinner")
    work.apply(FixObservations([5]))
    work.change(method="coordinates")
    path = work.save(tmp_path / "job.misclose")
    work.apply(FixObservations([0]))
    result = result_of(path)
    assert (result["method"], result["edits"]) == ("coordinates", ["fix distance B-D (no. 6)"])
    assert result_of(path, "--method", "conditions")["method"] == "conditions"
    work.close()


def test_check_exits_with_1_when_a_misclosure_is_over(cli):
    assert cli("check", "dimow")[0] == 0
    status, out, _ = cli("check", "dimow", "--tolerance", "1.29", "--json")
    assert (status, json.loads(out)["passed"]) == (1, False)
    assert cli("check", HARD / "wrong-face.csv", "--exclude", "6")[0] == 0


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("adjust", "FILE"),
        ("adjust nowhere.csv", "nowhere.csv: There is no such file"),
        ("adjust dimow --method guess", "coordinates"),
        ("adjust dimow --meth coordinates", "'--meth' is not known"),
        ("adjust dimow --fix 16", "from 1 to 15"),
        ("adjust rinner --exclude A-Q", "no point 'Q'"),
        ("adjust dimow --sigma-angle 3mm", "an angle belongs here"),
        ("adjust dimow --sigma-distance 2", "no unit"),
        ("adjust dimow --scale nan", "not a number"),
        ("adjust rinner --centring-target=-1", "centring"),
        ("adjust dimow -o report.pdf", ".html"),
        ("check dimow --level-tolerance 0", "not above 0"),
        ("examples gauss", "dimow"),
        ("dimow", "misclose adjust dimow"),
        ("", "misclose adjust FILE"),
        ("dimow --json", "misclose adjust"),
        ("--plane adjust dimow", "must come first"),
        ("adjust \x1b[2J", "?[2J"),
    ],
)
def test_bad_usage_exits_with_2_and_says_what_to_do(cli, words, says):
    status, out, errors = cli(*words.split())
    assert (status, out) == (2, "")
    assert says in errors


def test_a_file_may_begin_with_a_hyphen(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(saved(tmp_path, SIDE_SHOT, "-job.csv").parent)
    assert cli("adjust", "--", "-job.csv")[0] == 0


def test_no_output_is_written_if_one_would_replace_an_input(cli, tmp_path):
    source = saved(tmp_path, SIDE_SHOT)
    assert cli("adjust", source, "-o", tmp_path / "a.txt", "-o", source)[:2] == (2, "")
    assert (source.read_text(), (tmp_path / "a.txt").exists()) == (SIDE_SHOT, False)


def test_examples_are_listed_and_printed(cli):
    assert re.findall(r"^([a-z]\S*)  ", cli("examples")[1], re.M) == datasets.names()
    assert cli("examples", "dimow") == (0, datasets.path("dimow").read_text("utf-8"), "")


def test_help_and_manual_name_the_same_options(cli):
    helps = "".join(
        cli(*command, "--help")[1] for command in ([], ["adjust"], ["check"], ["compare"], ["plan"], ["examples"])
    )
    options = set(re.findall(r"--[a-z-]+[a-z]\b", helps))
    assert set(re.findall(r"--[a-z-]+[a-z]\b", MANUAL.read_text("utf-8"))) == options
    assert {"--" + field.name.replace("_", "-") for field in fields(ReadOptions)} <= options


def test_the_workbench_gets_the_options_and_the_edits(cli, monkeypatch):
    from misclose.tui import launch

    calls = []
    monkeypatch.setattr(console, "is_terminal", lambda stream: True)
    monkeypatch.setattr(launch, "run", lambda *arguments: calls.append(arguments) or 0)
    assert cli("rinner", "--fix", "B-D", "--grouping", "by-kind", "--angle-unit", "dms", "--ascii")[0] == 0
    ((paths, reading, settings, edits, ascii),) = calls
    assert (paths, reading, settings, ascii) == (["rinner"], ReadOptions("dms"), {"grouping": "by-kind"}, True)
    assert Work.open("rinner", edits=edits).log == ("fix distance B-D (no. 6)",)


@pytest.mark.parametrize(
    ("error", "status", "says"),
    [(MemoryError(), 1, "out of memory"), (KeyboardInterrupt(), 130, "cancelled"), (KeyError(7), 1, "internal error")],
)
def test_nothing_ends_in_a_traceback(cli, monkeypatch, error, status, says):
    def fail(*_):
        raise error

    monkeypatch.setattr(methods, "adjust", fail)
    found, out, errors = cli("adjust", "dimow")
    assert (found, out) == (status, "")
    assert errors.startswith(f"misclose: {says}")


def test_long_work_shows_its_stage_on_a_terminal_and_wipes_it(monkeypatch):
    screen, terminal = os.openpty()
    with open(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        patch.setattr(console, "_PROGRESS_AFTER", 0.01)
        shown = b""
        with console.showing_progress():
            progress.stage("solving")
            progress.advance(0.4)
            while b"solving 40%" not in shown:
                shown += os.read(screen, 200)
        stream.write("end")
        stream.flush()
        while not shown.endswith(b"end"):
            shown += os.read(screen, 200)
    os.close(screen)
    assert re.search(rb"\rmisclose: solving 40% [^\r]*\r {20,}\rend$", shown)


@pytest.mark.parametrize(
    ("words", "says", "needed"),
    [
        ("--help", "misclose check FILE", set()),
        ("--version", "misclose 0.", set()),
        ("examples", "Five triangles", set()),
        ("adjust dimow", "σ0 1.067", {"numpy", "scipy"}),
    ],
)
def test_a_command_imports_only_the_libraries_that_it_needs(words, says, needed):
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    out, modules = program(*words.split(), then="print(*sys.modules, file=sys.stderr)", env=environment).communicate()
    assert says in out.decode()
    heavy = {"numpy", "scipy", "pint", "textual", "rich", "ezdxf", "openpyxl", "orjson", "defusedxml", "filelock"}
    assert set(modules.decode().split()) & (heavy | {"scipy.stats", "scipy.optimize"}) == needed


@pytest.mark.parametrize("language", ["C", "C.UTF-8"])
def test_a_terminal_gets_the_signs_that_its_locale_has(language):
    screen, terminal = os.openpty()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("LC_", "PYTHONIO"))}
    process = program("adjust", "dimow", stdout=terminal, env=environment | {"LANG": language})
    os.close(terminal)
    shown = b""
    # Linux reports the end of a terminal's output as an error.
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert process.communicate()[1] == b""
    assert ("sigma0 1.067" if language == "C" else "σ0 1.067") in shown.decode()


def test_a_locale_without_greek_gets_ascii():
    out, errors = program("adjust", HARD / "ids.csv", env=os.environ | {"PYTHONIOENCODING": "latin-1"}).communicate()
    assert (out.decode("ascii"), errors) == (adjust(read(HARD / "ids.csv")).text(ascii=True), b"")


@pytest.mark.parametrize("words", ["--help", "adjust dimow"])
def test_a_closed_pipe_is_no_failure(words):
    reader, writer = os.pipe()
    os.close(reader)
    process = program(*words.split(), stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == (b"", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device that is always full")
@pytest.mark.parametrize("words", ["--help", "examples"])
def test_a_full_disk_is_a_failure(words):
    with open("/dev/full", "w") as full:
        process = program(words, stdout=full)
    assert re.fullmatch(rb"misclose: the output cannot be written: .*\n", process.communicate()[1])
    assert process.returncode == 2


def test_ctrl_c_cancels_without_a_traceback(tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    # A test run in the background would hand on an ignored SIGINT.
    process = program("adjust", tmp_path / "slow.csv", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    with open(tmp_path / "slow.csv", "w"):
        process.send_signal(signal.SIGINT)
    assert (*process.communicate(), process.returncode) == (b"", b"misclose: cancelled.\n", 130)


def test_check_takes_the_options_of_adjust_and_writes_what_it_prints(cli, tmp_path):
    job = saved(tmp_path, SIDE_SHOT, "job.txt")
    status, out, _ = cli("check", job, "--robust", "--method", "coordinates", "--json", "-o", tmp_path / "a.json")
    assert (status, out) == (0, (tmp_path / "a.json").read_text()) == cli("check", job, "--json")[:2]
    assert "never replaced" in cli("check", job, "-o", job)[2]
    assert cli("check", job, "-o", tmp_path / "a.svg")[0] == 2


def test_check_names_every_point_of_a_long_figure_that_fails(cli, tmp_path):
    ring = "".join(f"{a},{b},0.1,1\n" for a, b in zip("ABCDEFGH", "BCDEFGHA", strict=True))
    status, out, _ = cli("check", saved(tmp_path, "from,to,dh,sigma [mm]\n" + ring))
    assert status == 1 and set(re.search(r"^- a: (.*)", out, re.M)[1].split()) == set("ABCDEFGH")


def test_points_are_renamed_before_observations_are_named(capsys):
    assert run(["adjust", "rinner", "--exclude", "B-X=1", "--rename", "D=X=1"]) == 0
    assert "exclude distance B-X=1 (no. 6)" in capsys.readouterr().out


def test_the_readme_quotes_what_the_program_prints(capsys):
    readme = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
    command, *quoted = readme.partition("```console\n$ misclose ")[2].partition("\n```")[0].split("\n")
    assert run(command.split()) == 0
    assert {*quoted} - {*capsys.readouterr().out.split("\n")} == {"..."}
