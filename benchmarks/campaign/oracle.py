"""What each measure is, from its definition. A measure with no value is None."""

from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cached_property
from math import inf

from benchmarks.campaign.chain import Chain, Node, Vector
from benchmarks.campaign.course import NoOpinionError, course, decay_rates, steps
from benchmarks.campaign.delays import delayed
from benchmarks.campaign.system import PHASE_TYPE, State, System, Unfolding
from benchmarks.campaign.terms import Number, Point, Term

Reward = Callable[[Node], Number]


class Oracle:
    """The measures of a system at a point, from its initial distribution or from one state."""

    def __init__(self, system: System, point: Point, start: State | None = None) -> None:
        self.system, self.point, self.zero = system, point, 0 * point["one"]
        initial = {state: chance.at(point) for state, chance in system.initial.items()}
        self._initial = initial if start is None else {start: 1}
        self.has_phases = all(point[name][0] in PHASE_TYPE for name in system.durations)

    @cached_property
    def chain(self) -> Chain:
        """The chain that the system makes."""
        return Unfolding(self.system, self.point).chain(self._initial)

    @cached_property
    def states(self) -> list[State]:
        """All listed states, or those in reach."""
        return sorted(self.system.names or {state for state, _ in self.chain.rates})

    def starting(self, state: State) -> "Oracle":
        """Return the oracle for another start."""
        return Oracle(self.system, self.point, state)

    def of_state(self, formula: Term) -> Reward:
        """Return the reward that a formula or a condition gives each node."""
        return lambda node: formula.at(self.system.values(node[0], self.point)) + 0

    def of_jumps(self, source: Term, target: Term) -> Reward:
        """Return the rate at which each node jumps from one set into another, which is disjoint from it."""
        leaves, enters = self.of_state(source), self.of_state(target)
        return lambda node: leaves(node) * sum(rate * enters(other) for other, rate in self.chain.rates[node].items())

    def long_run(self, reward: Reward) -> Number:
        """Return the long-run mean of a reward."""
        return self._mean(self.chain.long_run, reward)

    def period(self, where: Term) -> Number:
        """Return the mean length of an up or a down period."""
        frequency = self.long_run(self.of_jumps(self.system.up, ~self.system.up))
        return self.long_run(self.of_state(where)) / frequency if frequency else None

    def reach(self, where: Term, avoid: Term | None = None) -> Number:
        """Return the chance of entering a set, before another if one is given."""
        chain, target = self._until(where | avoid if avoid else where)
        return self._mean(chain.entrance(target), self.of_state(where))

    def moment(self, where: Term, k: int = 1) -> Number:
        """Return a moment of the time to enter a set."""
        if k > 1:
            self._need_phases()
        chain, target = self._until(where)
        return chain.moment(target, k)

    def variance(self) -> Number:
        """Return the variance of the time to failure."""
        second = self.moment(~self.system.up, 2)
        return inf if second is inf else second - self.moment(~self.system.up) ** 2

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
        if not self.has_phases and not lag:
            return self._mean(self._delayed(within)[summed], lambda node: reward(node) * self._is_in(within, node))
        self._need_phases()
        inside, t = self._nodes(within), self.point["t"]
        if not self.system.discrete:
            return self._mean(course(self.chain, inside, "deterministic", Fraction(t))[summed], reward)
        laws = steps(self.chain, inside, int(t))[: int(t) + 1 - lag]
        return sum((self._mean(law, reward) for law in (laws if summed else laws[-1:])), self.zero)

    def transform(self, reward: Reward, within: Term | None = None, *, summed: bool = False, lag: int = 0) -> Number:
        """Return the Laplace transform at s of the same, or its generating function at z."""
        self._need_phases()
        discrete, s, z = self.system.discrete, self.point["s"], self.point["z"]
        times = self.chain.occupancy(self.chain.start, self._nodes(within), 1 / z - 1 if discrete else s)
        value = self._mean(times, reward) * (z**lag / z if discrete else 1)
        return value / (1 - z if discrete else s) if summed else value

    def slope(self, where: Term) -> Number:
        """Return the derivative in time of the chance of being in a set."""
        self._need_phases()
        entering, leaving = self.of_jumps(~where, where), self.of_jumps(where, ~where)
        return self.at_time(lambda node: entering(node) - leaving(node))

    def decay(self, k: int, within: Term | None = None) -> Number:
        """Return the k-th smallest eigenvalue that is not zero of -Q, or of its block for a set."""
        rates = decay_rates(self.chain, self._nodes(within))
        return rates[k - 1] if rates and k <= len(rates) else None

    def _nodes(self, where: Term | None, chain: Chain | None = None) -> list[Node]:
        return [node for node in (chain or self.chain).rates if self._is_in(where, node)]

    def _is_in(self, where: Term | None, node: Node) -> bool:
        return where is None or bool(self.of_state(where)(node))

    def _delayed(self, within: Term | None) -> tuple[Vector, Vector]:
        (law, *arguments), *others = {self.point[name] for name in self.system.durations}
        if others or law != "deterministic":
            raise NoOpinionError
        stop = {node[0] for node in self.chain.rates if not self._is_in(within, node)}
        return delayed(Unfolding(self.system, self.point, stop), self._initial, arguments[0], self.point["t"])

    def _until(self, where: Term) -> tuple[Chain, Collection[Node]]:
        chain = self.chain
        if not self.has_phases:
            stop = {state for state, _ in self._nodes(where)}
            chain = Unfolding(self.system, self.point, stop).chain(self._initial)
        return chain, self._nodes(where, chain)

    def _mean(self, law: Vector, reward: Reward) -> Number:
        return sum((chance * reward(node) for node, chance in law.items()), self.zero)

    def _need_phases(self) -> None:
        if not self.has_phases:
            raise NoOpinionError
