import pytest

from misclose.core import GivenPoint, Measurement, build
from misclose.core.formats import native
from tests.fieldbook import lengths, line, pointing, station, word
from tests.reading import assert_same, notice

SIDE = "from,to,hd\nA,B,50\n"


def codes(network):
    return {name: code for name, code in zip(network.points.ids, network.points.codes, strict=True) if code}


@pytest.mark.parametrize(
    "texts",
    [
        ["point,east,north,code,description\nA,1,2,IP,found\n\nfrom,to,hd,desc\nA,B,50,pin #5\n"],
        ["from,to,hd,code\nA,B,50,pin #5\nB,A,50,other\n", "A,1.0,2.0,3.0,IP found\n"],
        [SIDE, "A 1.0 2.0 3.0 IP found\nB 4.0 5.0 6.0 pin #5\n"],
        [".UNITS Meters\nC A 1 2 ! ! 'IP found # in 2019\nD A-B 50 'pin #5\nD A-C 50 # it's wet\n"],
        [".UNITS Meters\nTB C\nT A 10-00-00 50 'IP found\nTE B 'pin #5\n"],
        [
            line(word(11, "A"), *lengths(81, 1, 2, 3), word(71, "IP"), word(72, "found"), word(73, 0))
            + station("A", 1.5)
            + pointing("B", 0, 100, 50, 0, word(71, "pin #5"))
        ],
    ],
)
def test_codes_reach_their_points(files, texts):
    assert codes(files.read(*texts, axes="ne")) == {"A": "IP found", "B": "pin #5"}


def test_a_code_that_is_not_kept_is_told(files):
    network = files.read("from,to,hd,code\nA,B,50,nail\nA,B,50,peg\n")
    assert codes(network) == {"B": "nail"} and "peg" in notice(network, "several_codes").text


@pytest.mark.parametrize(
    "code", ["=1+1", "007", "NA", "-", "a, b", 'a "b"', "a # b", "# a", "station", "to", "\x1b[2J"]
)
def test_an_awkward_code_survives_the_native_file(files, code):
    network = build([Measurement("distance", "A", "B", "5 m", "1 mm")], [GivenPoint("B", code=code)])._project.network
    assert codes(files.read(native.write(network))) == {"B": code}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (SIDE, "m"),
        ("from,to,hd [ft]\nA,B,50\n", "ft"),
        ("from,to,hd\nA,B,50 usft\n", "usft"),
        ("from,to,dh [m],length [ft]\nA,B,1,500\n", "m"),
        (".UNITS FeetUS\nD A-B 50 0.01\n", "usft"),
        ("110001+0000000A 31..01+00050000\n", "ft"),
    ],
)
def test_the_files_unit_of_length_is_kept(files, text, unit):
    network = files.read(text)
    back = files.read(native.write(network))
    assert network.length_unit == back.length_unit == unit
    assert_same(back, network)


def test_one_notice_holds_all_of_its_kind(files):
    network = files.read(".UNITS Meters\n" + "".join(f".INST {name}\nD A-B 50\n" for name in ("TS9", "S7", "TS9")))
    assert "line 2 (and 2 more): the sigmas of .INSTRUMENT TS9 and S7" in notice(network, "unused_instrument").text
