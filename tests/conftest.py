import signal

import pytest

# The files and folders that take several seconds each, which `python run.py test --quick` leaves out.
SLOW = (
    "tests/algebra/inequalities/",
    "tests/api/test_host",
    "tests/api/test_paper",
    "tests/api/test_roots",
    "tests/benchmarks/",
    "tests/campaign/",
    "tests/claims/any_size/",
    "tests/claims/test_calculus",
    "tests/claims/test_check",
    "tests/claims/test_displays",
    "tests/claims/test_errata",
    "tests/claims/test_exceptional",
    "tests/cli/test_export",
    "tests/cli/test_report",
    "tests/diagnosis/test_diagnosis",
    "tests/displays/test_reading_back",
    "tests/engines/any_size/",
    "tests/laws/test_functions",
    "tests/claims/test_optima.py",
    "tests/report/exports/",
    "tests/report/steps/test_worked",
    "tests/report/test_papers",
    "tests/runner/",
    "tests/test_derivations",
    "tests/test_docs",
    "tests/test_examples",
)


@pytest.fixture
def in_the_foreground():
    """A shell starts a background job with Ctrl-C ignored, and each of its children would inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker(pytest.mark.slow)
