"""A count of the work of building a model, so that few states with endless rules are refused as many states are.

A step is about one comparison of whole numbers. Counting steps, and not seconds, refuses the same models everywhere.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from symrel.errors import Place, located
from symrel.limits import current_limits, enforce

# The steps that the scope takes to evaluate a formula, and to decide a condition.
EVALUATION = 1000
DECISION = 4000


@dataclass(slots=True)
class _Count:
    model: str
    place: Place | None
    allowed: int
    spent: int = 0


_count: ContextVar[_Count | None] = ContextVar("steps", default=None)


@contextmanager
def counting_steps(model: str, place: Place | None) -> Iterator[None]:
    """Hold a block to the limit on steps."""
    token = _count.set(_Count(model, place, current_limits().steps))
    try:
        yield
    finally:
        _count.reset(token)


def steps_to_follow(variables: int) -> int:
    """Return the steps of following one transition between states of so many variables."""
    return 12 + variables // 8


def spend(steps: int) -> None:
    """Count some work, if a model is being built."""
    if (count := _count.get()) is not None:
        count.spent += steps
        if count.spent > count.allowed:
            with located(count.place):
                enforce("steps", count.spent, f"finding the states of model {count.model} takes too many steps")
