"""Searches for a point of failure that samples miss."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from random import Random

from flint import arb, fmpq

from symrel.algebra.core.atom import NONZERO, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.core.region import EVERYWHERE, Region
from symrel.algebra.inequalities.deadline import Deadline
from symrel.algebra.inequalities.goal import Analysis, SignGoal
from symrel.algebra.inequalities.isolation import Zero, isolate
from symrel.algebra.inequalities.points import Point, ball_at, domain_facts, in_domain, satisfies, simplest_between
from symrel.algebra.inequalities.polynomials import failure_facts, sign_at_zero
from symrel.algebra.inequalities.sampling import guess, sample_points
from symrel.algebra.inequalities.solver import suggested_point
from symrel.errors import UndefinedError

_STARTS = 40
_DESCENTS = 4
_MOST_MOVES = 150


def algebraic_points(goal: SignGoal, deadline: Deadline, analysis: Analysis) -> Iterator[Point]:
    """Yield points of failure with one irrational coordinate, as where a strict inequality is an equality."""
    constraints, variables = failure_facts(goal), goal.variables
    if goal.functions or analysis.real_root is None:
        return
    starts = [guess(variables, 0, Random(0))]
    if len(variables) > 1:
        starts.append(starts[0] | suggested_point(constraints, deadline))
    for start, variable in product(starts, variables):
        others = {other: value for other, value in start.items() if other != variable}
        if variable.domain is Domain.INTEGER or not all(in_domain(*item) for item in others.items()):
            continue
        try:
            along = [
                (constraint.value.replaced(others), constraint.signs)
                for constraint in (*constraints, *domain_facts(variable))
            ]
        except UndefinedError:
            continue
        for zero in isolate(value for value, _ in along):
            if all(sign_at_zero(value, zero) in signs for value, signs in along):
                yield others | {variable: _exactly(zero, variable, analysis.real_root)}


def _exactly(zero: Zero, variable: Variable, real_root: Callable[[Exact, Variable, int, Region], Exact]) -> Exact:
    if zero.low == zero.high or zero.polynomial is None:
        return exact(zero.low)
    unknown = Variable(variable.name, Domain.REAL, "root")
    polynomial = total(c * exact(unknown) ** k for k, c in enumerate(zero.polynomial.coeffs()))
    return real_root(polynomial, unknown, zero.rank, EVERYWHERE)


def descents(goal: SignGoal, deadline: Deadline) -> Iterator[Point]:
    """Yield points of failure that are reached by walking downhill from the lowest samples."""
    value = goal.upward
    if value is None:
        return
    points = islice(sample_points(goal.region, goal.variables, 1, deadline), _STARTS)
    heights = [(height, point) for point in points if (height := ball_at(value, point)).is_finite()]
    # The lowest samples often lie on a slope towards the edge, so the simplest are tried too.
    for height, point in heights[:_DESCENTS] + sorted(heights, key=lambda pair: float(pair[0].mid()))[:_DESCENTS]:
        lowest = _descended(goal, value, point, height, deadline)
        if satisfies(lowest, failure_facts(goal)):
            yield lowest


def _descended(goal: SignGoal, value: Exact, point: Point, height: arb, deadline: Deadline) -> Point:
    step = fmpq(1, 2)
    for _ in range(_MOST_MOVES):
        if height < 0 or deadline.passed:
            break
        for neighbour in _neighbours(point, goal.variables, step):
            if (lower := ball_at(value, neighbour)) < height and satisfies(neighbour, goal.region.constraints):
                point, height = neighbour, lower
                break
        else:
            step /= 3
    return point


def _neighbours(point: Point, variables: Sequence[Variable], step: fmpq) -> Iterator[Point]:
    for variable, side in product(variables, sorted(NONZERO)):
        if (number := point[variable].rational) is not None:
            reach = fmpq(1) if variable.domain is Domain.INTEGER else step * (abs(number) or 1)
            near = number + side * reach
            if in_domain(variable, moved := exact(simplest_between(near - reach / 4, near + reach / 4))):
                yield point | {variable: moved}
