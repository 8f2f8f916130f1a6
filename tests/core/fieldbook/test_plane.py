import math
from dataclasses import replace

import numpy as np
import pytest

from misclose.core.fieldbook.plane import to_plane
from misclose.core.methods.adjust import adjust
from misclose.core.model import Frame
from misclose.core.model.kinds import DISTANCE
from misclose.core.notices import note
from tests import synthetic
from tests.reading import GON

# B is 40 m from A and 29 m above it, so a target 1 m higher than the instrument makes a 3-4-5 triangle.
SLOPE = '<s-distance from="A" to="B" val="50" from_dh="1.5" to_dh="2.5" stdev="2"/>'


def gama(*observations, points='<point id="A" adj="xyz"/><point id="B" adj="xyz"/>', levels=""):
    body = f"{points}<obs>{''.join(observations)}</obs><height-differences>{levels}</height-differences>"
    return f"<gama-local><network><points-observations>{body}</points-observations></network></gama-local>"


def zenith(start, end, level, rise, more="", stdev=3):
    return f'<z-angle from="{start}" to="{end}" val="{math.atan2(level, rise) / GON}" {more} stdev="{stdev}"/>'


@pytest.mark.parametrize(
    "text",
    [
        gama(SLOPE, zenith("A", "B", 40, 30, 'from_dh="1.5" to_dh="2.5"')),
        gama(SLOPE, zenith("A", "B", 40, 27.5, 'from_dh="1.5"')),
        gama(SLOPE, zenith("B", "A", 40, -28.7, 'from_dh="1.6" to_dh="1.9"')),
        gama(SLOPE, levels='<dh from="A" to="B" val="29" stdev="1"/>'),
        gama(SLOPE, levels='<dh from="B" to="A" val="-29" stdev="1"/>'),
        gama(SLOPE, points='<point id="A" z="1" fix="z" adj="xy"/><point id="B" z="30" fix="z" adj="xy"/>'),
    ],
    ids=["zenith", "other heights", "reverse zenith", "levelled", "levelled back", "fixed heights"],
)
def test_each_way_to_the_horizontal(files, text):
    network = files.read(text, plane=True)
    observations = network.observations
    assert observations.kind.tolist() == [DISTANCE]
    assert (observations.value[0], observations.sigma[0]) == pytest.approx((40, 0.002), abs=1e-9)
    assert np.isnan(network.points.xyz[:, 2]).all()
    assert not network.points.fixed.any()
    assert not any("not fixed" in text for text in network.warnings)


def test_each_repeat_takes_its_own_zenith_angle(files):
    text = gama(
        *(
            f'\n{zenith("A", "B", 40, rise)}<s-distance from="A" to="B" val="{math.hypot(40, rise)}"/>'
            for rise in (30, 9, 20)
        )
    )
    np.testing.assert_allclose(files.read(text, plane=True).observations.value, 40)


def test_an_excluded_zenith_angle_reduces_nothing(files):
    network = files.read(gama(SLOPE, zenith("A", "B", 1, 1), levels='<dh from="A" to="B" val="29" stdev="1"/>'))
    network = replace(network, observations=network.observations.changed(1, used=False))
    assert to_plane(network).observations.value[0] == pytest.approx(40)


def test_the_error_of_the_zenith_angle_counts_on_a_steep_sight(files):
    network = files.read(gama(SLOPE, zenith("A", "B", 40, 30, 'to_dh="1"', stdev=200)), plane=True)
    assert network.observations.sigma[0] == pytest.approx(30 * 0.02 * GON)


def test_curvature_and_refraction_make_reciprocal_sights_agree(files):
    """Two marks on a sphere, by exact geometry: no refraction, so k = 0."""
    radius, centre, low, high = 6_371_000, 2000 / 6_371_000, 0, 300
    sights = []
    for start, end, here, there in (("A", "B", low, high), ("B", "A", high, low)):
        level, rise = (radius + there) * math.sin(centre), (radius + there) * math.cos(centre) - radius - here
        sights += [
            f'<s-distance from="{start}" to="{end}" val="{math.hypot(level, rise)}"/>',
            zenith(start, end, level, rise),
        ]
    assert np.ptp(files.read(gama(*sights), plane=True).observations.value) > 0.09
    reduced = files.read(gama(*sights), plane=True, refraction=0).observations.value
    np.testing.assert_allclose(reduced, (radius + 150) * centre, rtol=0, atol=1e-4)


def test_what_is_dropped_doubtful_or_left_over_is_said(files):
    points = '<point id="A" z="1" adj="xyz"/><point id="B" z="30" adj="xyz"/><point id="C" adj="xyz"/>\n'
    lost = '\n<s-distance from="A" to="C" val="9" stdev="1"/>'
    network = files.read(gama(SLOPE, zenith("B", "C", 1, 1), lost, points=points), plane=True)
    assert network.observations.used.tolist() == [True, False]
    assert [(notice.code, notice.level, notice.observations) for notice in network.notices] == [
        ("plane", "note", (0,)),
        ("plane_rough_heights", "warning", (0,)),
        ("plane_unreduced", "warning", (1,)),
    ]
    done, doubtful, left = network.warnings
    assert "zenith angles (1)" in done
    assert "line 2 were reduced with heights that are not fixed" in doubtful
    assert "line 3 are not used" in left


def test_columns_and_notices_follow_their_rows(files):
    network = files.read(gama(zenith("A", "B", 40, 30, 'to_dh="1"'), SLOPE, zenith("B", "A", 40, -29), SLOPE))
    booked = network.observations.changed(slice(None), setup=[0, 0, 1, 2], face=[1, 1, -1, -1])
    plane = to_plane(replace(network, observations=booked, notices=(note("earlier", "", rows=[2, 3]),)))
    assert (plane.observations.setup.tolist(), plane.observations.face.tolist()) == ([0, 2], [1, -1])
    assert [notice.observations for notice in plane.notices] == [(1,), (0, 1)]


def test_the_index_error_is_taken_off(files):
    network = files.read(gama(SLOPE, zenith("A", "B", 40, 30, 'to_dh="1"')))
    booked = network.observations.changed(1, value=math.atan2(40, 30) + 0.001, instrument_error=0.001)
    assert to_plane(replace(network, observations=booked)).observations.value[0] == pytest.approx(40)


def test_a_levelling_network_has_no_plane(files):
    assert "--plane" in files.problem(gama(levels='<dh from="A" to="B" val="29" stdev="1"/>'), plane=True).remedy


@pytest.mark.parametrize("shape", ["spatial", "vectors"])
def test_a_spatial_network_keeps_its_plane_positions(shape):
    network = to_plane(synthetic.network(shape, 16, 1, noise=False))
    assert network.frame == Frame()
    np.testing.assert_allclose(adjust(network).xyz[:, :2], synthetic.truth(shape, 16, 1)[:, :2], rtol=0, atol=1e-6)
