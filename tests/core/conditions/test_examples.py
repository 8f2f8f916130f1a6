"""The worked examples in the source and in docs/finder.md give what they show."""

import doctest
import importlib
import pkgutil
from pathlib import Path

import numpy as np
import pytest

from misclose.core import conditions
from misclose.core.formats import read
from misclose.core.methods.check import misclosures


def test_the_examples_in_the_docstrings_run():
    names = [module.name for module in pkgutil.walk_packages(conditions.__path__, f"{conditions.__name__}.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def test_the_quadrilateral_of_the_docs_has_the_misclosures_of_a_hand_calculation(tmp_path):
    page = (Path(__file__).parents[3] / "docs/finder.md").read_text(encoding="utf-8")
    path = tmp_path / "quadrilateral.dat"
    path.write_text(page.split("```starnet\n")[1].split("```")[0])
    network = read(path)
    found = misclosures(network).conditions
    assert found.figure == ("triangle", "triangle", "triangle", "pole")
    assert np.degrees(found.misclosure[:3]) * 3600 == pytest.approx([-1, -3, 2], abs=1e-6)
    a1, a2, _, _, a5, a6, a7, a8 = network.observations.value
    pole = np.log(np.sin([a1 + a2, a5, a7]).prod() / np.sin([a6, a7 + a8, a2]).prod())
    assert found.misclosure[3] == pytest.approx(pole, abs=1e-12)
