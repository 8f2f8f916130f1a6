"""Notices in the results, and notes apart from warnings."""

import json
from dataclasses import replace

import pytest

from misclose.core import Notice, adjust, check, read
from misclose.core.notices import note, warning
from tests.reporting import HARD, section, survey_of


@pytest.mark.parametrize("compute", [adjust, check])
def test_every_result_has_its_notices(compute):
    notices = (note("done", "It was done."), warning("doubt", "Look at\x1b this.", ["B"], [0, 5]))
    outcome = compute(survey_of(replace(read("rinner")._project.network, notices=notices)))
    result = json.loads(outcome.json())
    assert result["notices"] == [
        {"code": "done", "level": "note", "text": "It was done.", "points": [], "observations": []},
        {"code": "doubt", "level": "warning", "text": "Look at? this.", "points": ["B"], "observations": [0, 5]},
    ]
    assert result["warnings"] == ["It was done.", "Look at? this."]
    assert outcome.notices[1] == Notice("doubt", "warning", notices[1].text, ("B",), (1, 6))
    assert outcome.survey.notices == outcome.notices
    text = outcome.text()
    assert (section(text, "Warnings"), section(text, "Notes")) == ("- Look at? this.", "- It was done.")


def test_an_open_datum_is_a_notice_that_the_report_gives_under_datum():
    result = adjust(read(HARD / "one-fixed-point.csv"))
    (notice,) = [notice for notice in result.notices if notice.code == "open_datum"]
    assert notice.text in " ".join(section(result.text(), "Datum").split())
