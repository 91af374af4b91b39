"""The special functions of real balls, for exported modules. Digits that cancel are made up by `_converged`."""

import decimal
import math
from decimal import Decimal
from typing import Any

from symrel.algebra.bridge.numerics import _Ball, _ball, _exp, _gamma, _ln, _pi, _sqrt


def _real(value: Any, least: Any = None) -> _Ball:
    """Return a ball, unless it is certain not to be real, or to lie below a bound."""
    x = _ball(value)
    if abs(x.imag) > x.error or (least is not None and not (x - least).may_be_zero() and (x - least).real < 0):
        raise ValueError("math domain error")
    return _Ball(x.real, error=x.error)


def _lowergamma(order: Any, value: Any) -> _Ball:
    """Return the lower incomplete gamma function, as x^a exp(-x) times the sum of x^k/(a (a + 1) ... (a + k))."""
    a, x = _real(order, 0), _real(value, 0)
    return _gamma(a) - _uppergamma(a, x) if _is_far(a, x) else _gamma_series(a, x)


def _is_far(a: _Ball, x: _Ball) -> bool:
    """Say whether the asymptotic series of the upper function reaches the working precision."""
    return x.real > 4 * decimal.getcontext().prec + 4 * a.size


def _gamma_series(a: _Ball, x: _Ball) -> _Ball:
    total = term = 1 / a
    k = 0
    while a.real + k < 2 * x.size + 1 or term.size > total.size.scaleb(-decimal.getcontext().prec):
        k += 1
        term = term * x / (a + k)
        total += term
    return total.widened(2 * term.size) * x**a * _exp(-x)


def _uppergamma(order: Any, value: Any) -> _Ball:
    """Return the upper incomplete gamma function: by its asymptotic series far out, else from the lower one."""
    a, x = _real(order), _real(value, 0)
    precision = decimal.getcontext().prec
    if _is_far(a, x):
        total = term = _ball(1)
        for k in range(1, 2 * precision + int(a.size) + 2):
            term = term * (a - k) / x
            total += term
        return total.widened(2 * term.size) * x ** (a - 1) * _exp(-x)
    if a.real > 0 or a.real != a.real.to_integral_value():
        return _gamma(a) - _gamma_series(a, x)
    # At 0, -1, ... both of those have a pole. Over x^a the function rises with a, so its neighbours bound it.
    step = Decimal(1).scaleb(-precision // 3)
    below, above = (_uppergamma(b, x) / x**b for b in (a - step, a + step))
    return below.widened((above - below).size + above.error) * x**a


def _beta(a: Any, b: Any) -> _Ball:
    return _gamma(_real(a, 0)) * _gamma(_real(b, 0)) / _gamma(_ball(a) + b)


def _erf(value: Any) -> _Ball:
    x = _real(value)
    return (
        _lowergamma(0.5, x * x) / _sqrt(_pi()) * (1 if x.real > 0 else -1)
        if not x.may_be_zero()
        else x.widened(x.size + x.error)
    )


def _erfc(value: Any) -> _Ball:
    x = _real(value)
    return _uppergamma(0.5, x * x) / _sqrt(_pi()) if x.real > 1 else 1 - _erf(x)


def _phi(value: Any) -> _Ball:
    return _erfc(-_ball(value) / _sqrt(2)) / 2


def _arctan(value: Any) -> _Ball:
    angle = _ln(1 + _real(value) * 1j)
    return _Ball(angle.imag, error=angle.error) if _ball(value).size or _ball(value).error else _ball(0)


def _lambertw(value: Any) -> _Ball:
    """Return the principal branch by Newton's method, which falls to the root from above, and bracket the result."""
    x = _real(value, -_exp(-1))
    if x.may_be_zero():
        return x.widened(x.size + x.error)
    precision = decimal.getcontext().prec
    w = x.real if abs(x.real) < 1 else (1 + x.real).ln()
    for _ in range(4 * precision):
        w -= (step := (w - x.real / w.exp()) / (1 + w))
        if abs(step) <= abs(w).scaleb(3 - precision) or w <= -1:
            break
    for digits in (precision - 8, precision * 3 // 4, precision // 2 - 4):
        gap = abs(w).scaleb(-digits)
        low, high = (_ball(end) * _exp(end) - x for end in (w - gap, w + gap))
        if high.real > high.error and (low.real < -low.error or w - gap <= -1):
            return _Ball(w, error=gap)
    raise ArithmeticError("LambertW could not be bounded")


def _polygamma(order: Any, value: Any) -> _Ball:
    """Return a polygamma function: its recurrence up to a large argument, and there its asymptotic series."""
    k, x, count = int(_ball(order).real), _real(value, 0), decimal.getcontext().prec // 2 + 5
    far = x + 4 * count + k
    total = (-_ln(far) if k == 0 else far**-k / k) + far ** -(k + 1) / 2
    for j in range(4 * count + k):
        total += (x + j) ** -(k + 1)
    # The tangent numbers give the Bernoulli numbers.
    tangents = [math.factorial(m) for m in range(count)]
    for m in range(1, count):
        for j in range(m, count):
            tangents[j] = (j - m) * tangents[j - 1] + (j - m + 2) * tangents[j]
    for m, tangent in enumerate(tangents, 1):
        above = (-1) ** (m - 1) * tangent * math.comb(k + 2 * m - 1, k)
        total += (term := above * far ** -(k + 2 * m) / (4**m * (4**m - 1)))
    return (-1) ** (k + 1) * math.factorial(k) * total.widened(term.size)
