import contextlib

import pytest
from hypothesis import settings

import helpers

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def station(tmp_path):
    """Starts modelled stations, and switches them off afterwards."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, folder=tmp_path, **keys: stack.enter_context(
            helpers.running(folder, *arguments, **keys)
        )
