import csv
import datetime
import io
import math
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose import datasets
from misclose.core.formats import read
from tests.mutation import assert_read_or_refused, mutations, seeded
from tests.reading import assert_same, notice

HEADER = ["kind", "from", "to", "value [m/dms]", "sigma [mm/arcsec]"]
ROW = ["distance", "A", "B", 1.234, 3]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(change=None, **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(data)
    return data.getvalue()


def repacked(data, member, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return packed.getvalue()


def typed(name):
    """An example's rows, as a spreadsheet holds them after opening it."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    return [list(map(cell, row)) for row in csv.reader(datasets.path(name).read_text("utf-8").splitlines())]


@pytest.mark.parametrize("name", ["dimow", "komel", "danial"])
def test_a_workbook_is_known_by_content_and_gives_the_same_network(files, name):
    network = files.read(workbook(Survey=typed(name)))
    assert_same(network, read(name))
    assert network.warnings == ()


def test_tables_may_stand_anywhere_on_any_sheet(files):
    rows = [[None, None, *row] for row in typed("komel")[1:]]
    network = files.read(workbook(Notes=[["Rain"]], Sights=[[], ["Day one"], *rows[6:]], Control=rows[:5], Empty=[]))
    assert_same(network, read("komel"))
    (warning,) = network.warnings
    assert "sheet Notes" in warning


def test_a_fault_names_its_sheet_and_row(files):
    problem = files.problem(workbook(One=[HEADER, ROW], Two=[[], HEADER, ["distance", "A", "A", 5, 3]]))
    assert problem.file.endswith("a.csv, sheet Two") and problem.line == 3


def test_a_hidden_sheet_is_left_out_aloud(files):
    data = workbook(lambda book: setattr(book["Old"], "sheet_state", "hidden"), New=[HEADER, ROW], Old=[HEADER, ROW])
    network = files.read(data)
    assert len(network.observations) == 1 and "hidden sheet Old" in network.warnings[0]


def test_cells_are_read_as_they_are_shown(files):
    def formats(book):
        book["S"]["B2"].number_format, book["S"]["C2"].number_format = "000", "0.00"
        book["S"]["D2"].number_format = "0.0"
        book["S"]["C3"].data_type = "s"

    rows = [["distance", 1, 1.1, 12.3456, 3], ["azimuth", 1.0, "=1+1", datetime.timedelta(hours=133, minutes=48), 2]]
    rows.append(["azimuth", 1, "B", datetime.time(12, 30, 36), 2])
    network = files.read(workbook(formats, S=[HEADER, *rows]))
    assert network.points.ids == ("001", "1.10", "1", "=1+1", "B")
    assert network.observations.value == pytest.approx([12.3456, math.radians(133.8), math.radians(12.51)])


def test_a_formula_gives_its_stored_value_and_never_an_empty_cell(files):
    data = workbook(S=[HEADER, [*ROW[:4], "=1+2"]])
    assert "formulas get values" in files.problem(data).remedy
    computed = repacked(data, SHEET, lambda xml: xml.replace(b"<v />", b"<v>3</v>").replace(b"<v></v>", b"<v>3</v>"))
    assert files.read(computed).observations.sigma[0] == 0.003


@pytest.mark.parametrize("row", [["dh", "A", "B", "=2.5-0.5", 3], ["dh", "=C1", "B", 2.5, 3]])
def test_the_zero_that_a_program_stores_for_a_formula_is_no_value(files, row):
    def zeros(xml):
        return xml.replace(b"<v />", b"<v>0</v>").replace(b"<v></v>", b"<v>0</v>")

    data = repacked(workbook(S=[HEADER, row]), SHEET, zeros)
    assert "never calculated" in files.problem(data).cause
    saved = repacked(data, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert len(files.read(saved).observations) == 1


def test_hidden_rows_are_read_and_pointed_out(files):
    def hide(book):
        book["S"].row_dimensions[3].hidden = book["S"].row_dimensions[9].hidden = True

    network = files.read(workbook(hide, S=[HEADER, ROW, ROW, ROW]))
    assert notice(network, "hidden_rows").observations == (1,)
    assert "sheet S, line 3: " in notice(network, "hidden_rows").text


@pytest.mark.parametrize(
    ("value", "pattern", "degrees"),
    [
        (123036.18, '0"°"00"\'"00.0\\"', 12.51005),
        (123000, "000\\°\\ 00\\'\\ 00\\\";[Red]0", 12.5),
        (-3036, "0\\-00\\-00", -0.51),
        (1230.6, '0"°"00.0"\'"', 12.51),
        (12.3036, '0"°".00"\'"00', 12.51),
        (12.51, '0.00"°"', 12.51),
        (50, '0.0000" gon"', 45),
    ],
)
def test_an_angle_is_read_as_its_number_format_shows_it(files, value, pattern, degrees):
    def formats(book):
        book["S"]["C2"].number_format = pattern

    network = files.read(workbook(formats, S=[["from", "to", "azimuth"], ["A", "B", value]]))
    assert math.remainder(network.observations.value[0] - math.radians(degrees), math.tau) == pytest.approx(
        0, abs=1e-12
    )


def test_an_id_that_became_a_date_is_refused(files):
    assert files.problem(workbook(S=[HEADER, ["distance", datetime.date(2024, 2, 1), "B", 5, 3]])).line == 2


def test_a_wrong_stated_size_drops_no_row(files):
    data = repacked(workbook(S=[HEADER, ROW, ROW]), SHEET, lambda xml: xml.replace(b'ref="A1:E3"', b'ref="A1:E2"'))
    assert len(files.read(data).observations) == 2


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda xml: xml + b" " * 2**23, "would unpack"),
        (lambda xml: xml.replace(b"<sheetData>", b"<a>" * 99 + b"</a>" * 99 + b"<sheetData>"), "nested"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "damaged"),
        (lambda xml: xml[:300], "damaged"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="999999999"'), "rows"),
    ],
)
def test_a_workbook_past_a_limit_is_refused(files, monkeypatch, change, says):
    monkeypatch.setattr("misclose.core.fieldbook.limits.LINES", 10_000)
    assert says in files.problem(repacked(workbook(S=[HEADER, ROW]), SHEET, change)).cause


def test_other_archives_and_cut_off_workbooks_get_a_message(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("survey.csv", "kind,from,to,value")
    assert "not an Excel workbook" in files.problem(packed.getvalue()).cause
    assert "cut off" in files.problem(workbook(S=[HEADER, ROW])[:-100]).cause


@pytest.fixture(scope="module")
def sound():
    return workbook(S=typed("komel"))


@seeded(120)
@given(data=st.data(), member=st.sampled_from([SHEET, SHEET, SHEET, "xl/sharedStrings.xml", "xl/workbook.xml", None]))
def test_a_damaged_workbook_is_read_or_refused(tmp_path, sound, data, member):
    def damage(content):
        return data.draw(mutations(content))

    assert_read_or_refused(tmp_path / "a.xlsx", repacked(sound, member, damage) if member else damage(sound))


def test_a_cell_merged_down_holds_for_each_row_but_a_value_counts_once(files):
    def merge(book):
        for cells in ("A1:B2", "A3:A4", "A5:A7", "C5:C6", "E5:E7"):
            book["Day"].merge_cells(cells)

    rows = [["Quarry"], [], ["station", "target", "dist", "sigma", "unit"], [None, None, None, "mm"]]
    rows += [["A", "B", 100, 3, "ft"], [None, "B", None, 3], [None, "C", 200, 3]]
    network = files.read(workbook(merge, Day=rows))
    assert network.observations.ends[:, :2].tolist() == [[0, 1], [0, 2]]
    assert network.observations.value == pytest.approx([30.48, 60.96])
    assert network.observations.sigma == pytest.approx([0.003, 0.003])
