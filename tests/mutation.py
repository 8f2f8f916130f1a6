"""Damaged copies of good files, for Hypothesis. A reader must give a network or its own error for each."""

import re

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from misclose.core.errors import InputError
from misclose.core.formats import read

AWKWARD = [
    *(
        b"",
        b"0",
        b"-0",
        b"-1",
        b"nan",
        b"inf",
        b"1e999",
        b"1e308",
        b"-1e308",
        b"1e-320",
        b"9" * 400,
        b"1,234",
        b"1.2.3",
    ),
    *(b'"', b"'", b",", b";", b"\t", b" ", b"\n", b"\r", b"#", b"=", b"-", b"<", b">", b"&", b"!", b"*", b"[", b"]"),
    *(b"\x00", b"\x1b[2J", b"\xff", b"\xb0", b"\xef\xbb\xbf", "²".encode(), "٣".encode(), "12°61'".encode()),
]


def seeded(examples):
    """Settings that try the same examples in every run."""
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


@st.composite
def mutations(draw, data, words=()):
    """`data` after one to four slips. `words` are the format's own keywords, as bytes, to put in odd places."""
    random = draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 4))):
        data = _slip(data, random, [*AWKWARD, *words, *words]) if data else data
    return data


def _slip(data, random, spare):
    at, lines = random.randrange(len(data)), data.splitlines(keepends=True)
    row, other = random.randrange(len(lines)), random.randrange(len(lines))
    tokens = list(re.finditer(rb"[\w.+-]+", data)) or [re.match(rb"", data)]
    token = random.choice(tokens)
    match random.randrange(10):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + bytes([random.randrange(256)]) + data[at + 1 :]
        case 2:
            return data[:at] + random.choice(spare) + data[at:]
        case 3:
            return data[:at] + data[at + random.randint(1, 12) :]
        case 4:
            return b"".join(lines[:row] + lines[row + 1 :])
        case 5:
            return b"".join([*lines[:other], lines[row], *lines[other:]])
        case 6:
            return data[: token.start()] + random.choice(tokens)[0] + data[token.end() :]
    return data[: token.start()] + random.choice(spare) + data[token.end() :]


def assert_read_or_refused(path, data, options=None):
    """Write `data` to `path` and read it. Returns the network, which is sound, or None after a refusal."""
    path.write_bytes(data)
    try:
        network = read(path, options=options)
    except InputError as error:
        assert error.problems
        assert all(problem.cause and problem.remedy for problem in error.problems)
        assert error.problems[0].file.startswith(str(path))
        return None
    points, observations = network.points, network.observations
    assert len(observations)
    assert len(set(points.ids)) == len(points)
    assert np.isfinite(observations.value).all()
    assert (np.isfinite(observations.sigma) & (observations.sigma > 0)).all()
    assert ((observations.station >= 0) & (observations.station != observations.target)).all()
    assert not np.isinf(points.xyz).any()
    assert np.isfinite(points.xyz[points.fixed]).all()
    return network
