"""A birth-death ladder that counts like units, each of which moves on its own between two states."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from symrel.algebra.exact import ONE, ZERO, Exact, exact
from symrel.algebra.functions import exp, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import by_factorials
from symrel.measures.any_size.ladder import STATE, Ladder


@dataclass(frozen=True)
class LikeUnits:
    """A ladder that starts at its bottom, and the rates at which one unit goes `away` and comes `back`."""

    ladder: Ladder
    away: Exact
    back: Exact

    @staticmethod
    def of(ladder: Ladder) -> LikeUnits | None:
        """Return the units that a ladder counts, if its rates are those of such a count."""
        ladder = ladder.mirrored() if ladder.start == ladder.high else ladder
        low, high, region, state = ladder.low, ladder.high, ladder.region, exact(STATE)
        if ladder.start != low or ladder.never("down", low, high) or not ladder.never("jump", low, high):
            return None
        away, back = ladder.rate("up", low, region) / (high - low), ladder.rate("down", high, region) / (high - low)
        rising, falling = partial(ladder.rate, "up"), partial(ladder.rate, "down")
        is_count = ladder.follows(rising, (high - state) * away, low, high)
        is_count = is_count and ladder.follows(falling, (state - low) * back, low, high)
        return LikeUnits(ladder, away, back) if is_count else None

    def mean_at(self, reward: Term, time: Exact) -> Exact:
        """Return the mean of a reward on the states, in continuous time."""
        ladder, pace = self.ladder, self.away + self.back
        size, chance = ladder.high - ladder.low, self.away / pace * (1 - exp(-pace * time))
        return binomial_mean(lambda k, r: reward(ladder.low + k, r), size, chance, ladder.region, ladder.sums)

    def time_until_all_are_away(self) -> Exact:
        """Return the mean time from the bottom to the top, as a single sum.

        It is the integral of P(top at t | top at 0) - P(top at t | bottom at 0), over the long-run share of the top.
        With u = exp(-pace t), that is the integral of ((1 + u back/away)^n - (1 - u)^n)/(pace u) from 0 to 1.
        """
        ladder, pace = self.ladder, self.away + self.back
        size = ladder.high - ladder.low
        return ladder.sums.total(lambda k, _: power(pace / self.away, k) / (k * pace), ONE, size, ladder.region)


def binomial_mean(reward: Term, size: Exact, chance: Exact, region: Lattice, sums: Sums) -> Exact:
    """Return the mean of a reward on the number of successes in some independent trials."""

    def term(count: Exact, inside: Lattice) -> Exact:
        if not (value := reward(count, inside)):
            return ZERO
        shares = inside.settled(power(chance, count)) * inside.settled(power(1 - chance, size - count))
        return value * by_factorials(inside, size, count) * shares

    return sums.total(term, ZERO, size, region)
