"""Means over a duration B of functions h that are known by a rational Laplace transform.

A pole of order k + 1 at -r stands for x^k exp(-r x)/k! in h, whose mean is a k-th derivative of B*(s) at r.
"""

from collections.abc import Callable
from functools import lru_cache
from math import factorial

from symrel.algebra.atom import Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact, total
from symrel.algebra.region import Region
from symrel.algebra.zero import is_zero
from symrel.errors import OutOfReachError
from symrel.laws.law import Law

# The argument of the transform of h, and a rate of decay of h, which may be complex.
Z = Variable("z", tag="resolvent")
_RATE = Variable("r", Domain.REAL, tag="decay")


@lru_cache(maxsize=4096)
def mean_over_law(transformed: Exact, law: Law, region: Region) -> Exact:
    """Return E[h(B)], given the Laplace transform of h in `Z`.

    >>> from symrel.algebra.exact import ONE
    >>> from symrel.laws.closed import Uniform
    >>> mean_over_law(2 / exact(Z) ** 3, Uniform(0 * ONE, ONE), Region())
    1/3
    """
    return _by_poles(transformed, law.transform, law.complex_transform, region)


def mean_beyond(transformed: Exact, law: Law, u: Exact, region: Region) -> Exact:
    """Return E[h(B - u); B > u], given the Laplace transform of h in `Z`."""
    if not u:
        return mean_over_law(transformed, law, region)

    def tail(s: Exact, order: int) -> Exact:
        return law.tail(s, u, order)

    return _by_poles(transformed, tail, tail, region)


Transform = Callable[[Exact, int], Exact]


def _by_poles(transformed: Exact, at_real: Transform, at_complex: Transform, region: Region) -> Exact:
    in_rate = transformed.replaced({Z: -exact(_RATE)})
    terms = []
    for factor, multiplicity in in_rate.denominator.factors()[1]:
        if _RATE not in factor.atoms:
            continue
        constant, slope, *higher = factor.coefficients(_RATE)
        rate, transform = (exact(_RATE), at_complex) if higher else (-constant / slope, at_real)
        weights = _principal_part(in_rate, rate, multiplicity)
        residue = total(weight * transform(rate, k) / factorial(k) for k, weight in enumerate(weights) if weight)
        if higher:
            from symrel.algebra.roots import root_sum

            residue = root_sum(residue, _RATE, factor, region)
        terms.append(residue)
    return -total(terms)


def _principal_part(value: Exact, pole: Exact, multiplicity: int) -> list[Exact]:
    """Return the coefficients of the powers -1, -2, ... of the distance from a pole."""
    top = _taylor(value.numerator, pole, multiplicity)
    bottom = _taylor(value.denominator, pole, 2 * multiplicity)[multiplicity:]
    if is_zero(bottom[0]):
        raise OutOfReachError("two rates are equal but written differently: write them alike")
    quotient: list[Exact] = []
    for coefficient in top:
        known = total(earlier * bottom[k] for k, earlier in enumerate(reversed(quotient), 1) if earlier)
        quotient.append((coefficient - known) / bottom[0])
    return quotient[::-1]


def _taylor(polynomial: Exact, centre: Exact, count: int) -> list[Exact]:
    coefficients = []
    for k in range(count):
        coefficients.append(polynomial.replaced({_RATE: centre}))
        polynomial = polynomial.partial(_RATE) / (k + 1)
    return coefficients
