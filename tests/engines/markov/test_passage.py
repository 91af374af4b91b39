import pytest
from hypothesis import given, settings, strategies

from symrel.algebra.core.exact import ONE, exact
from symrel.algebra.core.infinity import INFINITY
from symrel.engines.markov.passage import jump, passage_moment, reach, reward_until, sojourn
from symrel.errors import InputError, UndefinedError
from symrel.models.model import Model
from tests.support.models import value_of
from tests.support.random_chains import FIELD, A, S, as_exact, at_zero, chains, subsets

quick = settings(derandomize=True, deadline=None, max_examples=30)


def transform(chain, target, avoid=frozenset()):
    """E[exp(-sT)]; in discrete time E[(1 + s)^-T]."""
    return S * chain.discounted(chain.indicator(target), target | avoid)


@quick
@given(chains(), strategies.data())
def test_reach_is_the_transform_at_zero(chain, data):
    target, avoid = data.draw(subsets(chain)), data.draw(subsets(chain))
    assert reach(chain.model(), target, avoid) == as_exact(at_zero(transform(chain, target, avoid)))


@quick
@given(chains(), strategies.data())
def test_moments_are_derivatives_of_the_transform(chain, data):
    target = data.draw(subsets(chain)) or frozenset({0})
    derivative, model = transform(chain, target), chain.model()
    certain = at_zero(derivative) == 1
    for k in (1, 2, 3):
        derivative = -derivative.diff(S) * (1 + S if chain.discrete else 1)
        assert passage_moment(model, target, k) == (as_exact(at_zero(derivative)) if certain else INFINITY)


@quick
@given(chains(), strategies.data())
def test_reward_until_is_infinite_whenever_the_target_may_be_missed(chain, data):
    target, paid = data.draw(subsets(chain)) or frozenset({0}), data.draw(subsets(chain))
    found = reward_until(chain.model(), target, dict.fromkeys(paid, as_exact(1 / (1 + A))))
    if at_zero(transform(chain, target)) == FIELD.one:
        assert found == as_exact(at_zero(chain.discounted(chain.indicator(paid - target), target)) / (1 + A))
    else:
        assert found == INFINITY


def looping(discrete):
    rates = [{0: ONE / 2, 1: ONE / 3, 2: ONE / 6}, {1: ONE}, {}]
    return Model("loop", discrete, ["a", "b", "c"], rates, {0: ONE}, frozenset({0}))


@pytest.mark.parametrize("discrete", [False, True])
def test_a_self_loop_does_not_end_a_stay(discrete):
    model = looping(discrete)
    assert sojourn(model, 0) == passage_moment(model, model.down, 1) == 2
    assert jump(model, 0, frozenset({0, 1})) == exact(2) / 3


@pytest.mark.parametrize("state", [1, 2])
def test_an_absorbing_state_is_never_left(state):
    assert sojourn(looping(True), state) == INFINITY
    with pytest.raises(UndefinedError, match="never left"):
        jump(looping(True), state, frozenset({0}))


def test_moments_of_order_zero_and_below():
    assert passage_moment(looping(False), frozenset({1}), 0) == 1
    with pytest.raises(InputError, match="negative"):
        value_of('initial = "1"\nup = "{1}"\ntransitions = ["1 -> 0: a"]', "moment(-1)")
