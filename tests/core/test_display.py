import math

import numpy as np
import pytest

from misclose.core.display import Display, dms, first_letters, letters, number, numbers


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("decimals", [0, 1, 4])
def test_a_column_reads_like_its_single_numbers(decimals, signed):
    values = [0.0, -0.0, -1e-9, -0.04, -0.06, 0.26, 5572091.23456, -12.5, math.nan, math.inf, -math.inf]
    assert numbers(np.array(values), decimals, signed) == [number(value, decimals, signed) for value in values]


def test_numbers_have_no_exponent_and_no_negative_zero():
    assert numbers(np.array([5572091.25, -1e-7, math.nan]), 4) == ["5572091.2500", "0.0000", ""]
    assert numbers(np.array([]), 4) == []


def test_sixty_seconds_never_show():
    assert dms(math.radians(12 + 59 / 60 + 59.96 / 3600)) == "13°00'00.0\""
    assert dms(math.radians(-0.5)) == "-0°30'00.0\""


@pytest.mark.parametrize(("unit", "text"), [("gon", "100.0000"), ("deg", "90.00000"), ("dms", "90°00'00.0\"")])
def test_a_right_angle_in_each_unit(unit, text):
    assert Display(unit).values(np.array([math.pi / 2, math.nan]), "angle") == [text, ""]


def test_conditions_are_lettered_like_a_spreadsheets_columns():
    labels = first_letters(750)
    assert [labels[row] for row in (0, 25, 26, 701, 702)] == ["a", "z", "aa", "zz", "aaa"]
    assert labels == [letters(row) for row in range(750)]
