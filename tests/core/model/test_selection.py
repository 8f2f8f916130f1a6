import pytest

from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.model.selection import select

SURVEY = """kind,from,to,value,sigma
distance,A,B,100,2 mm
direction,A,B,0 gon,3 cc
direction,A,C,50 gon,3 cc
distance,B,A,100,2 mm
distance,A-1,B,70,2 mm
distance,A,1-C,70,2 mm
distance,A-1,C,70,2 mm
height_difference,B,C,1,2 mm
"""


@pytest.fixture
def network(tmp_path):
    (tmp_path / "survey.csv").write_text(SURVEY)
    return read(tmp_path / "survey.csv")


@pytest.mark.parametrize(
    ("what", "rows"), [("A-B", [0, 3]), (" B - A ", [0, 3]), ("7", [6]), ("A-1-B", [4]), ("B-A-1", [4]), ("C-B", [7])]
)
def test_observations_are_found_by_number_or_by_their_ends(network, what, rows):
    assert select(network, what).tolist() == rows


@pytest.mark.parametrize(
    ("what", "says"),
    [
        ("0", "from 1 to 8"),
        ("9", "from 1 to 8"),
        ("9" * 5000, "from 1 to 8"),
        ("A-X", "no point 'X'"),
        ("A", "no two points"),
        ("A-C", r"no distance.*direction A-C \(no. 3\)"),
        ("A-1-C", "may mean A to 1-C .no. 6. or A-1 to C"),
    ],
    ids=lambda text: text[:12],
)
def test_what_names_nothing_or_two_things_is_refused(network, what, says):
    with pytest.raises(InputError, match=says):
        select(network, what)
