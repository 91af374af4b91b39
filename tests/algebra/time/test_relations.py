from math import prod

from hypothesis import given, settings, strategies

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, exact, total
from symrel.algebra.core.region import EVERYWHERE
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.time.relations import with_fewer_responses
from symrel.algebra.time.response import response
from symrel.algebra.time.system import LinearSystem, Signal
from tests.support.calculus import close, number

N, K = exact(Variable("n", Domain.INTEGER)), Variable("k", Domain.INTEGER)
VECTORS = strategies.dictionaries(strategies.integers(0, 2), strategies.sampled_from([ONE, ONE, -2 * ONE]), min_size=1)
# Closed chains, the same in another order, one that leaks, and a symmetric one.
GENERATORS = [
    [[-1, 1, 0], [0, -2, 2], [3, 0, -3]],
    [[-3, 0, 3], [2, -2, 0], [0, 1, -1]],
    [[-1, 1, 0], [0, -2, 2], [0, 0, -3]],
    [[-2, 1, 1], [1, -1, 0], [1, 0, -1]],
]


def system(generator, discrete):
    rows = [[exact(v) / 4 + int(discrete and i == j) for j, v in enumerate(row)] for i, row in enumerate(generator)]
    return LinearSystem({i: {j: v for j, v in enumerate(row) if v} for i, row in enumerate(rows)}, discrete)


@strategies.composite
def responses(draw):
    """Draw many responses of few systems and starts, so that some are related."""
    discrete = draw(strategies.booleans())
    pairs = strategies.tuples(strategies.sampled_from(GENERATORS), VECTORS)
    starts = draw(strategies.lists(pairs, min_size=1, max_size=2))
    times = [N, N + 1, N - 2, 2 * N][: draw(strategies.integers(1, 4))]
    choices = (strategies.sampled_from(starts), VECTORS, strategies.sampled_from(times), strategies.integers(0, 2))
    return [
        response(Signal(system(generator, discrete), start, reward), time, integrals)
        for (generator, start), reward, time, integrals in draw(
            strategies.lists(strategies.tuples(*choices), min_size=5, max_size=9)
        )
    ]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(responses())
def test_rewriting_keeps_the_value(values):
    for value in (total(k * part for k, part in enumerate(values, 1)), prod(values[:2]) + total(values)):
        assert close(number(with_fewer_responses(value), n=3), number(value, n=3))


def test_a_discrete_convolution_agrees_with_its_terms():
    first, second = (Signal(system(generator, True), {0: ONE}, {2: ONE}) for generator in GENERATORS[1:3])
    closed = Sums().total(lambda k, _: response(first, k) * response(second, N - k), ZERO, N, EVERYWHERE)
    for n in (0, 2, 5):
        terms = total(response(first, exact(k)) * response(second, exact(n - k)) for k in range(n + 1))
        assert close(number(closed, n=n), number(terms))
