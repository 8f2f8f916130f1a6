"""The reference networks against what GNU Gama computed from them."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model.kinds import KINDS, by_label
from misclose.core.settings import Options

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "reference"
NAMES = sorted(str(path.relative_to(FOLDER).with_suffix("")) for path in FOLDER.glob("*/*.gkf")) or ["absent"]


@pytest.mark.parametrize("method", ["coordinates", "conditions"])
@pytest.mark.parametrize("name", NAMES)
def test_agrees_with_gama(shared, name, method):
    expected = json.loads((shared / "reference" / f"{name}.json").read_text())
    network = read(shared / "reference" / f"{name}.gkf")
    result = adjust(network, Options(method=method))

    assert (result.redundancy, result.defect) == (expected["redundancy"], expected["defect"])
    if expected["sigma0"] is None:
        assert result.sigma0 is None
    else:
        assert abs(result.sigma0 - expected["sigma0"]) <= 0.001 * expected["sigma0"] + 0.001
    if method == "conditions":
        assert len(result.by_conditions.conditions) == result.redundancy
        assert result.agreement < 1e-4

    ellipses = result.quality.ellipses
    for point, values in expected["points"].items():
        number = network.points.index[point]
        ours = dict(zip(("east", "north", "height"), result.xyz[number], strict=True))
        ours |= {"ellipse_major": ellipses.major[number], "ellipse_minor": ellipses.minor[number]}
        assert {key: ours[key] for key in values} == pytest.approx(values, abs=1e-4, rel=0), point

    residuals = defaultdict(list)
    for row, ends in enumerate(network.observations.ends):
        ids = [network.points.ids[end] if end >= 0 else None for end in ends]
        residuals[KINDS[network.observations.kind[row]].label, *ids].append(result.residual[row])
    for theirs in expected["observations"]:
        kind = theirs["kind"]
        ours, value = residuals[kind, theirs["from"], theirs["to"], theirs.get("back")].pop(0), theirs["residual"]
        if kind == "zenith_angle":
            ours, value = abs(ours), abs(value)
        assert ours == pytest.approx(value, abs=1e-6 if by_label()[kind].dimension == "angle" else 1e-4), theirs
