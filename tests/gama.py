"""Gama XML for the tests, and gama-local as a peer where the variable GAMA_LOCAL names it."""

import math
import os
import re
import subprocess
from itertools import product

import numpy as np
import pytest

from tests.fieldbook import polar

CONVENTIONS = list(product(("ne", "sw", "es", "wn", "en", "nw", "se", "ws"), ("left", "right")))
TRUTH = {"A": (100, 200, 10), "B": (400, 260, 25), "C": (310, 520, 4), "D": (60, 450, 18)}
_COMPASS = {"e": (1, 0, 0), "w": (-1, 0, 0), "n": (0, 1, 0), "s": (0, -1, 0)}
_COVARIANCE = np.array([[9.0, 5, -2], [5, 16, 3], [-2, 3, 25]])


def document(body, defaults="", network=""):
    """The body starts on line 3."""
    return (
        '<?xml version="1.0"?>\n<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">'
        f"<network {network}>\n<points-observations {defaults}>{body}</points-observations></network></gama-local>"
    )


def _to_file(axes):
    return np.array([*(_COMPASS[letter] for letter in axes), (0, 0, 1)])


def in_convention(axes, angles, correlated=True):
    """One survey with every kind of observation and the same errors, whatever its axes and rotation."""
    rng, turn, sense = np.random.default_rng(5), _to_file(axes), 1 if angles == "left" else -1

    def components(xyz, prefix=""):
        return " ".join(f'{prefix}{axis}="{value:.6f}"' for axis, value in zip("xyz", turn @ xyz, strict=True))

    def gon(clockwise):
        return f"{sense * (clockwise + rng.normal(0, 5e-4)) % 400:.7f}"

    def sight(start, end, lift=0.0):
        return polar(TRUTH[start], TRUTH[end], lift)

    upper = (turn @ (_COVARIANCE if correlated else np.diag(np.diag(_COVARIANCE))) @ turn.T)[np.triu_indices(3)]
    matrix = f'<cov-mat dim="3" band="2">{" ".join(map(str, upper))}</cov-mat>'
    lines = [f'<point id="A" {components(TRUTH["A"])} fix="xyz"/>']
    lines += [f'<point id="{name}" {components(TRUTH[name])} adj="xyz"/>' for name in "BC"]
    lines += ['<point id="D" adj="XYZ"/>']
    for start in "AC":
        lines.append(f'<obs from="{start}">')
        for end in sorted(set(TRUTH) - {start}):
            azimuth, zenith, slope = sight(start, end)
            level = slope * math.sin(zenith * math.pi / 200) + rng.normal(0, 0.003)
            lines += [f'<direction to="{end}" val="{gon(azimuth - 33)}"/>', f'<distance to="{end}" val="{level:.4f}"/>']
        lines.append("</obs>")
    _, zenith, slope = sight("B", "D", 0.3)
    lines += [
        f'<obs from="B"><angle bs="A" fs="C" val="{gon(sight("B", "C")[0] - sight("B", "A")[0])}" stdev="7"/>',
        f'<azimuth to="D" val="{gon(sight("B", "D")[0])}" stdev="5"/>',
        f'<z-angle to="D" val="{zenith + 4e-4:.5f}" from_dh="1.5" to_dh="1.8" stdev="5"/>',
        f'<s-distance to="D" val="{slope - 0.002:.4f}" from_dh="1.5" to_dh="1.8"/></obs>',
        '<height-differences><dh from="A" to="B" val="15.002" dist="0.3"/>',
        '<dh from="C" to="D" val="13.997" stdev="2"/></height-differences>',
    ]
    for start, end in ("AC", "DB"):
        vector = components(np.subtract(TRUTH[end], TRUTH[start]) + rng.normal(0, 0.004, 3), "d")
        lines.append(f'<vectors><vec from="{start}" to="{end}" {vector}/>{matrix}</vectors>')
    lines.append(
        f'<coordinates><point id="C" {components(TRUTH["C"] + rng.normal(0, 0.004, 3))}/>{matrix}</coordinates>'
    )
    return document(
        "\n".join(lines), 'direction-stdev="5" distance-stdev="3"', f'axes-xy="{axes}" angles="{angles}-handed"'
    )


def assert_gama_agrees(text, result, folder):
    """gama-local gets the result's coordinates within 0.01 mm, its redundancy and its σ0 from `text`."""
    if not (program := os.environ.get("GAMA_LOCAL")):
        pytest.skip("the variable GAMA_LOCAL does not name gama-local")
    (folder / "in.gkf").write_text(text, encoding="utf-8")
    subprocess.run([program, folder / "in.gkf", "--xml", folder / "out.xml"], check=True, capture_output=True)
    # gama-local does not escape ids, so its output is not always XML.
    output, turn = (folder / "out.xml").read_text(encoding="utf-8"), _to_file(re.search('axes-xy="(..)"', text)[1])

    def content(tag, within=output):
        return re.findall(f"<{tag}>(.*?)</{tag}>", within, re.DOTALL | re.IGNORECASE)

    assert int(content("degrees-of-freedom")[0]) == result.redundancy
    assert float(content("aposteriori")[0]) / float(content("apriori")[0]) == pytest.approx(result.sigma0, rel=1e-3)
    points = content("point", content("adjusted")[0])
    assert points
    for point in points:
        ours = turn @ np.nan_to_num(result.xyz[result.network.points.index[content("id", point)[0]]])
        for axis, value in zip("xyz", ours, strict=True):
            for theirs in content(axis, point):
                assert float(theirs) == pytest.approx(value, abs=1e-5)
