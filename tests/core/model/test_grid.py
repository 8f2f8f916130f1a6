"""Jobs on a map grid, against positions and sights that PROJ made."""

import struct
from itertools import combinations, permutations

import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.formats import gama, native
from misclose.core.methods.adjust import adjust
from misclose.core.methods.preview import preview
from misclose.core.model import Frame, edits
from misclose.core.model.equations import evaluate, reduction
from misclose.core.settings import Options, ReadOptions
from misclose.core.work import Work, load
from tests.earth import BASELINES, SIGHTS, Earth, table
from tests.reading import Files, assert_same, notice

UTM, EDGE = "EPSG:32613", (39.5, -107.8)
SQUARE = {"A": (0, 0, 1600), "B": (900, 150, 1680), "C": (750, 1100, 1590), "D": (-200, 800, 1750)}
SYSTEMS = {
    2039: "Israel: a scale above 1",
    2053: "west and south",
    2056: "oblique Mercator",
    2193: "north first",
    2229: "US feet",
    2314: "Cassini, in Clarke's feet",
    3035: "equal area",
    3413: "polar, both axes south",
    3460: "across the 180th meridian",
    3857: "Web Mercator",
    5070: "Albers",
    5513: "south and west",
    5880: "polyconic",
    24379: "Indian yards",
    27200: "New Zealand Map Grid",
    27572: "grads from Paris",
    28992: "oblique stereographic",
    29873: "a skew grid",
    31281: "from Ferro",
    32761: "polar, north first",
}
BY_COORDINATES = Options("coordinates")


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def sights(earth, sloped=True):
    others = {name: [other for other in earth.index if other != name] for name in earth.index}
    return table(SIGHTS, [row for name, seen in others.items() for row in earth.setup(name, seen, sloped)])


def vectors(earth):
    return table(BASELINES, [earth.baseline(*ends) for ends in combinations(earth.index, 2)])


def read(files, earth, *texts, **options):
    return files.read("".join(texts), **{"crs": earth.crs.srs, "geoid": 30.0, "refraction": 0.13, **options})


def geoid_file(path, south, west, values, step=0.01):
    """A GTX grid, whose rows run from the south."""
    path.write_bytes(struct.pack(">4d2i", south, west, step, step, *values.shape) + values.astype(">f4").tobytes())
    return str(path)


@pytest.mark.parametrize("code", SYSTEMS, ids=[f"{code} {what}" for code, what in SYSTEMS.items()])
def test_any_system_gives_the_positions_that_proj_does(files, code):
    random = np.random.default_rng(code)
    earth = Earth(f"EPSG:{code}", {name: np.add(at, random.uniform(-90, 90, 3)) for name, at in SQUARE.items()})
    rest = table(SIGHTS, [earth.row("geodetic_azimuth", "A", "B"), earth.row("distance", "B", "D")])
    network = read(files, earth, earth.points("A"), sights(earth), rest, table(BASELINES, [earth.baseline("C", "A")]))
    result = adjust(network, BY_COORDINATES)
    assert earth.miss(result) < 2e-6
    sites = network.frame.grid.sites(result.xyz)
    rows = [network.points.index[name] for name in earth.index]
    assert np.degrees(sites.latitude[rows]) == pytest.approx(earth.latitude, abs=1e-10)
    assert np.degrees(sites.longitude[rows]) == pytest.approx(earth.longitude, abs=1e-10)


def test_factors_and_convergence_are_those_of_proj(files):
    from pyproj import Proj

    earth = Earth(UTM, SQUARE, EDGE)
    sites = read(files, earth, earth.points(SQUARE), sights(earth)).frame.grid.sites(earth.xyz)
    factors = Proj(UTM).get_factors(earth.longitude, earth.latitude)
    assert sites.scale_factor == pytest.approx(factors.meridional_scale, abs=1e-9)
    assert np.degrees(sites.convergence) == pytest.approx(factors.meridian_convergence, abs=1e-7)


def test_reduced_observations_are_those_of_the_plane(files):
    earth = Earth(UTM, SQUARE, EDGE)
    extra = table(SIGHTS, [earth.row(kind, "A", "C") for kind in ("geodetic_azimuth", "azimuth", "distance")])
    network = read(files, earth, earth.points(SQUARE), extra, vectors(earth))
    observations = network.observations
    reduced = observations.value + reduction(observations, earth.xyz, network.frame)
    assert reduced == pytest.approx(evaluate(observations, earth.xyz, Frame()), abs=1e-7)
    # Away from the true points, a baseline is still the true vector.
    moved = earth.xyz + np.random.default_rng(1).normal(0, 1, (4, 3))
    assert (observations.value + reduction(observations, moved, network.frame))[3:] == pytest.approx(
        reduced[3:], abs=1e-3
    )


def test_baselines_over_hundreds_of_kilometres_need_no_start_coordinates(files):
    earth = Earth(UTM, {name: (200 * east, 300 * north, height) for name, (east, north, height) in SQUARE.items()})
    result = adjust(read(files, earth, earth.points("A"), vectors(earth)))
    assert earth.miss(result) < 1e-6 and not result.warnings


@pytest.mark.parametrize(("parts", "defect"), [([vectors], 3), ([sights], 4), ([sights, vectors], 3)])
def test_a_free_network_keeps_its_defect_and_its_residuals(files, parts, defect):
    earth = Earth(UTM, SQUARE, EDGE, seed=1)
    measured = [part(earth) for part in parts]
    free = adjust(read(files, earth, earth.points(SQUARE, "no"), *measured))
    held = adjust(read(files, earth, earth.points("A"), earth.points("BCD", "no"), *measured))
    assert free.defect == defect and free.by_conditions and free.redundancy == held.redundancy
    assert free.sigma0 == pytest.approx(held.sigma0, rel=1e-4) and earth.miss(free) < 0.01


def test_a_free_network_of_slope_distances_can_tilt(files):
    earth = Earth(UTM, SQUARE | {"E": (300, 500, 2100), "F": (500, -400, 1200)}, EDGE)
    sides = table(SIGHTS, [earth.row("slope_distance", *ends) for ends in combinations(earth.index, 2)])
    result = adjust(read(files, earth, earth.points(earth.index, "no"), sides))
    assert (result.defect, result.redundancy) == (6, 3) and earth.miss(result) < 1e-6


def test_both_methods_agree_on_a_baseline_that_was_booked_backwards(files):
    earth = Earth(UTM, SQUARE, EDGE)
    assert adjust(read(files, earth, earth.points("A"), vectors(earth).replace("A,C", "C,A"))).by_conditions


def test_a_point_without_a_height_lies_at_the_project_height(files):
    earth = Earth(UTM, {name: (east, north, 1600) for name, (east, north, _) in SQUARE.items()}, EDGE)
    control = table(
        "point,east,north,fixed",
        [f"{name},{x},{y},yes" for name, (x, y, _) in zip("AB", earth.xyz.tolist(), strict=False)],
    )
    for sloped in (False, True):
        network = read(files, earth, control, sights(earth, sloped), project_height=1600.0)
        assert earth.miss(adjust(network), 2) < 1e-6 and not notice(network, "no_height")
        assert notice(read(files, earth, control, sights(earth, sloped)), "no_height")
    zeros = read(files, earth, control, "point,height\nC,0\n\n", sights(earth, False), project_height=1600.0)
    assert notice(zeros, "zero_height").points == ("C",)


def test_plane_carries_heights_for_the_reduction_and_warns_where_none_arrives(files):
    earth = Earth(UTM, SQUARE, EDGE)
    network = read(files, earth, earth.points("AB"), sights(earth), plane=True)
    assert earth.miss(adjust(network), 2) < 5e-4
    assert "no_height" not in [each.code for each in network.notices]
    apart = [*earth.setup("A", "BC", False), *earth.setup("C", "AD")[:1], *earth.setup("C", "D")]
    network = read(files, earth, earth.points("AB"), table(SIGHTS, [*earth.setup("B", "A"), *apart]), plane=True)
    assert set(notice(network, "no_height").points) == {"C", "D"}


def test_plane_keeps_the_given_heights_for_the_reduction(files):
    earth = Earth(UTM, SQUARE, EDGE)
    network = read(files, earth, earth.points("AB"), earth.points("CD", "no"), sights(earth), plane=True)
    result = adjust(network)
    assert earth.miss(result, 2) < 5e-4 and np.isnan(result.xyz[:, 2]).all()
    with pytest.raises(InputError, match="--plane"):
        read(files, earth, earth.points("A"), vectors(earth), plane=True)


@pytest.mark.parametrize("kind", ["azimuth", "geodetic_azimuth"])
@pytest.mark.parametrize("method", ["conditions", "coordinates"])
def test_an_azimuth_mark_orients_a_station(files, kind, method):
    earth = Earth(UTM, SQUARE | {"M": (-40, -30, 1600)}, EDGE)
    rows = [earth.row(kind, "A", "M"), *(earth.row("direction", "A", name) for name in "MBCD")]
    rows += [row for name in "BCD" for row in earth.setup(name, [other for other in "ABCD" if other != name])]
    result = adjust(read(files, earth, earth.points("A"), table(SIGHTS, rows)), Options(method))
    del earth.index["M"]
    earth.xyz = earth.xyz[:4]
    # A mark without a position gets no correction from arc to chord, nor for its height. Both are below 0.1″ here.
    assert earth.miss(result) < (1e-6 if kind == "geodetic_azimuth" else 0.1 / 206265 * 1330)
    assert notice(result, "azimuth_mark") and result.options.method == method


def test_a_grid_bearing_to_a_mark_is_warned_of_with_the_correction_that_it_lacks(files):
    earth = Earth(UTM, {"A": (0, 0, 1600), "B": (500, 0, 1600), "M": (0, 1000, 1600)}, EDGE)

    def adjusted(kind):
        rows = [earth.row(kind, "A", "M"), *(earth.row("direction", "A", name) for name in "MB")]
        rows.append(earth.row("distance", "A", "B"))
        return adjust(read(files, earth, earth.points("A"), table(SIGHTS, rows)))

    result = adjusted("azimuth")
    turn = abs(result.xyz[result.network.points.index["B"], 1] - earth.xyz[1, 1]) / 500
    assert f"up to {turn * 2e6 / np.pi:.1f} cc for each kilometre" in notice(result, "mark_distance").text
    assert "mark_distance" not in [each.code for each in adjusted("geodetic_azimuth").notices]


def test_trigonometric_levelling_without_positions(files):
    earth = Earth(UTM, SQUARE, EDGE)
    rows = [earth.row(kind, *ends, 1.5, 1.7) for ends in ("AB", "BC") for kind in ("slope_distance", "zenith_angle")]
    result = adjust(read(files, earth, earth.points("A"), table(SIGHTS, rows)))
    assert result.xyz[:, 2] == pytest.approx([1600, 1680, 1590], abs=3e-4)


def test_side_shots_previews_and_fixed_sides(files):
    shots = {f"s{number}": (100 * number, -70 * number, 1600 + 9 * number) for number in range(1, 6)}
    earth = Earth(UTM, SQUARE | shots, EDGE)
    rows = [*earth.setup("A", ["B", "C", "D", *shots]), *earth.setup("B", "ACD"), earth.row("distance", "C", "D")]
    network = read(files, earth, earth.points("AB"), table(SIGHTS, rows))
    result = adjust(network)
    assert result.polar and earth.miss(result) < 1e-6
    last = len(network.observations) - 1
    edited = edits.FixObservations([last], True).apply(
        edits.SetValues([last], (network.observations.value[last] + 0.01,)).apply(network)
    )
    full = adjust(edited)
    assert full.by_conditions and preview(result, edited).xyz == pytest.approx(full.xyz, abs=1e-5)
    assert evaluate(edited.observations, full.xyz, edited.frame)[last] == pytest.approx(
        edited.observations.value[last], abs=1e-6
    )


def test_the_heights_of_a_grid_follow_edits_of_the_points(files):
    earth = Earth(UTM, SQUARE, EDGE)
    network = read(
        files, earth, earth.points("C", "no"), earth.points("AB"), earth.points("D", "no"), sights(earth, False)
    )
    result = adjust(edits.DeletePoints(("C",)).apply(network))
    assert result.xyz[2, :2] == pytest.approx(earth.xyz[3, :2], abs=1e-6)


def test_a_geoid_file_gives_each_point_its_separation(files, tmp_path):
    earth = Earth(UTM, SQUARE, EDGE)
    rising = geoid_file(tmp_path / "a geoid.gtx", 39.4, -107.9, 30 + np.add.outer(0.125 * np.arange(21), np.zeros(21)))
    result = adjust(read(files, earth, earth.points("A"), vectors(earth), geoid=rising))
    separation = 12.5 * (earth.latitude - earth.latitude[0])
    assert result.xyz[:, 2] == pytest.approx(earth.height - separation, abs=1e-5)

    small = geoid_file(tmp_path / "small.gtx", 39.495, -107.805, np.full((2, 2), 30.0))
    with pytest.raises(InputError, match=r"a.csv, line \d+: The geoid file .* does not cover points B, C and D"):
        adjust(read(files, earth, earth.points("A"), vectors(earth), geoid=small))
    with pytest.raises(InputError, match=r"line 3: .* does not cover point B"):
        read(files, earth, earth.points("AB"), vectors(earth), geoid=small)
    (tmp_path / "text.gtx").write_text("no grid")
    for name, says in (("text.gtx", "cannot be read"), ("none.gtx", "no geoid file")):
        with pytest.raises(InputError, match=says):
            read(files, earth, earth.points("A"), vectors(earth), geoid=str(tmp_path / name))


def test_a_point_that_lacks_the_separation_of_the_others_is_pointed_out(files):
    earth = Earth(UTM, SQUARE, EDGE)
    network = read(files, earth, earth.points("A"), "point,geoid\nA,30\nB,30\n\n", vectors(earth), geoid=None)
    assert notice(network, "no_geoid").points == ("C", "D")


@pytest.mark.parametrize(
    ("options", "place", "says"),
    [
        ({"crs": "EPSG:999999"}, "250000,4400000", "is unknown"),
        ({"crs": "EPSG:4326"}, "250000,4400000", "is geographic"),
        ({"crs": "EPSG:4978"}, "250000,4400000", "is geocentric"),
        ({}, "4400000,250000", "line 2: Outside the area of use.*swapped"),
        ({"crs": "EPSG:5513"}, "1069530,822273", "line 2: Outside the area of use.*−north"),
        ({"crs": "EPSG:2229"}, "5989618,2027906", "line 2: Outside the area of use.*feet"),
        ({}, "1e7,1e7", "line 2: Outside the area of use"),
        ({"scale": 0.9996}, "250000,4400000", "--scale"),
        ({"project_height": 1e5}, "250000,4400000", "impossible"),
    ],
)
def test_bad_input_is_refused_with_its_cause(files, options, place, says):
    with pytest.raises(InputError, match=says):
        files.read(f"point,east,north,fixed\nA,{place},yes\nfrom,to,distance\nA,B,100\n", **{"crs": UTM, **options})


def test_what_needs_a_system_says_so(files):
    earth = Earth(UTM, SQUARE, EDGE)
    for text in (vectors(earth), table(SIGHTS, [earth.row("geodetic_azimuth", "A", "B")])):
        problem = files.problem(earth.points("A") + text, axes="en")
        assert problem.line == 5 and "--crs" in problem.remedy
    assert "No point has coordinates" in files.problem(sights(earth), crs=UTM).cause
    flat = files.read(earth.points("AB") + sights(earth), geoid=30.0)
    assert notice(flat, "no_system")
    with pytest.raises(InputError, match="coordinate system"):
        edits.AddObservation("baseline_x", ("A", "B"), 10.0, 0.01).apply(flat)


def test_a_job_on_a_grid_is_stored_whole(files, tmp_path):
    earth = Earth(UTM, SQUARE, EDGE, seed=2)
    geoid = geoid_file(tmp_path / "flat.gtx", 39.4, -107.9, np.full((21, 21), 30.0))
    options = ReadOptions(crs=UTM, geoid=geoid, project_height=1600.0)
    (path := tmp_path / "job.csv").write_text(
        earth.points("A") + "point,geoid\nB,30.01\n\n" + sights(earth) + vectors(earth)
    )
    work = Work.open(path, read_options=options)
    network, saved = work.network, work.save()
    for again in (files.read(native.write(network)), load(saved).network):
        assert_same(again, network)
        assert adjust(again).xyz == pytest.approx(adjust(network).xyz, abs=1e-7)
    with pytest.raises(InputError, match="map grid"):
        gama.write(network)

    moved = str((tmp_path / "flat.gtx").rename(tmp_path / "moved.gtx"))
    assert load(saved, read_options=ReadOptions(geoid=moved)).network.frame.grid.geoid == moved


def test_the_graphic_method_draws_reduced_rays(files):
    earth = Earth(UTM, {name: (9 * east, 9 * north, height) for name, (east, north, height) in SQUARE.items()}, EDGE)
    rays = [earth.row("direction", *ends) for ends in permutations("ABCD", 2)] + [earth.row("geodetic_azimuth", *"CD")]
    network = read(files, earth, earth.points("AB"), earth.points("CD", "no"), table(SIGHTS, rays))
    assert earth.miss(adjust(network, Options("graphic")), 2) < 1e-4
