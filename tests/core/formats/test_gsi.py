import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose import datasets
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model.edits import SetHeight
from misclose.core.model.kinds import DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE
from misclose.core.settings import ReadOptions
from misclose.core.units import Accuracy
from tests.fieldbook import SITE, lengths, line, pointing, polar, station, word
from tests.mutation import assert_read_or_refused, mutations, seeded
from tests.reading import GON, assert_same, notice

OPEN = station("S", 1.5)


def values(network, kind):
    """By target, in gon or metres."""
    observations = network.observations
    rows = observations.of(kind) & observations.used
    scale = GON if kind.dimension == "angle" else 1
    return dict(zip(network.names(observations.target[rows]), observations.value[rows] / scale, strict=True))


def warning(network, words):
    (found,) = (text for text in network.warnings if words in text.partition(Path(network.sources[0].path).name)[2])
    return found


def shot(name, at, to, height=1.5, **more):
    """A pointing with an oriented circle and the coordinates that the instrument computes."""
    return pointing(name, *polar(at, to, 1.3 - height), 1.3, *lengths(81, *to), **more)


@pytest.mark.parametrize("width", [8, 16])
@pytest.mark.parametrize(
    ("angle_unit", "direction", "zenith", "length_unit", "slope"),
    [
        ("2", 5_000_000, 9_500_000, "0", 30_480),
        ("3", 4_500_000, 8_550_000, "6", 304_800),
        ("4", 4_500_000, 8_530_000, "8", 3_048_000),
        ("5", 8_000_000, 15_200_000, "1", 100_000),
        ("2", 5_000_000, 9_500_000, "7", 1_000_000),
    ],
)
def test_every_unit_gives_the_same_pointing(files, width, angle_unit, direction, zenith, length_unit, slope):
    angles = [word(index, count, f".32{angle_unit}", width) for index, count in ((21, direction), (22, zenith))]
    network = files.read(line(word(11, "P1", "0001", width), *angles, word(31, slope, f"..0{length_unit}", width)))
    np.testing.assert_allclose(network.observations.value, [50 * GON, 30.48, 95 * GON], rtol=1e-12)
    assert network.points.ids[1] == "P1"


@pytest.mark.parametrize(
    ("opening", "name", "height"),
    [
        (line(word(11, "S"), *lengths(84, 10, 20, 30), *lengths(88, 1.6)), "S", 1.6),
        (line(word(41, "2"), word(42, "S"), word(43, 1600)), "S", 1.6),
        (line(word(41, "21"), word(42, "S"), word(43, "1.600")), "S", 1.6),
        (line(word(11, "S"), *lengths(88, 1.6)), "S", 1.6),
        ("", "station@1", 0),
    ],
)
def test_each_way_of_opening_a_station(files, opening, name, height):
    network = files.read(opening + pointing("A", 50, height=1.3))
    assert network.points.ids == (name, "A")
    np.testing.assert_allclose(network.observations.instrument_height[1:], height)
    np.testing.assert_allclose(network.observations.target_height[1:], 1.3)


def test_a_lone_station_with_coordinates_keeps_them_and_its_circle(files):
    text = line(word(11, "S"), *lengths(84, 10, 20, 30), *lengths(88, 1.6))
    network = files.read(text + pointing("A", 100, height=1.3) + pointing("B", 200, height=1.6))
    result = adjust(network)
    for name, expected in {"S": (10, 20, 30), "A": (60, 20, 30.3), "B": (10, -30, 30)}.items():
        np.testing.assert_allclose(result.xyz[network.points.index[name]], expected, atol=1e-6)


def test_station_coordinates_repeated_in_each_line_open_a_station_when_they_change(files):
    here, there = lengths(84, 0, 0, 5), lengths(84, 50, 0, 5)
    text = pointing("A", 0, 100, 50, 0, *here) + pointing("B", 50, 100, 9, 0, *here)
    network = files.read(text + pointing("A", 350, 100, 70.7107, 0, *there))
    assert set(network.names(network.observations.station)) == {"station@1", "station@3"}


def test_faces_cancel_the_errors_of_the_axes_however_often_each_is_read(files):
    text = OPEN + 3 * pointing("A", 0.002, 95.003, 50.001) + pointing("A", -0.002, 94.997, 49.999, face=-1)
    network = files.read(text + pointing("B", 120.002, 99.003))
    assert math.remainder(values(network, DIRECTION)["A"], 400) == pytest.approx(0, abs=1e-9)
    assert values(network, DIRECTION)["B"] == pytest.approx(120, abs=1e-9)
    assert values(network, ZENITH_ANGLE) == pytest.approx({"A": 95, "B": 99}, abs=1e-9)
    assert values(network, SLOPE_DISTANCE)["A"] == pytest.approx(50, abs=1e-9)


def test_rounds_with_a_turned_circle_are_averaged(files):
    errors = {0: (0.0004, 0, -0.0004), 66.7: (-0.0004, 0, 0.0004), 133.3: (0, 0, 0)}
    text = "".join(
        pointing(name, direction + turn + error)
        for turn, round_errors in errors.items()
        for name, direction, error in zip("ABC", (10, 150, 390), round_errors, strict=True)
    )
    network = files.read(OPEN + text)
    assert values(network, DIRECTION) == pytest.approx({"A": 10, "B": 150, "C": 390}, abs=1e-7)
    assert not any("reused" in text for text in network.warnings)


def test_the_spread_is_reported(files):
    network = files.read(OPEN + "".join(pointing("A", 10 + error) for error in (-0.0003, 0, 0.0003)))
    assert "direction 3.0 cc (largest spread 6.0 cc, S-A)" in warning(network, "3 pointings gave 3 mean angles")


def test_a_pointing_that_stands_out_is_named_by_its_line(files):
    errors = [0.0002, -0.0002, 0.0001, -0.0001, 0, 0]
    rounds = [pointing(name, at + error) for name, at in (("A", 10), ("B", 90), ("C", 150)) for error in errors]
    assert not any("stands out" in text for text in files.read(OPEN + "".join(rounds)).warnings)
    rounds[10] = pointing("B", 90.006)
    network = files.read(OPEN + "".join(rounds))
    assert "line 12 the direction S-B by +60.0 cc from the other 5" in warning(network, "stands out")


def test_a_gross_slip_in_a_round_is_listed_and_kept_out_of_the_mean(files):
    network = files.read(OPEN + pointing("A", 10, slope=51) + 3 * pointing("A", 10) + pointing("B", 50))
    assert values(network, SLOPE_DISTANCE) == {"A": 50, "B": 50}
    assert "line 2" in warning(network, "stands out grossly")
    assert set(network.observations.line[~network.observations.used]) == {2}


def test_a_reused_id_is_another_point(files):
    network = files.read(OPEN + pointing("7", 10) + pointing("8", 30) + pointing("7", 10, slope=51) + pointing("8", 99))
    assert values(network, SLOPE_DISTANCE) == {"7": 50, "8": 50, "7@4": 51, "8@5": 50}
    assert warning(network, "line 4 (and 1 more): an id that is reused").endswith("7@4 and 8@5")


def test_another_target_height_gives_another_zenith_angle_but_one_direction(files):
    text = "".join(pointing("A", *polar((0, 0, 0), (30, 40, 2), height - 1.5), height) for height in (1.3, 2.15))
    network = files.read(OPEN + text + pointing("B", 0))
    assert network.points.ids == ("S", "A", "B")
    assert np.bincount(network.observations.kind)[[DIRECTION, ZENITH_ANGLE]].tolist() == [2, 3]
    assert adjust(network).sigma0 < 0.05


def test_unannounced_moves_and_heights_are_followed(files):
    first, second = (500, 500, 10), (520, 470, 11)
    truth = {str(number): (480 + 9.0 * number, 530 - number**2, 9 + number / 4) for number in range(1, 7)}
    setups = [(first, 1.5), (first, 1.5), (first, 1.62), (first, 1.62), (second, 1.4), (second, 1.4)]
    network = files.read("".join(shot(name, at, truth[name], hi) for name, (at, hi) in zip(truth, setups, strict=True)))
    assert "line 5" in warning(network, "station moves unannounced, by 36.056 m")
    assert "+0.120 m at line 3" in warning(network, "height changes")
    found = adjust(network).xyz[[network.points.index[name] for name in truth]]
    np.testing.assert_allclose(found, list(truth.values()), atol=2e-4)


def test_coordinates_that_the_instrument_did_not_compute_move_no_station(files):
    sights = [(name, at, face) for name, at in (("A", 10), ("B", 120), ("C", 250)) for face in (1, -1)]
    network = files.read(
        OPEN + "".join(pointing(name, at, 99, 50, 0, *lengths(81, 0, 0, 0), face=face) for name, at, face in sights)
    )
    assert network.points.ids == ("S", "A", "B", "C")
    assert np.isnan(network.points.xyz).all()
    assert "line 2" in warning(network, "do not fit")


def test_control_carries_the_instruments_frame_into_its_own(files):
    here, turned = (0, 0, 0), {"A": (30, 0, 1), "B": (0, 40, 2), "C": (-20, -10, 0)}
    text = OPEN + "".join(shot(name, here, to) for name, to in turned.items())
    network = files.read(text, "point,east,north,height\nA,5000,970,101\nB,5040,1000,102\n")
    np.testing.assert_allclose(adjust(network).xyz[network.points.index["C"]], (4990, 1020, 100), atol=2e-4)


def test_the_pointings_of_an_on_board_resection_are_not_taken_from_the_station_before(files):
    first, second = (0, 0, 0), (30, 5, 0)
    text = line(word(11, "S"), *lengths(84, *first)) + shot("1", first, (9, 9, 0), 0) + shot("2", first, (3, 8, 0), 0)
    text += pointing("1", 77) + line(word(11, "T"), *lengths(84, *second)) + shot("3", second, (40, 9, 0), 0)
    network = files.read(text)
    unused = ~network.observations.used
    assert set(network.observations.line[unused]) == {4}
    assert set(network.names(network.observations.station[unused])) == {"T"}
    assert "line 4" in warning(network, "resection of T")


def test_coordinates_from_stations_in_different_frames_are_not_mixed(files):
    text = station("S", 1.5) + shot("A", (0, 0, 0), (9, 9, 0)) + shot("B", (0, 0, 0), (20, 0, 0))
    text += station("T", 1.5) + shot("A", (0, 0, 0), (-30, 4, 0)) + shot("C", (0, 0, 0), (5, 5, 0))
    network = files.read(text)
    assert "line 5" in warning(network, "where line 2 has it")
    np.testing.assert_array_equal(network.points.xyz[network.points.index["A"]], (9, 9, 0))
    assert np.isnan(network.points.xyz[network.points.index["C"]]).all()


def test_missing_values_and_distances_of_zero_are_not_measurements(files):
    dashes = line(word(11, "B"), word(21, 1e6, ".322"), word(22, "-----", ".322"), word(31, "-----", "..00"))
    network = files.read(OPEN + pointing("A", 50, slope=0) + dashes)
    assert network.observations.kind.tolist() == [DIRECTION, ZENITH_ANGLE, DIRECTION]
    assert "line 2" in warning(network, "no distance")


def test_the_words_32_and_33_count_only_where_22_and_31_are_absent(files):
    reduced = lengths(32, 49.9, -3.1)
    network = files.read(OPEN + line(word(11, "A"), *reduced) + pointing("B", 1, 104, 50, 0, *reduced))
    assert values(network, DISTANCE) == pytest.approx({"A": 49.9})
    assert values(network, HEIGHT_DIFFERENCE) == pytest.approx({"A": -3.1})


def test_a_gsi_list_of_coordinates_is_control_for_another_file(files):
    lines = datasets.path("rounds").read_text().splitlines(keepends=True)
    assert_same(files.read("".join(lines[4:]), "".join(lines[1:4])), read("rounds"))


@pytest.mark.parametrize("end", ["\r", "\r\n"])
def test_any_line_end_and_trimmed_lines(files, end):
    assert_same(files.read(datasets.path("rounds").read_text().replace(" \n", end)), read("rounds"))


def test_garbled_lines_are_skipped_and_quoted(files):
    bad = {
        pointing("A", 1).replace(".322", ".320", 1): "is an angle",
        line(word(11, "A"), word(31, "12x45", "..00")): "not a number",
        line(word(11, "A"), word(21, 1_275_000, ".324")): "over 59",
        pointing("A", 1, slope=-5): "negative",
        line(word(21, 5, ".322"), word(31, 5000, "..00")): "no point id",
        pointing("B", 1).replace("+00", "+0", 2): "15 characters",
        pointing("B", 1).rstrip() + pointing("C", 1).replace("*", " "): "comes twice",
    }
    good = "".join(pointing(f"P{number}", number) for number in range(3))
    for row, words in bad.items():
        network = files.read(OPEN + row + good)
        assert network.points.ids == ("S", "P0", "P1", "P2")
        assert f"line 2, '{row[:40]}" in (text := notice(network, "garbled_line").text)
        assert words in text
        assert "cut off" not in text
    assert "cut off" in notice(files.read(OPEN + good + pointing("B", 1)[:60]), "garbled_line").text


def test_text_above_the_data_and_words_without_their_zeros(files):
    rows = "".join(pointing(name, at) for name, at in (("A", 10), ("B", 90), ("C", 150)))
    expected = files.read(OPEN + rows)
    assert_same(files.read("Job: yard\nDate: 4 May\n" * 4 + OPEN + rows), expected)
    assert_same(files.read(OPEN + rows.replace("31..06+0000000000", "31..06+")), expected)


def test_a_code_block_is_the_code_of_the_next_point(files):
    network = files.read(OPEN + pointing("A", 10) + line(word(41, "2")) + pointing("B", 90) + pointing("C", 95))
    assert dict(zip(network.points.ids, network.points.codes, strict=True)) == {"S": "", "A": "", "B": "2", "C": ""}


def test_control_in_another_file_comes_before_the_files_own_list(files):
    network = files.read(
        datasets.path("rounds").read_text(), "point,east,north,height,fixed\nCP1,1000.1,2000,100,yes\n"
    )
    assert network.names(network.points.fixed.any(axis=1)) == ["CP1"]


def test_the_example_finds_the_site_that_was_simulated():
    assert "Simulated" in datasets.summary("rounds")
    network = read("rounds")
    result = adjust(network)
    assert result.global_test.passed
    assert result.defect == 0
    truth = np.array([SITE[name] for name in network.points.ids])
    assert (abs(result.xyz - truth) <= 3.5 * np.nan_to_num(result.quality.sigma_xyz) + 1e-9).all()
    assert network.names(result.quality.unchecked) == ["MH7", "POLE"]


SEED = (
    line(word(11, "K"), *lengths(81, 1, 2, 3))
    + OPEN
    + "".join(pointing(name, at, face=face, width=8) for face in (1, -1, 1) for name, at in (("A", 1), ("K", 80)))
    + line(word(11, "T"), *lengths(84, 5, 5, 0), *lengths(88, 1.5))
    + "".join(shot(name, (5, 5, 0), (9, north, 1)) for name, north in (("1", 20), ("2", 30), ("1", 40)))
).encode()
WORDS = [word(index, data, flags).encode() for index in (11, 21, 22, 31, 32, 33, 41, 43, 81, 84, 86, 88)
         for data, flags in ((0, "..00"), (2, ".322"), (20_000_000, ".322"), (10**16 - 1, "..00"))]  # fmt: skip


@seeded(200)
@given(data=st.data(), plane=st.booleans())
def test_a_damaged_file_is_read_or_refused(tmp_path, data, plane):
    assert_read_or_refused(tmp_path / "a.gsi", data.draw(mutations(SEED, WORDS)), ReadOptions(plane=plane))


def test_the_real_network_in_the_plane_and_in_space(shared):
    sigmas = {"sigma_distance": Accuracy(0.001), "sigma_angle": 3e-4 * GON}
    network = read(shared / "field/network.gsi", options=ReadOptions(plane=True, **sigmas))
    assert np.bincount(network.observations.kind).tolist() == [100, 100]
    result = adjust(network)
    assert (result.defect, result.redundancy) == (3, 137)
    assert result.sigma0 == pytest.approx(0.966, abs=5e-4)
    spatial = adjust(read(shared / "field/network.gsi", options=ReadOptions(**sigmas)))
    assert (spatial.defect, spatial.redundancy) == (4, 300 - 22 * 3 - 22 + 4)


def test_the_real_detail_survey_gives_the_instruments_coordinates(shared):
    path = shared / "field/leica_gsi8_ertola.gsi"
    network = read(path)
    result, rows = adjust(network), path.read_text().splitlines()
    target = dict(zip(network.observations.line.tolist(), network.observations.target.tolist(), strict=True))
    words = {at: {each[:2]: each[6:] for each in rows[at - 1].split()} for at in target if at != 132}
    recorded = {
        at: [int(found[index]) / 1000 for index in ("81", "82", "83")] for at, found in words.items() if "81" in found
    }
    assert len({target[at] for at in recorded}) == len(recorded) == 687
    np.testing.assert_allclose(result.xyz[[target[at] for at in recorded]], list(recorded.values()), rtol=0, atol=0.002)
    assert "line 132" in warning(network, "no distance")
    assert len([name for name in notice(network, "reused_id").points if "@" not in name]) == 109
    assert notice(network, "station_moved").points == ("station@494", "station@624")


def test_the_real_pointing_in_every_unit(shared):
    network = read(shared / "field/tps_data.gsi")
    # The pointings were repeated, not converted, so they differ by a few seconds.
    for kind, expected, tolerance in (
        (DIRECTION, (249 + 43 / 60 + 3 / 3600) / 0.9, 3e-4),
        (ZENITH_ANGLE, (83 + 36 / 60 + 23.7 / 3600) / 0.9, 3e-4),
        (SLOPE_DISTANCE, 7.3493, 1e-4),
    ):
        assert list(values(network, kind).values()) == pytest.approx([expected] * 7, abs=tolerance)


@pytest.mark.parametrize("collimation", [0.004, 0.02, -0.1])
@pytest.mark.parametrize("turned", [0, 66.7])
def test_a_collimation_error_is_no_turn_of_the_circle(files, collimation, turned):
    truth = {"A": 10, "B": 70, "P": 130}
    order = [("A", 1, 0), ("B", 1, 0), ("B", -1, 0), ("A", -1, 0), ("A", 1, turned), ("B", 1, turned), ("P", 1, turned)]
    rows = (pointing(name, truth[name] + turn + face * collimation, face=face) for name, face, turn in order)
    network = files.read(OPEN + "".join(rows))
    assert values(network, DIRECTION) == pytest.approx(truth, abs=1e-7)
    assert bool(notice(network, "doubtful_instrument_error")) == (abs(collimation) > 0.01)


@pytest.mark.parametrize("order", ["A B b a P", "A B b p a", "A a B b P", "A B b a P a b B A"])
def test_the_face_of_a_lone_reading_without_a_zenith_angle(files, order):
    truth = {"A": 10, "B": 70, "P": 130}
    # Small letters are face II.
    readings = [(name.upper(), truth[name.upper()] + 200 * name.islower()) for name in order.split()]
    rows = (line(word(11, name), word(21, gon * 1e5, ".322"), *lengths(32, 50)) for name, gon in readings)
    network = files.read(OPEN + "".join(rows))
    assert values(network, DIRECTION) == pytest.approx(truth, abs=1e-7)
    assert notice(network, "face_order")


def test_a_corrected_height_changes_word_33_only_by_the_difference(files):
    rows = (
        line(word(11, name), word(21, gon * 1e5, ".322"), *lengths(32, 50, rise), *lengths(87, height))
        for name, gon, rise, height in (("A", 0, 0.0, 1.5), ("B", 100, -0.3, 1.8))
    )
    network = files.read(OPEN + "".join(rows))
    assert values(network, HEIGHT_DIFFERENCE) == pytest.approx({"A": 0, "B": -0.3})
    for of, height, rises in (
        ("instrument", 1.6, [0.1, -0.2]),
        ("target", 0, [1.6, 1.6]),
        ("instrument", 0, [0, 0]),
        ("instrument", 1, [1, 1]),
    ):
        network = SetHeight(np.arange(6), of, height).apply(network)
        observations = network.observations
        assert (observations.value - observations.lift)[observations.of(HEIGHT_DIFFERENCE)] == pytest.approx(rises)
