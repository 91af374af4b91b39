from hypothesis import given, settings, strategies

from symrel.algebra.core.exact import ONE, ZERO
from symrel.engines.markov.long_run import flow, long_run_law, long_run_mean
from tests.support.random_chains import FIELD, A, Chain, S, as_exact, at_zero, chains, subsets

quick = settings(derandomize=True, deadline=None, max_examples=40)


def abel_mean(chain, reward):
    """The time average is the limit of s times the discounted reward."""
    return as_exact(at_zero(S * chain.discounted(reward)))


@quick
@given(chains(), strategies.data())
def test_mean_is_the_limit_of_discounted_rewards(chain, data):
    reward = [data.draw(strategies.sampled_from([FIELD.zero, FIELD.one, -A, 1 / (A + 2)])) for _ in chain.states]
    assert long_run_mean(chain.model(), dict(enumerate(map(as_exact, reward)))) == abel_mean(chain, reward)


@settings(quick, max_examples=20)
@given(chains())
def test_law_agrees_with_each_state_asked_for_in_turn(chain):
    expected = [abel_mean(chain, chain.indicator({state})) for state in chain.states]
    model = chain.model()
    assert [long_run_mean(model, {state: ONE}) for state in chain.states] == expected
    assert long_run_law(chain.model()) == {state: share for state, share in enumerate(expected) if share}


@settings(quick, max_examples=20)
@given(chains(), strategies.data())
def test_flow_is_the_mean_rate_into_the_target(chain, data):
    source, target = data.draw(subsets(chain)), data.draw(subsets(chain))
    reward = [
        sum((chain.weights[i][j] for j in target if i in source and i != j), FIELD.zero)
        + (1 - sum(chain.weights[i]) + chain.weights[i][i] if chain.discrete and i in source & target else 0)
        for i in chain.states
    ]
    assert flow(chain.model(), source, target) == abel_mean(chain, reward)


def test_a_periodic_chain_has_time_averages():
    zero, one = FIELD.zero, FIELD.one
    model = Chain([[zero, one], [one, zero]], [one, zero], discrete=True).model()
    assert long_run_mean(model, {0: ONE}) == ONE / 2
    assert flow(model, frozenset({0}), frozenset({0})) == ZERO
