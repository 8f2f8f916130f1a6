"""What is common to all formats: files, examples, encodings and limits."""

import hashlib
import json
import tracemalloc
from pathlib import Path

import pytest

from misclose import datasets
from misclose.core.errors import InputError
from misclose.core.fieldbook import limits
from misclose.core.formats import read
from misclose.core.progress import Cancelled, listening
from tests.reading import assert_same

HARD = Path(__file__).parents[2] / "hard"
HEADER = "kind,from,to,value [m],sigma [mm]\n"
ROW = "distance,A,B,500.25,3\n"


@pytest.mark.parametrize("name", datasets.names())
def test_every_example_reads_by_name_and_says_where_it_comes_from(name):
    network = read(name)
    assert network.sources[0].sha256 == hashlib.sha256(datasets.path(name).read_bytes()).hexdigest()
    assert "Source:" in datasets.summary(name) or "simulated" in datasets.summary(name).lower()


def test_the_examples_hold_the_papers_rows(shared):
    for path in (shared / "examples").glob("*.csv"):
        assert_same(read(path.stem), read(path))


def test_a_file_comes_before_an_example_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("dimow").write_text(HEADER + ROW)
    assert read("dimow").points.ids == ("A", "B")


@pytest.mark.parametrize(("name", "expected"), json.loads((HARD / "expected.json").read_text()).items())
def test_hard_cases_are_read_or_refused(name, expected):
    if expected["exit"] == 2:
        with pytest.raises(InputError) as caught:
            read(HARD / f"{name}.csv")
        assert all(word in str(caught.value).lower() for word in expected["says"])
    else:
        assert set(expected.get("points", ())) <= set(read(HARD / f"{name}.csv").points.ids)


def test_missing_files_and_folders_are_named_together(tmp_path):
    with pytest.raises(InputError) as caught:
        read(tmp_path / "absent.csv", tmp_path, "dimow")
    assert [problem.cause for problem in caught.value.problems] == [
        "There is no such file",
        "This is a folder, not a file",
    ]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (bytes(range(256)) * 8, "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0\0\0\x01\0\x08\x06\0\0\0\x1f\x15", "binary"),
        ((HEADER + ROW).encode() + bytes(4096), "damaged"),
        ((HEADER + ROW).encode("utf-16")[:-1], "cut off"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
        (b"<html><table></table></html>", "XML"),
        (b"Dear Anna,\nthe survey is attached.\n", "No table"),
        (HEADER, "no observations"),
    ],
)
def test_what_is_no_survey_gets_a_message(files, content, says):
    assert says in str(files.problem(content))


def test_a_file_named_twice_does_not_count_twice(files):
    assert "twice" in files.problem(HEADER + ROW, HEADER + ROW).cause


def test_several_files_form_one_network_and_rows_know_their_place(files):
    network = files.read(HEADER + ROW, "\n" + HEADER + "distance,B,C,7.5,3\n")
    assert network.points.ids == ("A", "B", "C")
    assert network.place(1).endswith("b.csv, line 3")


def test_scale_factors_of_two_files_must_agree(files):
    texts = [f"setting,value\nscale,{scale}\n{HEADER}{ROW}" for scale in (0.9996, 1.0001)]
    assert "differs" in files.problem(*texts).cause
    assert files.read(*texts, scale=0.9999).frame.scale == 0.9999


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_option(files, encoding):
    network = files.read((HEADER + "distance,Kříž,基準点,5.5,3\n").encode(encoding))
    assert (network.points.ids, network.warnings) == (("Kříž", "基準点"), ())


@pytest.mark.parametrize(
    ("name", "page"),
    [
        *[(name, "cp1252") for name in ("Süd Höhe", "Église", "Peñón", "Sørå", "Doë Vâtü-Vaçdümä")],
        *[(name, "cp1250") for name in ("Kříž", "Łódź")],
        ("Köşe", "cp1254"),
        ("Репер", "cp1251"),
        ("Σημείο", "cp1253"),
        ("控制点", "gbk"),
        ("基準点", "cp932"),
        ("기준점", "cp949"),
    ],
)
def test_a_code_page_is_guessed_aloud(files, name, page):
    network = files.read((HEADER + f"distance,A,{name},5.5,3\n").encode(page))
    assert network.points.ids == ("A", name)
    assert "line 2" in network.warnings[0] and "--encoding" in network.warnings[0]


def test_the_option_settles_the_code_page(files):
    data = (HEADER + "distance,A,Kříž,5.5,3\n").encode("cp852")
    network = files.read(data, encoding="cp852")
    assert (network.points.ids, network.warnings) == (("A", "Kříž"), ())
    assert files.problem(data, encoding="klingon").option == "encoding"


def test_an_accent_is_the_same_however_it_is_stored(files):
    rows = "distance,A,Pré,5.5,3\ndistance,B,Pre\u0301,6.5,3\n".encode() + "distance,C,Pré,7.5,3\n".encode("cp1252")
    assert files.read(HEADER.encode() + rows).points.ids == ("A", "Pré", "B", "C")


def test_a_file_past_the_size_limit_is_not_even_loaded(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    tracemalloc.start()
    with pytest.raises(InputError, match="larger than 256 MB"):
        read(tmp_path / "huge.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


@pytest.mark.parametrize(
    ("rest", "line", "says"),
    [
        (lambda: "x" * (limits.LINE_BYTES + 1), 3, "longer than 100,000 bytes"),
        (lambda: "\n" * limits.LINES, 0, "more than 3,000,000 lines"),
        (lambda: "1," * 2000 + "\n", 3, "more than 1,000 columns"),
        (lambda: f"distance,A,{'B' * 201},5.5,3\n", 3, "longer than 200 characters"),
    ],
)
def test_limits_of_text(files, rest, line, says):
    problem = files.problem(HEADER + ROW + rest())
    assert problem.line == line and says in problem.cause


@pytest.mark.parametrize("limit", ["POINTS", "OBSERVATIONS"])
def test_limits_of_counts(files, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    rows = "".join(f"distance,A,P{number},5.5,3\n" for number in range(6))
    assert f"more than 5 {limit.lower()}" in files.problem(HEADER + rows).cause


def test_a_fault_that_repeats_is_reported_once_with_a_count(files):
    rows = "".join(f"distance,A,B,{number}x,3\n" for number in range(500)) + "distance,A,A,5.5,3\n" * 2
    first, second = files.problems(HEADER + rows.replace("x", ".5.5"))
    assert first.line == 2 and "'0.5.5'" in first.cause and "in 500 lines: 2, 3, 4" in first.cause
    assert "in 2 lines: 502 and 503" in second.cause


def test_reading_stops_after_many_faults(files, monkeypatch):
    monkeypatch.setattr(limits, "PROBLEMS", 20)
    repeated, last = files.problems(HEADER + "distance,A,B,far,3\n" * 100)
    assert "in 20 lines" in repeated.cause and "stopped" in last.cause


def test_a_long_table_can_be_cancelled(files):
    def listener(stage, fraction):
        if fraction:
            raise Cancelled

    with listening(listener), pytest.raises(Cancelled):
        files.read(HEADER + ROW * 30_000)


def test_empty_and_binary_files_are_refused_with_a_line(files):
    assert (files.problem(b"").line, files.problem(HEADER.encode() + b"\x01\x02\x03" * 9).line) == (1, 2)
