"""The exit statuses."""

from collections.abc import Iterable
from enum import IntEnum

from symrel.errors import OutOfReachError, SymrelError


class ExitStatus(IntEnum):
    """What a run came to."""

    OK = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3


_WORST_FIRST = [ExitStatus.BAD_INPUT, ExitStatus.REFUTED, ExitStatus.UNDECIDED, ExitStatus.OK]


def worst(statuses: Iterable[ExitStatus]) -> ExitStatus:
    """Return the status of a run from those of its parts.

    >>> worst([ExitStatus.UNDECIDED, ExitStatus.REFUTED]).name
    'REFUTED'
    """
    return min(statuses, key=_WORST_FIRST.index, default=ExitStatus.OK)


def status_of_error(error: SymrelError) -> ExitStatus:
    """Return the status for an error."""
    return ExitStatus.UNDECIDED if isinstance(error, OutOfReachError) else ExitStatus.BAD_INPUT


def status_of_verdict(verdict: str, expected: str | None) -> ExitStatus:
    """Return the status for a verdict, given the one on record."""
    if verdict == expected:
        return ExitStatus.OK
    if verdict == "unreadable":
        return ExitStatus.BAD_INPUT
    if verdict == "refuted" or expected is not None:
        return ExitStatus.REFUTED
    return ExitStatus.UNDECIDED if verdict == "undecided" else ExitStatus.OK
