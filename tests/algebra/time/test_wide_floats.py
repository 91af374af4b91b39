from fractions import Fraction

from flint import arb, ctx, fmpq
from hypothesis import given, settings, strategies

from symrel.algebra.time.wide_floats import WideFloats, fits

NUMBERS = strategies.builds(
    lambda top, bottom, exponent: Fraction(top, bottom) * Fraction(2) ** exponent,
    strategies.integers(0, 10**40),
    strategies.integers(1, 10**40),
    strategies.sampled_from([0, 0, 1, 53, -105, -199, -201, 2000, -3000]),
)


def rational(number):
    return fmpq(number.numerator, number.denominator)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(strategies.lists(strategies.tuples(NUMBERS, NUMBERS), min_size=1, max_size=6))
def test_the_ball_of_a_sum_of_products_is_true_and_tight(pairs):
    with ctx.workprec(128):
        wide = [[WideFloats.of([arb(rational(number))]) for number in pair] for pair in pairs]
        ball = sum((a * b for a, b in wide[1:]), wide[0][0] * wide[0][1]).ball(0)
    with ctx.workprec(1000):
        assert ball.contains(arb(rational(sum(a * b for a, b in pairs))))
    assert ball.rel_accuracy_bits() > 95


def test_only_tight_balls_that_are_not_negative_fit():
    with ctx.workprec(128):
        assert [fits(ball) for ball in (arb(0), arb(1) / 3, arb(-1), arb(1, 1e-20))] == [True, True, False, False]
