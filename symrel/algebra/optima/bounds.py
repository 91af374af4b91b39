"""Inequalities that follow from the global minimum in one variable, or from the equation of a root."""

from contextlib import suppress
from fractions import Fraction
from functools import partial

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NULL, POSITIVE, Signs, Variable
from symrel.algebra.core.balls import decimal
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.core.infinity import INFINITY
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.inequalities.prove import FailingPoint, Proof
from symrel.algebra.optima.interval import Interval, sign_in
from symrel.algebra.optima.search import Curve, candidates
from symrel.algebra.optima.solution import Solution, as_solution
from symrel.errors import OutOfReachError, UndefinedError

_MOST_VARIABLES = 2


def by_search(constraint: SignConstraint, region: Region) -> Proof | FailingPoint | None:
    """Prove a bound wherever its value is real, or find a point where it may fail, or give up."""
    if constraint.signs not in (POSITIVE, NONNEGATIVE, NEGATIVE, NONPOSITIVE):
        return None
    value = constraint.value if 1 in constraint.signs else -constraint.value
    signs = POSITIVE | (constraint.signs & NULL)
    if _by_equation(value, signs, region):
        return Proof("the sign of the equation that the optimum or root satisfies")
    fixed = frozenset().union(*(atom.variables for atom in value.all_functions() if isinstance(atom, Solution)))
    free = sorted((x for x in value.variables - fixed if x.domain is not Domain.INTEGER), key=lambda x: x.key)
    for x in free if len(free) <= _MOST_VARIABLES else ():
        with suppress(OutOfReachError, UndefinedError):
            if found := _by_minimum(value, signs, x, region):
                return found
    return None


def _by_equation(value: Exact, signs: Signs, region: Region) -> bool:
    """Compare a root with a formula: the root is the smaller where the body of its equation is positive."""
    for root, slope, point in as_solution(value):
        with suppress(OutOfReachError, UndefinedError):
            if root.brackets(point, region) and (way := sign_in(slope, region)):
                return has_signs(-way * substitute(root.body, {root.bound: point}), signs, region)
    return False


def _by_minimum(value: Exact, signs: Signs, x: Variable, region: Region) -> Proof | FailingPoint | None:
    conditions = [one for one in region.constraints if x in one.value.variables]
    others = Region(tuple(one for one in region.constraints if one not in conditions))
    low, high = -INFINITY if x.domain is Domain.REAL else ZERO, ONE if x.domain is Domain.PROBABILITY else INFINITY
    ends = [ZERO] if x.domain is Domain.NONNEGATIVE else []
    curve = Curve(value, conditions, Interval(x, low, high, others), ends, partial(_at, value, x, conditions, others))
    for candidate in candidates(curve):
        # A bound that is only approached may be 0, even for a strict inequality.
        if sign_in(candidate.height(), others) not in (signs if candidate.is_attained else NONNEGATIVE):
            place = candidate.place
            if not candidate.is_attained or not isinstance(place, Exact) or value.variables != {x} or place.variables:
                return None
            return FailingPoint({x: place if place.rational is not None else exact(Fraction(decimal(place, 30)))})
    return Proof("its global minimum")


def _at(value: Exact, x: Variable, conditions: list[SignConstraint], region: Region, point: Exact) -> Exact | None:
    """Return the value at a point that meets the conditions. Where the formula breaks down, nothing is known."""
    if any(sign_in(substitute(one.value, {x: point}), region) not in one.signs for one in conditions):
        return None
    return substitute(value, {x: point})
