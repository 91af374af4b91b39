"""First passage on a ladder, from the first-step equations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.algebra.infinity import INFINITY, Infinity
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.sums import Term
from symrel.algebra.sequences.terms import need
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.measures.any_size.ladder import Ladder
from symrel.measures.any_size.long_run import birth_death_weight, first_without, last_without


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

    def solve(self) -> tuple[Exact, Exact | Infinity, str]:
        """Return the chance of reaching the target, the mean time that takes, and the reason for the formulas."""
        ladder = self.ladder
        if self.is_one_way:
            time = ladder.sums.total(
                lambda k, r: 1 / ladder.rate("up", k, r), ladder.start, self.goal - 1, ladder.region
            )
            return ONE, time, "the states are passed in turn, so their mean stays add up"
        if ladder.never("down", ladder.start, self.goal - 1):
            return self._with_jumps()
        floor = last_without(ladder, "down", ladder.start)
        below = ladder.first(self.is_target, floor, ladder.start - 1, backwards=True)
        bottom = floor if below is None else below
        need(
            ladder.never("jump", bottom if below is None else bottom + 1, self.goal - 1)
            and ladder.always("up", bottom + 1, self.goal - 1)
            and ladder.always("down", bottom + 1, self.goal - 1),
            "the chain is not birth-death all the way to the target",
        )
        if below is None and ladder.always("up", bottom, bottom):
            return ONE, self._climb(bottom), "the mean time of each step up follows from that of the step below"
        reason = "the first-step equations make the differences between neighbours a recurrence of first order"
        if below is None:
            return self._chance_of_top(bottom), INFINITY, reason
        return ONE, self._time_to_either_end(bottom), reason

    def _climb(self, bottom: Exact) -> Exact:
        ladder, weight = self.ladder, birth_death_weight(self.ladder, bottom)

        def step_up(k: Exact, region: Lattice) -> Exact:
            return ladder.sums.total(weight, bottom, k, region) / (ladder.rate("up", k, region) * weight(k, region))

        return ladder.sums.total(step_up, ladder.start, self.goal - 1, ladder.region)

    def _resistance(self, bottom: Exact) -> Term:
        ladder = self.ladder

        def ratio(k: Exact, region: Lattice) -> Exact:
            return ladder.rate("down", k, region) / ladder.rate("up", k, region)

        return lambda k, region: ladder.sums.product(ratio, bottom + 1, k, region)

    def _chance_of_top(self, bottom: Exact) -> Exact:
        ladder, resistance = self.ladder, self._resistance(bottom)
        part, whole = (
            ladder.sums.total(resistance, bottom, end - 1, ladder.region) for end in (ladder.start, self.goal)
        )
        return part / whole

    def _time_to_either_end(self, bottom: Exact) -> Exact:
        ladder, resistance = self.ladder, self._resistance(bottom)

        def source(j: Exact, region: Lattice) -> Exact:
            return 1 / (ladder.rate("up", j, region) * resistance(j, region))

        def drop(k: Exact, region: Lattice) -> Exact:
            return resistance(k, region) * ladder.sums.total(source, bottom + 1, k, region)

        part, whole = (ladder.sums.total(drop, bottom, end - 1, ladder.region) for end in (ladder.start, self.goal))
        return self._chance_of_top(bottom) * whole - part

    def _with_jumps(self) -> tuple[Exact, Exact | Infinity, str]:
        ladder, region = self.ladder, self.ladder.region
        landing = ladder.landing or ZERO
        reason = "a run of steps either gets through or ends in a jump"
        if self.is_target(landing, region):
            return ONE, self._run(ladder.start, self.goal)[1], reason
        if all(ladder.never(move, landing, landing) for move in ("up", "down", "jump")):
            return self._run(ladder.start, self.goal)[0], INFINITY, reason
        need(
            region.holds(ladder.start - landing)
            and ladder.first(self.is_target, landing, ladder.start) is None
            and first_without(ladder, "up", landing) == first_without(ladder, "up", ladder.start)
            and ladder.never("down", landing, ladder.start),
            "the chain does not climb back from where it jumps to",
        )
        (chance, time), (chance_to_start, time_to_start) = (
            self._run(landing, end) for end in (self.goal, ladder.start)
        )
        return ONE, time / chance - time_to_start / chance_to_start, f"{reason}, and the runs are independent trials"

    def _run(self, first: Exact, end: Exact) -> tuple[Exact, Exact]:
        """Return the chance that a run gets from one state to another without a jump, and its mean length."""
        ladder, sums = self.ladder, self.ladder.sums

        def stay(k: Exact, region: Lattice) -> Exact:
            return 1 / (ladder.rate("up", k, region) + ladder.rate("jump", k, region))

        def chance(k: Exact, region: Lattice) -> Exact:
            return sums.product(lambda i, r: ladder.rate("up", i, r) * stay(i, r), first, k - 1, region)

        length = sums.total(lambda k, r: chance(k, r) * stay(k, r), first, end - 1, ladder.region)
        return chance(end, ladder.region), length

    def variance(self) -> Exact:
        """Return the variance of the time to the target, for a chain that passes its states in turn."""
        ladder = self.ladder
        need(self.is_one_way, "the variance is known for any size only where the chain goes one way")

        def of_stay(k: Exact, region: Lattice) -> Exact:
            rate = ladder.rate("up", k, region)
            return (1 - rate if ladder.discrete else ONE) / rate**2

        return ladder.sums.total(of_stay, ladder.start, self.goal - 1, ladder.region)
