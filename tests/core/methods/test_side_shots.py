"""Side shots computed afterwards, against the same network adjusted with them left in."""

from dataclasses import fields, replace

import numpy as np
import pytest
from scipy import sparse

from misclose.core.analysis.papers.geometry import line_between, polygon_area
from misclose.core.analysis.review import centring, check_control, explain, variance_components
from misclose.core.methods import side_shots
from misclose.core.methods.adjust import adjust
from misclose.core.methods.check import misclosures
from misclose.core.methods.preview import preview
from misclose.core.model import Frame
from misclose.core.model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE, SLOPE_DISTANCE, ZENITH_ANGLE
from misclose.core.prepare.side_shots import find_side_shots
from misclose.core.settings import Options
from tests import synthetic
from tests.planted import with_errors, with_moved_point
from tests.reading import Files
from tests.shots import FLAT, IN_SPACE, with_shots


@pytest.fixture
def left_in(monkeypatch):
    """Calls a function while no side shot is taken out."""

    def call(function, *arguments):
        with monkeypatch.context() as patch:
            patch.setattr(side_shots, "_WORTHWHILE", 2)
            return function(*arguments)

    return call


def job(shape="mixed"):
    return with_shots(synthetic.network(shape, 16, 1), 27, IN_SPACE if shape == "spatial" else FLAT)


def changed(network, rows, **values):
    return replace(network, observations=network.observations.changed(rows, **values))


def rows_to(network, name):
    return np.flatnonzero(network.observations.target == network.points.index[name])


def tensor(ellipses):
    """Unlike the azimuth, it is as well defined for a circle."""
    major, minor, azimuth = ellipses.major, ellipses.minor, ellipses.azimuth
    return np.array([major, minor, (major - minor) * np.cos(2 * azimuth), (major - minor) * np.sin(2 * azimuth)])


def assert_same(result, expected):
    assert expected.polar is None
    for name in ("used", "side_shot", "side_shot_rows", "adjusted", "redundancy", "defect", "datum"):
        np.testing.assert_array_equal(getattr(result, name), getattr(expected, name), name)
    assert result.notices == expected.notices
    np.testing.assert_allclose(result.xyz, expected.xyz, rtol=0, atol=1e-6)
    for name in ("residual", "discrepancy"):
        sigma = result.network.observations.sigma
        np.testing.assert_allclose(getattr(result, name) / sigma, getattr(expected, name) / sigma, 1e-6, 1e-4)
    assert result.weighted_squares == pytest.approx(expected.weighted_squares, rel=1e-6)
    for field in fields(result.quality):
        ours, theirs = (getattr(each.quality, field.name) for each in (result, expected))
        if field.name == "suspects":
            assert [(each.row, each.twins) for each in ours] == [(each.row, each.twins) for each in theirs]
        elif field.name.endswith("ellipses"):
            np.testing.assert_allclose(tensor(ours), tensor(theirs), 1e-5, 1e-8)
        else:
            np.testing.assert_allclose(ours, theirs, 1e-5, 1e-4 if field.name == "test" else 1e-8, err_msg=field.name)


def compared(left_in, network, **options):
    result = adjust(network, Options(**options))
    assert result.network is network
    assert_same(result, left_in(adjust, network, Options(**options)))
    return result


def taken_out(result):
    return [] if result.polar is None else result.network.names(result.polar.points)


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
@pytest.mark.parametrize("shape", ["mixed", "ring", "blocks", "stations", "spatial"])
def test_the_result_is_that_of_the_whole_network(left_in, shape, method):
    result = compared(left_in, job(shape), method=method)
    assert result.options.method == method
    assert result.network.names(result.side_shot) == ["S0", *taken_out(result)] == [f"S{n}" for n in range(27)]
    assert result.quality.unchecked[result.side_shot].all()


def test_the_frame_the_sense_and_the_instrument_errors_apply(left_in):
    network = replace(job("spatial"), frame=Frame(0.9999, 0.13), a_priori=True)
    rows = np.flatnonzero(network.observations.angular & (network.observations.target >= 16))
    network = changed(network, rows, instrument_error=2e-4)
    network = changed(network, rows[network.observations.kind[rows] == ANGLE], sense=-1)
    assert len(taken_out(compared(left_in, network))) == 26


def test_fixed_correlated_and_excluded_observations(left_in):
    network = job()
    first, second = rows_to(network, "S5")[0], rows_to(network, "S6")[0]
    shape = (len(network.observations),) * 2
    network = replace(network, correlation=sparse.csr_array(([0.5, 0.5], ([first, second], [second, first])), shape))
    network = changed(network, [3, *rows_to(network, "S2"), rows_to(network, "S3")[1]], fixed=True)
    network = changed(network, [7, rows_to(network, "S8")[1], *rows_to(network, "S9")], used=False)
    result = compared(left_in, network)
    assert {f"S{n}" for n in range(27)} - set(taken_out(result)) == {"S0", "S5", "S6", "S8", "S9"}
    assert [notice.points for notice in result.notices if notice.code == "not_observed"] == [("S9",)]


def test_a_repeated_shot_is_a_side_shot_that_stays_in_and_can_be_a_suspect(left_in):
    network = job()
    rows, count = rows_to(network, "S3"), len(network.observations)
    network = replace(network, observations=network.observations.joined(network.observations.take(np.tile(rows, 2))))
    result = compared(left_in, with_errors(network, [count + 1], 0.1))
    assert "S3" in network.names(result.side_shot) and "S3" not in taken_out(result)
    assert result.redundancy == adjust(job()).redundancy + 4
    assert result.quality.suspects[0].row == count + 1 and result.side_shot_rows[count + 1]


@pytest.mark.parametrize("fixed", [[], [0]])
def test_the_shots_of_a_free_network_take_part_in_its_datum(left_in, fixed):
    network = with_shots(synthetic.network("mixed", 9, 1, approximate=False), 9, FLAT[:2])
    points = network.points.changed(np.setdiff1d(np.arange(9), fixed), fixed=False, xyz=np.nan)
    result = compared(left_in, replace(network, points=points))
    assert result.defect and result.side_shot.sum() == 9


def test_shots_give_no_scale_to_a_network_of_directions(left_in):
    network = with_shots(synthetic.network("sights", 9, 1), 4, FLAT[:2])
    assert compared(left_in, replace(network, points=network.points.changed(slice(1, None), fixed=False))).defect


def test_shots_that_cannot_be_computed_are_judged_by_the_adjustment(left_in):
    network = job("spatial")
    station = network.observations.station[rows_to(network, "S3")[0]]
    lost = (network.observations.ends == station).any(axis=1) & (network.observations.target < 16)
    result = compared(left_in, changed(network, lost & (network.observations.kind == DIRECTION), used=False))
    assert taken_out(result) and np.isnan(result.xyz[network.points.index["S3"], :2]).all()
    assert "S4" not in taken_out(compared(left_in, changed(job(), rows_to(job(), "S4")[1], value=0.004)))


def test_given_coordinates_of_a_shot_that_are_far_off_get_their_notice(left_in):
    network, xyz = job(), adjust(job()).xyz
    network = replace(network, points=network.points.changed(slice(16, None), xyz=xyz[16:].round(1)))
    assert len(taken_out(compared(left_in, network))) == 26
    result = compared(left_in, with_moved_point(network, 20, [300, 0, 0]))
    assert [notice.points for notice in result.notices] == [("S4",)]


ONE_STATION = "point,east,north,fixed\nA,0,0,yes\nB,0,100,yes\n\nkind,from,back,to,value,sigma\n"


def shots_from_a(kind, back):
    return "".join(f"{kind},A,{back},S{n},{50 * n} gon,10 cc\ndistance,A,,S{n},{20 + n},3 mm\n" for n in range(1, 5))


@pytest.mark.parametrize(
    "rows",
    [
        shots_from_a("angle", "B"),
        "direction,A,,B,0 gon,10 cc\n" + shots_from_a("direction", ""),
        "azimuth,A,,MARK,0 gon,10 cc\n" + shots_from_a("angle", "MARK"),
    ],
)
def test_one_station_with_a_backsight_and_shots(left_in, tmp_path, rows):
    result = compared(left_in, Files(tmp_path).read(ONE_STATION + rows))
    assert taken_out(result) == ["S2", "S3", "S4"]
    assert result.xyz[result.network.points.index["S2"], :2] == pytest.approx([22, 0], abs=1e-9)


def test_a_point_that_orients_its_set_is_no_side_shot(left_in, tmp_path):
    result = compared(
        left_in, Files(tmp_path).read(f"{ONE_STATION}{shots_from_a('direction', '')}azimuth,A,,S1,9 gon,9 cc")
    )
    assert result.network.names(result.side_shot) == ["S2", "S3", "S4"]


@pytest.mark.parametrize(
    ("way", "is_shot"),
    [
        ((DIRECTION, DIRECTION, SLOPE_DISTANCE, SLOPE_DISTANCE, ZENITH_ANGLE), True),
        ((DIRECTION, SLOPE_DISTANCE), False),
        ((DIRECTION, ZENITH_ANGLE), False),
        ((DIRECTION, AZIMUTH, DISTANCE), False),
    ],
)
def test_what_makes_a_side_shot(way, is_shot):
    network = with_shots(synthetic.network("spatial", 9, 1), 1, [way])
    assert network.names(find_side_shots(network)) == ["S0"] * is_shot


def test_lines_and_areas_between_shots_have_the_full_covariance(left_in):
    result, expected = adjust(job("spatial")), left_in(adjust, job("spatial"))
    points = np.arange(len(result.xyz))
    np.testing.assert_allclose(result.covariance.of_points(points), expected.covariance.of_points(points), 1e-5, 1e-11)
    lines, areas = zip(
        *((line_between(each, "S3", "S4"), polygon_area(each, "S3", "S4", "P5")) for each in (result, expected)),
        strict=True,
    )
    assert lines[0].sigma_bearing.magnitude == pytest.approx(lines[1].sigma_bearing.magnitude, rel=1e-6)
    assert areas[0].sigma.magnitude == pytest.approx(areas[1].sigma.magnitude, rel=1e-6)


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("error", [0.1, 100])
def test_a_blunder_is_found_alike(left_in, error, robust):
    network = job()
    row = int(np.flatnonzero(network.observations.kind == DISTANCE)[9])
    network = with_errors(network, [row], error)
    result = compared(left_in, network, robust=robust)
    assert taken_out(result) and result.quality.suspects[0].row == row
    assert centring(network, 0.001, 0.001).apply(network).observations.sigma == pytest.approx(
        left_in(centring, network, 0.001, 0.001).apply(network).observations.sigma
    )


def test_the_reviews_and_the_misclosures_are_alike(left_in):
    network = with_moved_point(job(), 3, [0.1, 0, 0])

    def reviewed():
        result = adjust(network, Options(method="coordinates"))
        explanation = explain(result, result.quality.suspects[0])
        found = misclosures(network)
        return (
            check_control(result).lines(network.display),
            variance_components(result).lines(),
            explanation.lines(network.display),
            len(found.conditions),
            found.xyz.round(4).tobytes(),
            found.notices,
        )

    assert reviewed() == left_in(reviewed)


def test_a_preview_and_a_warm_start_follow_each_edit(left_in):
    network = job("spatial")
    before, shot = adjust(network), rows_to(network, "S4")
    for edited in (changed(network, 5, used=False), with_errors(network, [5, shot[1]], np.array([1e-4, 5.0]))):
        expected, quick, warm = left_in(adjust, edited), preview(before, edited), adjust(edited, Options(), before)
        np.testing.assert_allclose(quick.xyz, expected.xyz, rtol=0, atol=1e-5)
        assert (quick.redundancy, quick.used.tolist()) == (expected.redundancy, expected.used.tolist())
        assert warm.fit.unknowns is before.fit.unknowns
        assert_same(warm, expected)
    edited = changed(network, shot[0], used=False)
    assert preview(before, edited) is None
    assert_same(adjust(edited, Options(), before), left_in(adjust, edited))
