"""E[h(B)] for a duration B and a function h with a rational Laplace transform, by partial fractions.

A pole of order k + 1 at -r stands for x^k exp(-r x)/k! in h, whose mean is a k-th derivative of B*(s) at r.
"""

from collections.abc import Callable
from math import factorial

from symrel.algebra.algebraic.roots import root_sum
from symrel.algebra.core.atom import POSITIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.univariate import evaluated, factors_in, is_rational_in, modulo, monic
from symrel.algebra.elementary.zero import is_zero, reduced
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.time.partial_fractions import signless_root
from symrel.errors import OutOfReachError
from symrel.laws.law import Law
from symrel.models.model import Model, once_per_model

# The argument of the transform of h, and a rate of decay of h, which may be complex.
Z = Variable("z", tag="resolvent")
_RATE = Variable("r", Domain.REAL, tag="decay")

# The transform of a law at a rate, differentiated so many times.
Transform = Callable[[Exact, int], Exact]


@once_per_model
def mean_over_law(model: Model, transformed: Exact, law: Law, region: Region) -> Exact:
    """Return E[h(B)], given the Laplace transform of h in `Z`. The model only keeps the result.

    >>> from symrel.laws.closed import Uniform
    >>> model = Model("any", False, [], [], {}, frozenset())
    >>> mean_over_law(model, 2 / exact(Z) ** 3, Uniform(exact(0), exact(1)), Region())
    1/3
    """
    return _by_poles(model, transformed, law.transform, law.complex_transform, region)


def mean_beyond(model: Model, transformed: Exact, law: Law, u: Exact, region: Region) -> Exact:
    """Return E[h(B - u); B > u], given the Laplace transform of h in `Z`."""
    if not u:
        return mean_over_law(model, transformed, law, region)

    def tail(s: Exact, order: int) -> Exact:
        return law.tail(s, u, order)

    return _by_poles(model, transformed, tail, tail, region)


def _by_poles(model: Model, transformed: Exact, at_real: Transform, at_complex: Transform, region: Region) -> Exact:
    in_rate = transformed.replaced({Z: -exact(_RATE)})
    terms = []
    for factor, multiplicity in factors_in(in_rate.denominator, _RATE):
        for order, weight in enumerate(_principal_part(in_rate, factor, multiplicity)):
            # Written in the powers of the root, all the entries share a few sums, and cancel where they should.
            sums = _power_sums(model, factor, order, at_real, at_complex, region) if weight else []
            terms += [c * part / factorial(order) for c, part in zip(weight.coefficients(_RATE), sums, strict=False)]
    return reduced(-total(terms))


@once_per_model
def _power_sums(
    model: Model, factor: Exact, order: int, at_real: Transform, at_complex: Transform, region: Region
) -> list[Exact]:
    """Return the sum of r^j times the transform at r over the roots r of a factor, for each j below its degree."""
    polynomial = monic(factor.coefficients(_RATE))
    if len(polynomial) == 2:
        return [at_real(-polynomial[0], order)]
    body = at_complex(exact(_RATE), order)
    if len(polynomial) == 3 and not is_rational_in(body, _RATE):
        centre = -polynomial[1] / 2
        square = centre**2 - polynomial[0]
        if region.signs(square) == POSITIVE or has_signs(square, POSITIVE):
            rates = [centre + sign * signless_root(square) for sign in (-1, 1)]
            return [total(rate**j * at_real(rate, order) for rate in rates) for j in range(2)]
    return [root_sum(exact(_RATE) ** j * body, _RATE, factor) for j in range(len(polynomial) - 1)]


def _principal_part(value: Exact, factor: Exact, multiplicity: int) -> list[Exact]:
    """Return the coefficients of the powers -1, -2, ... of the distance from a root, as polynomials in that root."""
    polynomial = monic(factor.coefficients(_RATE))

    def at_root(part: Exact) -> Exact:
        if len(polynomial) == 2:
            return part.replaced({_RATE: -polynomial[0]})
        return evaluated(modulo(part, polynomial, _RATE), exact(_RATE))

    top = [at_root(part) for part in _taylor(value.numerator, multiplicity)]
    bottom = [at_root(part) for part in _taylor(value.denominator, 2 * multiplicity)[multiplicity:]]
    if is_zero(bottom[0]):
        raise OutOfReachError("two rates are equal, though they are not written alike")
    reciprocal = at_root(1 / bottom[0])
    quotient: list[Exact] = []
    for coefficient in top:
        known = total(earlier * bottom[k] for k, earlier in enumerate(reversed(quotient), 1) if earlier)
        quotient.append(at_root((coefficient - known) * reciprocal))
    return quotient[::-1]


def _taylor(polynomial: Exact, count: int) -> list[Exact]:
    coefficients = [polynomial]
    while len(coefficients) < count:
        coefficients.append(coefficients[-1].partial(_RATE) / len(coefficients))
    return coefficients
