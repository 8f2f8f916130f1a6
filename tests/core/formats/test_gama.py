import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose.core.fieldbook import limits
from misclose.core.methods.adjust import adjust
from tests.gama import CONVENTIONS, TRUTH, assert_gama_agrees, document, in_convention
from tests.mutation import assert_read_or_refused, mutations, seeded
from tests.reading import GON, assert_same

POINTS = '<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/><point id="C" adj="xyz"/>\n'
DISTANCE = '<obs><distance from="A" to="B" val="5" stdev="1"/></obs>'


@pytest.mark.parametrize(("axes", "angles"), CONVENTIONS)
def test_every_convention_gives_the_same_network(files, axes, angles):
    network, usual = files.read(in_convention(axes, angles)), adjust(files.read(in_convention("ne", "left")))
    result = adjust(network)
    np.testing.assert_allclose(result.xyz, usual.xyz, rtol=0, atol=1e-7)
    np.testing.assert_allclose(result.xyz, [TRUTH[name] for name in network.points.ids], rtol=0, atol=0.01)
    assert result.sigma0 == pytest.approx(usual.sigma0, rel=1e-6)
    turning = network.observations.is_horizontal_angle
    sense = 1 if angles == "left" else -1
    np.testing.assert_allclose(result.residual[turning], sense * usual.residual[turning], atol=1e-10)


@pytest.mark.parametrize(("axes", "angles"), CONVENTIONS)
def test_every_convention_agrees_with_gama_local(files, tmp_path, axes, angles):
    # Where axes and angles differ in handedness, gama-local 2.33 mirrors y but not its covariances.
    text = in_convention(axes, angles, correlated=(axes in ("ne", "sw", "es", "wn")) == (angles == "left"))
    assert_gama_agrees(text, adjust(files.read(text)), tmp_path)


def test_a_sigma_is_in_the_unit_of_its_own_angle(files):
    angles = '<obs from="A"><angle bs="B" fs="C" val="50"/><angle bs="B" fs="C" val="-45-30-00.5"/>'
    network = files.read(
        document(POINTS + angles + '<azimuth to="B" val="1-0-0" stdev="2"/></obs>', 'angle-stdev="10"')
    )
    np.testing.assert_allclose(np.degrees(network.observations.value), [45, -45.5 - 0.5 / 3600, 1])
    np.testing.assert_allclose(np.degrees(network.observations.sigma) * 3600, [3.24, 10, 2])
    assert network.angle_unit == "dms"


def test_default_sigmas_belong_to_their_section_and_not_to_sigma_apr(files):
    sights = '<obs from="A"><distance to="B" val="4000"/><s-distance to="B" val="9000"/></obs>'
    levels = (
        '<height-differences><dh from="A" to="B" val="1" dist="4"/><dh from="A" to="B" val="1" dist="4" stdev="5"/>'
    )
    second = f'</points-observations><points-observations distance-stdev="1 2">{sights}{levels}</height-differences>'
    text = document(POINTS + sights + second, 'distance-stdev="5 3 0.5"')
    network = files.read(text.replace("</network>", '<parameters sigma-apr="7" sigma-act="apriori"/></network>'))
    np.testing.assert_allclose(network.observations.sigma * 1000, [11, 14, 9, 19, 14, 5])
    np.testing.assert_array_equal(network.observations.length[4:], 4000)
    assert network.a_priori


def test_instrument_and_target_heights(files):
    sights = '<z-angle to="B" val="99" to_dh="2"/><s-distance to="B" val="9" from_dh="0"/></obs><obs from="A">'
    text = document(f'{POINTS}<obs from="A" from_dh="1.5">{sights}<z-angle to="C" val="99"/></obs>')
    observations = files.read(text).observations
    assert observations.instrument_height.tolist() == [1.5, 0, 0]
    assert observations.target_height.tolist() == [2, 0, 0]


def test_a_band_becomes_sigmas_and_correlations(files):
    sights = '<direction to="B" val="0" stdev="99"/><direction to="C" val="5"/><distance to="B" val="9"/>'
    matrix = '<cov-mat dim="4" band="1">4 3  9 -6  16 0  25</cov-mat>'
    network = files.read(document(f'{POINTS}<obs from="A">{sights}<distance to="C" val="8"/>{matrix}</obs>'))
    np.testing.assert_allclose(network.observations.sigma, [2e-4 * GON, 3e-4 * GON, 0.004, 0.005])
    np.testing.assert_allclose(np.triu(network.correlation.toarray()), np.diag([0.5, -0.5, 0], 1))


def test_one_narrow_band_may_span_more_than_a_dense_block_could(files):
    count = limits.CORRELATED // 3 + 1
    matrix = f'<cov-mat dim="{3 * count}" band="2">{("4 1 1 4 1 0 4 0 0 " * count)[:-8]} 4</cov-mat>'
    vectors = '<vec from="A" to="B" dx="1" dy="2" dz="3"/>' * count
    assert files.read(document(f"{POINTS}<vectors>{vectors}{matrix}</vectors>")).correlation.nnz == 6 * count


def test_marks(files):
    points = '<point id="A" x="1" y="2" z="3" fix="XY" adj="xyZ"/><point id="B" adj="XYz"/><point id="B" x="4" y="5"/>'
    network = files.read(document(points + '<point id="C" z="9" fix="xyz"/>' + DISTANCE))
    assert network.points.fixed.tolist() == [[True, True, False], [False] * 3, [False, False, True]]
    assert network.points.datum.tolist() == [[False, False, True], [True, True, False], [False] * 3]
    np.testing.assert_array_equal(network.points.xyz[:2], [[2, 1, 3], [5, 4, math.nan]])


@pytest.mark.parametrize("point", ['<point id="Q" x="1" y="1"/>', '<point id="Q" z="1" fix="z"/>', ""])
def test_a_point_that_is_neither_fixed_nor_adjusted_takes_no_part(files, point):
    network = files.read(document(POINTS + point + DISTANCE + "\n" + DISTANCE.replace("B", "Q")))
    assert network.observations.used.tolist() == [True, False]
    (warning,) = network.warnings
    assert "line 5" in warning
    assert "of Q that" in warning


def test_points_of_an_earlier_file_need_no_marks(files):
    network = files.read("point,east,north,fixed\nQ,1,1,yes\n", document(POINTS + DISTANCE.replace("A", "Q")))
    assert network.observations.used.all()


def test_blanks_in_ids_are_joined_as_in_gama(files):
    text = document(POINTS.replace('"B"', '" B  1 "') + DISTANCE.replace('"B"', '"B 1"'))
    assert files.read(text).points.ids == ("A", "B 1", "C")


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("utf-8", "utf-8-sig"),
        ("UTF-16", "utf-16"),
        ("iso-8859-2",) * 2,
        ("windows-1250", "cp1250"),
        ("cp-1250", "cp1250"),
    ],
)
def test_declared_encodings(files, declared, encoding):
    text = document((POINTS + DISTANCE).replace('"B"', '"Žďár"')).replace("?>", f' encoding="{declared}"?>', 1)
    assert files.read(text.encode(encoding)).points.ids[1] == "Žďár"


def test_other_spellings_of_the_same_xml(files):
    text = in_convention("ne", "left")
    prefixed = text.replace("<", "<g:").replace("<g:/", "</g:").replace("<g:?", "<?").replace("xmlns", "xmlns:g")
    schema = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b" xmlns'
    typed = text.replace("?>", '?><!DOCTYPE gama-local SYSTEM "gama-local.dtd"><!-- c -->', 1)
    for other in (prefixed, typed, "\n " + text, text.replace("\n", ""), text.replace("xmlns", schema)):
        assert_same(files.read(other), files.read(text))


def test_all_faults_are_reported_by_line(files):
    bad = {
        '<obs><gyro to="B"><deeper/></gyro></obs>': "<gyro> is not read",
        '<obs><dh from="A" to="B" val="1"/></obs>': "<dh> is not read inside <obs>",
        '<obs><distance from="A" to="B" val="5" sdev="1"/></obs>': "'sdev'",
        '<obs><distance from="A" val="5"/></obs>': "no attribute 'to'",
        '<obs><distance to="B" val="5"/></obs>': "no id",
        '<obs><distance from="A" to="B" val="5,1"/></obs>': "not a finite number",
        '<obs><distance from="A" to="B" val="5" stdev="nan"/></obs>': "not a finite number",
        '<obs><distance from="A" to="B" val="-5"/></obs>': "negative",
        '<obs><distance from="A" to="A" val="5"/></obs>': "to itself",
        '<obs from="A">distance to="B" val="5"/></obs>': "The text",
        '<obs from="A"><direction to="B" val="1-61-0"/></obs>': "not an angle",
        '<obs from="A"><direction from="C" to="B" val="1"/></obs>': "station of its own",
        '<point id="D" x="1" adj="xy"/>': "only one of x and y",
        '<point id="D" fix="x"/>': 'fix="x"',
        '<point id="A" x="1" y="0" fix="xy"/>': "fixed at two places",
        DISTANCE.replace("</", '<cov-mat dim="2" band="0">1 1</cov-mat></'): "dim=2",
        DISTANCE.replace("</", '<cov-mat dim="1" band="0">1 1</cov-mat></'): "2 numbers",
        '<coordinates><point id="B" x="1" y="1"/><cov-mat dim="2" band="1">1 2 1</cov-mat></coordinates>': "definite",
    }
    problems = files.problems(document(POINTS + "\n".join(bad)))
    assert [problem.line for problem in problems] == list(range(4, len(bad) + 4))
    for problem, words in zip(problems, bad.values(), strict=True):
        assert words in problem.cause


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (document(POINTS + DISTANCE)[:-70], 4, "broken inside <obs>"),
        ('<?xml version="1.0"?>\n<LandXML/>', 2, "root <LandXML>"),
        ('<!DOCTYPE a [\n<!ENTITY b "c">]><gama-local>&b;</gama-local>', 2, "entities"),
        (document("<obs>" + "<a>" * 100), 3, "nested"),
        (document("<!--" + " " * (limits.TAG_BYTES + 2**21) + "-->"), 3, "longer than"),
        (document(DISTANCE, 'distance-stdev="-3"'), 3, "default standard deviation"),
        (document(DISTANCE, network='axes-xy="nn"'), 2, 'axes-xy="nn"'),
    ],
    ids=["cut off", "other XML", "entity", "nesting", "long tag", "default", "axes"],
)
def test_what_cannot_be_read_on(files, text, line, words):
    assert any(problem.line == line and words in problem.cause for problem in files.problems(text))


def test_the_reduction_to_an_ellipsoid_is_not_passed_over(files):
    text = document(POINTS + '<obs><z-angle from="A" to="B" val="99" stdev="3"/></obs>')
    text = text.replace("</network>", '<parameters latitude="50"/></network>')
    assert "--refraction" in files.problem(text).remedy
    assert any("not applied" in warning for warning in files.read(text, refraction=0).warnings)


WORDS = (
    b'obs point vec vectors coordinates cov-mat network dh from to val stdev fix adj XYz 1-2-3 </obs> <obs> "'.split()
)


@seeded(200)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, data):
    assert_read_or_refused(tmp_path / "a.gkf", data.draw(mutations(in_convention("ws", "right").encode(), WORDS)))
