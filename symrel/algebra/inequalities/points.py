"""The sign of a value at one point, and the simplest numbers to make a point of."""

from collections.abc import Iterable, Mapping
from operator import attrgetter

from flint import arb, ctx, fmpq

from symrel.algebra.core.atom import NONNEGATIVE, POSITIVE, Variable
from symrel.algebra.core.balls import enclose
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.zero import sign_of_constant
from symrel.errors import SymrelError

Point = dict[Variable, Exact]
# The ends of an interval; None is an infinite one.
Ends = tuple[fmpq | None, fmpq | None]


def variables_of(constraints: Iterable[SignConstraint], *others: Variable) -> list[Variable]:
    """Return the variables of some facts, and any others, sorted."""
    return sorted(set(others).union(*(constraint.value.variables for constraint in constraints)), key=attrgetter("key"))


def ends_of(variable: Variable) -> Ends:
    """Return the ends of a variable's domain."""
    low = None if variable.domain is Domain.REAL else fmpq(0)
    return low, fmpq(1) if variable.domain is Domain.PROBABILITY else None


def domain_facts(variable: Variable) -> list[SignConstraint]:
    """Return the bounds of a variable's domain, as facts."""
    if variable.domain is Domain.REAL:
        return []
    if variable.domain is Domain.PROBABILITY:
        return [SignConstraint(exact(variable), POSITIVE), SignConstraint(1 - exact(variable), POSITIVE)]
    return [SignConstraint(exact(variable), POSITIVE if variable.domain is Domain.POSITIVE else NONNEGATIVE)]


def in_domain(variable: Variable, value: Exact) -> bool:
    """Say whether a constant is certain to lie in a variable's domain."""
    if variable.domain is Domain.INTEGER and value.integer is None:
        return False
    return all(
        sign_at(constraint.value, {variable: value}) in constraint.signs for constraint in domain_facts(variable)
    )


def ball_at(value: Exact, point: Mapping[Variable, Exact], precision: int = 128) -> arb:
    """Return a ball around the value at a point; NaN if there is none."""
    try:
        with ctx.workprec(precision):
            return enclose(value, {variable: enclose(number) for variable, number in point.items()})
    except SymrelError:
        return arb.nan()


def sign_at(value: Exact, point: Mapping[Variable, Exact]) -> int | None:
    """Return the sign of a value at a point, or None where it is not certain to be real and of one sign."""
    if value.functions:
        for precision in (128, 1024):
            ball = ball_at(value, point, precision)
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
    try:
        there = substitute(value, point)
        if there.variables:
            return None
        if there.functions and not all(_is_real(exact(atom)) for atom in there.functions):
            return None
        return sign_of_constant(there)
    except SymrelError:
        return None


def _is_real(atom: Exact) -> bool:
    """An atom without a ball, as the transform of an unknown law, may still vouch for its sign."""
    try:
        return bool(enclose(atom).is_finite())
    except SymrelError:
        return len(signs_of(atom)) == 1


def satisfies(point: Mapping[Variable, Exact], constraints: Iterable[SignConstraint]) -> bool:
    """Say whether all the facts are certain to hold at a point."""
    return all(sign_at(constraint.value, point) in constraint.signs for constraint in constraints)


def simplest_between(low: fmpq | None, high: fmpq | None) -> fmpq:
    """Return the fraction with the smallest terms strictly between two numbers.

    >>> simplest_between(fmpq(3, 10), fmpq(4, 10))
    1/3
    """
    if low is None or low < 0:
        return fmpq(0) if high is None or high > 0 else -simplest_between(-high, None if low is None else -low)
    wholes = []
    while high is not None and low.floor() + 1 >= high:
        wholes.append(whole := low.floor())
        low, high = 1 / (high - whole), None if low == whole else 1 / (low - whole)
    result = fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def as_fraction(ball: arb) -> fmpq:
    """Return the midpoint of a finite ball."""
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def bounds_of(ball: arb) -> tuple[fmpq, fmpq]:
    """Return the exact ends of a finite ball."""
    middle, radius = as_fraction(ball), as_fraction(ball.rad())
    return middle - radius, middle + radius
