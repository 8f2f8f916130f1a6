import math

import pint
import pytest

from misclose.core import units

SECOND = math.pi / 648_000


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("1.5 m", 1.5),
        ("1,5 mm", 0.0015),
        ("12cm", 0.12),
        ("1.2 KM", 1200),
        ("−2e-1 metres", -0.2),
        ("10000 ft", 3048),
        ("3937 usft", 1200),
        ("3937 US survey feet", 1200),
    ],
)
def test_lengths_follow_their_definitions(text, metres):
    assert units.parse_value(text, "length") == pytest.approx(metres, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    ["100 gon", "100g", "100000 mgon", "1e6 cc", "90°", "90 deg", "5400'", '324000"', "324000 arcsec", "1600 mil"],
)
def test_a_right_angle_in_every_unit(text):
    assert units.parse_value(text, "angle") == pytest.approx(math.pi / 2, rel=1e-14)


@pytest.mark.parametrize(
    "text", ["12°30'15.5\"", "12° 30′ 15,5″", "12-30-15.5", "12:30:15.5", "12 30 15.5", "12d30m15.5s", "12º30’15.5''"]
)
def test_spellings_of_degrees_minutes_and_seconds(text):
    assert units.parse_value(text, "angle") == pytest.approx(45015.5 * SECOND, rel=1e-14)


def test_the_sign_of_minus_zero_belongs_to_the_whole_angle():
    assert units.parse_dms("-0 12 16") == pytest.approx(-736 * SECOND)
    assert units.parse_packed("-0.1216") == pytest.approx(-736 * SECOND)


def test_every_packed_minute_is_whole():
    for degrees in (0, 133, 359):
        for minutes in range(60):
            expected = (degrees * 3600 + minutes * 60) * SECOND
            assert units.parse_packed(f"{degrees}.{minutes:02}") == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("text", "degrees"), [("N 45°30' E", 45.5), ("S45-30-00E", 134.5), ("s 10° w", 190), ("N10d00m00sW", 350)]
)
def test_quadrant_bearings(text, degrees):
    assert units.parse_value(text, "angle") == pytest.approx(math.radians(degrees))


@pytest.mark.parametrize(
    ("text", "dimension", "unit", "says"),
    [
        ("12 gon", "length", "", "an angle, but a length"),
        ("12°30'", "length", "m", "an angle, but a length"),
        ("12 mm", "angle", "gon", "a length, but an angle"),
        ("12", "angle", "", "no unit"),
        ("12 parsec", "length", "", "not a known unit"),
        ("12-30-15", "length", "m", "not a length"),
        ("12°60'00\"", "angle", "", "over 59"),
        ("133.48", "angle", "dms", "packed"),
        ("N 91° E", "angle", "", "right angle"),
        ("nan", "length", "m", "not a length"),
        ("1e999", "length", "m", "finite"),
    ],
)
def test_refusals_name_their_cause(text, dimension, unit, says):
    with pytest.raises(ValueError, match=says):
        units.parse_value(text, dimension, unit)


def test_an_accuracy_has_a_constant_and_a_proportional_part():
    assert units.parse_accuracy("2mm + 3ppm", "length").at(1000.0) == pytest.approx(0.005)
    assert units.parse_accuracy("1e+0", "length", "mm") == units.Accuracy(0.001)
    with pytest.raises(ValueError, match="negative"):
        units.parse_accuracy("-2mm", "length")
    with pytest.raises(ValueError, match="an angle belongs"):
        units.parse_accuracy("3cc+2ppm", "angle")


def test_quantities_of_any_registry_are_taken():
    theirs = pint.UnitRegistry()
    assert units.magnitude(units.quantity(3, "cc"), "angle") == pytest.approx(3e-4 * math.pi / 200)
    assert units.magnitude(theirs.Quantity(100, "gon"), "angle") == pytest.approx(math.pi / 2)
    assert units.magnitude(theirs.Quantity(1, "inch"), "length") == pytest.approx(0.0254)
    with pytest.raises(ValueError, match="no unit"):
        units.magnitude(3.0, "length")


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("US survey ft", 1200 / 3937),
        ("U.S. Survey Feet", 1200 / 3937),
        ("ft (US)", 1200 / 3937),
        ("international_foot", 0.3048),
        ("intl ft", 0.3048),
        ("arc seconds", SECOND),
        ("decimal degrees", 3600 * SECOND),
        ("gradians", math.pi / 200),
    ],
)
def test_units_may_be_spelt_out(unit, size):
    assert units.measure_of(unit)[1] == pytest.approx(size, rel=1e-14)
