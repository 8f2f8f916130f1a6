import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose.core.errors import InputError
from misclose.core.fieldbook import limits
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model.kinds import AZIMUTH, DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE
from tests import raw_samples
from tests.cases.judge import assert_case_holds, cases_in
from tests.fieldbook import SITE
from tests.mutation import assert_read_or_refused, mutations, seeded
from tests.raw_samples import CODES, SAMPLES, TRAVERSES, m5, text
from tests.reading import assert_same, notice

LINES = [name for name in TRAVERSES if name != "traverse.jxl"]
RW5 = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\nOC,OPS,N 100.0,E 200.0,EL10.0,--\nLS,HI1.5,HR1.5\n"
NIKON = "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Angle Units: Gons\n"


def places(network):
    return dict(zip(network.points.ids, adjust(network).xyz.tolist(), strict=True))


def values(network, kind):
    """By target, in degrees or metres."""
    rows = network.observations.of(kind)
    found = network.observations.value[rows]
    return dict(
        zip(
            network.names(network.observations.target[rows]),
            np.degrees(found) if kind.dimension == "angle" else found,
            strict=True,
        )
    )


def test_the_samples_are_what_the_simulation_writes():
    assert {path.name: path.read_text() for path in raw_samples.FOLDER.iterdir()} == SAMPLES


@pytest.mark.parametrize(
    "content", [*TRAVERSES.values(), text(raw_samples.sdr("20", 4, 10))], ids=[*TRAVERSES, "sdr2x"]
)
def test_each_format_gives_the_site_that_was_simulated(files, content):
    network = files.read(content)
    result = adjust(network)
    np.testing.assert_allclose(result.xyz, [SITE[name] for name in network.points.ids], rtol=0, atol=0.002)
    assert (len(network.points), result.defect) == (7, 0)
    assert result.sigma0 < 1
    assert {name: network.points.codes[network.points.index[name]] for name in CODES} == CODES
    assert {each.code for each in network.notices if each.level == "warning"} <= {
        "listed_points",
        "default_sigma",
        "no_curvature",
    }
    assert notice(network, "corrections")
    assert notice(network, "recorded_agree")


@pytest.mark.parametrize("name", SAMPLES)
def test_ordinary_variants_give_the_same_network(files, name):
    content, expected = SAMPLES[name], files.read(SAMPLES[name])
    ends = (content.replace("\n", end) for end in ("\r\n", "\r", " \n"))
    trimmed = text(row.rstrip() for row in content.splitlines())
    for variant in (*ends, trimmed.rstrip(), content.encode("utf-16"), content.encode("utf-8-sig")):
        assert_same(files.read(variant), expected)
    spaced = files.read(content.replace("\n", "\n\n"))
    np.testing.assert_array_equal(spaced.observations.value, expected.observations.value)


@pytest.mark.parametrize("name", SAMPLES)
@seeded(25)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, name, data):
    assert_read_or_refused(tmp_path / name, data.draw(mutations(SAMPLES[name].encode())))


@pytest.mark.parametrize("name", SAMPLES)
def test_the_limits_hold(files, monkeypatch, name):
    monkeypatch.setattr(limits, "OBSERVATIONS", 5)
    assert "more than 5 observations" in files.problem(SAMPLES[name]).cause
    monkeypatch.setattr(limits, "RAW_LINES", 5)
    assert name == "traverse.jxl" or "more than 5 lines" in files.problem(SAMPLES[name]).cause


@pytest.mark.parametrize(("content", "words"), [("<a>" * 40, "nested"), ("<FieldBook>", "broken")])
def test_jobxml_has_the_limits_of_xml(files, content, words):
    assert words in files.problem(f"<JOBFile>{content}").cause
    assert "entities" in files.problem('<!DOCTYPE a [<!ENTITY b "c">]>\n<JOBFile>&b;</JOBFile>').cause


@pytest.mark.parametrize("name", LINES)
def test_a_garbled_line_is_quoted_and_costs_only_its_shot(files, name):
    rows = TRAVERSES[name].splitlines()
    at = next(at for at, row in enumerate(rows) if "MH7" in row)
    rows[at] = rows[at].replace(".", ".~", 2)
    network = files.read(text(rows))
    assert f"line {at + 1}, '{rows[at].strip()}'" in notice(network, "garbled_line").text
    assert "MH7" not in network.points.ids
    assert places(network)["POLE"] == pytest.approx(SITE["POLE"], abs=0.002)


@pytest.mark.parametrize(("name", "old"), [("raw", "SS,MH7"), ("fbk", "F1 VA MH7"), ("rw5", "SS,OPS1,FPMH7")])
def test_a_shot_whose_record_type_is_garbled_is_warned_of(files, name, old):
    assert notice(files.read(TRAVERSES[f"traverse.{name}"].replace(old, "X" + old[1:])), "garbled_line")


def test_shots_after_a_garbled_station_are_not_taken_from_the_one_before(files):
    network = files.read(TRAVERSES["traverse.raw"].replace("ST,S4,,S1,,1.480", "ST,S4,,S1,,1.4~0"))
    observations = network.observations
    (station,) = set(network.names(observations.station[observations.target == network.points.index["POLE"]]))
    assert station.startswith("station@")


def test_a_file_that_stops_within_a_number_loses_that_shot(files):
    content = TRAVERSES["traverse.rw5"]
    network = files.read(content[: content.rindex(",SD") + 4])
    assert "cut off" in notice(network, "garbled_line").text
    assert "POLE" not in network.points.ids


def test_a_file_with_only_garbled_shots_is_refused_with_its_lines(files):
    problem = files.problem(NIKON + "ST,1,,,,1.5,0,0\nSS,2,1.5,1x.0,10.0,100.0,08:00:00,\n")
    assert (problem.line, "1x.0" in problem.cause) == (5, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "point"),
    [
        ("traverse.rw5", "HR1.5500", "HR1.7500", "S1"),
        ("traverse.sdr", "113111", "113121", "MH7"),
        ("traverse.m5", "2.150 m", "2.050 m", "MH7"),
        ("traverse.jxl", "-0.030000", "0", "POLE"),
        ("traverse.raw", "Zero VA: Zenith", "Zero VA: Horizontal", "CP2"),
    ],
)
def test_a_misread_dialect_shows_against_the_files_own_coordinates(files, name, old, new, point):
    assert point in notice(files.read(TRAVERSES[name].replace(old, new)), "recorded_differ").points


@pytest.mark.parametrize("name", TRAVERSES)
def test_control_beside_the_file_comes_first_and_one_point_takes_the_backsight_azimuth(files, name):
    network = files.read(TRAVERSES[name], "point,east,north,height\nCP1,500000,6000000,0\n")
    assert network.names(network.points.fixed.any(axis=1)) == ["CP1"]
    assert list(values(network, AZIMUTH)) == ["CP2"]
    shift = np.subtract((500_000, 6_000_000, 0), SITE["CP1"])
    assert places(network)["POLE"] == pytest.approx(shift + SITE["POLE"], abs=0.003)


def test_control_that_is_turned_overrules_the_backsight_azimuth(files):
    rows = [f"{name},{SITE[name][1]},{-SITE[name][0]},{SITE[name][2]},yes" for name in ("S1", "CP3")]
    network = files.read(text(["point,east,north,height,fixed", *rows]), TRAVERSES["traverse.rw5"])
    assert not values(network, AZIMUTH)
    assert places(network)["MH7"] == pytest.approx((SITE["MH7"][1], -SITE["MH7"][0], SITE["MH7"][2]), abs=0.003)


def test_a_backsight_without_a_reading_is_a_direction_and_each_loose_station_gets_its_azimuth(files):
    shot = "SS,{},1.5,50.0,{},100.0,08:00:00,\n".format
    first = "MP,A,,0,0,0\nST,A,,,,1.5,0,0\n" + shot("B", 100)
    network = files.read(
        NIKON + first + "ST,B,,A,,1.5,300,300\n" + shot("C", 0) + "ST,C,,FAR,,1.5,50,50\n" + shot("D", 300)
    )
    assert values(network, AZIMUTH) == pytest.approx({"B": 90, "FAR": 45})
    assert places(network)["D"] == pytest.approx((0, 50, 0), abs=1e-6)


def test_only_typed_points_are_held(files):
    shots = "BK,OPS,BPG,BS0.0000,BC0.0000\nSS,OPS,FPG,AR0,ZE90,SD50,--\n"
    shots += "SS,OPS,FPP,AR90,ZE90,SD20,--\nSS,OPS,FPQ,AR9,ZE90,SD9,--\n"
    network = files.read(RW5 + "--GS,PNG,N 150.02,E 200.0,EL10.0,--\n" + shots + "SP,PNP,N 100.0,E 220.0,EL10.0,--\n")
    assert network.names(network.points.fixed.any(axis=1)) == ["S"]


def test_the_next_day_starts_on_a_computed_point_that_is_not_held(files):
    first = RW5 + "BK,OPS,BPB,BS0.0000,BC0.0000\nSS,OPS,FPT,AR90,ZE90,SD20,--\n"
    second = (
        RW5.replace("OPS", "OPT").replace("E 200.0", "E 220.0") + "BK,OPT,BPS,BS,BC0\nSS,OPT,FPU,AR90,ZE90,SD9,--\n"
    )
    network = files.read(first, second)
    assert network.names(network.points.fixed.any(axis=1)) == ["S"]
    assert places(network)["U"] == pytest.approx((220, 109, 10))


def test_a_target_with_the_id_of_its_station_is_another_point(files):
    assert files.read(RW5 + "SS,OPS,FPS,AR0,ZE90,SD50,--\n").points.ids == ("S", "S@4")


@pytest.mark.parametrize(
    "readings",
    [
        "AR100.0000,ZE60.0000,SD20.0",
        "AL260.0000,VA30.0000,SD20.0",
        "AZ135.0000,CE10.0,HD17.320508",
        "BRS45.0000E,ZE60.0000,SD20.0",
        "DL90.0000,ZE60.0000,HD17.320508",
        "DR270.0000,ZE60.0000,SD20.0",
    ],
)
def test_rw5_gives_one_point_in_each_of_its_forms(files, readings):
    network = files.read(f"{RW5}BK,OPS,BPB,BS45.0000,BC10.0000\nSS,OPS,FPP,{readings},--A, B\n")
    assert places(network)["P"] == pytest.approx((200 + math.sqrt(150), 100 - math.sqrt(150), 20), abs=1e-5)
    assert network.points.codes[network.points.index["P"]] == "A, B"


def test_rw5_units_scale_and_stored_means(files):
    rounds = (
        "RF,OPS,FPP,AR50,ZE100,SD3937,HR0,--\nRF,OPS,FPP,AR250,ZE300,SD3937,HR0,--\nSS,OPS,FPP,AR50,ZE100,SD3937,--\n"
    )
    network = files.read(RW5.replace("UN1,SF1.0", "UN2,SF0.9996").replace("AU0", "AU1") + rounds)
    assert values(network, SLOPE_DISTANCE) == pytest.approx({"P": 1200})
    assert values(network, DIRECTION) == pytest.approx({"P": 45})
    assert (network.length_unit, network.frame.scale, set(network.observations.pointings)) == ("usft", 0.9996, {2})
    assert "not known" in files.problem(RW5.replace("UN1", "UN7")).cause


def test_a_resection_in_comments_places_its_station_on_the_control(files):
    readings = "--Reading 1(D):FPA,AR10.0000,ZE90.0000,SD30.0--CP,HR1.0\n"
    readings += "--Reading 2(D):FPB,AR100.0000,ZE90.0000,SD40.0--CP,HR1.0\n"
    start = "MO,AD0,UN1\nSP,PNT,N 0.0,E 0.0,EL0.0,--\n--Resection:HI1.5,PNT,N 0.0,E 0.0,EL0.0,--\n"
    shots = "OC,OPT,N 0.0,E 0.0,EL0.0,--\nBK,OPT,BPA,BS0.0000,BC0.0000\nSS,OPT,FPP,AR180.0000,ZE90.0000,SD5.0,--\n"
    network = files.read(start + readings + shots, "point,east,north,height\nA,130,100,7\nB,100,60,7\n")
    assert places(network)["P"] == pytest.approx((95, 100, 7), abs=1e-6)


def test_nikon_counts_from_the_backsight_and_from_the_horizon_if_it_says_so(files):
    settings = "CO,HA Raw data: HA zero to BS\nCO,Zero VA: Horizontal\nCO,Coord Order: ENZ\nMP,A,,10,20,5\n"
    network = files.read(
        NIKON + settings + "ST,A,,B,,0,100,37\n*SS,P,0,9,9,9,08:00:00,\nCP,P,,0,10,100,350,08:00:00,\n"
    )
    assert places(network)["P"] == pytest.approx((10, 20 - math.sqrt(50), 5 - math.sqrt(50)))


@pytest.mark.parametrize(("tag", "place"), [("Tv", (0, 10.5)), ("Tl", (0.5, 10)), ("Tr", (-0.5, 10))])
def test_m5_offsets_move_the_next_shot(files, tag, place):
    station = ("PI1", f"{'S':>11}{'1':>16}", ("Y", "0", "m"), ("X", "0", "m"), ("Z", "0", "m"))
    shot = ("PI1", f"{'2':>27}", ("SD", f"{math.hypot(10, 10):.6f}", "m"), ("Hz", "0", "grd"), ("V1", "50", "grd"))
    network = files.read(text(m5(station, ("PI1", f"{'2':>27}", (tag, "0.5", "m")), shot)))
    assert places(network)["2"] == pytest.approx((*place, 10), abs=1e-5)


def test_m5_follows_the_columns_and_axes_of_its_header_and_a_new_station_height(files):
    def point(name, code, *blocks):
        return "PI1", f"{name:>12}{code:<5}", *blocks

    header = ("TI", "", ("05", "2", ""), ("21", "13", ""), ("22", "1", ""))
    station = point("1", "S", ("Y", "200", "m"), ("X", "100", "m"), ("Z", "0", "m")), point("1", "S", ("Z", "7", "m"))
    shot = point("2", "TREE", ("SD", "10", "m"), ("Hz", "0", "grd"), ("V1", "100", "grd"))
    assert places(files.read(text(m5(header, *station, shot))))["2"] == pytest.approx((100, 210, 7))


def test_sdr_counts_a_chinese_character_as_two_columns(files):
    network = files.read(TRAVERSES["traverse.sdr"].replace("POLE", "路灯").encode("gbk"), encoding="gbk")
    assert places(network)["路灯"] == pytest.approx(SITE["POLE"], abs=0.002)


def test_fbk_in_decimal_degrees_with_an_azimuth_and_reduced_shots(files):
    start = "UNIT FOOT DMS\nUNIT METER DECDEG\nNEZ 1 0.0 0.0 0.0\nAZ 1 2 30.5\nSTN 1 1.5\nBS 2\nPRISM 1.5\n"
    network = files.read(start + 'AD VD 3 59.5 10.0 2.0 "IRON PIN" ! found\nAD VA "0 4" 149.5 10.0 90.0\n')
    assert (values(network, DISTANCE), values(network, HEIGHT_DIFFERENCE)) == ({"3": 10}, {"3": 2})
    assert values(network, ZENITH_ANGLE) == {"0 4": 90}
    assert places(network)["3"] == pytest.approx((10, 0, 2), abs=1e-6)
    assert not notice(network, "assumed_foot")


def test_jobxml_compares_the_shots_of_a_station_whose_point_comes_later(files):
    rows = TRAVERSES["traverse.jxl"].replace("-0.030000", "0").splitlines()
    station = next(row for row in rows if 'ID="CP1"' in row)
    rows = [row for row in rows if row != station]
    network = files.read(text([*rows[:-2], station.replace("Coordinates", "Resection"), *rows[-2:]]))
    assert "S1" in notice(network, "recorded_differ").points
    assert network.names(network.points.fixed.any(axis=1)) == ["CP2", "CP3"]


def test_jobxml_leaves_out_deleted_shots_and_means(files):
    rows = TRAVERSES["traverse.jxl"].splitlines()
    extra = [
        rows[-3].replace("POLE</Name>", "X</Name>").replace(*change)
        for change in (("false", "true"), ("DirectReading", "MeanTurnedAngle"))
    ]
    assert_same(files.read("".join([*rows[:-2], *extra, *rows[-2:]])), files.read(text(rows)))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('<?xml version="1.0"?>\n<LandXML version="1.2"></LandXML>', "LandXML"),
        ("JOB     SITE\nUNITS   M,D\nSTN     1,1.500,\nSS      2,1.5,\nSD      10.0,90.0,5.0\n", "GTS-7"),
        ("00NMSC V10-70       000001-Jan-26 08:00 113111\n", "Trimble DC"),
        ("!#=DNA 3.01 MSR\n", "DynAdjust"),
        ("{2 S1} {3 1.5}\n{5 P1} {7 0.5} {9 10.0}\n", "GeoEasy"),
    ],
)
def test_other_formats_are_refused_by_name(files, content, name):
    assert name in files.problem(content).cause


def test_a_table_with_ids_like_records_stays_a_table(files):
    network = files.read("from,to,dh\nOC,OP1,1.0\nOP1,CO,1.0\nCO,SS,1.0\nSS,OC,-3.0\n")
    assert len(network.observations) == 4


def test_every_real_file_is_read_or_refused_for_a_true_reason(shared):
    refused = {}
    for path in (shared / "cases/raw").iterdir():
        try:
            path.suffix in (".md", ".json") or read(path)
        except InputError as error:
            (refused[path.name],) = (problem.cause for problem in error.problems)
    lists = ["jlong-gps-only.rw5", "tops-sokkia_coords.sdr", "geoeasy-focus6-2.sdr", "tops-elta_r55.m5"]
    assert {name for name, cause in refused.items() if "only coordinates" in cause} == {*lists}
    assert (
        {name for name, cause in refused.items() if "GTS-7" in cause}
        == refused.keys() - lists
        == {"geoeasy-jkv.gts7", "south-nts350.gts7"}
    )


def test_the_real_files_give_the_instruments_own_results(shared, tmp_path, capsys):
    folder = shared / "cases/raw"
    for case in cases_in(folder).values():
        assert_case_holds(folder, case, tmp_path, capsys)
