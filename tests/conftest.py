import contextlib
import gc

import pytest
from hypothesis import settings

import helpers

gc.set_threshold(200_000)  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A quick run has the host's tests but for these,
SLOW_ON_THE_HOST = (
    "test_certificates.py",
    "test_documents.py",
    "test_interchange.py",
    "test_issuing.py",
    "test_restored.py",
    "test_two_issuers.py",
    "test_layout.py",
    "test_signing.py",
    "test_rejection.py",
    "test_importers.py::test_inspect_reads_the_real_files",
    "test_uncertainty.py::test_a_quick_subset_of_the_coverage_proof",
)
# and these besides. Between them, they take a reading from a modelled chip to a certificate.
QUICK = (
    "test_certificates.py::test_a_certificate_never_changes",
    "test_each_board.py",
    "test_formats.py",
    "test_selftest.py",
    "test_setup.py",
    "test_station.py",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name != "test_heap.py")  # the longest first, so that no core waits for them
    for item in items:
        name = f"{item.path.name}::{item.name}"
        on_the_host = item.path.parent.name == "host" and not name.startswith(SLOW_ON_THE_HOST)
        if not (on_the_host or name.startswith(QUICK)):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def station(tmp_path):
    """Starts modelled stations, and switches them off afterwards."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, folder=tmp_path, **keys: stack.enter_context(
            helpers.running(folder, *arguments, **keys)
        )
