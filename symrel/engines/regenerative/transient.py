"""Time-dependent measures of a model with general durations.

With laws of phase type they are those of a Markov chain. With any other they are known by their Laplace transforms.
"""

from collections.abc import Collection

from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.algebra.elementary.zero import reduced
from symrel.algebra.solving.elimination import solve_from
from symrel.algebra.solving.graph import closed_classes
from symrel.algebra.time.system import dot
from symrel.engines.markov import transient
from symrel.engines.regenerative.embedded import EmbeddedChain, embedded_chain
from symrel.engines.regenerative.inverse_laplace import LongRunBehaviour, S, inverse_at
from symrel.engines.regenerative.long_run import crossings, markov_mean
from symrel.engines.regenerative.phases import phase_chain
from symrel.errors import OutOfReachError
from symrel.models.model import Model, Row


def expected_at(model: Model, reward: Row, t: Exact, surviving: bool = False) -> Exact:
    """Return the mean reward at time t; if `surviving`, counted only until a down state is first entered."""
    if chain := phase_chain(model):
        return transient.expected_at(chain.markov, chain.reward(reward, {}), t, surviving)
    stop = model.down if surviving else frozenset()
    return _mean_in_time(model, {state: value for state, value in reward.items() if state not in stop}, t, 0, stop)


def accumulated(model: Model, reward: Row, t: Exact) -> Exact:
    """Return the integral of the mean reward from 0 to t."""
    if chain := phase_chain(model):
        return transient.accumulated(chain.markov, chain.reward(reward, {}), t)
    return _mean_in_time(model, reward, t, -1)


def failure_frequency(model: Model, t: Exact) -> Exact:
    """Return the rate of entering the down states at time t."""
    if chain := phase_chain(model):
        return transient.failure_frequency(chain.markov, t)
    return _failures(model, t, 1)


def failures(model: Model, t: Exact) -> Exact:
    """Return the mean number of entries into the down states by time t."""
    if chain := phase_chain(model):
        return transient.failures(chain.markov, t)
    return _failures(model, t, 0)


def laplace_transform(model: Model, reward: Row, impulse: Row, s: Exact, stop: frozenset[int] = frozenset()) -> Exact:
    """Return the mean reward discounted at a positive rate s, by the Markov renewal equations."""
    chain = embedded_chain(model, stop, s)
    rates: dict[int, Row] = {**{state: {} for state in chain.absorbing}, **chain.probabilities}
    # What the discount takes from the jumps of a period is s times its discounted length.
    leaving = {**dict.fromkeys(chain.absorbing, s), **{i: s * period.length for i, period in chain.periods.items()}}
    earned = {state: reward.get(state, ZERO) for state in chain.absorbing}
    earned |= {state: period.earned(reward, impulse) for state, period in chain.periods.items()}
    return reduced(solve_from(rates, leaving, model.initial, [{i: value for i, value in earned.items() if value}])[0])


def _failures(model: Model, t: Exact, order: int) -> Exact:
    """Return the mean number of failures, or for order 1 its derivative."""
    _refuse_instants(model)
    reward, impulse = crossings(model, model.up, model.down)
    if not impulse:
        return _mean_in_time(model, reward, t, order - 1)
    # A fixed duration that ends in failure makes the count jump, so the count is the function, and not its rate.
    transformed = laplace_transform(model, reward, impulse, exact(S)) / exact(S)
    return inverse_at([transformed, ZERO, ZERO, t], order, LongRunBehaviour.UNKNOWN)


def _mean_in_time(model: Model, reward: Row, t: Exact, order: int, stop: frozenset[int] = frozenset()) -> Exact:
    _refuse_instants(model)
    chain = embedded_chain(model, stop)
    average = markov_mean(chain.markov, chain.reward(reward, {}))
    transformed = laplace_transform(model, reward, {}, exact(S), stop)
    return inverse_at([transformed, dot(model.initial, reward), average, t], order, _behaviour(chain, reward))


def _refuse_instants(model: Model) -> None:
    if any(law.beyond(ZERO) != 1 for law in {duration.law for duration in model.durations.values()}):
        raise OutOfReachError("a model with a duration that may be 0 is not solved in time")


def _behaviour(chain: EmbeddedChain, reward: Row) -> LongRunBehaviour:
    def earns(state: int) -> bool:
        visited = chain.periods[state].times if state in chain.periods else (state,)
        return any(other in reward for other in visited)

    classes = closed_classes(chain.markov.rates, chain.markov.initial)
    earning = [states for states in classes if any(map(earns, states))]
    if not earning:
        is_light = all(duration.law.has_all_moments for duration in chain.subordinated.model.durations.values())
        return LongRunBehaviour.FADES if is_light else LongRunBehaviour.SETTLES
    return (
        LongRunBehaviour.SETTLES
        if all(_is_spread_out(chain, states) for states in earning)
        else LongRunBehaviour.UNKNOWN
    )


def _is_spread_out(chain: EmbeddedChain, states: Collection[int]) -> bool:
    """Say whether the times between regenerations in a closed class are certain not to lie on a lattice."""
    durations = chain.subordinated.model.durations
    return any(
        state not in durations
        or durations[state].law.is_spread_out
        or any(chain.subordinated.end[other] for other in chain.periods[state].times)
        for state in states
    )
