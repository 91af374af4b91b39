"""Ball arithmetic on `decimal`, for formulas that leave symrel. An exported module gets a copy of what it needs.

Each number carries a bound on its error, and a formula is evaluated with ever more digits until that bound is small.
All names begin with an underscore, which keeps them apart from those of a user's parameters and results.
"""

import cmath
import decimal
import functools
import math
import numbers
import sys
import warnings
from decimal import Decimal
from typing import Any


def _precise(formula: Any, fixed: str = "") -> Any:
    """Make a formula take and return floats, and work in as many digits as it needs."""

    @functools.wraps(formula)
    def function(*values: Any, **named: Any) -> Any:
        given = dict(zip(formula.__code__.co_varnames[: formula.__code__.co_argcount], values, strict=False))
        if len(given) < len(values) or given.keys() & named:
            return formula(*values, **named)  # which raises the usual TypeError
        return _evaluated(formula, given | named, fixed.split())

    return function


def _precise_with(fixed: str) -> Any:
    """Do the same for a formula that is not continuous in some of its arguments."""
    return lambda formula: _precise(formula, fixed)


def _evaluated(formula: Any, given: dict[str, Any], fixed: list[str]) -> Any:
    """Return the value of a formula as a float. Where it is 0/0, as for equal rates, return its limit."""
    if any(getattr(value, "ndim", 0) for value in given.values()):
        each = sys.modules["numpy"].vectorize(lambda **one: _evaluated(formula, one, fixed))
        return each(**given)
    if any(getattr(value, "free_symbols", None) for value in given.values()):
        return formula(**given)
    if any(value != value for value in given.values()):
        return math.nan
    is_real = not any(isinstance(value, complex) for value in given.values())
    try:
        return _floats(_converged(lambda: formula(**_moved(given, [], 0)), patience=80), is_real)
    except ArithmeticError:
        movable = [name for name in given if name not in fixed]
        near, nearer = (_converged(functools.partial(_beside, formula, given, movable, k)) for k in (30, 40))
        return _limit(_floats(near, is_real), _floats(nearer, is_real))


def _beside(formula: Any, given: dict[str, Any], movable: list[str], digit: int) -> Any:
    return formula(**_moved(given, movable, digit))


def _moved(given: dict[str, Any], movable: list[str], digit: int) -> dict[str, Any]:
    """Return the arguments as balls, with some changed from a far digit on, each by another amount."""
    balls = {name: _law(value) if callable(value) else _ball(value) for name, value in given.items()}
    for position, name in enumerate(movable):
        if not callable(value := balls[name]):
            change = Decimal(digit + position).sqrt().scaleb(-digit) * (position + 1) ** (digit // 10)
            balls[name] = value - value * change if value.size else _Ball(change)
    return balls


def _law(function: Any) -> Any:
    """Call the user's function with balls if it can take them. A float that it returns has only its own digits."""

    def call(*values: Any) -> _Ball:
        try:
            result = function(*values)
        except (TypeError, AttributeError, ValueError):
            result = function(*(value if isinstance(value, int) else _floats(value, False) for value in values))
        is_rounded = not isinstance(result, (_Ball, numbers.Rational)) and (result != 1 or _ball(values[0]).size)
        return _ball(result).widened(_ball(result).size * Decimal("2e-16") if is_rounded else 0)

    return call


def _converged(formula: Any, digits: int = 17, patience: int = 2560) -> Any:
    """Double the precision until a result has so many digits. Past `patience`, an error is the formula's own."""
    precision, before = 2 * digits + 6, None
    while True:
        with decimal.localcontext(decimal.Context(precision, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)):
            try:
                result = formula()
                loose = [ball for ball in _entries(result) if not ball.has_digits(digits)]
                error = max((ball.error for ball in loose), default=0)
                if not loose or precision > 2560 or (before and before / 2 < error < before * 2):
                    if not all(ball.has_digits(11) for ball in loose):
                        warnings.warn(f"digits are lost: the result may be off by {error:.0e}", stacklevel=4)
                    return result
                before = error
            except ArithmeticError:
                if precision >= patience:
                    raise
        precision *= 2


def _entries(result: Any) -> "list[_Ball]":
    return [ball for entry in result for ball in _entries(entry)] if isinstance(result, list) else [_ball(result)]


def _floats(result: Any, is_real: bool) -> Any:
    if isinstance(result, list):
        return [_floats(entry, is_real) for entry in result]
    value = complex(_ball(result)) + 0
    if is_real and abs(value.imag) > 1e-12 * abs(value.real):
        raise ValueError("math domain error")
    return value.real if is_real or not value.imag else value


def _limit(near: Any, nearer: Any) -> Any:
    """Return what two values tend to, which were found from different directions."""
    if isinstance(near, list):
        return [_limit(*pair) for pair in zip(near, nearer, strict=True)]
    if cmath.isclose(near, nearer, rel_tol=1e-12):
        return nearer
    if abs(nearer) < abs(near) / 1000:
        return 0.0
    raise ZeroDivisionError("the formula has no value here, and no limit")


def _ball(value: Any) -> "_Ball":
    """Return any number as a ball. A float is the decimal that it prints as."""
    if isinstance(value, _Ball):
        return value
    if isinstance(value, (int, Decimal)):
        return _Ball(Decimal(value))
    if isinstance(value, numbers.Rational):
        return _ball(int(value.numerator)) / int(value.denominator)
    if isinstance(value, str):
        raise TypeError("a number is needed, not text")
    parts = complex(value).real, complex(value).imag
    return _Ball(*(Decimal(repr(part).replace("inf", "1e1000")) for part in parts))


@functools.total_ordering
class _Ball:
    """A complex number, and a bound on its error."""

    __slots__ = ("error", "imag", "real", "size")

    def __init__(self, real: Decimal, imag: Decimal = Decimal(0), error: Decimal = Decimal(0)) -> None:
        self.real, self.imag, self.error, self.size = real, imag, error, abs(real) + abs(imag)

    def widened(self, error: Any) -> "_Ball":
        return _Ball(self.real, self.imag, self.error + error)

    def rounded(self, size: Decimal) -> "_Ball":
        """Allow for the rounding of terms of some size."""
        self.error += size.scaleb(2 - decimal.getcontext().prec)
        return self

    def has_digits(self, digits: int) -> bool:
        """Say whether so many digits are right, or the error is below the smallest float."""
        return self.error <= self.size.scaleb(-digits) or self.error.adjusted() < -310 - digits

    def may_be_zero(self) -> bool:
        return self.size <= 4 * self.error

    def __add__(self, other: Any) -> "_Ball":
        other = _ball(other)
        total = _Ball(self.real + other.real, self.imag + other.imag, self.error + other.error)
        return total.rounded(total.size)

    def __mul__(self, other: Any) -> "_Ball":
        other = _ball(other)
        real, imag = self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        error = self.error * (other.size + other.error) + self.size * other.error
        return _Ball(real, imag, error).rounded(self.size * other.size)

    def __rtruediv__(self, other: Any) -> "_Ball":
        if self.may_be_zero():
            raise ZeroDivisionError("division by zero")
        square = self.real**2 + self.imag**2
        inverse = _Ball(self.real / square, -self.imag / square, 2 * self.error / square)
        return inverse.rounded(inverse.size) * other

    def __pow__(self, exponent: Any) -> "_Ball":
        y = _ball(exponent)
        is_positive = not self.imag and self.real > 4 * self.error
        if y.imag or y.real != y.real.to_integral_value() or (y.error and is_positive):
            if self.may_be_zero() and y.real > 0:
                return _Ball(Decimal(0), error=(self.size + self.error) ** y.real)
            return _exp(y * _ln(self))
        result = _ball(1)
        for digit in f"{abs(int(y.real)):b}":
            result = result * result * self if digit == "1" else result * result
        return result if y.real >= 0 else 1 / result

    def sign_against(self, other: Any) -> int:
        """Compare with another real number. The two are equal if they cannot be told apart in 30 digits."""
        gap = self - other
        if not gap.may_be_zero():
            return 1 if gap.real > 0 else -1
        if _Ball(self.size, error=gap.error).has_digits(30):
            return 0
        raise ArithmeticError("two numbers cannot be compared")

    def __eq__(self, other: object) -> bool:
        return self.sign_against(other) == 0

    def __lt__(self, other: Any) -> bool:
        return self.sign_against(other) < 0

    def __neg__(self) -> "_Ball":
        return _Ball(self.real.copy_negate(), self.imag.copy_negate(), self.error)

    def __abs__(self) -> "_Ball":
        return _Ball(self.real.copy_abs(), error=self.error + abs(self.imag))

    def __sub__(self, other: Any) -> "_Ball":
        return self + -_ball(other)

    def __rsub__(self, other: Any) -> "_Ball":
        return -self + other

    def __truediv__(self, other: Any) -> "_Ball":
        return _ball(other).__rtruediv__(self)

    def __rpow__(self, other: Any) -> "_Ball":
        return _ball(other) ** self

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __float__(self) -> float:
        return float(complex(self)) if self.imag else float(self.real)  # type: ignore[arg-type]

    __radd__, __rmul__ = __add__, __mul__


def _exp(value: Any) -> _Ball:
    """Return the exponential; that of the imaginary part by halving, Taylor's series and squaring."""
    z = _ball(value)
    if z.error > 1 or z.real < -(10**15):
        return _Ball(Decimal(0), error=2 * (z.real + z.error).exp())
    result = _ball(z.real.exp())
    if z.imag:
        halvings = int(z.imag).bit_length() + 16
        step = _Ball(Decimal(0), z.imag) / 2**halvings
        turn = term = _ball(1)
        for k in range(1, decimal.getcontext().prec // 4 + 2):
            term = term * step / k
            turn += term
        result *= turn.widened(term.size) ** 2**halvings
    return result.widened(3 * z.error * result.size).rounded(result.size)


def _ln(value: Any) -> _Ball:
    """Return the principal logarithm; that of a complex number by Newton's method."""
    z = _ball(value)
    slack = 2 * z.error * (1 / z).size
    if not z.imag and z.real > 0:
        return _Ball(logarithm := z.real.ln(), error=slack).rounded(abs(logarithm))
    guess = _ball(z.size.ln()) + cmath.log(complex(z.real / z.size, z.imag / z.size + 0))
    for _ in range(decimal.getcontext().prec.bit_length() - 2):
        guess = _Ball(guess.real, guess.imag)
        change = _Ball(z.real, z.imag) / _exp(guess) - 1
        guess += change
    return guess.widened(change.size**2 + slack)


def _pi() -> _Ball:
    return _ln(-1) * -1j


def _cos(x: Any) -> _Ball:
    return _cosh(_ball(x) * 1j)


def _sin(x: Any) -> _Ball:
    return _sinh(_ball(x) * 1j) * -1j


def _cosh(x: Any) -> _Ball:
    return (_exp(x) + _exp(-x)) / 2


def _sinh(x: Any) -> _Ball:
    return (_exp(x) - _exp(-x)) / 2


def _sqrt(x: Any) -> _Ball:
    return _ball(x) ** 0.5


def _root(x: Any, degree: int) -> _Ball:
    """Return a root, which for an odd degree is real."""
    radicand, exponent = _ball(x), _ball(1) / degree
    return -((-radicand) ** exponent) if degree % 2 and radicand.real < 0 else radicand**exponent


def _floor(x: Any) -> int:
    nearest = round(_ball(x).real)
    return nearest - (_ball(x) < nearest)


def _gamma(value: Any) -> _Ball:
    """Return the gamma function, as the series of its integral up to a point past which little is left."""
    x = _ball(value)
    if not (x.imag or x.error) and x.real == x.real.to_integral_value() and x.real > 0:
        return _ball(math.factorial(int(x.real) - 1))
    end = 3 * decimal.getcontext().prec + 2 * int(x.size)
    total = term = 1 / x
    for k in range(1, 4 * end):
        term = term * end / (x + k)
        total += term
    return total.widened(term.size + 1) * end**x / _exp(end)


def _integral(body: Any, low: Any, high: Any) -> _Ball:
    """Integrate a smooth function by the double exponential rule, halving its step. The error is only estimated."""
    precision = decimal.getcontext().prec

    def by_logarithm(x: _Ball) -> _Ball:
        if high is math.inf:
            return x * body(low + x)
        return x * (high - low) / (1 + x) ** 2 * body((low + high * x) / (1 + x))

    def term(u: Decimal) -> _Ball:
        growth = _exp(u)
        return (growth + 1 / growth) * by_logarithm(peak * _exp(growth - 1 / growth))

    peak = max((_ball(10) ** k for k in range(-24, 25)), key=lambda x: by_logarithm(x).size)
    step, steps = Decimal(1) / 8, int(8 * math.log(1.9 * precision))
    total = sum((term(k * step) for k in range(-steps, steps + 1)), _ball(0)) * step
    for _ in range(8):
        before, step, steps = total, step / 2, steps * 2
        total = before / 2 + sum(term(k * step) for k in range(1 - steps, steps, 2)) * step
        if (change := (total - before).size) <= total.error + total.size.scaleb(-precision // 2):
            break
    return total.widened(change + term(steps * step).size + term(-steps * step).size)


def _solve(body: Any, low: Any, high: Any) -> _Ball:
    """Return the zero at which a function rises through 0 between two ends, by the Illinois method."""

    def point(step: Decimal) -> Decimal:
        if isinstance(low, float):
            return step - 1 / step if high is math.inf else _ball(high).real - 1 / step
        return _ball(low).real + step if high is math.inf else ((low + high * _ball(step)) / (1 + step)).real

    found: dict[bool, tuple[Decimal, Decimal]] = {}
    for way in (1, -1):
        for power in (0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 48, 64, 100, 200):
            if (way > 0) not in found and not (y := body(_Ball(x := point(Decimal(2) ** (way * power))))).may_be_zero():
                found[y.real > 0] = x, y.real
    if len(found) < 2:
        raise ArithmeticError("the equation has no solution for these values")
    (a, fa), (b, fb) = found[False], found[True]
    for step in range(20 * decimal.getcontext().prec):
        x = (a + b) / 2 if step % 4 == 3 else b - fb * (b - a) / (fb - fa)
        if (y := body(_Ball(x))).may_be_zero() or x in (a, b):
            if step % 4 == 3 or y.may_be_zero():
                break
            continue
        (a, fa), (b, fb) = (a, fa / 2) if (y.real > 0) == (fb > 0) else (b, fb), (x, y.real)
    error = (abs(x) or abs(b - a)).scaleb(2 - decimal.getcontext().prec)
    while error < abs(b - a) and any(
        (y := body(_Ball(x + way * error))).may_be_zero() or way * y.real < 0 for way in (1, -1)
    ):
        error *= 1000
    return _Ball(x, error=error)


def _roots(coefficients: list[Any]) -> list[_Ball]:
    """Return the roots of a polynomial, given from its constant term up, by the Durand-Kerner iteration.

    It starts on the circles of the Newton polygon, and each root lies within n times its last correction.
    """
    terms = [_ball(coefficient) for coefficient in coefficients]
    terms = [term / terms[-1] for term in terms]
    zeros = next(k for k, term in enumerate(terms) if term.size or term.error)
    terms, degree = terms[zeros:], len(terms) - zeros - 1
    sizes = {k: (term.size + term.error).adjusted() for k, term in enumerate(terms) if term.size or term.error}
    scales = [
        min(max((sizes[i] - sizes[j]) // (j - i) for i in sizes if i <= k) for j in sizes if j > k)
        for k in range(degree)
    ]
    roots = [_ball(cmath.rect(2, 0.7 + 2.4 * k)) * Decimal(10) ** scale for k, scale in enumerate(scales)]

    def correction(i: int) -> _Ball:
        value = functools.reduce(lambda total, term: total * roots[i] + term, reversed(terms))
        return value / math.prod(roots[i] - other for j, other in enumerate(roots) if j != i)

    roots = [_Ball(root.real, root.imag) for root in roots]
    for _ in range(10 * decimal.getcontext().prec):
        steps = []
        for i in range(degree):
            steps.append(step := correction(i))
            if not step.may_be_zero():
                roots[i] = _Ball(roots[i].real - step.real, roots[i].imag - step.imag)
        if all(step.may_be_zero() for step in steps):
            break
    balls = [root.widened(degree * (step.size + step.error)) for root, step in zip(roots, steps, strict=True)]
    clusters = [[other.error for other in balls if (ball - other).may_be_zero()] for ball in balls]
    return [_ball(0)] * zeros + [ball.widened(8 * sum(near)) for ball, near in zip(balls, clusters, strict=True)]


def _sum(term: Any, low: Any, high: Any) -> _Ball:
    return sum((term(_ball(k)) for k in range(_floor(low), _floor(high) + 1)), _ball(0))


def _product(term: Any, low: Any, high: Any) -> _Ball:
    return _ball(1) * math.prod(term(_ball(k)) for k in range(_floor(low), _floor(high) + 1))


def _series(term: Any, low: Any) -> _Ball:
    """Add terms until they are negligible, or else extrapolate by Levin's u-transform. The error is only estimated."""
    terms: list[_Ball] = []
    sums = [_ball(0)]
    for k in range(_floor(low), _floor(low) + 3000):
        terms.append(_ball(term(_ball(k))))
        sums.append(sums[-1] + terms[-1])
        rest = len(terms) * max(one.size + one.error for one in terms[-8:])
        if len(terms) > 16 and rest < sums[-1].size.scaleb(-decimal.getcontext().prec // 2):
            return sums[-1].widened(rest)
    if not rest:
        return sums[-1]

    def levin(order: int) -> _Ball:
        places = enumerate(range(len(terms) - order, len(terms) + 1))
        weights = {n: (-1) ** j * math.comb(order, j) * n ** (order - 2) / terms[n - 1] for j, n in places}
        return sum((w * sums[n] for n, w in weights.items()), _ball(0)) / sum(weights.values(), _ball(0))

    return levin(8).widened((levin(8) - levin(6)).size)


def _rootsum(term: Any, coefficients: list[Any]) -> _Ball:
    """Add a term over the roots of a polynomial."""
    return sum(map(term, _roots(coefficients)), _ball(0))


def _realroot(coefficients: list[Any], rank: int) -> _Ball:
    """Return the real root of this rank, from the smallest."""
    real = [_Ball(root.real, error=root.error) for root in _roots(coefficients) if abs(root.imag) <= root.error]
    if not all(root.has_digits(30) for root in real):
        raise ArithmeticError("the real roots cannot be told from the others")
    if len(real) < rank:
        raise ValueError(f"the polynomial has fewer than {rank} real roots")
    return sorted(real, key=lambda root: root.real)[rank - 1]
