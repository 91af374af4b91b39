"""Isolating the zeros of a function of one variable and numbers, by bisection in ball arithmetic."""

from dataclasses import replace

from flint import arb, ctx, fmpq

from symrel.algebra.core.atom import NEGATIVE, POSITIVE
from symrel.algebra.core.balls import enclose
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.regularity import analytic_where
from symrel.algebra.elementary.substitution import derivative
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.inequalities.points import bounds_of, simplest_between
from symrel.algebra.optima.interval import Interval
from symrel.errors import OutOfReachError

_PRECISION = 128
_MOST_BOXES = 3000
# A tail is looked at, and tried, at these powers of 2 from its end.
_SCALES = (1, 2, 3, 4, 6, 8, 11, 14, 20, 30)
_TAILS_TRIED = 2
_LOST = "the zeros of a formula could not all be isolated"


def brackets(value: Exact, interval: Interval) -> tuple[int, list[Interval]]:
    """Return the first sign of an analytic value, and ascending intervals around its zeros, all of them simple.

    A box is dropped where the mean value form f(m) + f'(X) (X - m) excludes 0, and settled by the signs at its ends
    where f'(X) does. An end that is infinite or singular is cut off by a proof of the sign beyond some point.
    """
    x, ends = interval.x, [end for end in (interval.low, interval.high) if isinstance(end, Exact)]
    if value.variables != {x} or any(end.variables for end in ends):
        raise OutOfReachError(_LOST)
    slope = derivative(value, x)

    def sign_at(point: fmpq) -> int:
        return _sign(enclose(value, {x: arb(point)}))

    with ctx.workprec(_PRECISION):
        start, stop = (_inner_end(value, interval, side) for side in (-1, 1))
        first, found, waiting = sign_at(start), [], [(start, stop)]
        for _ in range(_MOST_BOXES if start <= stop and first and sign_at(stop) else 0):
            low, high = waiting.pop()
            box, middle = arb(low).union(arb(high)), arb((low + high) / 2)
            rise = enclose(slope, {x: box})
            if _sign(rise):
                if sign_at(low) != sign_at(high):
                    found.append(replace(interval, low=exact(low), high=exact(high)))
            elif not _sign(enclose(value, {x: box})) and not _sign(enclose(value, {x: middle}) + rise * (box - middle)):
                third = (high - low) / 3
                cuts = (simplest_between(low + third, high - third), low + third * fmpq(100, 71))
                if (cut := next(filter(sign_at, cuts), None)) is None:
                    break
                waiting += [(cut, high), (low, cut)]
            if not waiting:
                return first, found
    raise OutOfReachError(_LOST)


def _sign(ball: arb) -> int:
    return (ball > 0) - (ball < 0)


def _inner_end(value: Exact, interval: Interval, side: int) -> fmpq:
    """Return a point between which and an end the value is certain to have no zero."""
    x, (end, other) = interval.x, (interval.high, interval.low)[::side]
    if isinstance(end, Exact):
        ball = enclose(end)
        is_regular = all(
            _sign(enclose(constraint.value, {x: ball})) in constraint.signs - {0}
            for constraint in analytic_where(value, x)
        )
        if not ball.is_finite():
            raise OutOfReachError(_LOST)
        near = bounds_of(ball)[side < 0]
        if is_regular and _sign(enclose(value, {x: ball})):
            return near if end.rational is None else end.rational
        width = min(bounds_of(abs(enclose(other) - ball))[0], fmpq(2)) if isinstance(other, Exact) else fmpq(2)
        points = [near - side * width / 2 ** (scale + 1) for scale in _SCALES]
    else:
        origin = bounds_of(enclose(other))[side > 0].floor() + side if isinstance(other, Exact) else 0
        points = [origin + side * fmpq(2) ** scale for scale in _SCALES]
    signs = [_sign(enclose(value, {x: arb(point)})) for point in points]
    last = next((sign for sign in reversed(signs) if sign), 0)
    settled = [point for k, point in enumerate(points) if last and signs[k] == last and -last not in signs[k:]]
    for point in settled[::2][:_TAILS_TRIED]:
        tail = replace(interval, low=exact(point)) if side > 0 else replace(interval, high=exact(point))
        if has_signs(value, POSITIVE if last > 0 else NEGATIVE, tail.inside):
            return point
    raise OutOfReachError(_LOST)
