"""The path and reward operators of PCTL and CSL: until, next, reachability rewards and long-run means.

A time-bounded until is a transient probability of the chain with the decided states made absorbing, as in Baier,
Haverkort, Hermanns and Katoen, "Model-checking algorithms for continuous-time Markov chains".
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from symrel.algebra.core.exact import ONE, ZERO, Exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.choice import choose
from symrel.algebra.solving.elimination import solve_all
from symrel.algebra.solving.graph import closed_classes, leading_to, reachable
from symrel.engines.markov.long_run import long_run_mean
from symrel.engines.markov.passage import rates_into, reach, restricted, reward_until
from symrel.engines.markov.transient import expected_at
from symrel.errors import OutOfReachError
from symrel.models.model import Model, Row, started

Number = Exact | Infinity
FromState = Callable[[int], Number]


@dataclass(frozen=True)
class Window:
    """The times from `start` to `end`, both included. With no `end`, it never closes."""

    start: Exact = ZERO
    end: Exact | None = None


def _one_then_all(one: FromState, every: Callable[[], Mapping[int, Number]]) -> FromState:
    """Solve for the first state that is asked for alone; at the second, for all at once."""
    known: dict[int, Number] = {}

    def value(state: int) -> Number:
        if state not in known:
            known.update(every() if known else {state: one(state)})
        return known[state]

    return value


def _chances(model: Model, stay: frozenset[int], target: frozenset[int]) -> dict[int, Exact]:
    possible = leading_to(model.rates, target, stay | target) - target
    settled = {state: ONE if state in target else ZERO for state in range(len(model.states))}
    return settled | solve_all(*restricted(model, possible), rates_into(model, possible, target))


def until(model: Model, stay: frozenset[int], target: frozenset[int], window: Window, region: Region) -> FromState:
    """Return the probability of being in the target at some time in the window, and in `stay` until then."""
    length = None if window.end is None else window.end - window.start
    within = _until(model, stay, target, length)
    if not window.start:
        return within
    # Whatever leaves `stay` before the window opens is lost: at once, or in discrete time with its next step.
    lost = len(model.states)
    rates = [row if i in stay else {lost: ONE} if model.discrete else {} for i, row in enumerate(model.rates)]
    waiting = Model(model.name, model.discrete, [*model.states, "lost"], [*rates, {}], {}, model.up, model.variables)

    def value(state: int) -> Exact:
        alike: dict[Number, dict[int, Exact]] = {}
        for later in reachable(waiting.rates, [state]) - {lost}:
            if model.discrete or later in stay:
                alike.setdefault(within(later), {})[later] = ONE
        start = started(waiting, state)
        chance = total(
            worth * expected_at(start, states, window.start)
            for worth, states in alike.items()
            if isinstance(worth, Exact) and worth
        )
        at_once = state in target - stay and not model.discrete
        return choose(window.start, ONE, ONE, chance, region) if at_once else chance

    return value


def _until(model: Model, stay: frozenset[int], target: frozenset[int], length: Exact | None) -> FromState:
    if length is None:
        avoid = frozenset(range(len(model.states))) - stay - target
        return _one_then_all(lambda i: reach(started(model, i), target, avoid), lambda: _chances(model, stay, target))
    moving = leading_to(model.rates, target, stay | target) - target if length else set()
    stopped = replace(model, rates=[row if i in moving else {} for i, row in enumerate(model.rates)])
    there = dict.fromkeys(target, ONE)
    return lambda i: expected_at(started(stopped, i), there, length) if i in moving else there.get(i, ZERO)


def next_state(model: Model, target: frozenset[int]) -> FromState:
    """Return the probability that the next transition ends in the target. A state with none stays where it is."""

    def value(state: int) -> Exact:
        row = model.rates[state] or {state: ONE}
        return total(rate for other, rate in row.items() if other in target) / total(row.values())

    return value


def reward_to_reach(model: Model, target: frozenset[int], reward: Row) -> FromState:
    """Return the mean reward gathered before the target is entered, which is infinite if it may be missed."""

    def every() -> dict[int, Number]:
        everywhere = range(len(model.states))
        others = set(everywhere) - target
        doomed = others - leading_to(model.rates, target, everywhere)
        risky = leading_to(model.rates, doomed, others)
        ends: dict[int, Number] = {**dict.fromkeys(target, ZERO), **dict.fromkeys(risky, INFINITY)}
        return ends | solve_all(*restricted(model, others - risky), reward)

    return _one_then_all(lambda state: reward_until(started(model, state), target, reward), every)


def total_reward(model: Model, reward: Row, region: Region) -> FromState:
    """Return the mean of all the reward that is ever gathered."""
    everywhere = range(len(model.states))
    recurrent = frozenset(state for states in closed_classes(model.rates, everywhere) for state in states)
    before = reward_to_reach(model, recurrent, reward)

    def value(state: int) -> Number:
        lasting = [reward[other] for other in recurrent & reachable(model.rates, [state]) if other in reward]
        if not lasting:
            return before(state)
        signs = frozenset().union(*map(region.signs, set(lasting)))
        if len(signs) > 1 or 0 in signs:
            raise OutOfReachError("the total reward may not exist, as its sign in the long run is not certain")
        return Infinity(min(signs))

    return value


def long_run(model: Model, reward: Row) -> FromState:
    """Return the long-run average of a reward."""
    classes = [states[0] for states in closed_classes(model.rates, range(len(model.states)))]
    means: dict[int, Exact] = {}

    def value(state: int) -> Exact:
        # Where there is one closed class, the start does not matter.
        start = classes[0] if len(classes) == 1 else state
        if start not in means:
            means[start] = long_run_mean(started(model, start), reward)
        return means[start]

    return value
