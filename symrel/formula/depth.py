"""Enough stack for any formula within the limit on nesting."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from symrel.errors import LimitError
from symrel.limits import current_limits

_FRAMES_PER_LEVEL = 40
_MOST_FRAMES = 12_000  # beyond this the interpreter's own stack is at risk


@contextmanager
def room_to_recurse() -> Iterator[None]:
    """Let a block recurse as deeply as the limit on nesting allows, and turn an overflow into a `LimitError`.

    Python's limit is raised and never lowered, as whatever walks the tree next needs the same room.
    """
    needed = min(1000 + _FRAMES_PER_LEVEL * current_limits().nesting, _MOST_FRAMES)
    if sys.getrecursionlimit() < needed:
        sys.setrecursionlimit(needed)
    try:
        yield
    except RecursionError:
        raise LimitError("the formula is nested too deeply") from None
