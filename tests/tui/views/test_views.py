import re
from dataclasses import replace

import pytest

from misclose.core.analysis.closures import closures_of
from misclose.core.display import Display
from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from misclose.tui.views import QUERIES, condition_detail, error_figure_text, error_figure_view
from tests import synthetic

GON = Display()
ASK = {query.id: query for query in QUERIES}


def text_of(lines, width):
    assert max(line.cell_len for line in lines) <= width
    return " ".join(" ".join(line.plain for line in lines).split())


def detail(name, row=0, display=GON, width=76):
    return text_of(condition_detail(adjust(read(name)), row, display, width), width)


@pytest.mark.parametrize("width", [76, 30])
def test_hubenys_table_keeps_every_number_at_any_width(width):
    text = detail("hubeny-a", display=Display("dms"), width=width)
    for shown in ("28372.8000", "54720.0000", "203°33'04.3", '-114.0"', "+15.6395", "-17.5338", "360°00'00.00"):
        assert shown in text
    assert "centre lies outside" in text
    assert "centre lies outside" not in detail("hubeny-b")


def test_a_quadrilateral_shows_equation_7():
    text = detail("rinner")
    assert "s1 A-C 2134.6160 +1.358704 -12.87" in text
    assert "computed = +54.0 mm" in text


def test_a_long_diagonal_shows_its_truss_and_the_classical_route():
    text = detail("danial")
    assert "Cut: distance P1-P5 (no. 14)" in text
    assert "computed: +5.8 mm" in text
    assert re.search(r"1 P1-P2 -0\.2018\d+ compression .* 2 P2-P3 \+0\.1898\d+ tension", text)
    assert text.count("fictitious") == 3
    assert "the coefficients agree" in text


def test_a_pole_has_its_misclosure_in_the_papers_unit_and_its_terms_cancel_it():
    text = detail("dimow", row=6)
    assert "w = -88.1 ppm" in text
    assert "-38.27" in text
    assert "sum to +88.1 ppm" in text


def test_a_traverse_has_its_length_and_linear_misclosure():
    result = adjust(synthetic.network("ring", 10, 1))
    conditions, legs = result.by_conditions.conditions, result.network.observations.value[-10:]
    text = text_of(condition_detail(result, conditions.figure.index("traverse_east"), GON, 76), 76)
    (traverse,) = closures_of(result).traverses
    assert f"Linear misclosure {traverse.linear.misclosure * 1e3:.1f} mm, 1:" in text
    assert f"9 legs, {legs[1:].sum():.1f} m" in text


@pytest.mark.parametrize("conditions", ["figures", "virtual-work"])
@pytest.mark.parametrize("shape", ["tangle", "blocks", "levelling", "spatial", "vectors"])
def test_every_figure_lists_all_its_observations(shape, conditions):
    result = adjust(synthetic.network(shape, 12, 1), Options(conditions=conditions))
    found = result.by_conditions.conditions
    for row in {figure: row for row, figure in enumerate(found.figure)}.values():
        lines = condition_detail(result, row, GON, 50)
        assert "nan" not in text_of(lines, 50)
        listed = {int(match[1]) - 1 for line in lines if (match := re.match(r" *(\d+) \w", line.plain))}
        assert listed >= set(found.terms(row)[0])


@pytest.mark.parametrize("ascii", [False, True])
@pytest.mark.parametrize(("width", "height"), [(76, 20), (136, 36), (44, 30)])
def test_the_error_figure_has_its_labels_points_and_scale_bar(width, height, ascii):
    lines = error_figure_view(adjust(read("komel")), 4, GON, width, height, ascii)
    assert len(lines) == height
    assert "E 2299.9847 N 2599.9843" in text_of(lines, width)
    bar = next(row for row, line in enumerate(lines) if re.match(r"[|├][-─]+[|┤] \d+ mm", line.plain))
    picture = "\n".join(line.plain[: {76: 38, 136: 86}.get(width)] for line in lines[: bar + 1])
    assert set("ABCD*123") <= set(picture)
    assert picture.isascii() == ascii


def test_the_figure_is_to_scale():
    """Triangle 2 is ABD and 3 is BCD; their best points lie 77.7 mm east and 51.9 mm south of one another."""
    lines = [line.plain[:140] for line in error_figure_view(adjust(read("komel")), 4, GON, 200, 60, ascii=True)]
    rule, length = re.match(r"(\|-+)\| (\d+) mm", lines[-1]).groups()
    (row_2, column_2), (row_3, column_3) = (
        next((row, line.index(mark)) for row, line in enumerate(lines) if mark in line) for mark in "23"
    )
    cell = int(length) / len(rule)
    assert (column_2 - column_3) * cell == pytest.approx(77.7, abs=1.5 * cell)
    assert (row_2 - row_3) * 2 * cell == pytest.approx(51.9, abs=3 * cell)


def test_the_suspect_ray_is_marked_until_it_is_excluded():
    network = read("komel")
    wrong = network.observations.changed(1, value=network.observations.value[1] + 0.02 * synthetic.GON)
    text = text_of(error_figure_view(adjust(replace(network, observations=wrong)), 4, GON, 60, 30), 60)
    assert ("!B" in text, "!A" in text) == (True, False)
    assert re.search("Suspect: one of the rays from (B and D|D and B);", text), "B and D lie almost in line"
    without = adjust(replace(network, observations=wrong.changed(1, used=False)))
    text = text_of(error_figure_view(without, 4, GON, 76, 20), 76)
    assert "Suspect" not in text
    assert "3 rays, 1 triangle" in text
    assert "E 2299.9894 N 2599.9906" in text


def test_the_table_of_many_rays_follows_the_selected_one():
    text = text_of(error_figure_view(adjust(synthetic.network("fan", 60, 1)), 0, GON, 76, 20, selected=58), 76)
    assert "to 59 of 59" in text
    assert ">P" in text


def test_the_text_gives_the_triangles_and_the_construction():
    text = text_of(error_figure_text(adjust(read("komel")), 4, GON, 60), 60)
    assert "A B D 2300.0179 2599.9604" in text
    assert "Jordan's ratio" in text
    assert "They meet at E 2299.9847 N 2599.9843" in text


@pytest.mark.parametrize(
    ("query", "typed", "shown"),
    [
        ("triangle", "A B C", "F = 861,926.803 m², m_F = 12.725 m²"),
        ("arcs", "B, A, C", "α = 116.75174 gon. Point error M = μ√2 / sin α = 14.65 mm"),
        ("line", "A-C", "Distance 2134.6031 m"),
        ("polygon", " A B C D ", "Perimeter 5282.3098 m"),
        ("quadrilateral", "D C A B", "+54.0 mm"),
    ],
)
def test_queries_answer_in_words(query, typed, shown):
    assert shown in text_of(ASK[query].answer(adjust(read("rinner")), typed, GON, 76), 76)


def test_ids_may_hold_spaces_hyphens_and_markup():
    network = read("rinner")
    result = adjust(replace(network, points=replace(network.points, ids=("old mill", "old", "T-1", "P[/a]"))))
    text = text_of(ASK["polygon"].answer(result, "old mill old T-1-P[/a]", GON, 76), 76)
    assert "within old mill old T-1 P[/a]" in text
    with pytest.raises(InputError, match="takes 2 points, not 1"):
        ASK["line"].answer(result, "old mill", GON, 76)
    with pytest.raises(InputError, match="no point 'mill'"):
        ASK["line"].answer(result, "T-1 mill", GON, 76)
