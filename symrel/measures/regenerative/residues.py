"""Means over a duration B of functions h that are known by a rational Laplace transform.

A pole of order k + 1 at -r stands for x^k exp(-r x)/k! in h, whose mean is a k-th derivative of B*(s) at r.
"""

from collections.abc import Callable
from functools import lru_cache
from math import factorial

from symrel.algebra.atom import POSITIVE, Variable
from symrel.algebra.certainty import has_signs
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact, total
from symrel.algebra.region import Region
from symrel.algebra.roots import root_sum
from symrel.algebra.time.partial_fractions import signless_root
from symrel.algebra.univariate import factors_in, is_rational_in, modulo, monic, power_series
from symrel.algebra.zero import is_zero, reduced
from symrel.errors import OutOfReachError
from symrel.laws.law import Law

# The argument of the transform of h, and a rate of decay of h, which may be complex.
Z = Variable("z", tag="resolvent")
_RATE = Variable("r", Domain.REAL, tag="decay")

# The transform of a law at a rate, differentiated so many times.
Transform = Callable[[Exact, int], Exact]


@lru_cache(maxsize=4096)
def mean_over_law(transformed: Exact, law: Law, region: Region) -> Exact:
    """Return E[h(B)], given the Laplace transform of h in `Z`.

    >>> from symrel.laws.closed import Uniform
    >>> mean_over_law(2 / exact(Z) ** 3, Uniform(exact(0), exact(1)), Region())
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


def _by_poles(transformed: Exact, at_real: Transform, at_complex: Transform, region: Region) -> Exact:
    in_rate = transformed.replaced({Z: -exact(_RATE)})
    terms = []
    for factor, multiplicity in factors_in(in_rate.denominator, _RATE):
        polynomial = monic(factor.coefficients(_RATE))
        pole = -polynomial[0] if len(polynomial) == 2 else exact(_RATE)
        for order, weight in enumerate(_principal_part(in_rate, pole, multiplicity)):
            if len(polynomial) == 2:
                terms.append(weight and weight * at_real(pole, order) / factorial(order))
            else:
                # Written in the powers of the root, all the entries share a few sums, and cancel where they should.
                sums = _power_sums(factor, order, at_real, at_complex, region)
                weights = modulo(weight / factorial(order), polynomial, _RATE)
                terms += [first * second for first, second in zip(weights, sums, strict=False)]
    return reduced(-total(terms))


@lru_cache(maxsize=256)
def _power_sums(factor: Exact, order: int, at_real: Transform, at_complex: Transform, region: Region) -> list[Exact]:
    """Return the sum of r^j times the transform at r over the roots r of a factor, for each j below its degree."""
    polynomial, body = monic(factor.coefficients(_RATE)), at_complex(exact(_RATE), order)
    if len(polynomial) == 3 and not is_rational_in(body, _RATE):
        centre = -polynomial[1] / 2
        square = centre**2 - polynomial[0]
        if region.signs(square) == POSITIVE or has_signs(square, POSITIVE):
            rates = [centre + sign * signless_root(square) for sign in (-1, 1)]
            return [total(rate**j * at_real(rate, order) for rate in rates) for j in range(2)]
    return [root_sum(exact(_RATE) ** j * body, _RATE, factor) for j in range(len(polynomial) - 1)]


def _principal_part(value: Exact, pole: Exact, multiplicity: int) -> list[Exact]:
    """Return the coefficients of the powers -1, -2, ... of the distance from a pole."""
    top = _taylor(value.numerator, pole, multiplicity)
    bottom = _taylor(value.denominator, pole, 2 * multiplicity)[multiplicity:]
    if is_zero(bottom[0]):
        raise OutOfReachError("two rates are equal, though they are not written alike")
    return power_series(top, bottom, multiplicity)[::-1]


def _taylor(polynomial: Exact, centre: Exact, count: int) -> list[Exact]:
    coefficients = []
    for k in range(count):
        coefficients.append(polynomial.replaced({_RATE: centre}))
        polynomial = polynomial.partial(_RATE) / (k + 1)
    return coefficients
