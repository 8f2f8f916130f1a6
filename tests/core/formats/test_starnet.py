import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model.kinds import AZIMUTH, COORDINATE_EAST, COORDINATE_NORTH, DISTANCE, KINDS
from misclose.core.settings import ReadOptions
from tests.mutation import assert_read_or_refused, mutations, seeded
from tests.reading import GON, assert_same

TRAVERSE = Path(__file__).parents[2] / "field/link-traverse.dat"
SECOND = math.radians(1 / 3600)
STATED = ".UNITS Meters DMS\n.ORDER NE AtFromTo\n.2D\n"


def described(network):
    return [network.describe(row).split(" (")[0] for row in range(len(network.observations))]


def place(network, name, xyz=None):
    return (network.points.xyz if xyz is None else xyz)[network.points.index[name]]


def test_the_link_traverse_agrees_with_gnu_gama():
    expected, network = json.loads(TRAVERSE.with_suffix(".json").read_text()), read(TRAVERSE)
    result = adjust(network)
    assert (result.redundancy, result.sigma0) == (11, pytest.approx(expected["sigma0"], abs=1e-6))
    for name, point in expected["points"].items():
        np.testing.assert_allclose(place(network, name, result.xyz)[:2], (point["east"], point["north"]), 0, 1e-5)
    ids = [*network.points.ids, None]
    ours = {
        (KINDS[kind].label, *(ids[end] for end in ends)): residual
        for kind, ends, residual in zip(
            network.observations.kind, network.observations.ends, result.residual, strict=True
        )
    }
    for each in expected["observations"]:
        assert ours[each["kind"], each["from"], each["to"], each.get("back")] == pytest.approx(
            each["residual"], abs=1e-7
        )
    assert network.observations.line[~network.observations.used].tolist() == [28]
    assert not any("assumed" in text for text in network.warnings)


def test_abbreviations_letter_case_and_marks_run_together(files):
    text = TRAVERSE.read_text().replace(".UNITS Meters DMS", ".u met\n.Un d").replace("! !", "!!").replace("TB", "tb")
    assert_same(files.read(text.replace(".ORDER NE AtFromTo", ".o n at").replace(".2D", ".2")), read(TRAVERSE))


def test_only_the_defaults_that_mattered_are_named(files):
    (said,) = files.read("C 1 10 20\nA 1-2-3 10-00-00 2\nD 1-2 5 0.01\n").warnings
    for words in ("metres", "north before east", "at-from-to", "2D"):
        assert words in said
    (said,) = files.read("A 1-2-3 10-00-00 2\n").warnings
    assert "metres" not in said


def test_units_apply_to_values_and_sigmas_from_their_line_on(files):
    text = (
        ".UNITS FeetUS GONS\nC 1 3937 0\nM 1-2-3 50.5 3937 2 0.03937\n.UNITS FeetInt DMS\nM 1-2-4 45-00-00 100 2 0.1\n"
    )
    network = files.read(text)
    np.testing.assert_allclose(place(network, "1")[:2], (0, 1200))
    np.testing.assert_allclose(network.observations.value, [50.5 * GON, 1200, math.pi / 4, 30.48])
    np.testing.assert_allclose(network.observations.sigma, [0.002 * GON, 0.012, 2 * SECOND, 0.03048])


def test_order_of_coordinates_and_of_an_angles_stations(files):
    network = files.read(".ORDER EN FromAtTo\nC 1 10 20\nA 2-1-3 -90-00-00\n")
    np.testing.assert_array_equal(place(network, "1")[:2], (10, 20))
    assert described(network) == ["angle at 1 from 2 to 3"]
    assert network.observations.value[0] == pytest.approx(1.5 * math.pi)


def test_marks_fix_free_and_default(files):
    text = "C 1 1 2 ! *\nC 2 3 4 0.01 0.02\nD 1-2 5 !\nD 1-2 5*\nM 1-2-3 1-0-0 5 &0.004\nM 1-2-4 ? 7\n"
    network = files.read(STATED + text, sigma_angle=7 * SECOND)
    observations = network.observations
    assert network.points.fixed.tolist()[:2] == [[False, True, False], [False, False, False]]
    assert observations.kind[:2].tolist() == [COORDINATE_NORTH, COORDINATE_EAST]
    np.testing.assert_allclose(observations.sigma[[0, 1, 4, 5]], [0.01, 0.02, 7 * SECOND, 0.004])
    assert np.flatnonzero(observations.fixed).tolist() == [2]
    assert np.flatnonzero(~observations.used).tolist() == [3]
    assert described(network)[6:] == ["distance 1-4"]


@pytest.mark.parametrize(
    ("bearing", "degrees"),
    [("N30-30-00E", 30.5), ("S30-30-00E", 149.5), ("s30-30-00w", 210.5), ("N30-30-00W", 329.5), ("210-30-00", 210.5)],
)
def test_bearings_and_azimuths(files, bearing, degrees):
    network = files.read(f"{STATED}B 1-2 {bearing}\nBM 1-3 {bearing} 20\n")
    assert network.observations.kind.tolist() == [AZIMUTH, AZIMUTH, DISTANCE]
    np.testing.assert_allclose(network.observations.value, [math.radians(degrees)] * 2 + [20])


def test_a_traverse_between_fixed_bearings(files):
    text = (
        "C A 0 0 ! !\nTB S00-00-00E\nT A 270-00-00 100\nD A-C 141.421356\nT B 90-00-00 100\nTE C 270-00-00 N90-00-00E\n"
    )
    network = files.read(STATED + text)
    result = adjust(network)
    np.testing.assert_allclose(place(network, "C", result.xyz)[:2], (100, 100), atol=1e-6)
    assert result.redundancy == 2
    assert result.sigma0 < 1e-3


def test_each_set_has_its_own_orientation(files):
    network = files.read(STATED + "DB 1\nDN 2 0-0-0\nDN 3 9-0-0\nDE\nDB 1\nDN 2 90-0-0\nDM 3 99-0-0 5\nDE\n")
    first, second, third, fourth, distance = network.observations.set
    assert first == second != third == fourth != distance == -1


def test_levelling_is_weighted_by_length(files):
    text = "E BM1 100 !\nL BM1-A 1.000 1000\nL A-B 1.000 1000 'kerb\nL B-BM1 -2.008 2000\n"
    network = files.read(text, sigma_levelling=0.002)
    result = adjust(network)
    np.testing.assert_allclose(result.residual, [0.002, 0.002, 0.004], atol=1e-9)
    assert result.sigma0 == pytest.approx(0.008 / (0.002 * math.sqrt(4)))
    assert any("not a number of turns" in text for text in network.warnings)


@pytest.mark.parametrize(
    "text",
    [
        ".3D\nBM 1-2 90-00-00 50 53-07-48.36848 1.5/1.7\n",
        "BM 1-2 90-00-00 50 53-07-48.36848 1.5/1.7\n",
        ".3D\n.DELTA ON\nBM 1-2 90-00-00 40 30 1 0.001 0.002 1.5/1.7\n",
        ".3D\nB 1-2 90-0-0\nD 1-2 50 1.5/1.7\nV 1-2 53-07-48.36848 1.5/1.7\n",
        ".3D\nB 1-2 90-0-0\nDV 1-2 50 306-52-11.63152 1.5/1.7\n",
    ],
)
def test_three_dimensions(files, text):
    network = files.read("C 1 0 0 10 !!!\n" + text)
    np.testing.assert_allclose(place(network, "2", adjust(network).xyz), (40, 0, 39.8), atol=1e-6)


def test_scale_turns_ground_distances_into_grid_distances(files):
    text = STATED + "C 1 0 0 ! !\n.SCALE 0.9996\nBM 1-2 0-0-0 1000\n.SCALE 1.0002\nBM 1-3 0-0-0 1000\n"
    for options, norths in (({}, (999.6, 1000.2)), ({"scale": 1.0001}, (1000.1, 1000.1))):
        network = files.read(text, **options)
        np.testing.assert_allclose([place(network, name, adjust(network).xyz)[1] for name in "23"], norths, rtol=1e-9)


def test_an_angle_without_dashes_is_never_guessed(files):
    assert files.problem("A 1-2-3 133.4800\n").option == "angle_unit"
    assert files.problem(".UNITS DMS\nA 1-2-3 133.4800\n").option == "degrees"
    for text, options, degrees in (
        ("", {"angle_unit": "gon"}, 133.48 * 0.9),
        (".UNITS DMS\n", {"degrees": "decimal"}, 133.48),
        (".UNITS DMS\n", {"degrees": "packed"}, 133.8),
        (".PACKED ON\n", {}, 133.8),
    ):
        network = files.read(text + "A 1-2-3 133.4800\n", **options)
        assert network.observations.value[0] == pytest.approx(math.radians(degrees))


def test_separator_commas_and_data_off(files):
    network = files.read(
        STATED + ".SEP :\nD,CP-1:CP-2,10,0.01\n.DATA OFF\n.UNITS FeetUS\nD 1:2 5\n.DATA ON\nD 1:2, 7\n"
    )
    assert network.points.ids == ("CP-1", "CP-2", "1", "2")
    assert network.observations.value.tolist() == [10, 7]
    assert any("line 8" in text and "DATA OFF" in text for text in network.warnings)


def test_all_faults_are_reported_by_line(files):
    bad = {
        ".MULTIPLIER 0": "not above 0",
        ".MAP ON ANG": "ANGLECALC is not read",
        ".INCLUDE none.dat": "is not found",
        ".PRISM -30": "could change the meaning",
        ".D ON": "may be any of",
        ".UNITS Cubits": "not known",
        ".SCALE 9996": "far from 1",
        "P 1 40-00-00 75-00-00": "need a coordinate system",
        "D 1-2 100,5": "not a length",
        "D 1-2 nan": "not a length",
        "D 1-2 -5": "negative",
        "D 1-1 5": "to itself",
        "D CP-1-2 5": "does not name 2 stations",
        "M 1-2-3 10-00-00 50 90-00-00": "3 values and sigmas where 2 or 4",
        "A 1-2-3 10-61-00": "over 59",
        "B 1-2 N95-00-00E": "quarter turn",
        "C 1 5 5 !": "'!' is not a length",
        "V 1-2 90-00-00": "2D data",
        "DN 2 0-0-0": "in no set",
        "T 2 1-0-0 5": "in no traverse",
        "TB 1": "has no TE",
        "DB 1": "has no DE",
    }
    problems = files.problems(STATED + "\n".join(bad))
    assert [problem.line for problem in problems] == list(range(4, len(bad) + 4))
    for problem, words in zip(problems, bad.values(), strict=True):
        assert words in problem.cause


def test_a_list_of_points_named_like_records_is_a_table(files):
    points = "A 10 20 1\nB 30 40 2\nC 50 60 3\nD 70 80 4\nE 90 15 5\n"
    network = files.read(points, "from,to,distance\nA,N,5\n", axes="en")
    np.testing.assert_array_equal(place(network, "C"), (50, 60, 3))


SEED = TRAVERSE.read_bytes() + (
    b".3D\n.SCALE 0.9996\nE CP1 5 0.01\nL CP1-101 1.5 200\nTB N10-00-00E\nT CP1 9-0-0 50 89-0-0 1.5/1.6\n"
    b"TE 7 10-0-0 S5-0-0W\n.UNITS GONS\n.DELTA ON\nBM 7-8 N10.5E 20 1.5 ! & *\n"
)
WORDS = b".UNITS .SCALE .3D .DELTA .SEP .DATA .PACKED GONS ON OFF TB T TE DB DM DE C E L ? / 1/2 N1-2E 0-0-0".split()
WORDS += b".INCLUDE a.dat .3REDUCE .MULTIPLIER .MAPMODE T1 &".split()


def test_the_seed_is_sound(tmp_path):
    assert assert_read_or_refused(tmp_path / "a.dat", SEED)


@seeded(200)
@given(data=st.data(), options=st.sampled_from([{}, {"degrees": "packed", "plane": True}]))
def test_a_damaged_file_is_read_or_refused(tmp_path, data, options):
    assert_read_or_refused(tmp_path / "a.dat", data.draw(mutations(SEED, WORDS)), ReadOptions(**options))


def test_a_height_with_one_mark_is_not_taken_for_a_sigma(files):
    assert files.problem(STATED + "C A 100 200 50.5 !\nD A-B 10\n").line == 4
    assert len(files.read(STATED + "C A 100 200 0.01 !\nD A-B 10\n").observations) == 2


def test_codes_may_touch_numeric_ids_in_a_file_without_options(files):
    text = "C 1 0 0 ! !\nC 2 9 9 ! !\nD 1-3 5\nA 1-2-3 10-00-00\nDB 3\nDN 1 0-0-0\nDM 2 5-0-0 7 'nail\nDE\n"
    joined = files.read(re.sub(r"(?m)^([A-Z]+) ", r"\1", text))
    assert_same(joined, files.read(text))
    assert joined.points.codes[1] == "nail"
    assert files.read("C1 10 20\nT2 30 40\n", "from,to,distance\nC1,N,5\n", axes="en").points.ids[:2] == ("C1", "T2")


def test_a_multiplier_applies_to_every_length_until_it_is_reset(files):
    text = ".3D\n{}C 1 {} 0 0 !!!\nDV 1-2 {} 80-0-0 {} 2 {}/0\n.MULT\nD 1-2 7 0/0\n"
    assert_same(files.read(text.format(".MULT 0.5\n", 8, 100, 0.02, 3)), files.read(text.format("", 4, 50, 0.01, 1.5)))


def test_reduced_lines_keep_their_angles_and_horizontal_distances(files):
    text = ".3R\nM 1-2-3 10-0-0 50 53-07-48.368475 1.5/1.7\nDV 1-2 20 210-0-0\n.DELTA ON\nDV 1-4 7 2\n"
    assert_same(files.read(text), files.read(".2D\nM 1-2-3 10-0-0 40\nD 1-2 10\nD 1-4 7\n"))
    assert "needs its zenith angle" in files.problem(".UNITS M\n.3REDUCE\nD 1-2 20\n").cause


def test_a_traverse_from_a_map_has_bearings(files):
    text = ".MAP ON\nTB\nT 1 N10-00-00E 50\nT 2 S20-00-00E 60 ! &\nTE 3\n.MAP OFF\n"
    assert_same(files.read(STATED + text), files.read(STATED + "BM 1-2 10-0-0 50\nBM 2-3 160-0-0 60 ! &\n"))
