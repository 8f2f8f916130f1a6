"""Reading files that a test makes up, and comparing networks."""

import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.settings import ReadOptions

GON = np.pi / 200


class Files:
    """Writes each text or bytes to a file of its own, named a.csv, b.csv and so on, and reads them together."""

    def __init__(self, folder):
        self.folder = folder

    def read(self, *contents, **options):
        paths = [self.folder / f"{letter}.csv" for letter in "abcdef"[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(*paths, options=ReadOptions(**options))

    def problems(self, *contents, **options):
        with pytest.raises(InputError) as caught:
            self.read(*contents, **options)
        return caught.value.problems

    def problem(self, *contents, **options):
        """The one fault of the files."""
        (problem,) = self.problems(*contents, **options)
        return problem


def notice(network, code):
    """The one notice with this code, or None."""
    found = [each for each in network.notices if each.code == code]
    assert len(found) <= 1
    return found[0] if found else None


def assert_same(network, expected):
    """The same survey, whatever the order of its points, the numbers of its sets and the lines it stood in."""
    assert sorted(network.points.ids) == sorted(expected.points.ids)
    order = [network.points.index[name] for name in expected.points.ids]
    np.testing.assert_allclose(network.points.xyz[order], expected.points.xyz, rtol=0, atol=1e-8)
    for marks in ("fixed", "datum"):
        np.testing.assert_array_equal(getattr(network.points, marks)[order], getattr(expected.points, marks))
    ours, theirs = network.observations, expected.observations
    np.testing.assert_array_equal(ours.ends, np.array([*order, -1])[theirs.ends])
    for exact in ("kind", "fixed", "used", "sense", "face", "pointings"):
        np.testing.assert_array_equal(getattr(ours, exact), getattr(theirs, exact))
    gap = ours.value - theirs.value
    np.testing.assert_allclose(np.where(ours.angular, 1e3 * np.sin(gap / 2), gap), 0, atol=1e-8)
    for close in ("sigma", "instrument_height", "target_height", "length", "instrument_error", "spread"):
        np.testing.assert_allclose(getattr(ours, close), getattr(theirs, close), rtol=1e-10, atol=1e-18)
    pairs = set(zip(ours.set.tolist(), theirs.set.tolist(), strict=True))
    assert len(pairs) == len(set(ours.set.tolist())) == len(set(theirs.set.tolist()))
    assert (network.correlation is None) == (expected.correlation is None)
    if expected.correlation is not None:
        assert abs(network.correlation - expected.correlation).max() < 1e-12
    assert (network.frame, network.a_priori) == (expected.frame, expected.a_priori)
