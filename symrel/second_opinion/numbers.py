"""Arithmetic on FLINT's own types.

A number is an exact fraction for as long as it can be, and then a complex ball. The radius of a ball holds the
rounding error, and the estimated error of any numerical method that led to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, TypeAlias

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from symrel.second_opinion.effort import ImpreciseError, NoValueError, UnsureError, spend, took_branches

# An `fmpq` or an `acb`.
Number: TypeAlias = Any
# An `fmpq_mat` or an `acb_mat`.
Matrix: TypeAlias = Any
# A number, a matrix, an `Image`, a `Clock`, or the float `inf` with either sign.
Value: TypeAlias = Any

ZERO, ONE = fmpq(0), fmpq(1)
# A fraction of more bits than this gives way to a ball.
LONGEST_FRACTION = 20_000
_PRODUCTS_PER_STEP = 60


@dataclass(frozen=True, eq=False)
class Clock:
    """The value of the time in a formula whose Laplace transform, or generating function, is wanted at `point`."""

    point: Number
    discrete: bool

    def of_constant(self, value: Number) -> Number:
        """Return the transform of a constant."""
        return divide(value, 1 - self.point if self.discrete else self.point)


@dataclass(frozen=True)
class Image:
    """A function of time that is known by its transform. It can only be added to and scaled."""

    value: Number
    clock: Clock


def is_matrix(value: Value) -> bool:
    return type(value) is fmpq_mat or type(value) is acb_mat


def is_infinite(value: Value) -> bool:
    return type(value) is float


def is_zero(value: Value) -> bool:
    """Say whether a value is exactly the number 0."""
    return (type(value) is fmpq and not value) or (type(value) is acb and value.is_zero())


def unwrapped(value: Value) -> Value:
    """Return the entry of a matrix that has just one; anything else as it is."""
    return value[0, 0] if is_matrix(value) and value.nrows() == 1 == value.ncols() else value


def scalar(value: Value) -> Number:
    """Return a value that must be a finite number."""
    if type(value) is fmpq or type(value := unwrapped(value)) in (fmpq, acb):
        return value
    raise NoValueError if is_infinite(value) else UnsureError("it expected a number")


def whole(value: Value) -> int:
    """Return a value that must be a whole number."""
    if type(number := scalar(value)) is not fmpq or number.q != 1:
        raise UnsureError("it expected a whole number")
    return int(number.p)


def real(number: Number) -> arb:
    """Return the ball of a number that must be real."""
    if type(number) is fmpq:
        return arb(number)
    if not number.imag.contains(0):
        raise UnsureError("it expected a real number")
    return number.real


def sign(value: Value) -> int:
    """Return the sign of a real value, if that is certain."""
    if type(value) is not fmpq and not is_infinite(value):
        value = real(scalar(value))
        if value.contains(0) and not value.is_zero():
            raise ImpreciseError
    return (value > 0) - (value < 0)


def branch(value: Value) -> int:
    """Return the sign of a value that decides between formulas."""
    took_branches(outcome := sign(value))
    return outcome


def matrix_of(rows: Sequence[Sequence[Number]]) -> Matrix:
    """Return the matrix with these rows."""
    entries = [entry for row in rows for entry in row]
    spend(len(entries) / 10)
    kind: Any = acb_mat if acb in map(type, entries) else fmpq_mat
    return kind(len(rows), len(rows[0]) if rows else 0, entries)


def as_ball(value: Value) -> Value:
    """Return a number or a matrix in balls."""
    return acb(value) if type(value) is fmpq else acb_mat(value) if type(value) is fmpq_mat else value


def alike(first: Value, second: Value) -> tuple[Value, Value]:
    """Return two values both exact, or both in balls."""
    if {type(first), type(second)} <= {fmpq, fmpq_mat}:
        return first, second
    return as_ball(first), as_ball(second)


def spend_on_products(count: float) -> None:
    """Pay for multiplications that FLINT makes in bulk."""
    spend(1 + count * max(1, ctx.prec / 256) / _PRODUCTS_PER_STEP)


def add(first: Value, second: Value) -> Value:
    """Add values. The number 0 may be added to a matrix."""
    if type(first) in (fmpq, acb) and type(second) in (fmpq, acb):
        return first + second
    first, second = unwrapped(first), unwrapped(second)
    if is_zero(first) or is_zero(second):
        return second if is_zero(first) else first
    if is_matrix(first) and is_matrix(second):
        first, second = alike(first, second)
        return first + second
    if type(first) is Image or type(second) is Image:
        clock = (first if type(first) is Image else second).clock
        return Image(transform_of(first, clock) + transform_of(second, clock), clock)
    if is_infinite(first) and is_infinite(second) and first != second:
        raise NoValueError
    return first if is_infinite(first) else second if is_infinite(second) else scalar(first) + scalar(second)


def transform_of(value: Value, clock: Clock) -> Number:
    """Return the transform of a value that is an image or a constant."""
    return value.value if type(value) is Image and value.clock is clock else clock.of_constant(scalar(value))


def subtract(first: Value, second: Value) -> Value:
    return add(first, multiply(-ONE, second))


def multiply(first: Value, second: Value) -> Value:
    """Multiply values, matrices in their order."""
    if type(first) in (fmpq, acb) and type(second) in (fmpq, acb):
        product = first * second
        return acb(product) if type(product) is fmpq and product.height_bits() > LONGEST_FRACTION else product
    first, second = unwrapped(first), unwrapped(second)
    if type(first) is Image or type(second) is Image:
        image, factor = (first, second) if type(first) is Image else (second, first)
        return Image(image.value * scalar(factor), image.clock)
    if is_infinite(first) or is_infinite(second):
        if not (direction := sign(first) * sign(second)):
            raise NoValueError
        return direction * inf
    if is_matrix(first) and is_matrix(second):
        spend_on_products(first.nrows() * first.ncols() * second.ncols())
    first, second = alike(*(one if is_matrix(one) else scalar(one) for one in (first, second)))
    return first * second


def divide(top: Value, bottom: Value) -> Value:
    """Divide a value by a number."""
    if is_infinite(bottom):
        return 0 * scalar(top)
    if is_zero(bottom := scalar(bottom)):
        raise NoValueError
    return multiply(top, 1 / bottom)


def entries(value: Value) -> list[Value]:
    """Return the entries of a matrix by rows, or a single value in a list."""
    return value.entries() if is_matrix(value) else [value]


def _balls(value: Value) -> list[acb]:
    balls = [acb(scalar(entry)) for entry in entries(value)]
    if not all(ball.is_finite() for ball in balls):
        raise ImpreciseError
    return balls


def at_most(value: Value) -> arb:
    """Return an upper bound on the modulus of a number, or of a matrix's largest entry."""
    return max(ball.abs_upper() for ball in _balls(value))


def at_least(value: Value) -> arb:
    """Return a lower bound on the same."""
    return max(ball.abs_lower() for ball in _balls(value))


def widened(value: Value, error: arb) -> Value:
    """Add an estimate of a method's error to the radius of a value."""
    if error.is_zero():
        return value
    noise = arb(0, error.abs_upper())
    if is_matrix(value):
        return matrix_of([[widened(entry, error) for entry in row] for row in value.tolist()])
    ball = acb(value)
    return ball + (noise if ball.imag.is_zero() else acb(noise, noise))


def tiny(bits: int) -> fmpq:
    """Return 2^-bits."""
    return fmpq(1, 1 << bits)
