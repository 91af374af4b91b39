"""Methods for goals in which there are only polynomials."""

from collections.abc import Iterator

from flint import fmpq, fmpz_mpoly

from symrel.algebra.core.atom import ANY_SIGN
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.inequalities.goal import ProofSearch, SignGoal, Steps
from symrel.algebra.inequalities.isolation import Zero, gaps, isolate, univariate
from symrel.algebra.inequalities.points import domain_facts, satisfies, sign_at, simplest_between
from symrel.algebra.inequalities.solver import is_contradictory

_MOST_PIECES = 3000
_MOST_TERMS = 200_000


def failure_facts(goal: SignGoal) -> tuple[SignConstraint, ...]:
    """Return the facts that describe the points at which a goal fails."""
    return (*goal.region.constraints, SignConstraint(goal.value, ANY_SIGN - goal.signs))


def by_isolation(goal: SignGoal, search: ProofSearch) -> Steps:
    """Decide a goal in one variable, by looking at each zero of its polynomials and between each two."""
    (variable,) = goal.variables
    constraints = [*failure_facts(goal), *domain_facts(variable)]
    zeros = isolate(constraint.value for constraint in constraints)
    if variable.domain is Domain.INTEGER:
        numbers = [fmpq(n) for zero in zeros for n in range(int(zero.low.floor()), int(zero.high.ceil()) + 2)]
    else:
        if any(
            all(sign_at_zero(constraint.value, zero) in constraint.signs for constraint in constraints)
            for zero in zeros
        ):
            return None
        numbers = [simplest_between(*ends) for ends in gaps(zeros)]
    return None if any(satisfies({variable: exact(number)}, constraints) for number in numbers) else ("root isolation",)


def sign_at_zero(value: Exact, zero: Zero) -> int | None:
    """Return the sign at a zero that was isolated along with the value's own, or None at a pole."""
    top, bottom = (zero.polynomial is not None and part.gcd(zero.polynomial).degree() > 0 for part in univariate(value))
    if bottom:
        return None
    return 0 if top else sign_at(value, dict.fromkeys(value.variables, exact(zero.low)))


def by_solver(goal: SignGoal, search: ProofSearch) -> Steps:
    """Have z3 show that there is no point of failure."""
    return ("cylindrical decomposition (z3)",) if is_contradictory(failure_facts(goal), search.deadline) else None


def by_splitting(goal: SignGoal, search: ProofSearch) -> Steps:
    """Cut (0, inf) at 1 in one variable after another, until the coefficients on each piece have one sign."""
    value, search = goal.upward, search.within(0.25)
    domains = [variable.domain for variable in goal.variables if variable in goal.value.atoms]
    if value is None or not set(domains) <= {Domain.POSITIVE, Domain.PROBABILITY}:
        return None
    polynomial = value.polynomials()[0]
    for place, domain in enumerate(domains):
        if domain is Domain.PROBABILITY:
            polynomial = _beyond_one(_inverted(polynomial, place), place)
    waiting = [(polynomial, 0)]
    for _ in range(_MOST_PIECES):
        polynomial, turn = waiting.pop()
        coefficients = polynomial.coeffs()
        if search.deadline.passed or len(coefficients) > _MOST_TERMS or sum(coefficients) < goal.strict:
            return None
        if min(coefficients, default=0) < 0:
            places = [place for place, degree in enumerate(polynomial.degrees()) if degree]
            waiting += [(part, turn + 1) for part in _pieces(polynomial, places[turn % len(places)], goal.strict)]
        if not waiting:
            return ("signs of coefficients on pieces of the domain",)
    return None


def _pieces(polynomial: fmpz_mpoly, place: int, strict: bool) -> Iterator[fmpz_mpoly]:
    yield _beyond_one(polynomial, place)
    yield _beyond_one(_inverted(polynomial, place), place)
    # A weak inequality carries over to the cut by continuity.
    if strict:
        yield polynomial.subs({place: 1})


def _beyond_one(polynomial: fmpz_mpoly, place: int) -> fmpz_mpoly:
    return polynomial.compose(*(x + 1 if i == place else x for i, x in enumerate(polynomial.context().gens())))


def _inverted(polynomial: fmpz_mpoly, place: int) -> fmpz_mpoly:
    degree = polynomial.degrees()[place]
    terms = {(*p[:place], degree - p[place], *p[place + 1 :]): c for p, c in polynomial.terms()}
    return polynomial.context().from_dict(terms)
