"""The chain of the states at which a model regenerates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from symrel.algebra.core.exact import ZERO, Exact
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.engines.regenerative.period import Period, Subordinated, period
from symrel.models.model import Model, Row, once_per_model


@dataclass(frozen=True, eq=False)
class EmbeddedChain:
    """The period that follows each regeneration state. The `absorbing` ones have none."""

    subordinated: Subordinated
    periods: Mapping[int, Period]
    absorbing: frozenset[int]

    @property
    def probabilities(self) -> dict[int, Row]:
        """The chance p_ij that the regeneration after one in state i is in state j."""
        return {state: following.jumps for state, following in self.periods.items()}

    @cached_property
    def sojourns(self) -> dict[int, Exact | Infinity]:
        """The mean time from a regeneration in each state to the next."""
        return {**self._lengths, **dict.fromkeys(self.absorbing, INFINITY)}

    @cached_property
    def _lengths(self) -> dict[int, Exact]:
        return {state: following.length for state, following in self.periods.items()}

    @cached_property
    def markov(self) -> Model:
        """The Markov chain with the same jumps and mean sojourns, and so the same long-run and mean passage times."""
        model = self.subordinated.model
        rates: list[Row] = [{} for _ in model.states]
        for state, following in self.periods.items():
            rates[state] = {j: chance / self._lengths[state] for j, chance in following.jumps.items() if j != state}
        return replace(model, rates=rates, durations={})

    def lifted(self, states: frozenset[int]) -> frozenset[int]:
        """Return the states of `markov` that stand for some at which the chain was told to stop."""
        return states

    def per_time(self, amounts: Row) -> Row:
        """Return the reward in `markov` that earns these amounts in each period."""
        return {state: amount / self._lengths[state] for state, amount in amounts.items() if amount}

    def reward(self, reward: Row, impulse: Row) -> Row:
        """Return the reward in `markov` that stands for one per unit of time and one at the ends of durations."""
        earned = {state: following.earned(reward, impulse) for state, following in self.periods.items()}
        return {**self.per_time(earned), **{state: reward[state] for state in self.absorbing if state in reward}}


@once_per_model
def embedded_chain(model: Model, stop: frozenset[int] = frozenset(), discount: Exact = ZERO) -> EmbeddedChain:
    """Return the embedded chain, as far as the start reaches without passing through `stop`.

    With a discount s, the periods hold the Laplace-Stieltjes transforms of the semi-Markov kernel.

    >>> from symrel.algebra.core.exact import ONE
    >>> from symrel.formula.names import plain
    >>> from symrel.laws.closed import Gamma
    >>> from symrel.models.model import Duration
    >>> repair = Duration(plain("B"), Gamma(2 * ONE, 2 * ONE), {0: ONE}, {})
    >>> model = Model("unit", False, ["up", "repair", "lost"], [{1: ONE}, {2: ONE}, {}], {0: ONE}, {0}, (), {1: repair})
    >>> chain = embedded_chain(model)
    >>> chain.probabilities, chain.sojourns
    ({0: {1: 1}, 1: {2: 5/9, 0: 4/9}}, {0: 1, 1: 5/9, 2: inf})
    """
    chain = Subordinated.of(model, stop)
    periods: dict[int, Period] = {}
    absorbing: set[int] = set()
    waiting = list(model.initial)
    while waiting:
        state = waiting.pop()
        if state in stop or not (state in model.durations or chain.end[state]):
            absorbing.add(state)
        elif state not in periods:
            periods[state] = period(chain, state, discount)
            waiting += periods[state].jumps
    return EmbeddedChain(chain, dict(sorted(periods.items())), frozenset(absorbing))
