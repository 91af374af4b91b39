"""Putting off signals while FLINT calls back into Python."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_SIGNALS = tuple(signal.valid_signals())


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let signals take effect only after a block.

    FLINT's quadrature drops a `KeyboardInterrupt` from its integrand, and goes on with a value that was never set.
    """
    received: list[int] = []
    try:
        with ExitStack() as stack:
            # Handlers run in the main thread alone.
            for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, lambda number, _frame: received.append(number))
            yield
    finally:
        for waiting in dict.fromkeys(received):
            signal.raise_signal(waiting)
