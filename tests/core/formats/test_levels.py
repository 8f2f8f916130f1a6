import pytest

from misclose.core.methods.adjust import adjust
from tests.raw_samples import HEIGHTS, LEVELLED, LEVELS, dini, gsi_level, text
from tests.reading import notice

WRITERS = pytest.mark.parametrize("write", [gsi_level, dini])


def heights(network):
    return dict(zip(network.points.ids, adjust(network).xyz[:, 2].tolist(), strict=True))


def assert_heights(network, expected):
    found = heights(network)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=4e-4)


@WRITERS
@pytest.mark.parametrize("order", ["BF", "BFFB", "BBFF", "aBF"])
def test_each_method_gives_the_heights_that_were_simulated(files, write, order):
    network = files.read(text(write(LEVELLED, order)))
    assert_heights(network, HEIGHTS | {"1": 50.6342, "2": 50.8809})
    assert (len(network.observations), adjust(network).redundancy) == (8, 1)
    assert network.names(network.points.fixed[:, 2]) == ["BM1"]
    assert [name.partition("@")[0] for name in notice(network, "reused_id").points] == ["1", "2"]
    assert (
        "BM1-BM2, 3 set-ups, 142.5 m, +1.5 m; BM2-BM1, 4 set-ups, 190.0 m, +2.0 m"
        in notice(network, "level_lines").text
    )
    assert notice(network, "recorded_agree")
    assert not notice(network, "recorded_differ")


@pytest.mark.parametrize("name", LEVELS)
def test_control_comes_before_the_start_height(files, name):
    assert_heights(files.read(LEVELS[name], "point,height\nBM2,1.2043\n"), {"BM1": 0, "ROOF": 3.911})


@WRITERS
def test_a_line_back_over_the_same_turning_points_joins_them(files, write):
    network = files.read(text(write([LEVELLED[0], LEVELLED[0][::-1]])))
    assert adjust(network).redundancy == 3
    assert not notice(network, "reused_id")


@WRITERS
def test_a_turning_point_at_the_same_height_by_chance_is_another_place(files, write):
    back = [("BM2", 51.2043), ("1", 50.6342), ("2", 50.3), ("BM1", 50.0)]
    assert adjust(files.read(text(write([LEVELLED[0], back])))).redundancy == 1


@WRITERS
@pytest.mark.parametrize(("mark", "height", "redundancy"), [("4711", 50.5, 2), ("4711", 50.9, 1), ("NAIL", 50.9, 2)])
def test_a_typed_name_always_joins_and_a_number_where_its_heights_agree(files, write, mark, height, redundancy):
    lines = [[("A", 50.0), (mark, 50.5), ("B", 51.0)], [("B", 51.0), (mark, height), ("A", 50.0)]]
    assert adjust(files.read(text(write(lines)))).redundancy == redundancy


@WRITERS
def test_the_turning_points_of_another_day_are_other_places(files, write):
    network = files.read(*(text(write([line])) for line in LEVELLED))
    assert_heights(network, {"BM2": 51.2043, "ROOF": 53.911, "1": 50.6342})


@WRITERS
@pytest.mark.parametrize("order", ["BF", "aBF"])
def test_whichever_line_is_garbled_no_height_difference_is_wrong(files, write, order):
    rows = list(write(LEVELLED[:1], order))
    truth = dict(LEVELLED[0]) | HEIGHTS
    for at in range(len(rows)):
        network = files.read(
            text([*rows[:at], rows[at].replace("|", "!") if write is dini else rows[at][:-9] + "~", *rows[at + 1 :]])
        )
        observations = network.observations
        for start, end, value in zip(*map(network.names, observations.ends.T[:2]), observations.value, strict=True):
            assert value == pytest.approx(truth[end.partition("@")[0]] - truth[start.partition("@")[0]], abs=4e-4)
        for name in network.names(network.points.fixed[:, 2]):
            assert name == "BM1"


def test_a_reading_or_a_set_up_that_is_repeated_counts_once(files):
    rows = list(gsi_level(LEVELLED[:1], "BF"))
    wrong = rows[3].replace("332.08+0000000000", "332.08+0000000001")
    network = files.read(text([*rows[:3], wrong, *rows[3:]]))
    assert_heights(network, {"BM2": 51.2043})
    assert notice(network, "repeated_reading")
    network = files.read(text([*rows[:3], wrong, *rows[2:]]))
    assert_heights(network, {"BM2": 51.2043})
    assert notice(network, "repeated_setup").observations == (0,)


def test_a_height_of_the_level_that_its_readings_do_not_give_is_reported(files):
    rows = list(dini(LEVELLED[:1]))
    rows[-2] = rows[-2].replace("51.2", "51.3")
    network = files.read(text(rows))
    assert "BM2 by 0.100 m" in notice(network, "recorded_differ").text
    assert_heights(network, {"BM2": 51.2043})
