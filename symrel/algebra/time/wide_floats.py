"""Vectors of numbers that are not negative, with 106 bits and exponents that never overflow, at the speed of NumPy.

A number is (high + low) 2^exponent. Nothing cancels, so each operation errs by a small part of its own result: at most
8 u^2 with u = 2^-53, as in Joldes, Muller and Popescu, "Tight and rigorous error bounds for basic building blocks of
double-word arithmetic". A vector counts the operations behind it, and so can give balls.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy
from flint import arb
from numpy.typing import NDArray

Floats = NDArray[numpy.float64]
Indices = NDArray[numpy.int64]

# One operation, or one conversion from a ball, keeps this many bits.
_BITS = 102
_EXPONENT_OF_ZERO = -(2**60)
_SPLITTER = 2.0**27 + 1
# A term that is smaller than another by more bits than this is dropped from their sum.
_NEGLIGIBLE = 200
_HALVINGS = numpy.append(0.5 ** numpy.arange(_NEGLIGIBLE), 0.0)


def fits(ball: arb) -> bool:
    """Say whether a ball is zero, or positive and tight enough to become a wide float."""
    return ball.is_zero() or (ball > 0 and ball.rel_accuracy_bits() > _BITS + 4 and abs(ball.log()) < 2**40)


@dataclass(frozen=True)
class WideFloats:
    """A vector whose entries are each at most `roundings` operations away from exact.

    >>> from flint import ctx
    >>> with ctx.workprec(128):
    ...     third = WideFloats.of([arb(1) / 3])
    ...     (third * third + third).ball(0).str(25, radius=False)
    '0.4444444444444444444444444'
    """

    high: Floats
    low: Floats
    exponent: Indices
    roundings: int

    @staticmethod
    def of(balls: Sequence[arb]) -> WideFloats:
        """Return the vector of some balls, each of which `fits`."""
        high, low, exponent = zip(*map(_parts, balls), strict=True)
        return WideFloats(numpy.array(high), numpy.array(low), numpy.array(exponent, dtype=numpy.int64), 1)

    def ball(self, place: int) -> arb:
        """Return a ball around the true value of an entry."""
        value = arb(float(self.high[place])) + arb(float(self.low[place]))
        if value.is_zero():
            return value
        spread = (1 - arb(2) ** -_BITS) ** -self.roundings - 1
        return value * arb(2) ** int(self.exponent[place]) * arb(1, spread.abs_upper())

    def __getitem__(self, places: Indices) -> WideFloats:
        return WideFloats(self.high[places], self.low[places], self.exponent[places], self.roundings)

    def __mul__(self, other: WideFloats) -> WideFloats:
        (a, b), (c, d) = _halves(self.high), _halves(other.high)
        high = self.high * other.high
        low = (((a * c - high) + a * d + b * c) + b * d) + (self.high * other.low + self.low * other.high)
        return _normalised(high, low, self.exponent + other.exponent, self.roundings + other.roundings + 1)

    def __add__(self, other: WideFloats) -> WideFloats:
        exponent = numpy.maximum(self.exponent, other.exponent)
        own, its = (_HALVINGS.take(exponent - part.exponent, mode="clip") for part in (self, other))
        first, second = self.high * own, other.high * its
        high = first + second
        low = (numpy.minimum(first, second) - (high - numpy.maximum(first, second))) + (
            self.low * own + other.low * its
        )
        return _normalised(high, low, exponent, max(self.roundings, other.roundings) + 1)


def _parts(ball: arb) -> tuple[float, float, int]:
    if ball.is_zero():
        return 0.0, 0.0, _EXPONENT_OF_ZERO
    mantissa, exponent = map(int, ball.mid().man_exp())
    shift = mantissa.bit_length() - 120
    mantissa = mantissa >> shift if shift > 0 else mantissa << -shift
    high = float(mantissa)
    return high * 2.0**-120, float(mantissa - int(high)) * 2.0**-120, exponent + shift + 120


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Split floats into two of 26 bits, whose products are exact."""
    scaled = values * _SPLITTER
    upper = scaled - (scaled - values)
    return upper, values - upper


def _normalised(high: Floats, low: Floats, exponent: Indices, roundings: int) -> WideFloats:
    total = high + low
    mantissa, shift = numpy.frexp(total)
    low = numpy.ldexp(low - (total - high), -shift)
    return WideFloats(mantissa, low, numpy.where(mantissa, exponent + shift, _EXPONENT_OF_ZERO), roundings)
