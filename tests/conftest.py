from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The maintainers' folder of reference material, beside the checkout. Users do not have it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the reference material in ../shared is absent")
    return folder


@pytest.fixture(autouse=True)
def private_state(tmp_path, monkeypatch):
    """No test sees or leaves journals and recent files in the user's own state folder."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
