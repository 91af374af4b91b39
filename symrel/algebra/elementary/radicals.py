"""Roots, with whole powers taken out from under them."""

from collections.abc import Callable, Sequence

from flint import arb, fmpq, fmpz

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, Function, Signs, Variable
from symrel.algebra.core.exact import ONE, Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.choice import absolute
from symrel.errors import UndefinedError


class Radical(Function):
    """The real root of some degree, and of an even degree the one that is not negative."""

    def __init__(self, radicand: Exact, degree: int) -> None:
        super().__init__(radicand, label=(degree,))
        self.radicand, self.degree = radicand, degree

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return root(operands[0], self.degree)

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return exact(self) * slopes[0] / (self.degree * self.radicand)

    def defined_where(self) -> list[SignConstraint]:
        return [] if self.degree % 2 else [SignConstraint(self.radicand, NONNEGATIVE)]

    def continuous_where(self, variable: Variable) -> list[SignConstraint]:
        return self.defined_where()

    def analytic_where(self, variable: Variable) -> list[SignConstraint]:
        return [SignConstraint(self.radicand, NONZERO if self.degree % 2 else POSITIVE)]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        ball = enclose(self.radicand)
        if ball > 0:
            return ball.root(self.degree)
        if ball < 0:
            return -(-ball).root(self.degree) if self.degree % 2 else arb.nan()
        if not ball.is_finite() or not (self.degree % 2 or ball >= 0 or self._is_real()):
            return arb.nan()
        reach = arb(0) if ball.is_zero() else ball.abs_upper().root(self.degree)
        return reach.union(-reach if self.degree % 2 else arb(0))

    def _is_real(self) -> bool:
        return bool(self.radicand.variables) and signs_of(self.radicand) <= NONNEGATIVE

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        signs = signs_of(self.radicand)
        return signs if self.degree % 2 else (signs & NONNEGATIVE or NONNEGATIVE)

    def relation(self, others: Sequence[Function]) -> Exact:
        return (exact(self) ** self.degree - self.radicand).numerator


def signed_factors(value: Exact) -> tuple[int, list[tuple[Exact, int]]]:
    """Return a sign, and primes and irreducible factors with their powers. None is certain to be negative."""
    constant, polynomials = value.factors()
    sign, factors = (1 if constant > 0 else -1), _primes(abs(constant))
    for factor, power in polynomials:
        if signs_of(factor) <= NONPOSITIVE:
            factor, sign = -factor, -sign if power % 2 else sign
        factors.append((factor, power))
    return sign, factors


def _primes(number: fmpq) -> list[tuple[Exact, int]]:
    """Split off the small primes; what is left of a large number stays whole, unless it is a square."""
    factors = []
    for part, direction in ((number.p, 1), (number.q, -1)):
        for prime, power in fmpz(part).factor_smooth(15, proved=0):
            while prime.is_square():
                prime, power = prime.isqrt(), 2 * power
            factors.append((exact(prime), direction * int(power)))
    return factors


def root(value: Exact, degree: int = 2) -> Exact:
    """Return the real root of a value.

    >>> root(exact(12))
    2*radical(2, 3)
    """
    if not value or degree == 1:
        return value
    even = degree % 2 == 0
    if even and signs_of(value) == NEGATIVE:
        raise UndefinedError("the root of a negative number")
    sign, factors = signed_factors(value)
    outside, unsure = ONE, exact(sign)
    for factor, power in factors:
        whole, left = divmod(power, degree)
        outside *= (absolute(factor) if even and whole % 2 else factor) ** whole
        if left and (not even or signs_of(factor) == POSITIVE):
            outside *= exact(Radical(factor, degree)) ** left
        else:
            unsure *= factor**left
    if not even or unsure == 1:
        return outside * unsure
    if unsure.rational is not None:
        raise UndefinedError("the root of a negative number")
    return outside * exact(Radical(unsure, degree))
