import pytest

from tests.papers.examples import DISGUISES, load


@pytest.fixture(params=DISGUISES)
def example(request, tmp_path):
    """Loads an example by name, once in each disguise."""
    return lambda name: load(name, request.param, tmp_path)
