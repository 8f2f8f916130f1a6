"""The histogram of the test values, against a count by hand."""

import math
from collections import Counter
from xml.etree import ElementTree

from misclose.core import adjust, read
from tests.reporting import written

SVG = "{http://www.w3.org/2000/svg}"


def test_the_bars_count_the_test_values_and_those_over_the_limit_are_red(tmp_path):
    result = adjust(read("control-network"))
    page = written(result, tmp_path / "job.html").read_text("utf-8")
    drawn = page.partition("<h2>Test values</h2>\n")[2].partition("</svg>")
    picture = ElementTree.fromstring(drawn[0] + drawn[1])
    bars = picture.findall(f"{SVG}rect")
    labels = [int(each.text) for each in picture.findall(f"{SVG}text")[: len(bars)]]
    counts = Counter(min(max(math.floor(2 * each.test), -10), 9) for each in result.observations)
    assert labels == [counts[bar] for bar in sorted(counts)]
    assert [bar.get("fill") == "#c62828" for bar in bars] == [not -8 <= bar < 8 for bar in sorted(counts)]
