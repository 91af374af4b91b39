"""The oracle under a Weibull or lognormal law: the trapezoid rule on matrix exponentials, good to about 25 digits.

The rule runs over the logarithm of the duration, at steps that double it every so often, so that nearly every
exponential is the square of an earlier one.
"""

from collections import deque
from fractions import Fraction
from functools import cache

from flint import arb, arb_mat, ctx, fmpq

from tests.campaign.chain import Chain, Node, Vector

LAWS = ("weibull", "lognormal")
_BITS = 384
_STEPS_TO_DOUBLE = 8
# Lengths whose density is below exp(-_DEPTH) are left out.
_DEPTH = 64


def mixture(chain: Chain, inside: list[Node], law: str, *arguments: Fraction) -> tuple[Vector, Vector]:
    """Return the distribution after a duration with such a law, and the mean time spent in each node until then."""
    size = len(inside)
    # The exponential of [[Q, I], [0, 0]] holds that of Q, and beside it its integral.
    rows = [[*row, *(int(i == j) for j in range(size))] for i, row in enumerate(chain.generator(inside, inside))] + [
        [0] * 2 * size
    ] * size
    with ctx.workprec(_BITS):
        matrix = arb_mat([[_ball(entry) for entry in row] for row in rows])
        start = arb_mat([[_ball(chain.start.get(node, 0)) for node in inside] + [0] * size])
        total, latest = 0 * start, deque[arb_mat](maxlen=_STEPS_TO_DOUBLE)
        for length, weight in _lengths(law, *arguments):
            latest.append(latest[0] * latest[0] if len(latest) == _STEPS_TO_DOUBLE else (matrix * length).exp().mid())
            total += weight * start * latest[-1]
        means = [_fraction(entry) for entry in total.entries()]
    return dict(zip(inside, means[:size], strict=True)), dict(zip(inside, means[size:], strict=True))


@cache
def _lengths(law: str, *arguments: Fraction) -> list[tuple[arb, arb]]:
    """Return the points of the rule in order, with weights that sum to 1."""
    first, second = map(_ball, arguments)

    def point(steps: int) -> tuple[arb, arb]:
        offset = steps * arb(2).log() / _STEPS_TO_DOUBLE
        if law == "weibull":
            return second * offset.exp(), first * offset - (first * offset).exp()
        return (first + offset).exp(), -(offset * offset) / (2 * second * second)

    low, high = 0, 0
    while point(low)[1] > -_DEPTH:
        low -= 1
    # The upper tail weighs more in a moment.
    while point(high)[1] > -2 * _DEPTH:
        high += 1
    points = [(length, log_density.exp()) for length, log_density in map(point, range(low, high))]
    mass = sum((density for _, density in points), arb(0))
    return [(length, density / mass) for length, density in points]


def _ball(number: Fraction | int) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _fraction(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
