"""Geographic control and baselines, in tables and in STAR*NET files."""

import numpy as np
import pytest

from misclose.core.model.kinds import BASELINES as COMPONENTS
from misclose.core.model.kinds import DISTANCE, VECTORS
from tests.earth import Earth
from tests.reading import Files, notice

UTM = "EPSG:32613"
EARTH = Earth(UTM, {"A": (0, 0, 1600), "B": (900, 150, 1680)}, (39.5, -106.25))
OPTIONS = {"crs": UTM, "geoid": 30.0}
LINE = "\nfrom,to,distance\nA,B,912.4\n"
XYZ = ",".join(map(str, EARTH.ecef("A")))
PAIRS = "cXX [mm2],cXY [mm2],cXZ [mm2],cYY [mm2],cYZ [mm2],cZZ [mm2]"
COVARIANCE = np.array([[4, 1, -2], [1, 9, 3], [-2, 3, 16]]) * 1e-6
STAR = ".UNITS Meters DMS\n.ORDER EN\n.3D\n"
VECTOR = "G0 'day 1\nG1 A-B 100.5 -20.25 30.125\n"


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def covariance(network):
    sigma = network.observations.sigma[:3]
    return np.outer(sigma, sigma) * (np.eye(3) + network.correlation.toarray()[:3, :3])


def in_horizon(matrix):
    """A covariance in ECEF as one in east, north and up at A, by PROJ."""
    local, start = EARTH.horizon("A"), EARTH.ecef("A")
    turn = np.transpose([np.subtract(local(*(start + axis)), local(*start)) for axis in np.eye(3)])
    return turn @ matrix @ turn.T


@pytest.mark.parametrize(
    "control",
    [
        "point,latitude,longitude,height,fixed\nA,39.5,-106.25,1600,yes",
        "point,lat,lon,ellipsoid height,fixed\nA,39°30'00\"N,106 15 00 W,1630,yes",
        "point,latitude [d.mmss],longitude [d.mmss],height [ft],fixed\nA,39.3000,-106.1500,5249.343832,yes",
        f"point,x_ecef,y_ecef,z_ecef,fixed\nA,{XYZ},yes",
        f"point,east,north,latitude,longitude,x_ecef,y_ecef,z_ecef,fixed\nA,,,,,{XYZ},yes",
    ],
)
def test_control_in_any_form_comes_to_the_grid(files, control):
    network = files.read(control + LINE, angle_unit="gon", **OPTIONS)
    assert network.points.xyz[0] == pytest.approx(EARTH.xyz[0], abs=1e-5) and network.points.fixed[0].all()


def test_the_covariance_of_geocentric_control_is_turned_to_the_grid(files):
    network = files.read(f"point,x_ecef,y_ecef,z_ecef,{PAIRS}\nA,{XYZ},4,1,-2,9,3,16{LINE}", **OPTIONS)
    ours, theirs = covariance(network), in_horizon(COVARIANCE)
    assert ours[2, 2] == pytest.approx(theirs[2, 2]) and np.trace(ours) == pytest.approx(29e-6, rel=2e-3)
    network = files.read(f"point,lat,lon,sigma east [mm],sigma north [mm]\nA,39.5,-106.25,5,7{LINE}", **OPTIONS)
    assert network.observations.sigma[:2] == pytest.approx([0.005, 0.007])


@pytest.mark.parametrize(
    ("row", "options", "says"),
    [
        ("39.5,-106.25", {}, "--crs"),
        ("39.5,106.25", OPTIONS, "other sign of its longitude"),
        ("-106.25,39.5", OPTIONS, "swapped"),
        ("39.5,", OPTIONS, "needs all of"),
    ],
)
def test_a_position_that_cannot_be_projected_is_refused(files, row, options, says):
    problem = files.problems(f"point,latitude,longitude,fixed\nA,{row},yes{LINE}", **options)[0]
    assert problem.line == 2 and says in str(problem)


def test_ellipsoid_heights_are_not_taken_as_heights_in_silence(files):
    assert notice(files.read(f"point,x_ecef,y_ecef,z_ecef,fixed\nA,{XYZ},yes{LINE}", crs=UTM), "ellipsoid_heights")


def test_levelling_needs_no_system_for_the_positions_of_its_benchmarks(files):
    network = files.read("point,latitude,longitude,height,fixed\nA,39.5,-106.25,1600,yes\nfrom,to,dh\nA,B,1.5\n")
    assert notice(network, "unused_position") and network.points.fixed[0].tolist() == [False, False, True]


def test_baselines_keep_their_place_among_other_kinds(files):
    rows = "distance,A,B,912.4,2,,,,,,,,,\nbaseline,A,B,,,100.5,-20.25,30.125,4,1,-2,9,3,16\ndistance,B,A,912.4,2\n"
    network = files.read(EARTH.points("A") + f"kind,from,to,value,sigma [mm],dX,dY,dZ,{PAIRS}\n{rows}", **OPTIONS)
    assert network.observations.kind.tolist() == [DISTANCE, *COMPONENTS, DISTANCE]
    assert network.observations.sigma == pytest.approx([0.002, 0.002, 0.003, 0.004, 0.002])
    assert network.correlation[2, 3] == pytest.approx(0.25) and not notice(network, "unused_column")


def test_only_the_kind_makes_a_baseline(files):
    table = EARTH.points("A") + "kind,from,to,dX,dY,dZ,sX [mm],sY [mm],sZ [mm]\n{},A,B,1.5,2.5,{},2,3,4\n"
    assert files.read(table.format("baseline", 3.5), **OPTIONS).observations.sigma == pytest.approx([2e-3, 3e-3, 4e-3])
    assert tuple(files.read(table.format("vector", 3.5), axes="en").observations.kind) == VECTORS
    assert "lacks a component" in files.problem(table.format("baseline", ""), **OPTIONS).cause


@pytest.mark.parametrize(
    "weights",
    [
        "G2 4e-6 9e-6 16e-6\nG3 1e-6 -2e-6 3e-6",
        f"G2 0.002 0.003 0.004\nG3 {1 / 6} -0.25 0.25",
    ],
)
def test_a_starnet_vector_is_in_metres_whatever_the_unit(files, weights):
    form = "COVARIANCE" if "e-6" in weights else "STDERRCORR"
    network = files.read(f".UNITS FeetUS\n.GPS WEIGHT {form}\n{VECTOR}{weights}\n", EARTH.points("A"), **OPTIONS)
    assert network.observations.value.tolist() == [100.5, -20.25, 30.125]
    assert covariance(network) == pytest.approx(COVARIANCE)


def test_gps_factors_and_centring_are_horizontal_and_vertical(files):
    text = f"{STAR}.GPS FACTOR 2.6 VERT 2\n.GPS CENTERING 0.001 VERT 0.003\n"
    text += f"{VECTOR}G2 4e-6 9e-6 16e-6\nG3 1e-6 -2e-6 3e-6\n"
    network, factors = files.read(text, EARTH.points("A"), **OPTIONS), np.diag([2.6, 2.6, 2])
    expected = factors @ in_horizon(COVARIANCE) @ factors + 2e-6 * np.diag([1, 1, 9])
    assert in_horizon(covariance(network)) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    "records",
    [
        "P A 39-30-00 106-15-00 1600 ! ! !",
        ".LONGITUDE NEGATIVE\nPH A 39-30-00 -106-15-00 1630 ! ! !",
        "EH A 1630 !\nP A 39-30-00.0 -106-15-00.0 ! !",
        "CH A {} {} 1630 ! ! !".format(*EARTH.xyz[0]),
    ],
)
def test_starnet_control_comes_to_the_grid(files, records):
    network = files.read(f"{STAR}{records} 'pillar\n{VECTOR}", **OPTIONS)
    assert network.points.xyz[0] == pytest.approx(EARTH.xyz[0], abs=1e-5) and network.points.fixed[0].all()
    assert network.points.codes[0] == "pillar" and bool(notice(network, "longitude_sign")) == ("P" in records)


@pytest.mark.parametrize(("option", "longitude", "level"), [("", -1, "warning"), (".LONG NEG\n", 1, None)])
def test_where_both_signs_of_longitude_fit_the_file_or_the_default_decides(files, option, longitude, level):
    network = files.read(f"{STAR}{option}P A 52-00-00 1-00-00 ! !\n{VECTOR}", crs="EPSG:27700")
    assert np.degrees(network.frame.grid.sites(network.points.xyz).longitude[0]) == pytest.approx(longitude)
    assert getattr(notice(network, "longitude_sign"), "level", None) == level


@pytest.mark.parametrize(("options", "refraction"), [(".CURVE ON", 0.14), (".REFRACTION 0.1", 0.2), (".CURVE OFF", 1)])
def test_starnet_refraction_is_half_of_ours(files, options, refraction):
    assert files.read(f"{STAR}{options}\nDV A-B 100 89-00-00\n").frame.refraction == refraction


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("G2 1e-6 1e-6 1e-6", "follows no vector"),
        ("G1 A-B 1.5 2.5", "has 2 values"),
        (f"{VECTOR}G3 0 0 0", "no G2"),
        (f"{VECTOR}G2 1e-6 1e-6 1e-6\nG3 2e-6 0 0", "not positive definite"),
        (".GPS FACTOR 0", "not above 0"),
        (".GPS IGNORE 1", "not known"),
        (".CURVE ON\nV A-B 89-00-00\n.CURVE OFF\nV B-A 91-00-00", "--refraction"),
    ],
)
def test_faults_of_starnet_are_refused(files, text, says):
    assert says in str(files.problem(f"{STAR}{text}\nD A-B 100\n", EARTH.points("A"), **OPTIONS))
