"""First passage on a ladder, from the first-step equations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from symrel.algebra.exact import ONE, Exact, total
from symrel.algebra.infinity import INFINITY, Infinity
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.algebra.sequences.terms import need
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.measures.any_size.ladder import Ladder
from symrel.measures.any_size.weights import birth_death_weight, chance_of_run, chance_of_top, resistance
from symrel.measures.passage import moment_weights

# The mean of a reward that is gathered until the target is entered, from a state, in a region.
Gathered = Callable[[Term, Exact, Lattice], Exact]


@dataclass(frozen=True)
class Solution:
    """The chance of entering the target, what is `gathered` until then if that is certain, and the reason."""

    chance: Exact
    gathered: Gathered | None
    reason: str


@dataclass(frozen=True)
class Passage:
    """A ladder that starts outside a target, and can climb to `goal`, the nearest state of it above the start."""

    ladder: Ladder
    target: tree.Node
    goal: Exact

    @staticmethod
    def towards(ladder: Ladder, target: tree.Node) -> Passage:
        """Turn a ladder so that it climbs to the target."""
        for side in (ladder, ladder.mirrored()):
            goal = side.first(partial(side.worth, target), side.start, side.high)
            if goal is not None and side.always("up", side.start, goal - 1):
                return Passage(side, target, goal)
        raise OutOfReachError("the chain does not step to the target one state at a time")

    def is_target(self, state: Exact, region: Lattice) -> Exact:
        """Return 1 in the target, else 0."""
        return self.ladder.worth(self.target, state, region)

    @property
    def is_one_way(self) -> bool:
        """Whether the chain only steps up, until the goal."""
        ladder = self.ladder
        return all(ladder.never(move, ladder.start, self.goal - 1) for move in ("down", "jump"))

    def moment(self, order: int) -> Exact | Infinity:
        """Return the mean of a power of the time to the target."""
        gathered, ladder = self.solve().gathered, self.ladder
        if gathered is None:
            return INFINITY

        def of_order(k: int, state: Exact, region: Lattice) -> Exact:
            def reward(other: Exact, inside: Lattice) -> Exact:
                return total(w * of_order(j, other, inside) for j, w in moment_weights(k, ladder.discrete).items())

            return gathered(reward, state, region) if k else ONE

        return of_order(order, ladder.start, ladder.region)

    def variance(self) -> Exact | Infinity:
        """Return the variance of the time to the target. Those of stays that are passed in turn add up."""
        ladder = self.ladder
        if not self.is_one_way:
            mean, square = self.moment(1), self.moment(2)
            return square - mean**2 if isinstance(mean, Exact) and isinstance(square, Exact) else INFINITY

        def of_stay(k: Exact, region: Lattice) -> Exact:
            rate = ladder.rate("up", k, region)
            return (1 - rate if ladder.discrete else ONE) / rate**2

        return ladder.sums.total(of_stay, ladder.start, self.goal - 1, ladder.region)

    def solve(self) -> Solution:
        """Solve the first-step equations in the way that the chain's structure allows."""
        ladder = self.ladder
        if self.is_one_way:
            return Solution(ONE, self._in_turn, "the states are passed in turn, so their stays add up")
        if ladder.never("down", ladder.start, self.goal - 1):
            return self._with_jumps()
        floor = ladder.last_without("down", ladder.start)
        below = ladder.first(self.is_target, floor, ladder.start - 1, backwards=True)
        bottom = floor if below is None else below
        need(
            ladder.never("jump", bottom if below is None else bottom + 1, self.goal - 1)
            and ladder.always("up", bottom + 1, self.goal - 1)
            and ladder.always("down", bottom + 1, self.goal - 1),
            "the chain is not birth-death all the way to the target",
        )
        if below is None and ladder.always("up", bottom, bottom):
            reason = "the mean time of each step up follows from that of the step below"
            return Solution(ONE, partial(self._climb, bottom), reason)
        reason = "the first-step equations make the differences between neighbours a recurrence of first order"
        if below is None:
            return Solution(chance_of_top(ladder, bottom, self.goal)(ladder.start, ladder.region), None, reason)
        return Solution(ONE, partial(self._to_either_end, bottom), reason)

    def _in_turn(self, reward: Term, state: Exact, region: Lattice) -> Exact:
        ladder = self.ladder
        return ladder.sums.total(lambda k, r: reward(k, r) / ladder.rate("up", k, r), state, self.goal - 1, region)

    def _climb(self, bottom: Exact, reward: Term, state: Exact, region: Lattice) -> Exact:
        ladder, weight = self.ladder, birth_death_weight(self.ladder, bottom)

        def step_up(k: Exact, inside: Lattice) -> Exact:
            below = ladder.sums.total(lambda j, r: weight(j, r) * reward(j, r), bottom, k, inside)
            return below / (ladder.rate("up", k, inside) * weight(k, inside))

        return ladder.sums.total(step_up, state, self.goal - 1, region)

    def _to_either_end(self, bottom: Exact, reward: Term, state: Exact, region: Lattice) -> Exact:
        ladder, weight = self.ladder, resistance(self.ladder, bottom)

        def source(j: Exact, inside: Lattice) -> Exact:
            return reward(j, inside) / (ladder.rate("up", j, inside) * weight(j, inside))

        def drop(k: Exact, inside: Lattice) -> Exact:
            return weight(k, inside) * ladder.sums.total(source, bottom + 1, k, inside)

        part, whole = (ladder.sums.total(drop, bottom, end - 1, region) for end in (state, self.goal))
        return chance_of_top(ladder, bottom, self.goal)(state, region) * whole - part

    def _with_jumps(self) -> Solution:
        ladder, region = self.ladder, self.ladder.region
        landings = ladder.landings(ladder.start, self.goal - 1)
        reason = "a run of steps either gets through or ends in a jump"
        if all(self.is_target(landing, region) for landing in landings):
            return Solution(ONE, lambda reward, state, inside: self._in_run(reward, state, self.goal, inside), reason)
        if all(ladder.is_absorbing(landing) and not self.is_target(landing, region) for landing in landings):
            return Solution(chance_of_run(ladder, ladder.start, self._stay)(self.goal, region), None, reason)
        landing = landings[0]
        need(
            region.holds(ladder.start - landing)
            and ladder.landings(landing, self.goal - 1) == [landing]
            and ladder.first(self.is_target, landing, ladder.start) is None
            and ladder.always("up", landing, ladder.start)
            and ladder.never("down", landing, ladder.start),
            "the chain does not climb back from where it jumps to",
        )
        return Solution(ONE, partial(self._by_trials, landing), f"{reason}, and the runs are independent trials")

    def _by_trials(self, landing: Exact, reward: Term, state: Exact, region: Lattice) -> Exact:
        chance = chance_of_run(self.ladder, landing, self._stay)
        whole, part = (self._in_run(reward, landing, end, region) / chance(end, region) for end in (self.goal, state))
        return whole - part

    def _stay(self, state: Exact, region: Lattice) -> Exact:
        return 1 / self.ladder.leaving(state, region)

    def _in_run(self, reward: Term, first: Exact, end: Exact, region: Lattice) -> Exact:
        """Return the mean reward of a run from one state, until it jumps or gets to another."""
        chance = chance_of_run(self.ladder, first, self._stay)
        return self.ladder.sums.total(
            lambda k, r: chance(k, r) * self._stay(k, r) * reward(k, r), first, end - 1, region
        )
