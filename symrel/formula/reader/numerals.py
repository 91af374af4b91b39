"""Numbers as written, to exact fractions."""

from fractions import Fraction

from flint import fmpz

from symrel.formula.tree import Negative, Node, Number, Power
from symrel.limits import current_limits, enforce


def whole_number(digits: str) -> int:
    """Convert digits, however many: Python's own conversion stops at 4,300."""
    if len(digits) < 1000:
        return int(digits)
    enforce("digits", len(digits), "a number has too many digits")
    return int(fmpz(digits.lstrip("+")))


def number(text: str) -> Number:
    """Return the exact value of `12`, `47.50` or `1.2e-3`, with the unit of its last digit if it is a decimal.

    >>> number("47.50")
    Number(value=Fraction(95, 2), last_digit=Fraction(1, 100))
    """
    mantissa, _, exponent = text.lower().partition("e")
    integer, point, decimals = mantissa.partition(".")
    value = Fraction(whole_number(integer + decimals))
    if point:
        unit = Fraction(1, 10 ** len(decimals))
        written = Number(value * unit, unit)
    else:
        written = Number(value)
    return _scaled(written, whole_number(exponent)) if exponent else written


def _scaled(mantissa: Number, exponent: int) -> Number:
    enforce("exponent", abs(exponent), "a power of ten is too large")
    scale = Fraction(10) ** exponent
    if mantissa.last_digit is None:
        return Number(mantissa.value * scale, scale if exponent < 0 else None)
    return Number(mantissa.value * scale, mantissa.last_digit * scale)


def percent(written: Number) -> Number:
    """Return so many hundredths."""
    return Number(written.value / 100, written.last_digit and written.last_digit / 100)


def scientific(mantissa: Node, factor: Node) -> Number | None:
    """Return the one decimal that `5.9` times `10^{-27}` is, or None if the two factors are not of that form."""
    if not (isinstance(mantissa, Number) and isinstance(factor, Power) and factor.base == Number(Fraction(10))):
        return None
    negative = isinstance(factor.exponent, Negative)
    size = factor.exponent.operand if isinstance(factor.exponent, Negative) else factor.exponent
    if not isinstance(size, Number) or size.value.denominator != 1 or size.value > current_limits().exponent:
        return None
    if mantissa.last_digit is None and not (negative and mantissa.value.denominator == 1):
        return None
    return _scaled(mantissa, -int(size.value) if negative else int(size.value))
