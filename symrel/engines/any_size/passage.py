"""First passage in a birth-death chain and its variants, by first-step analysis.

With the stationary weights w, the mean time from k to k + 1 is (w(bottom) + ... + w(k))/(w(k) up(k)). See Karlin and
Taylor, "A First Course in Stochastic Processes".
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from symrel.algebra.core.exact import ONE, Exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.algebra.sequences.terms import need
from symrel.engines.any_size.birth_death import BirthDeathChain
from symrel.engines.any_size.weights import birth_death_weight, chance_of_run, chance_of_top, resistance
from symrel.engines.markov.passage import moment_weights
from symrel.errors import OutOfReachError
from symrel.formula import tree

# The mean of a reward that is gathered until the target is entered, from a state, in a region.
Gathered = Callable[[Term, Exact, Lattice], Exact]


@dataclass(frozen=True)
class FirstStepSolution:
    """The chance of entering the target, what is `gathered` until then if that is certain, and the reason."""

    chance: Exact
    gathered: Gathered | None
    reason: str


@dataclass(frozen=True)
class FirstPassage:
    """A chain that starts outside a target, and can climb to `goal`, the nearest state of it above the start."""

    chain: BirthDeathChain
    target: tree.Node
    goal: Exact

    @staticmethod
    def towards(chain: BirthDeathChain, target: tree.Node) -> FirstPassage:
        """Turn a chain so that it climbs to the target."""
        for side in (chain, chain.mirrored()):
            goal = side.first(partial(side.worth, target), side.start, side.high)
            if goal is not None and side.always("up", side.start, goal - 1):
                return FirstPassage(side, target, goal)
        raise OutOfReachError("the chain does not step to the target one state at a time")

    def is_target(self, state: Exact, region: Lattice) -> Exact:
        """Return 1 in the target, else 0."""
        return self.chain.worth(self.target, state, region)

    @property
    def is_one_way(self) -> bool:
        """Whether the chain only steps up, until the goal."""
        chain = self.chain
        return all(chain.never(move, chain.start, self.goal - 1) for move in ("down", "jump"))

    def moment(self, order: int) -> Exact | Infinity:
        """Return the mean of a power of the time to the target."""
        gathered, chain = self.solve().gathered, self.chain
        if gathered is None:
            return INFINITY

        def of_order(k: int, state: Exact, region: Lattice) -> Exact:
            def reward(other: Exact, inside: Lattice) -> Exact:
                return total(w * of_order(j, other, inside) for j, w in moment_weights(k, chain.discrete).items())

            return gathered(reward, state, region) if k else ONE

        return of_order(order, chain.start, chain.region)

    def variance(self) -> Exact | Infinity:
        """Return the variance of the time to the target. Those of stays that are passed in turn add up."""
        chain = self.chain
        if not self.is_one_way:
            mean, square = self.moment(1), self.moment(2)
            return square - mean**2 if isinstance(mean, Exact) and isinstance(square, Exact) else INFINITY

        def of_stay(k: Exact, region: Lattice) -> Exact:
            rate = chain.rate("up", k, region)
            return (1 - rate if chain.discrete else ONE) / rate**2

        return chain.sums.total(of_stay, chain.start, self.goal - 1, chain.region)

    def solve(self) -> FirstStepSolution:
        """Solve the first-step equations in the way that the chain's structure allows."""
        chain = self.chain
        if self.is_one_way:
            return FirstStepSolution(ONE, self._in_turn, "the states are passed in turn, so their stays add up")
        if chain.never("down", chain.start, self.goal - 1):
            return self._with_jumps()
        floor = chain.last_without("down", chain.start)
        below = chain.first(self.is_target, floor, chain.start - 1, backwards=True)
        bottom = floor if below is None else below
        need(
            chain.never("jump", bottom if below is None else bottom + 1, self.goal - 1)
            and chain.always("up", bottom + 1, self.goal - 1)
            and chain.always("down", bottom + 1, self.goal - 1),
            "the chain is not birth-death all the way to the target",
        )
        if below is None and chain.always("up", bottom, bottom):
            reason = "the mean time of each step up follows from that of the step below"
            return FirstStepSolution(ONE, partial(self._climb, bottom), reason)
        reason = "the first-step equations make the differences between neighbours a recurrence of first order"
        if below is None:
            return FirstStepSolution(chance_of_top(chain, bottom, self.goal)(chain.start, chain.region), None, reason)
        return FirstStepSolution(ONE, partial(self._to_either_end, bottom), reason)

    def _in_turn(self, reward: Term, state: Exact, region: Lattice) -> Exact:
        chain = self.chain
        return chain.sums.total(lambda k, r: reward(k, r) / chain.rate("up", k, r), state, self.goal - 1, region)

    def _climb(self, bottom: Exact, reward: Term, state: Exact, region: Lattice) -> Exact:
        chain, weight = self.chain, birth_death_weight(self.chain, bottom)

        def step_up(k: Exact, inside: Lattice) -> Exact:
            below = chain.sums.total(lambda j, r: weight(j, r) * reward(j, r), bottom, k, inside)
            return below / (chain.rate("up", k, inside) * weight(k, inside))

        return chain.sums.total(step_up, state, self.goal - 1, region)

    def _to_either_end(self, bottom: Exact, reward: Term, state: Exact, region: Lattice) -> Exact:
        chain, weight = self.chain, resistance(self.chain, bottom)

        def source(j: Exact, inside: Lattice) -> Exact:
            return reward(j, inside) / (chain.rate("up", j, inside) * weight(j, inside))

        def drop(k: Exact, inside: Lattice) -> Exact:
            return weight(k, inside) * chain.sums.total(source, bottom + 1, k, inside)

        part, whole = (chain.sums.total(drop, bottom, end - 1, region) for end in (state, self.goal))
        return chance_of_top(chain, bottom, self.goal)(state, region) * whole - part

    def _with_jumps(self) -> FirstStepSolution:
        chain, region = self.chain, self.chain.region
        landings = chain.landings(chain.start, self.goal - 1)
        reason = "a run of steps either gets through or ends in a jump"
        if all(self.is_target(landing, region) for landing in landings):
            return FirstStepSolution(
                ONE, lambda reward, state, inside: self._in_run(reward, state, self.goal, inside), reason
            )
        if all(chain.is_absorbing(landing) and not self.is_target(landing, region) for landing in landings):
            return FirstStepSolution(chance_of_run(chain, chain.start, self._stay)(self.goal, region), None, reason)
        landing = landings[0]
        need(
            region.holds(chain.start - landing)
            and chain.landings(landing, self.goal - 1) == [landing]
            and chain.first(self.is_target, landing, chain.start) is None
            and chain.always("up", landing, chain.start)
            and chain.never("down", landing, chain.start),
            "the chain does not climb back from where it jumps to",
        )
        return FirstStepSolution(
            ONE, partial(self._by_trials, landing), f"{reason}, and the runs are independent trials"
        )

    def _by_trials(self, landing: Exact, reward: Term, state: Exact, region: Lattice) -> Exact:
        chance = chance_of_run(self.chain, landing, self._stay)
        whole, part = (self._in_run(reward, landing, end, region) / chance(end, region) for end in (self.goal, state))
        return whole - part

    def _stay(self, state: Exact, region: Lattice) -> Exact:
        return 1 / self.chain.leaving(state, region)

    def _in_run(self, reward: Term, first: Exact, end: Exact, region: Lattice) -> Exact:
        """Return the mean reward of a run from one state, until it jumps or gets to another."""
        chance = chance_of_run(self.chain, first, self._stay)
        return self.chain.sums.total(
            lambda k, r: chance(k, r) * self._stay(k, r) * reward(k, r), first, end - 1, region
        )
