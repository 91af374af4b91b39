"""Rigorous asymptotic expansions: enclosures of a term that hold for every k from a start on.

They are Taylor models in the scales k^p (ln k)^b. What is cut off is kept as a coefficient that varies in a ball.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction
from math import prod

from flint import arb, fmpq

from symrel.algebra.sequences.terms import need
from symrel.errors import OutOfReachError

ORDER = 14
_MOST_TERMS = 3 * ORDER


class Kind(IntEnum):
    """A coefficient is one number in its ball, that times (-1)^k, or any number in the ball at each k."""

    STEADY = 0
    ALTERNATING = 1
    VARYING = 2


# The powers of k and of ln k.
Scale = tuple[Fraction, int]
Terms = dict[tuple[Scale, Kind], arb]
CONSTANT: Scale = (Fraction(0), 0)
LOGARITHM: Scale = (Fraction(0), 1)


def as_ball(number: Fraction) -> arb:
    """Return a ball around a fraction."""
    return arb(fmpq(number.numerator, number.denominator))


def scale_at(scale: Scale, k: arb) -> arb:
    """Return k^p (ln k)^b."""
    return k ** as_ball(scale[0]) * k.log() ** scale[1]


def _values(coefficient: arb, kind: Kind) -> arb:
    return coefficient.union(-coefficient) if kind is Kind.ALTERNATING else coefficient


@dataclass(frozen=True)
class Asymptotic:
    """A sum of coefficients times scales for k >= `start`, times the exponential of a growing `exponent`, if any."""

    start: int
    terms: Terms
    exponent: Asymptotic | None = None

    def single(self, coefficient: arb, scale: Scale = CONSTANT, kind: Kind = Kind.STEADY) -> Asymptotic:
        """Return one term, from the same start."""
        return self._of([((scale, kind), coefficient)])

    @property
    def lead(self) -> Scale:
        """The largest scale."""
        return max((scale for scale, _ in self.terms), default=CONSTANT)

    def bound(self, scale: Scale) -> arb:
        """Return a ball that holds the terms divided by a scale, which none of them may exceed."""
        parts = (
            _values(c, kind) * self._range((p - scale[0], b - scale[1])) for ((p, b), kind), c in self.terms.items()
        )
        return sum(parts, arb(0))

    def _range(self, scale: Scale) -> arb:
        """Return the values of a bounded scale. It falls from ln k = -b/p on."""
        need(scale <= CONSTANT, "a term is not certain to be bounded")
        if scale == CONSTANT:
            return arb(1)
        peak = as_ball(-scale[1] / scale[0]).exp() if scale[1] > 0 else arb(0)
        return scale_at(scale, peak.max(arb(self.start))).union(arb(0))

    def _of(self, terms: Iterable[tuple[tuple[Scale, Kind], arb]]) -> Asymptotic:
        """Collect like terms, and put all the small ones into one that varies."""
        found: Terms = {}
        for key, coefficient in terms:
            found[key] = found[key] + coefficient if key in found else coefficient
        keys = sorted((key for key, coefficient in found.items() if not coefficient.is_zero()), reverse=True)
        kept = {key: found[key] for key in keys[:_MOST_TERMS] if key[0][0] > keys[0][0][0] - ORDER}
        if rest := keys[len(kept) :]:
            key = (rest[0][0], Kind.VARYING)
            kept[key] = kept.get(key, 0) + Asymptotic(self.start, {one: found[one] for one in rest}).bound(key[0])
        return Asymptotic(self.start, kept)

    def __add__(self, other: Asymptotic) -> Asymptotic:
        if not self.terms or not other.terms:
            return self if self.terms else other
        if self.exponent is None and other.exponent is None:
            return self._of([*self.terms.items(), *other.terms.items()])
        gap = _joined(self.exponent, other.exponent and other.exponent * self.single(arb(-1)))
        large, small = (other, self) if gap and gap.bound(gap.lead) < 0 else (self, other)
        relative = gap and (gap if small is self else gap * self.single(arb(-1)))
        return replace(
            replace(large, exponent=None) + replace(small, exponent=relative).plain(), exponent=large.exponent
        )

    def __mul__(self, other: Asymptotic) -> Asymptotic:
        products = (
            (((p + q, b + c), Kind.VARYING), _values(x, one) * _values(y, two))
            if Kind.VARYING in (one, two)
            else (((p + q, b + c), Kind(one ^ two)), x * y)
            for ((p, b), one), x in self.terms.items()
            for ((q, c), two), y in other.terms.items()
        )
        return replace(self._of(products), exponent=_joined(self.exponent, other.exponent))

    def plain(self) -> Asymptotic:
        """Return the same without an exponential, which must decay: it is at most a multiple of a power of k."""
        if self.exponent is None or not self.terms:
            return replace(self, exponent=None)
        growth = max(self.lead[0], Fraction(0))
        for power in (ORDER + growth, 3 + growth, Fraction(0)):
            exponent = self.exponent + self.single(as_ball(power), LOGARITHM)
            if (rate := exponent.bound(exponent.lead)) < 0:
                most = (rate.upper() * scale_at(exponent.lead, arb(self.start))).exp()
                factor = self.single(most.union(arb(0)), (-power, 0), Kind.VARYING)
                return replace(self, exponent=None) * factor
        raise OutOfReachError("an exponential is not certain to decay")

    def exp(self) -> Asymptotic:
        """Return the exponential."""
        terms = self.plain().terms
        large = Asymptotic(self.start, {key: c for key, c in terms.items() if key[0] > CONSTANT})
        rest = Asymptotic(self.start, {key: c for key, c in terms.items() if key[0] <= CONSTANT})
        result = rest.taylor(lambda j, x: x.exp() / arb.fac_ui(j))
        if large.terms.keys() == {(LOGARITHM, Kind.STEADY)}:
            # A power of k whose exponent is no fraction is only bounded by one whose exponent is.
            above = Fraction(int((1024 * large.bound(LOGARITHM)).upper().ceil().fmpz()), 1024)
            return result * self.single(arb(0).union(arb(1)), (above, 0), Kind.VARYING)
        return replace(result, exponent=large if large.terms else None)

    def log(self) -> Asymptotic:
        """Return the logarithm."""
        (p, b), rest = self._normalised()
        need(not b, "a term has an iterated logarithm")
        small = rest.taylor(lambda j, x: (-1) ** (j - 1) / (j * x**j) if j else x.log())
        return small + self.single(as_ball(p), LOGARITHM) + (self.exponent or self.single(arb(0)))

    def power(self, degree: Fraction) -> Asymptotic:
        """Return a rational power."""
        if degree.denominator == 1 and 0 < degree <= ORDER:
            return prod([self] * (int(degree) - 1), start=self)
        (p, b), rest = self._normalised()
        need((b * degree).denominator == 1, "a term has a root of a logarithm")
        r = as_ball(degree)
        small = rest.taylor(lambda j, x: (r - j + 1).rising(j) / arb.fac_ui(j) * x ** (r - j))
        exponent = self.exponent and self.exponent * self.single(r)
        return replace(small * self.single(arb(1), (p * degree, int(b * degree))), exponent=exponent)

    def _normalised(self) -> tuple[Scale, Asymptotic]:
        p, b = self.lead
        return (p, b), replace(self, exponent=None) * self.single(arb(1), (-p, -b))

    def taylor(self, coefficient: Callable[[int, arb], arb]) -> Asymptotic:
        """Apply a function with these Taylor coefficients to a bounded value, with Lagrange's form of the remainder."""
        centre, values = self.terms.get((CONSTANT, Kind.STEADY), arb(0)), self.bound(CONSTANT)
        small = Asymptotic(self.start, {key: c for key, c in self.terms.items() if key != (CONSTANT, Kind.STEADY)})
        if not small.terms:
            result = self.single(coefficient(0, centre))
        elif small.lead == CONSTANT:
            result = self.single(coefficient(0, values), kind=Kind.VARYING)
        else:
            count = min(ORDER, int(ORDER / -small.lead[0]) + 1) if small.lead[0] else ORDER
            result = self.single(coefficient(count, values.union(centre)), kind=Kind.VARYING)
            for j in reversed(range(count)):
                result = result * small + self.single(coefficient(j, centre))
        need(all(c.is_finite() for c in result.terms.values()), "a function may not be smooth along a tail")
        return result


def _joined(first: Asymptotic | None, second: Asymptotic | None) -> Asymptotic | None:
    """Add two exponents."""
    both = first + second if first and second else first or second
    return both if both and both.terms else None
