"""Numerical inversion of Laplace transforms."""

from collections.abc import Callable
from functools import partial
from itertools import count
from math import comb

from flint import acb, arb, ctx, fmpq

from symrel.second_opinion.effort import UnsureError
from symrel.second_opinion.numbers import ONE, ZERO, Number, at_most, branch, tiny, widened


def inverted(image: Callable[[Number], Number], time: Number, terms: int, is_smooth: bool = True) -> Number:
    """Return a function's value from its transform. The error is gauged by sums of fewer terms.

    >>> with ctx.workprec(128):
    ...     inverted(lambda s: 1 / s**3, fmpq(4), 16).contains(8)
    True
    """
    with ctx.workprec(ctx.prec + 4 * terms):
        fine = _euler(image, time, terms)
        # At a corner the error falls only as 1/terms, and unevenly.
        coarse = [terms * 3 // 4] if is_smooth else [terms * 3 // 4, terms // 2]
        return widened(fine, 16 * max(at_most(fine - _euler(image, time, fewer)) for fewer in coarse))


def _euler(image: Callable[[Number], Number], time: Number, terms: int) -> Number:
    """The Euler algorithm of Abate and Whitt, which gives about 0.6 digits for each of `terms`."""
    shift = terms * arb(10).log() / 3
    total = acb(0)
    for k in range(2 * terms + 1):
        weight = fmpq(sum(comb(terms, j) for j in range(max(k - terms, 0), terms + 1)), 2**terms) if k else ONE / 2
        total += (-1) ** k * weight * acb(image(acb(shift, k * arb.pi()) / time)).real
    return total * shift.exp() / time


def inverted_by_delays(
    image: Callable[[Number, Number], Number], time: Number, delay: Number, may_jump: bool
) -> Number:
    """Invert a transform that is given as a function of s and of z = exp(-s delay).

    The coefficient of z^k is the transform of a smooth function that sets in at k delays. It is found by Cauchy's
    formula, on a circle so small that k + 1 points will do.
    """
    terms, radius_bits = (14, 64) if ctx.prec < 512 else (44, 200)

    def coefficient(k: int, s: Number) -> Number:
        with ctx.workprec(ctx.prec + k * radius_bits):
            points = [acb(fmpq(2 * j, k + 1)).exp_pi_i() * tiny(radius_bits) for j in range(k + 1)]
            return sum(image(s, z) / z**k for z in points) / (k + 1)

    total: Number = ZERO
    for k in count():
        side = branch(time - k * delay)
        if side == 0 and may_jump:
            raise UnsureError("a measure may jump at that time")
        if side <= 0:
            break
        total += inverted(partial(coefficient, k), time - k * delay, terms)
    return widened(total, arb(tiny(radius_bits // 2)))
