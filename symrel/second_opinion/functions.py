"""The built-in functions of numbers."""

from collections.abc import Callable
from functools import reduce
from math import inf

from flint import acb, fmpq, fmpz

from symrel.second_opinion.effort import ImpreciseError, NoValueError, spend, took_branches
from symrel.second_opinion.numbers import (
    LONGEST_FRACTION,
    ONE,
    ZERO,
    Number,
    Value,
    add,
    branch,
    divide,
    is_infinite,
    is_zero,
    multiply,
    real,
    scalar,
    sign,
    subtract,
)

# The signs of left minus right for which each comparison holds.
SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
_LARGEST_FACTORIAL = 2000


def is_whole(number: Number) -> bool:
    return type(number) is fmpq and number.q == 1


def _is_negative(number: Number) -> bool:
    """Say whether a number is real and below 0."""
    return (type(number) is fmpq or number.imag.is_zero()) and sign(number) < 0


def power(base: Value, exponent: Number) -> Value:
    """Return a real power, in which an odd root of a negative number is negative and 0^0 is 1."""
    if is_infinite(base):
        if base < 0 or not sign(exponent):
            raise NoValueError
        return inf if sign(exponent) > 0 else ZERO
    if is_zero(base := scalar(base)):
        if (direction := branch(exponent)) < 0:
            raise NoValueError
        return ZERO if direction else ONE
    if is_whole(exponent):
        if type(base) is fmpq and abs(base) == 1:
            return base ** int(exponent.p % 2)
        is_short = type(base) is fmpq and base.height_bits() * abs(exponent) < LONGEST_FRACTION
        return base ** int(exponent.p) if is_short else acb(base) ** exponent.p
    if _is_negative(base):
        if type(exponent) is not fmpq or exponent.q % 2 == 0:
            raise NoValueError
        return (-1) ** int(exponent.p % 2) * power(-base, exponent)
    if type(base) is fmpq and type(exponent) is fmpq and exponent.q < 100:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return power(root, fmpq(exponent.p))
    return acb(base) ** acb(exponent)


def exp(value: Value) -> Value:
    if is_infinite(value):
        return inf if value > 0 else ZERO
    return ONE if is_zero(value) else acb(scalar(value)).exp()


def _logarithm(number: Number) -> Number:
    if is_zero(number) or _is_negative(number):
        raise NoValueError
    return ZERO if number == 1 else acb(number).log()


def factorial(number: Number) -> Number:
    if is_whole(number) and number < 0:
        raise NoValueError
    if is_whole(number) and number < _LARGEST_FACTORIAL:
        return fmpq(fmpz.fac_ui(number.p))
    return acb(number + 1).gamma()


def _binomial(top: Number, bottom: Number) -> Number:
    if is_whole(top) and is_whole(bottom):
        if branch(bottom + ONE / 2) < 0 or (top >= 0 and branch(top - bottom + ONE / 2) < 0):
            return ZERO
        bottom = min(bottom, top - bottom) if top >= 0 else bottom
    if is_whole(bottom) and bottom < _LARGEST_FACTORIAL:
        spend(max(int(bottom.p), 0))
        return reduce(multiply, ((top - k) / (k + 1) for k in range(int(bottom.p))), ONE) if bottom >= 0 else ZERO
    return factorial(top) * acb(bottom + 1).rgamma() * acb(top - bottom + 1).rgamma()


def _floor(number: Number) -> Number:
    below = number.floor() if type(number) is fmpq else real(number).floor().unique_fmpz()
    if below is None:
        raise ImpreciseError
    took_branches(int(below))
    return fmpq(below)


def compared(first: Value, second: Value) -> int:
    """Return the sign of the difference of two values, which decides between formulas."""
    return branch(ZERO if first is second or (is_infinite(first) and first == second) else subtract(first, second))


def extreme(direction: int, *values: Value) -> Value:
    """Return the largest of some values for direction 1, and the smallest for -1."""

    def better(first: Value, second: Value) -> Value:
        return first if compared(first, second) == direction else second

    return reduce(better, values)


def _lower_gamma(a: Number, x: Number) -> Number:
    if is_zero(a) or _is_negative(a) or _is_negative(x):
        raise NoValueError
    return ZERO if is_zero(x) else acb(x).gamma_lower(a)


def _upper_gamma(a: Number, x: Number) -> Number:
    if _is_negative(x) or (is_zero(x) and (is_zero(a) or _is_negative(a))):
        raise NoValueError
    return factorial(a - 1) if is_zero(x) else acb(x).gamma_upper(a)


def _beta(a: Number, b: Number) -> Number:
    if any(is_zero(one) or _is_negative(one) for one in (a, b)):
        raise NoValueError
    return divide(multiply(factorial(a - 1), factorial(b - 1)), factorial(a + b - 1))


def _lambert_w(x: Number) -> Number:
    if real(acb(x) + acb(-1).exp()) < 0:
        raise NoValueError
    return acb(x).lambertw()


# The limits of functions as their last argument tends to infinity with some sign, given that sign and the others.
AT_INFINITY: dict[str, Callable[..., Value]] = {
    "erf": lambda side: side * ONE,
    "erfc": lambda side: ONE - side,
    "Phi": lambda side: (ONE + side) / 2,
    "arctan": lambda side: side * acb.pi() / 2,
    "lowergamma": lambda side, a: add(_lower_gamma(a, side * ONE), _upper_gamma(a, ONE)),
    "uppergamma": lambda side, a: multiply(ZERO, _upper_gamma(a, side * ONE)),
}
OF_NUMBERS: dict[str, Callable[..., Number]] = {
    "ln": _logarithm,
    "sqrt": lambda x: power(x, ONE / 2),
    "root": lambda x, degree: power(x, divide(ONE, degree)),
    "factorial": factorial,
    "Gamma": lambda x: factorial(x - 1),
    "binomial": _binomial,
    "lowergamma": _lower_gamma,
    "uppergamma": _upper_gamma,
    "Beta": _beta,
    "polygamma": lambda order, x: acb(x).polygamma(acb(order)),
    "erf": lambda x: acb(x).erf(),
    "erfc": lambda x: acb(x).erfc(),
    "Phi": lambda x: (-acb(x) / acb(2).sqrt()).erfc() / 2,
    "LambertW": _lambert_w,
    "arctan": lambda x: acb(x).atan(),
    "sin": lambda x: acb(x).sin(),
    "cos": lambda x: acb(x).cos(),
    "sinh": lambda x: acb(x).sinh(),
    "cosh": lambda x: acb(x).cosh(),
    "tanh": lambda x: acb(x).tanh(),
    "abs": lambda x: branch(x) * x,
    "floor": _floor,
    "ceil": lambda x: -_floor(-x),
    "mod": lambda x, y: x - y * _floor(divide(x, y)),
}
