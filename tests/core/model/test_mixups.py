import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.model import edits
from misclose.core.work import load

BOOK = "kind,from,back,to,value [m/gon]\nangle,S,A,B,50\ndistance,S,,A,10\ndistance,A,,B,12\ndistance,S,,B,11\n"


@pytest.fixture
def network(tmp_path):
    (path := tmp_path / "book.csv").write_text(BOOK)
    return load(path).network


def ends(network):
    return [" ".join(network.names(row[row >= 0])) for row in network.observations.ends[:, [0, 2, 1]]]


def test_a_swap_reaches_targets_and_backsights_of_its_rows_only(network):
    assert ends(edits.SwapTargets([0, 1], ("A", "B")).apply(network)) == ["S B A", "S B", "A B", "S B"]
    with pytest.raises(InputError, match="Nothing was changed"):
        edits.SwapTargets([2], ("A", "B")).apply(network)


def test_a_split_renames_any_end_and_keeps_the_values(network):
    split = edits.SplitPoint([0, 2], "A", "A@2").apply(network)
    assert ends(split) == ["S A@2 B", "S A", "A@2 B", "S B"]
    assert np.array_equal(split.observations.value, network.observations.value)
    with pytest.raises(InputError, match="already"):
        edits.SplitPoint([0], "A", "B").apply(network)
