"""The expansion of the positive root of an equation in a small parameter h, by the Newton-Puiseux method.

The body is negative below the root and positive above it. If its leading term at r = s(h) + u h^k changes sign at
u = c alone, the root lies between the values for c - e and c + e once h is small, and so is s(h) + (c + o(1)) h^k.
"""

from contextlib import suppress
from fractions import Fraction

from symrel.algebra.analysis.expansion import Expansion
from symrel.algebra.analysis.series import SMALL, BranchPointError, H, leading_term
from symrel.algebra.core.atom import NEGATIVE, POSITIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.univariate import is_rational_in
from symrel.algebra.elementary.zero import reduced
from symrel.algebra.inequalities.certainty import has_signs
from symrel.errors import OutOfReachError, UndefinedError

_FIRST = Variable("u", tag="first coefficient")
_LATER = Variable("u", Domain.REAL, tag="later coefficient")
_ORDERS = sorted({Fraction(top, bottom) for top in range(-4, 5) for bottom in range(1, 5)}, key=abs)
_MOST_TERMS = 3
_UNKNOWN = "the expansion of a root with no closed form could not be found"


def root_expansion(body: Exact, x: Variable, count: int, region: Region) -> Expansion:
    """Return so many terms of the zero at which a body rises through 0, its only positive one."""
    if count > _MOST_TERMS:
        raise OutOfReachError(_UNKNOWN)
    order, first = _first_term(body, x, region)
    terms = {order: first}
    # The last term is known only up to o(1), so it serves as the bound on the error of the others.
    for power in range(order + 1, order + count + 1):
        trial = total(c * H**k for k, c in terms.items()) + exact(_LATER) * H**power
        match _rising_terms(substitute(body, {x: trial}), _LATER, region):
            case {0: offset, 1: slope, **others} if not others:
                terms[power] = reduced(-offset / slope)
            case {1: _, **others} if not others:
                pass
            case _:
                raise OutOfReachError(_UNKNOWN)
    return Expansion(terms, order + count)


def _first_term(body: Exact, x: Variable, region: Region) -> tuple[int, Exact]:
    """Find the power of h at which two terms of the equation balance."""
    for order in _ORDERS:
        with suppress(UndefinedError, OutOfReachError):
            scaled = substitute(body, {SMALL: H**order.denominator, x: exact(_FIRST) * H**order.numerator})
            terms = _rising_terms(scaled, _FIRST, region)
            if len(terms) == 2 and has_signs(terms[min(terms)], NEGATIVE, region):
                break
    else:
        raise OutOfReachError(_UNKNOWN)
    if order.denominator > 1:
        raise BranchPointError(order.denominator)
    low, high = sorted(terms)
    return order.numerator, root(-terms[low] / terms[high], high - low)


def _rising_terms(value: Exact, u: Variable, region: Region) -> dict[int, Exact]:
    """Return the leading coefficient in h by powers of u, if it is a polynomial whose last term is positive."""
    leading = leading_term(value, region)[1]
    if SMALL in leading.variables or not is_rational_in(leading, u) or u in leading.denominator.variables:
        return {}
    terms = {power: reduced(term) for (power,), term in leading.collected([u]).items() if reduced(term)}
    return terms if terms and has_signs(terms[max(terms)], POSITIVE, region) else {}
