"""First passage, sojourns and jumps, by first-step analysis. In discrete time, time is the number of steps.

With Q the generator on the states before the target, the mean rewards x until it is entered solve -Q x = r. The rates
into the target as r give hitting probabilities, and r = 1 gives mean times. See Norris, "Markov Chains".
"""

from collections.abc import Collection
from math import comb

from symrel.algebra.core.exact import ONE, ZERO, Exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.solving.elimination import solve_all, solve_from
from symrel.algebra.solving.graph import leading_to, reachable
from symrel.algebra.solving.lumping import sum_of_few_kinds
from symrel.errors import UndefinedError
from symrel.models.model import Model, Row, once_per_model


def reach(model: Model, target: frozenset[int], avoid: frozenset[int] = frozenset()) -> Exact:
    """Return the probability of entering the target, without having been in `avoid` before."""
    before = reachable(model.rates, model.initial, target | avoid) - target
    possible = leading_to(model.rates, target, before - avoid)
    uncertain = possible & leading_to(model.rates, before - possible, possible)
    certain = target | (possible - uncertain)
    rates, leaving = restricted(model, uncertain)
    start = {state: chance for state, chance in model.initial.items() if state in uncertain}
    (later,) = solve_from(rates, leaving, start, [rates_into(model, uncertain, certain)])
    return later + total(chance for state, chance in model.initial.items() if state in certain)


def reward_until(model: Model, target: frozenset[int], reward: Row) -> Exact | Infinity:
    """Return the mean reward gathered before the target is entered, which is infinite if it may be missed."""
    before = _states_before(model, target)
    if before is None:
        return INFINITY
    start = {state: chance for state, chance in model.initial.items() if state in before}
    return solve_from(*restricted(model, before), start, [reward])[0]


def passage_moment(model: Model, target: frozenset[int], k: int) -> Exact | Infinity:
    """Return the mean of the k-th power of the time until the target is entered.

    >>> from symrel.algebra.core.atom import Variable
    >>> from symrel.algebra.core.exact import exact
    >>> a, b = exact(Variable("a")), exact(Variable("b"))
    >>> pair = Model("pair", False, ["2", "1", "0"], [{1: 2 * a}, {0: b, 2: a}, {}], {0: ONE}, frozenset({0, 1}))
    >>> passage_moment(pair, pair.down, 1)
    (3*a + b)/(2*a^2)
    """
    return _moment(model, target, k) if k else ONE


def sojourn(model: Model, state: int) -> Exact | Infinity:
    """Return the mean length of a stay in a state, which a self-loop does not end."""
    ways_out = [rate for other, rate in model.rates[state].items() if other != state]
    return 1 / total(ways_out) if ways_out else INFINITY


def jump(model: Model, state: int, target: frozenset[int]) -> Exact:
    """Return the probability that the next other state is in the target."""
    stay = sojourn(model, state)
    if isinstance(stay, Infinity):
        raise UndefinedError(f"the state {model.describe(state)} is never left, so there is no jump from it")
    return stay * total(rate for other, rate in model.rates[state].items() if other != state and other in target)


@once_per_model
def _moment(model: Model, target: frozenset[int], k: int) -> Exact | Infinity:
    before = _states_before(model, target)
    if before is None:
        return INFINITY
    rates, leaving = restricted(model, before)
    lower: list[Row] = [dict.fromkeys(before, ONE)]
    while len(lower) < k:
        lower.append(solve_all(rates, leaving, _moment_reward(lower, model.discrete)))
    start = {state: chance for state, chance in model.initial.items() if state in before}
    return solve_from(rates, leaving, start, [_moment_reward(lower, model.discrete)])[0]


def moment_weights(k: int, discrete: bool) -> dict[int, int]:
    """Return the weight of each lower moment in the reward whose total is the k-th.

    T^k is the sum over the steps of R^k - (R - 1)^k, or the integral of k R^(k - 1), where R is the time that remains.
    """
    return {j: comb(k, j) * (-1) ** (k - 1 - j) for j in range(0 if discrete else k - 1, k)}


def _moment_reward(lower: list[Row], discrete: bool) -> Row:
    """Return the reward whose total is the next moment, given the lower moments from each state."""
    if len(lower) == 1:
        return lower[0]
    weights = moment_weights(len(lower), discrete)
    return {state: sum((weight * lower[j][state] for j, weight in weights.items()), ZERO) for state in lower[0]}


def _states_before(model: Model, target: frozenset[int]) -> set[int] | None:
    """Return the states that may come before the target, or None if it may be missed."""
    before = reachable(model.rates, model.initial, target) - target
    return before if len(leading_to(model.rates, target, before)) == len(before) else None


def restricted(model: Model, states: set[int]) -> tuple[dict[int, Row], Row]:
    """Return the rates among some states, and the rate at which each leaves them."""
    rates: dict[int, Row] = {i: {j: rate for j, rate in model.rates[i].items() if j in states} for i in sorted(states)}
    return rates, rates_into(model, states, {j for i in states for j in model.rates[i]} - states)


def rates_into(model: Model, states: Collection[int], target: Collection[int]) -> Row:
    """Return the total rate into the target from each of the states that has a transition there."""
    rows = {state: [rate for other, rate in model.rates[state].items() if other in target] for state in states}
    return {state: sum_of_few_kinds(rates) for state, rates in rows.items() if rates}
