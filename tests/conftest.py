import signal

import pytest


@pytest.fixture
def in_the_foreground():
    """A shell starts a background job with Ctrl-C ignored, and each of its children would inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
