from math import comb, prod

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import ONE, exact
from symrel.algebra.elementary.substitution import unfold
from symrel.algebra.solving.lumping import alike_in_future, alike_in_past
from symrel.algebra.solving.stationary import Stationary

A, B = exact(Variable("a")), exact(Variable("b"))


def units(failures, repairs):
    """A state has a bit for each failed unit."""
    return {
        state: {state ^ 1 << k: (repairs if state >> k & 1 else failures)[k] for k in range(len(failures))}
        for state in range(2 ** len(failures))
    }


def test_independent_units_have_a_product_form_that_stays_factored():
    failures, repairs = ([exact(Variable(f"{name}_{k}")) for k in range(11)] for name in ("lambda", "mu"))
    stationary = Stationary(units(failures, repairs))
    all_up = stationary.mean({0: ONE})
    assert all_up.size == 2
    assert unfold(all_up) == prod(mu / (rate + mu) for rate, mu in zip(failures, repairs, strict=True))
    assert unfold(stationary.mean(dict.fromkeys(range(0, 2048, 2), ONE))) == repairs[0] / (failures[0] + repairs[0])


def test_one_state_of_a_symmetric_chain_that_is_not_reversible():
    # Each of 8 units fails, and all are renewed together. Given the age of the cycle, units are independent.
    rates = {state: {state | 1 << k: A for k in range(8) if not state >> k & 1} for state in range(256)}
    for state in range(1, 256):
        rates[state][0] = B
    expected = sum((-1) ** k * comb(3, k) * B / (B + (5 + k) * A) for k in range(4))
    assert len(alike_in_past(rates)) == 9
    assert Stationary(rates).mean({0b10101: ONE}) == expected == Stationary(rates).law()[0b111]


def test_a_symmetric_graph_need_not_be_reversible():
    rates = {0: {1: A, 2: B}, 1: {2: A, 0: B}, 2: {0: A, 1: B}}
    assert Stationary(rates).law() == dict.fromkeys(range(3), ONE / 3)


def test_lumping_adds_rates_and_respects_the_reward():
    rates = {0: {2: A, 3: B}, 1: {2: A / 2 + B, 3: A / 2}, 2: {0: ONE}, 3: {1: ONE}}
    assert alike_in_future(rates, [{0: ONE, 1: ONE}]) == [[0, 1], [2, 3]]
    assert alike_in_future(rates, [{0: ONE, 1: exact(2)}]) == [[0], [1], [2], [3]]


def test_lumping_keeps_apart_rates_that_only_look_alike():
    for first, second in ((A, B), (A / 2, A / 3), (A / (A + 1), A / (A + 2)), (A * B, A + B), (A, -A)):
        assert alike_in_future({0: {2: first}, 1: {2: second}, 2: {}}, [{2: ONE}]) == [[0], [1], [2]]
