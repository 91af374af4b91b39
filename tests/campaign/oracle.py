"""What each measure is, from its definition. A measure with no value is None."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from math import inf

from tests.campaign.chain import Chain, Node, Vector
from tests.campaign.course import NoOpinionError, course, decay_rates, steps
from tests.campaign.delays import FAILURES, Delayed
from tests.campaign.system import PHASE_TYPE, State, System, Unfolding
from tests.campaign.terms import Number, Point, Term

Reward = Callable[[Node], Number]

# E[T^k] h^(k - 1) is nearly this combination of the transform of P(T > t) at 0, h, 2h and 3h.
_DIFFERENCES = {2: (Fraction(11, 3), -6, 3, Fraction(-2, 3)), 3: (6, -15, 12, -3)}


@dataclass(frozen=True)
class Oracle:
    """The measures of a system at a point, from its initial distribution or from the state `start`.

    Its answers are right to 75 decimal places. A `rough` one also gives those of which it has only about 25 digits.
    """

    system: System
    point: Point
    rough: bool = False
    start: State | None = None
    discount: Number = 0

    @cached_property
    def unfolding(self) -> Unfolding:
        """The maker of the chain."""
        return Unfolding(self.system, self.point, (), self.discount)

    @cached_property
    def chain(self) -> Chain:
        """The chain that the system makes."""
        return self.unfolding.chain(self._initial)

    @cached_property
    def states(self) -> list[State]:
        """All listed states, or those in reach."""
        return sorted(self.system.names or {state for state, _ in self.chain.rates})

    @property
    def has_phases(self) -> bool:
        """Whether the chain is the true one, as all laws are made of exponential phases."""
        return all(self.point[name][0] in PHASE_TYPE for name in self.system.durations)

    @property
    def zero(self) -> Number:
        """The zero of the field that the point lies in."""
        return 0 * self.point["one"]

    def starting(self, state: State) -> "Oracle":
        """Return the oracle for another start."""
        return replace(self, start=state)

    def of_state(self, formula: Term) -> Reward:
        """Return the reward that a formula or a condition gives each node."""
        return lambda node: formula.at(self.system.values(node[0], self.point)) + 0

    def of_jumps(self, source: Term, target: Term) -> Reward:
        """Return the rate at which each node jumps from one set into another, which is disjoint from it."""
        leaves, enters = self.of_state(source), self.of_state(target)
        return lambda node: leaves(node) * sum(rate * enters(other) for other, rate in self.chain.rates[node].items())

    def of_failures(self) -> Reward:
        """Return the rate at which each node fails."""
        return self.of_jumps(self.system.up, ~self.system.up)

    def at_first(self, where: Term) -> Number:
        """Return the chance of starting in a set."""
        return self._mean(self.chain.start, self.of_state(where))

    def long_run(self, reward: Reward) -> Number:
        """Return the long-run mean of a reward."""
        return self._mean(self.chain.long_run, reward)

    def period(self, where: Term) -> Number:
        """Return the mean length of an up or a down period."""
        frequency = self.long_run(self.of_failures())
        return self.long_run(self.of_state(where)) / frequency if frequency else None

    def reach(self, where: Term, avoid: Term | None = None) -> Number:
        """Return the chance of entering a set, before another if one is given."""
        chain, target = self._until(where | avoid if avoid else where)
        return self._mean(chain.entrance(target), self.of_state(where))

    def moment(self, where: Term, k: int = 1) -> Number:
        """Return a moment of the time to enter a set."""
        chain, target = self._until(where)
        if k == 1 or self.has_phases or chain.moment(target, 1) in (0, inf):
            return chain.moment(target, k)
        if not self.rough:
            raise NoOpinionError
        before = [node for node in chain.ahead(chain.start, target) if node not in target]
        longest = max(sum(chain.occupancy({node: 1}, before).values()) for node in before)
        step = Fraction(1, 10**20 * int(longest + 1))
        transforms = (self._until(where, j * step)[0].occupancy(chain.start, before, j * step) for j in range(4))
        terms = (weight * sum(times.values()) for weight, times in zip(_DIFFERENCES[k], transforms, strict=True))
        return sum(terms) / step ** (k - 1)

    def variance(self) -> Number:
        """Return the variance of the time to failure."""
        second = self.moment(~self.system.up, 2)
        if second is inf:
            return inf
        variance = second - self.moment(~self.system.up) ** 2
        # Differences leave a trace even where the time is fixed.
        return variance if self.has_phases or variance > second / 10**50 else self.zero

    def stay(self, state: State, here: Term, target: Term | None = None) -> Number:
        """Return the mean stay in a state, or with a target the chance that the next state is in it."""
        if state not in self.states:
            raise NoOpinionError
        oracle = self.starting(state)
        length = oracle.moment(~here)
        if target is None:
            return length
        return None if length is inf else oracle.reach(target & ~here, ~here)

    def at_time(self, reward: Reward, within: Term | None = None, *, summed: bool = False, lag: int = 0) -> Number:
        """Return the mean reward at time t, or up to it, of the paths that stay within a set.

        In discrete time it is taken `lag` steps earlier.
        """
        inside, t = self._nodes(within), self.point["t"]
        if not self.has_phases:
            delayed = self._delayed(self._outside(within))
            return self._mean(_masses(delayed.summed if summed else delayed.now, inside), reward)
        if not self.system.discrete:
            return self._mean(self._course(tuple(inside))[summed], reward)
        laws = steps(self.chain, inside, int(t))[: int(t) + 1 - lag]
        return sum((self._mean(law, reward) for law in (laws if summed else laws[-1:])), self.zero)

    def failures(self, *, summed: bool) -> Number:
        """Return the rate of failures at time t, or their mean number up to it."""
        if self.has_phases:
            return self.at_time(self.of_failures(), summed=summed, lag=1)
        delayed = self._delayed(frozenset())
        return (delayed.now if summed else delayed.slopes)[FAILURES]

    def failure_rate(self) -> Number:
        """Return the rate of a first failure at time t, given none before."""
        if not self.has_phases or (self.system.discrete and not self.point["t"]):
            raise NoOpinionError
        up = self.system.up
        return self._given_survival(self.at_time(self.of_failures(), up, lag=1), lag=1)

    def residual_life(self) -> Number:
        """Return the mean time to failure that is left at time t, given none before."""
        up = self.system.up
        if (life := self.moment(~up)) is inf:
            return inf
        return self._given_survival(life - self.at_time(self.of_state(up), up, summed=True, lag=1), lag=0)

    def _given_survival(self, amount: Number, lag: int) -> Number:
        chance = self.at_time(self.of_state(self.system.up), self.system.up, lag=lag)
        if 0 < abs(chance) < Fraction(1, 10**40) or (not chance and not self.system.discrete and self.point["t"]):
            raise NoOpinionError  # Too few of its digits are right to divide by it.
        return amount / chance if chance else None

    def slope(self, where: Term) -> Number:
        """Return the derivative in time of the chance of being in a set."""
        if not self.has_phases:
            return sum(_masses(self._delayed(frozenset()).slopes, self._nodes(where)).values(), self.zero)
        entering, leaving = self.of_jumps(~where, where), self.of_jumps(where, ~where)
        return self.at_time(lambda node: entering(node) - leaving(node))

    def transform(
        self, reward: Callable[["Oracle"], Reward], within: Term | None = None, *, summed: bool = False, lag: int = 0
    ) -> Number:
        """Return the Laplace transform at s of what `at_time` gives, or its generating function at z."""
        discrete, s, z = self.system.discrete, self.point["s"], self.point["z"]
        oracle = self if self.has_phases else replace(self, discount=s)
        chain = oracle._until(~within, s)[0] if within else oracle.chain
        times = chain.occupancy(chain.start, self._nodes(within, chain), 1 / z - 1 if discrete else s)
        value = self._mean(times, reward(oracle)) * (z**lag / z if discrete else 1)
        return value / (1 - z if discrete else s) if summed else value

    def decay(self, k: int, within: Term | None = None) -> Number:
        """Return the k-th smallest eigenvalue that is not zero of -Q, or of its block for a set."""
        rates = decay_rates(self.chain, self._nodes(within))
        return rates[k - 1] if rates and k <= len(rates) else None

    @cached_property
    def _initial(self) -> Vector:
        if self.start is None:
            return {state: chance.at(self.point) for state, chance in self.system.initial.items()}
        return {self.start: 1}

    @cached_property
    def _course(self) -> Callable[[tuple[Node, ...]], tuple[Vector, Vector]]:
        return cache(lambda inside: course(self.chain, list(inside), "deterministic", Fraction(self.point["t"])))

    @cached_property
    def _delayed(self) -> Callable[[frozenset[State]], Delayed]:
        law, *others = {self.point[name] for name in self.system.durations}
        if others:
            raise NoOpinionError
        return cache(
            lambda stop: Delayed(Unfolding(self.system, self.point, stop), self._initial, law, self.point["t"])
        )

    @cached_property
    def _stopped(self) -> Callable[[frozenset[State], Number], Chain]:
        return cache(lambda stop, discount: Unfolding(self.system, self.point, stop, discount).chain(self._initial))

    def _until(self, where: Term, discount: Number = 0) -> tuple[Chain, Collection[Node]]:
        chain = self.chain if self.has_phases else self._stopped(self._outside(~where), discount)
        return chain, self._nodes(where, chain)

    def _nodes(self, where: Term | None, chain: Chain | None = None) -> list[Node]:
        return [node for node in (chain or self.chain).rates if where is None or self.of_state(where)(node)]

    def _outside(self, where: Term | None) -> frozenset[State]:
        return frozenset(state for state, _ in self._nodes(~where)) if where else frozenset()

    def _mean(self, law: Vector, reward: Reward) -> Number:
        return sum((chance * reward(node) for node, chance in law.items()), self.zero)


def _masses(amounts: Vector, nodes: list[Node]) -> Vector:
    return {(state, None): amounts[state, "mass"] for state, _ in nodes}
