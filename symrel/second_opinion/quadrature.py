"""Integrals by the double-exponential rule of Takahasi and Mori, piece by piece between the jumps of the integrand."""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from math import inf

from flint import arb, ctx, fmpq

from symrel.second_opinion.effort import UnsureError, spend, took_branches, watching_branches
from symrel.second_opinion.limits import Function
from symrel.second_opinion.numbers import (
    ONE,
    ZERO,
    Number,
    Value,
    add,
    as_ball,
    at_least,
    at_most,
    is_infinite,
    multiply,
    sign,
    subtract,
    tiny,
    widened,
)

# The point of the range, and the derivative of that, for each real number.
Substitution = Callable[[fmpq], tuple[Number, Number]]

_FIRST_STEP = fmpq(1, 2)
_FURTHEST_END = 7
_HALVINGS = 8
_MOST_PIECES = 40


def integral(function: Function, low: Value, high: Value) -> Value:
    """Return the integral of a function, whose ends may be infinite.

    >>> from symrel.second_opinion.effort import allowing
    >>> with allowing(10_000), ctx.workprec(128):
    ...     integral(lambda x: 1 / (1 + x) ** 3, ZERO, inf).contains(fmpq(1, 2))
    True
    """
    if low is high or not (direction := sign(subtract(high, low))):
        return ZERO
    if direction < 0:
        return multiply(-ONE, integral(function, high, low))
    if is_infinite(low):
        middle = ZERO if is_infinite(high) else high
        return add(integral(lambda x: function(-x), -middle, inf), integral(function, middle, high))
    with watching_branches() as branches:
        function(_substitution(low, high)(ZERO)[0])
    took_branches(*branches)
    with watching_branches():
        ends = [low, *(_jumps(function, _substitution(low, high)) if branches else ()), high]
        return reduce(add, (_trapezoidal(function, _substitution(*piece)) for piece in pairwise(ends)))


def _substitution(low: Number, high: Value) -> Substitution:
    """Return the exp-sinh map for an endless range, else tanh-sinh. Points are fractions, as a model needs them."""

    def point(u: fmpq) -> tuple[Number, Number]:
        spend(10)
        grown, slope = (arb(u).sinh() * arb.pi() / 2).exp(), arb(u).cosh() * arb.pi() / 2
        if is_infinite(high):
            return low + grown.mid().fmpq(), as_ball(ONE) * grown * slope
        share = (1 / (1 + grown ** (2 if u > 0 else -2))).mid().fmpq()
        width = high - low
        return high - width * share if u > 0 else low + width * share, as_ball(width * 2 * share * (1 - share)) * slope

    return point


def _jumps(function: Function, substitution: Substitution) -> list[Number]:
    """Return the points at which some test in a function changes its outcome, by scanning and bisection."""
    resolution = tiny(ctx.prec // 2)

    def branches(u: fmpq) -> list[int]:
        with watching_branches() as taken:
            function(substitution(u)[0])
        return taken

    found: list[fmpq] = []
    waiting = list(pairwise((u, branches(u)) for u in (fmpq(k, 4) for k in range(-14, 15))))[::-1]
    while waiting:
        (left, before), (right, after) = waiting.pop()
        if before != after and right - left > resolution:
            middle = (left + right) / 2, branches((left + right) / 2)
            waiting += [(middle, (right, after)), ((left, before), middle)]
        elif before != after and not (found and right - found[-1] <= 2 * resolution):
            found.append(right)
        if len(found) > _MOST_PIECES:
            raise UnsureError("an integrand has too many pieces")
    return [substitution(u)[0] for u in found]


def _trapezoidal(function: Function, substitution: Substitution) -> Value:
    """Sum outwards until the terms vanish, then halve the step until the sum stands still."""
    negligible, enough = arb(tiny(3 * ctx.prec // 8)), arb(tiny(ctx.prec // 4))

    # With more digits it also looks further and closer, for a peak that the first nodes miss.
    nearest_end, longest_step = (2, fmpq(1, 8)) if ctx.prec < 256 else (fmpq(7, 2), fmpq(1, 32))

    def term(u: fmpq) -> Value:
        point, weight = substitution(u)
        return multiply(weight, function(point))

    total = term(ZERO)
    largest, ends = at_most(total), []
    for step in (-_FIRST_STEP, _FIRST_STEP):
        u = ZERO
        while True:
            total = add(total, last := term(u := u + step))
            largest = max(largest, at_most(last))
            if abs(u) >= nearest_end and at_most(last) <= negligible * largest:
                break
            if abs(u) >= _FURTHEST_END:
                raise UnsureError("an integral does not settle")
        ends.append(u)
    step, estimate = _FIRST_STEP, multiply(_FIRST_STEP, total)
    for halvings_left in reversed(range(_HALVINGS)):
        count = int(((ends[1] - ends[0]) / step).p)
        total = reduce(add, (term(ends[0] + step * (2 * k + 1) / 2) for k in range(count)), total)
        step /= 2
        change = subtract(multiply(step, total), estimate)
        estimate = multiply(step, total)
        if step <= longest_step and at_least(change) <= (enough if halvings_left else arb(tiny(32))) * largest:
            return widened(estimate, at_most(change) + 16 * negligible * largest)
    raise UnsureError("an integral does not settle")
