"""Forming an opinion: trying a test at points until it has spoken, within an allowance of work."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

from flint import ctx

from symrel.errors import SymrelError
from symrel.second_opinion.effort import (
    ImpreciseError,
    NoValueError,
    TooCostlyError,
    UnsureError,
    allowing,
    spend,
    steps_left,
)
from symrel.second_opinion.environment import Point

Test = Callable[[Point], bool]

# In bits. The second is for what the first cannot tell, and to make sure of a disagreement.
_PRECISIONS = (128, 320)
# In steps: for a first agreement, for all that come after it, and to make sure of a disagreement.
_ALLOWANCE = 400_000
_FURTHER_ALLOWANCE = 5_000
_ALLOWANCE_TO_CONFIRM = 5_000_000
_MOST_POINTS = 40
_MOST_DOUBTS = 2


@dataclass(frozen=True)
class Opinion:
    """`dissent` is a point at which the test clearly fails. `aside` says why no point told anything."""

    dissent: Point | None = None
    aside: str = ""


def opinion_on(test: Test, rounds: Iterable[Iterable[Point]], size: int = 0) -> Opinion:
    """Try a test once in each round, at the first point that lies in the domain.

    After one agreement, the other rounds get only a little work. `size` is a further allowance, for a long formula.
    """
    reasons: list[str] = []
    agreed = False
    with allowing(_ALLOWANCE + size) as effort:
        for points in rounds:
            try:
                if dissent := _first_dissent(test, points):
                    return Opinion(dissent)
            except TooCostlyError as error:
                reasons.append(str(error))
                break
            except UnsureError as error:
                reasons.append(str(error))
            else:
                agreed, effort.left = True, min(effort.left, _FURTHER_ALLOWANCE)
    return Opinion() if agreed else Opinion(aside=reasons[0] if reasons else "it had no point to try")


def _first_dissent(test: Test, points: Iterable[Point]) -> Point | None:
    doubts: list[UnsureError] = []
    try:
        for point in islice(points, _MOST_POINTS):
            try:
                spend(20)
                return None if _passes(test, point) else point
            except NoValueError:
                continue
            except TooCostlyError:
                raise
            except UnsureError as error:
                doubts.append(error)
                if len(doubts) == _MOST_DOUBTS:
                    break
    except UnsureError:
        raise
    except (SymrelError, RecursionError):
        raise UnsureError("it cannot evaluate this") from None
    except Exception as error:  # A fault of the second opinion must cost no verdict.
        raise UnsureError(f"it failed with {type(error).__name__}") from error
    raise doubts[0] if doubts else UnsureError("it found no point with a value")


def _passes(test: Test, point: Point) -> bool:
    try:
        with ctx.workprec(_PRECISIONS[0]):
            if test(point):
                return True
    except ImpreciseError:
        # More digits cost several times as much.
        with ctx.workprec(_PRECISIONS[1]), allowing(3 * steps_left()):
            return test(point)
    with ctx.workprec(_PRECISIONS[1]), allowing(_ALLOWANCE_TO_CONFIRM):
        return test(point)
