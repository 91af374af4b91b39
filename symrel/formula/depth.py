"""Enough stack for any formula within the limit on nesting."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from symrel.errors import LimitError
from symrel.limits import current_limits

_FRAMES_PER_LEVEL = 40
_MOST_FRAMES = 12_000  # beyond this the interpreter's own stack is at risk


class _Loan:
    """Python has one recursion limit for all threads. It goes back to the host's once the last block has ended."""

    def __init__(self) -> None:
        self._lock, self._blocks, self._hosts = Lock(), 0, 0

    def begin(self, needed: int) -> None:
        with self._lock:
            if not self._blocks:
                self._hosts = sys.getrecursionlimit()
            self._blocks += 1
            if sys.getrecursionlimit() < needed:
                sys.setrecursionlimit(needed)

    def end(self) -> None:
        with self._lock:
            self._blocks -= 1
            if not self._blocks:
                sys.setrecursionlimit(self._hosts)


_LOAN = _Loan()


@contextmanager
def room_to_recurse() -> Iterator[None]:
    """Let a block recurse as deeply as the limit on nesting allows, and turn an overflow into a `LimitError`.

    >>> before = sys.getrecursionlimit()
    >>> with room_to_recurse():
    ...     sys.getrecursionlimit() >= 5000
    True
    >>> sys.getrecursionlimit() == before
    True
    """
    _LOAN.begin(min(1000 + _FRAMES_PER_LEVEL * current_limits().nesting, _MOST_FRAMES))
    try:
        yield
    except RecursionError:
        raise LimitError("the formula is nested too deeply") from None
    finally:
        _LOAN.end()
