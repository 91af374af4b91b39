"""Limits and derivatives, from values very near the point.

No extrapolation is needed where digits are cheap. At a working precision of 128 bits a function is taken 2^-32, 2^-48
and 2^-64 from the point, with enough further digits to outlast cancellation.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import comb, inf

from flint import acb, ctx, fmpq

from symrel.second_opinion.effort import ImpreciseError, NoValueError, UnsureError, took_branches, watching_branches
from symrel.second_opinion.numbers import (
    Number,
    Value,
    add,
    at_least,
    at_most,
    is_infinite,
    is_matrix,
    multiply,
    sign,
    subtract,
    tiny,
    widened,
)

Function = Callable[[Number], Value]

# How much each change must be smaller than the one before, or larger, for a sequence to settle or to run away.
_RATIO = 8


def limit(function: Function, sides: Sequence[int] = (1,), order: int = 1, is_quotient: bool = False) -> Value:
    """Return the limit of a function at 0, which must be the same from all `sides` on which it has values.

    Up to h^order may cancel in it. For a difference quotient one side will do, unless the function has cases.
    """
    found: list[Value] = []
    for side in sides:
        with watching_branches() as branches:
            try:
                found.append(_from_one_side(function, side, order))
            except NoValueError:
                continue
        took_branches(*branches)
        if is_quotient and not branches:
            break
    if not found:
        raise NoValueError
    first, last = found[0], found[-1]
    if first is not last and first != last and (is_infinite(gap := subtract(first, last)) or at_least(gap) > 0):
        raise UnsureError("a limit differs from side to side")
    return first


def _from_one_side(function: Function, side: int, order: int) -> Value:
    bits = ctx.prec // 8
    with ctx.workprec((2 * order + 1) * ctx.prec):
        far, middle, near = values = [function(side * tiny(k * bits)) for k in (2, 3, 4)]
        if any(map(is_infinite, values)):
            if far == middle == near:
                return near
            raise ImpreciseError
        early, late = subtract(middle, far), subtract(near, middle)
        if at_least(late) == 0 or _RATIO * at_most(late) <= at_least(early):
            return widened(near, at_most(late))
        grows = _RATIO * at_most(far) < at_least(middle) and _RATIO * at_most(middle) < at_least(near)
        if grows and not is_matrix(near) and sign(far) == sign(middle) == sign(near):
            return sign(near) * inf
        # Equal steps of the exponent give equal changes in a logarithm.
        if not is_matrix(near) and at_most(acb(late) / early - 1) < tiny(bits):
            return sign(late) * inf
    raise UnsureError("a limit does not settle")


def derivative(function: Function, order: int, sides: Sequence[int] = (1,)) -> Value:
    """Return a derivative at 0, as the limit of differences that keep clear of 0 itself.

    >>> from symrel.second_opinion.effort import allowing
    >>> with allowing(100), ctx.workprec(128):
    ...     derivative(lambda h: (2 + h) ** 3, 2).contains(12)
    True
    """

    def quotient(step: fmpq) -> Value:
        weights = (fmpq((-1) ** (order - k) * comb(order, k)) / step**order for k in range(order + 1))
        return reduce(add, (multiply(weight, function((k + 1) * step)) for k, weight in enumerate(weights)))

    return limit(quotient, sides, max(order, 1), is_quotient=True)
