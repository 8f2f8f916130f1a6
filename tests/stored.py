"""Comparing networks, and leaving journals behind."""

from dataclasses import fields

import numpy as np
import pytest

from misclose.core.model import Network
from misclose.core.work import Work
from misclose.core.work.journal import journal_folder


def assert_same(first, second):
    """Field by field, so that a column or field that is added to the model must be stored too."""
    for field in fields(Network):
        one, other = getattr(first, field.name), getattr(second, field.name)
        if field.name in ("points", "observations"):
            for column in fields(one):
                old, new = getattr(one, column.name), getattr(other, column.name)
                if column.name in ("value", "sigma"):
                    assert new == pytest.approx(old, rel=1e-14, abs=1e-13 * (column.name == "value"))
                else:
                    np.testing.assert_array_equal(new, old, strict=True)
        elif field.name == "correlation" and one is not None:
            assert (one != other).nnz == 0
        else:
            assert one == other


def journals():
    return sorted(journal_folder().glob("*.jsonl"))


def hung_up(path, *changes, **arguments):
    work = Work.open(path, **arguments)
    for change in changes:
        work.change(**change) if isinstance(change, dict) else work.apply(change)
    work.close(discard=False)
    return work


def excluded(work):
    return np.flatnonzero(~work.network.observations.used).tolist()
