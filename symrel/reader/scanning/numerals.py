"""Numbers as written, to exact fractions."""

import re
from fractions import Fraction

from flint import fmpz

from symrel.errors import InputError
from symrel.formula.tree import Negative, Node, Number, Power
from symrel.limits import current_limits, enforce

_COMMA = r"(?:\{,\}(?:\\[,!])?|,\\!|\\text\{,\})"
NUMBER = rf"""(?:[0-9]+(?:{_COMMA}[0-9]+)+|(?<![\^_])[0-9]{{1,3}}(?:\\,[0-9]{{3}}(?![0-9]))+|[0-9]+)
    (?:\.(?:[0-9]{{3}}\\,(?=[0-9]))*[0-9]+)?(?:[eE][-+]?[0-9]+)?|\.[0-9]+(?:[eE][-+]?[0-9]+)?"""
_NUMBER = re.compile(NUMBER, re.VERBOSE)
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9,])")
_SPACED_THOUSANDS = re.compile(r"(?<![\w.^,])(?<![\^_] )[1-9][0-9]{0,2}(?:(?:~|\\[ ;:]| )[0-9]{3}){2,}(?![0-9])")
_TYPESET_EXPONENT = re.compile(
    r"""([1-9]\.[0-9]+)(\\(?:mathrm|text|mbox)\{(?:[eE]\}(?:[-+]|\{[-+]\})?[0-9]+|[eE]\}\{[-+][0-9]+\}|[eE][-+]\}[0-9]+
    |[eE][-+]?[0-9]+\})|[eE]\{[-+]\}[0-9]+)(?![0-9.]|\s*\^)""",
    re.VERBOSE,
)


def unbroken(text: str) -> str:
    r"""Join each number that is broken across lines, or has spaces between its thousands or a typeset exponent.

    >>> unbroken(r"1~250~000 + 9.99\mathrm{e}{-4}")
    '1250000 + 9.99e-4'
    """
    text = _SPACED_THOUSANDS.sub(lambda found: re.sub(r"\D", "", found[0]), text)
    text = _TYPESET_EXPONENT.sub(lambda found: found[1] + "e" + re.sub(r"[^-+\d]", "", found[2]), text)
    return re.sub(r"(?<=[0-9.])\s*\\\\[\s&]*\\qquad \\relax (?=[0-9.])", "", text)


def without_separators(written: str) -> str:
    """Return a number without the marks between its thousands. One comma alone could be a decimal comma.

    >>> without_separators("1{,}250{,}000"), without_separators("47{,}619.05")
    ('1250000', '47619.05')
    """
    if not _NUMBER.fullmatch(written):
        raise InputError(f"{written or 'nothing'} is not a number that can be read")
    text = re.sub(_COMMA, ",", written).replace(r"\,", "")
    if "," in text and not _IN_THOUSANDS.match(text):
        raise InputError("a comma in a number may be a decimal comma or part thousands; write 1.5 or 1500")
    if text.count(",") == 1 and "." not in text:
        readings = f"{text.replace(',', '')} and, with a decimal comma, {text.replace(',', '.')}"
        raise InputError(f"there are two readings, {readings}; write the one that is meant")
    return text.replace(",", "")


def from_siunitx(written: str) -> str:
    r"""Return the argument of `\num` as a number is typed. To siunitx, a comma is a decimal point.

    >>> from_siunitx("1,5d-3"), from_siunitx("e6")
    ('1.5e-3', '1e6')
    """
    text = re.sub("^e", "1e", re.sub("[dDE]", "e", written)).replace("{,}", ",")
    return re.sub(r"(?<!\\),", "{,}" if _IN_THOUSANDS.match(text) else ".", text)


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
