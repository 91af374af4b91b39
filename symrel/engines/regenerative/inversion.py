"""Numerical Laplace inversion. Its digits are estimates, and never the ground for a verdict."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq

from symrel.algebra.algebraic.roots import SumOverRoots
from symrel.algebra.core.atom import Function
from symrel.algebra.core.balls import decimal, enclose
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.elementary.complex_balls import complex_function
from symrel.algebra.elementary.substitution import rewrite
from symrel.algebra.time.inverse import Inverse
from symrel.engines.regenerative.inverse_laplace import InverseLaplace, S
from symrel.errors import OutOfReachError, UndefinedError

# Both methods sample the right half-plane only, where the transform of every law exists; Talbot's contour leaves it.
# The second pair is for functions with corners. A fixed `alpha` keeps Cohen's sum from diverging on those.
_PAIRS: list[list[dict[str, Any]]] = [
    [{"method": "dehoog", "degree": smooth}, {"method": "cohen", "degree": terms, "alpha": 36}]
    for smooth, terms in ((20, 40), (40, 600))
]
_FEWEST_DIGITS, _ENOUGH_DIGITS, _MOST_DIGITS = 3, 8, 12
_DECIMAL_PLACES = 45
_BITS = 256
_LARGEST_EXPONENT = 100_000


def estimate(value: Exact) -> str | None:
    """Return those digits of a constant on which two methods of inversion agree, or None if there are too few."""
    if value.variables or not any(isinstance(atom, InverseLaplace) for atom in value.all_functions()):
        return None
    best, digits = value, 0
    for pair in _PAIRS:
        # Where a method breaks down, what was agreed before it stands.
        with suppress(OutOfReachError, UndefinedError, ZeroDivisionError):
            first, second = (_by_method(value, settings) for settings in pair)
            if (agreed := _digits_in_common(first, second)) > digits:
                best, digits = first, agreed
        if digits >= _ENOUGH_DIGITS:
            break
    return decimal(best, digits) if digits >= _FEWEST_DIGITS else None


def _digits_in_common(first: Exact, second: Exact) -> int:
    """Count with a margin of one digit, as two methods may err in the same direction."""
    gap, size = abs(enclose(first - second)), abs(enclose(first))
    return sum(gap * 10 ** (digits + 2) < size for digits in range(_MOST_DIGITS))


def _by_method(value: Exact, settings: Mapping[str, Any]) -> Exact:
    return rewrite(value, lambda atom: _inverted(atom, settings) if isinstance(atom, InverseLaplace) else None)


def _inverted(atom: InverseLaplace, settings: Mapping[str, Any]) -> Exact:
    import mpmath

    numbers = mpmath.mp.clone()
    numbers.dps = _DECIMAL_PLACES

    def as_float(ball: arb) -> Any:
        return numbers.mpf(tuple(map(int, ball.mid().man_exp())))

    def sampled(s: Any) -> Any:
        ball = image(acb(_as_fraction(s.real), _as_fraction(s.imag)))
        if not ball.is_finite() or not (ball.is_zero() or ball.rel_accuracy_bits() > _BITS // 4):
            raise OutOfReachError("the transform cannot be found accurately enough to invert it")
        return numbers.mpc(as_float(ball.real), as_float(ball.imag))

    with ctx.workprec(_BITS):
        image, time = complex_function(rewrite(atom.image, _continued), S, enclose), enclose(atom.time)
        if not time > 0:
            raise OutOfReachError("a transform can be inverted at positive times only")
        result = numbers.invertlaplace(sampled, as_float(time), **settings)
    return exact(_as_fraction(result.real))


def _as_fraction(number: Any) -> fmpq:
    sign, mantissa, exponent, _ = number._mpf_
    if abs(exponent) > _LARGEST_EXPONENT:
        raise OutOfReachError("the inverse is too small or too large to be written as a fraction")
    return (-1) ** sign * int(mantissa) * fmpq(2) ** int(exponent)


def _continued(atom: Function) -> Exact | None:
    return exact(_OverComplexRoots(atom)) if isinstance(atom, (SumOverRoots, Inverse)) and S in atom.variables else None


class _OverComplexRoots(Function):
    """A sum over the simple roots of a polynomial whose coefficients depend on the complex argument."""

    def __init__(self, atom: SumOverRoots | Inverse) -> None:
        super().__init__(label=(atom.key,), hidden=atom.variables)
        self._atom = atom

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return exact(self)

    def complex_ball(self, at: Callable[[Exact], acb]) -> acb:
        atom = self._atom
        if isinstance(atom, SumOverRoots):
            body = complex_function(atom.operands[0], atom.bound, enclose)
            return sum(map(body, _roots(acb_poly([*map(at, atom.operands[1:]), 1]))), acb(0))
        *coefficients, time = map(at, atom.operands)
        degree = len(coefficients) // 2
        top, bottom = acb_poly(coefficients[:degree]), acb_poly([*coefficients[degree:], 1])
        return sum((top(r) / bottom.derivative()(r) * (r * time).exp() for r in _roots(bottom)), acb(0))


def _roots(polynomial: acb_poly) -> list[acb]:
    try:
        return polynomial.roots(tol=polynomial.root_bound() * arb(2) ** -(_BITS * 2 // 3), maxprec=2 * _BITS)
    except ValueError as error:
        raise OutOfReachError("the roots of a polynomial cannot be told apart") from error
