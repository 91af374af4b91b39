"""Proving that a value keeps to some signs on a region, or finding a point where it does not."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from flint import fmpq

from symrel.algebra.atom import NONZERO, NULL, Variable
from symrel.algebra.balls import decimal
from symrel.algebra.calculus import unfold
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ONE, Exact, exact
from symrel.algebra.inequalities.deadline import NEVER, Deadline
from symrel.algebra.inequalities.goal import EVIDENT, Goal, Search
from symrel.algebra.inequalities.isolation import Zero
from symrel.algebra.inequalities.line import Line
from symrel.algebra.inequalities.plan import plan
from symrel.algebra.inequalities.points import Point, in_domain, satisfies, sign_at, variables_of
from symrel.algebra.inequalities.polynomials import by_solver, failure_facts
from symrel.algebra.inequalities.sampling import sample_points
from symrel.algebra.inequalities.witnesses import algebraic_points, descents
from symrel.algebra.region import Fact, Region
from symrel.errors import OutOfReachError

__all__ = ["Proof", "Witness", "crossings", "establish", "is_empty", "sample_points"]

_FIRST_SAMPLES = 24


@dataclass(frozen=True)
class Proof:
    """How a fact was shown to hold."""

    method: str


@dataclass(frozen=True)
class Witness:
    """A point of the region at which a fact fails. It is rational, unless the fact fails at an isolated zero."""

    point: Point


def establish(fact: Fact, region: Region, seconds: float = 10) -> Proof | Witness | None:
    """Prove a fact at each point of the region where its value is real, or find one where it fails, or give up.

    >>> from symrel.algebra.atom import POSITIVE
    >>> from symrel.algebra.functions import exp
    >>> x = exact(Variable("x"))
    >>> establish(Fact(x**2 - 3 * x + 3, POSITIVE), Region())
    Proof(method='root isolation')
    >>> establish(Fact(exp(-x) - 1 + x / 2, POSITIVE), Region())
    Witness(point={x: 1})
    """
    if region.signs(fact.value) <= fact.signs:
        return Proof(*EVIDENT)
    answers = _answers(Goal(fact.value, fact.signs, region), NEVER.within(seconds), seconds)
    try:
        return next(filter(None, answers), None)
    except OutOfReachError:
        return None


def _answers(goal: Goal, deadline: Deadline, seconds: float) -> Iterator[Proof | Witness | None]:
    """Look for a witness and for a proof in turn, each time harder."""
    for point in islice(sample_points(goal.region, goal.variables, 0, deadline.within(seconds / 10)), _FIRST_SAMPLES):
        if sign_at(goal.value, point) not in (None, *goal.signs):
            yield Witness(point)
    if not any(function.deferred for function in goal.functions):
        yield from map(Witness, _failures(goal, deadline.within(seconds / 10), attempts=2))
    yield _proof(goal, deadline.within(seconds / 10))
    goal = goal.map(unfold)
    yield from map(Witness, descents(goal, deadline.within(seconds / 10)))
    yield from map(Witness, _failures(goal, deadline.within(seconds / 10), attempts=12))
    yield _proof(goal, deadline.within(deadline.left * 0.7))
    yield from map(Witness, algebraic_points(goal, deadline.within(seconds / 10)))
    if not goal.functions and (steps := by_solver(goal, Search(plan, deadline))):
        yield Proof(*steps)


def _failures(goal: Goal, deadline: Deadline, attempts: int) -> Iterator[Point]:
    return sample_points(Region(failure_facts(goal)), (), 0, deadline, attempts)


def _proof(goal: Goal, deadline: Deadline) -> Proof | None:
    steps = Search(plan, deadline).prove(goal)
    return None if steps is None else Proof(", ".join([step for step in steps if step not in EVIDENT] or EVIDENT))


def is_empty(region: Region, seconds: float = 3) -> bool:
    """Say whether the region is certain to have no point."""
    return _proof(Goal(ONE, NULL, region), NEVER.within(seconds)) is not None


def crossings(value: Exact, variable: Variable, region: Region, seconds: float = 3) -> list[str]:
    """Return, in order and to 15 digits, points of the region at which a value of this one variable changes sign.

    Each is certain. For a rational function they are all there are; another may have more, very close together.

    >>> x = Variable("x")
    >>> crossings((exact(x) ** 2 - 2) * (exact(x) - 1) ** 2, x, Region())
    ['1.41421356237310']
    """
    facts = [fact for fact in region.facts if variable in fact.value.variables]
    if variables_of(facts, *value.variables) != [variable] or variable.domain is Domain.INTEGER:
        return []
    line = Line(variable, {}, NEVER.within(seconds))
    _, zeros = line.pieces([*facts, Fact(value.numerator, NONZERO)])
    found = [zero for zero in sorted(zeros, key=lambda zero: zero.low) if _is_crossing(value, zero, variable, facts)]
    return list(dict.fromkeys(map(_digits, found)))


def _is_crossing(value: Exact, zero: Zero, variable: Variable, facts: list[Fact]) -> bool:
    margin = abs(zero.low) / 2**80 or fmpq(1, 2**200)
    if zero.high - zero.low > margin * 2**16:
        return False  # The time ran out before it had its digits.
    sides = [{variable: exact(zero.low - margin)}, {variable: exact(zero.high + margin)}]
    return (
        all(in_domain(variable, side[variable]) and satisfies(side, facts) for side in sides)
        and {sign_at(value, side) for side in sides} == NONZERO
        and {sign_at(value.numerator, side) for side in sides} == NONZERO
    )


def _digits(zero: Zero) -> str:
    """Write a zero as a decimal, which keeps its trailing zeros unless it is exact."""
    text = decimal(exact(zero.low))
    if zero.low == zero.high:
        return text
    mantissa, mark, exponent = text.partition("e")
    missing = 15 - len(mantissa.replace(".", "").lstrip("-0"))
    return mantissa + ("." if missing > 0 and "." not in mantissa else "") + "0" * missing + mark + exponent
