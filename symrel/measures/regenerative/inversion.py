"""Numerical Laplace inversion. Its digits are estimates, and never the ground for a verdict."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq

from symrel.algebra.atom import Function
from symrel.algebra.balls import decimal, enclose
from symrel.algebra.calculus import rewrite
from symrel.algebra.complex_balls import complex_function
from symrel.algebra.exact import Exact, exact
from symrel.algebra.roots import SumOverRoots
from symrel.algebra.time.inverse import Inverse
from symrel.errors import OutOfReachError, UndefinedError
from symrel.measures.regenerative.course import Course, S

# Both sample the right half-plane only, where the transform of every law exists. Talbot's contour leaves it.
_METHODS = {"dehoog": 24, "cohen": 60}
_MOST_DIGITS = 12
_DECIMAL_PLACES = 45
_BITS = 256


def estimate(value: Exact) -> str | None:
    """Return those digits of a constant on which two methods of inversion agree, or None if there are not two."""
    if value.variables or not any(isinstance(atom, Course) for atom in value.all_functions()):
        return None
    try:
        first, second = (_by_method(value, method) for method in _METHODS)
        for digits in range(_MOST_DIGITS, 1, -1):
            # A margin of one more digit, as the methods may err in the same direction.
            if abs(enclose(first - second)) < abs(enclose(first)) / 10 ** (digits + 1):
                return decimal(first, digits)
    except (OutOfReachError, UndefinedError, ZeroDivisionError):
        return None
    return None


def _by_method(value: Exact, method: str) -> Exact:
    return rewrite(value, lambda atom: _inverted(atom, method) if isinstance(atom, Course) else None)


def _inverted(atom: Course, method: str) -> Exact:
    import mpmath

    numbers = mpmath.mp.clone()
    numbers.dps = _DECIMAL_PLACES

    def as_float(ball: arb) -> Any:
        return numbers.mpf(tuple(map(int, ball.mid().man_exp())))

    @cache
    def sampled(s: Any) -> Any:
        ball = image(acb(_as_fraction(s.real), _as_fraction(s.imag)))
        if not ball.is_finite() or not (ball.is_zero() or ball.rel_accuracy_bits() > _BITS // 4):
            raise OutOfReachError("the transform cannot be found accurately enough to invert it")
        return numbers.mpc(as_float(ball.real), as_float(ball.imag))

    with ctx.workprec(_BITS):
        image, time = complex_function(rewrite(atom.image, _continued), S, enclose), enclose(atom.time)
        if not time > 0:
            raise OutOfReachError("a transform can be inverted at positive times only")
        result = numbers.invertlaplace(sampled, as_float(time), method=method, degree=_METHODS[method])
    return exact(_as_fraction(result.real))


def _as_fraction(number: Any) -> fmpq:
    sign, mantissa, exponent, _ = number._mpf_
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
