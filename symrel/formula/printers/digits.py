"""Numbers as the printers write them."""

from fractions import Fraction

from flint import fmpz

from symrel.formula.tree import Negative, Node, Number, Quotient

_MOST_LEADING_ZEROS = 5


def digits_of(value: int) -> str:
    """Write a whole number, however long: Python's own conversion stops at 4,300 digits."""
    return str(value) if value.bit_length() < 3000 else str(fmpz(value))


def written_form(number: Number) -> Node:
    """Return the number itself if digits can write it, and else a sign or a quotient around such numbers."""
    value = number.value
    if value.numerator < 0:
        return Negative(written_form(Number(-value, number.last_digit)))
    if value.denominator == 1 or _places(number) is not None:
        return number
    return Quotient(Number(Fraction(value.numerator)), Number(Fraction(value.denominator)))


def _places(number: Number) -> int | None:
    """Return the number of decimal places, which is negative for `1.2e5`, or None if it is no decimal."""
    unit = number.last_digit
    if not unit or (number.value / unit).denominator != 1:
        return None
    above, below = digits_of(unit.numerator), digits_of(unit.denominator)
    return len(below) - len(above) if above.rstrip("0") == below.rstrip("0") == "1" else None


def mantissa_and_exponent(number: Number) -> tuple[str, int | None]:
    """Write a number to its last digit, with a power of ten only where that is needed or much shorter.

    >>> mantissa_and_exponent(Number(Fraction(59, 10**28), Fraction(1, 10**28)))
    ('5.9', -27)
    """
    places = _places(number)
    if places is None or number.last_digit is None:
        return digits_of(number.value.numerator), None
    digits = digits_of(int(number.value / number.last_digit))
    if 0 < places <= len(digits) + _MOST_LEADING_ZEROS:
        digits = digits.zfill(places + 1)
        return f"{digits[:-places]}.{digits[-places:]}", None
    if len(digits) == 1:
        return (digits, -places) if places > 0 else (f"0.{digits}", 1 - places)
    return f"{digits[0]}.{digits[1:]}", len(digits) - 1 - places
