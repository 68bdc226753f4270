import pytest

from tests.support.jobs import load_small_town


@pytest.fixture
def run(cast):
    return load_small_town(cast)
