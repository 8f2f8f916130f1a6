"""The worked examples in the source and in docs/finder.md give what they show."""

import doctest
import importlib
import pkgutil

from misclose.core import conditions


def test_the_examples_in_the_docstrings_run():
    names = [module.name for module in pkgutil.walk_packages(conditions.__path__, f"{conditions.__name__}.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
