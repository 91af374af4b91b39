"""The Ehrenfest model: a birth-death chain that counts n independent, identical units of two states each.

With rates a away and b back, the count at time t is binomial, with the chance a/(a + b) (1 - exp(-(a + b) t)).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.elementary.functions import exp, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import by_factorials
from symrel.engines.any_size.birth_death import STATE, BirthDeathChain


@dataclass(frozen=True)
class LikeUnits:
    """A chain that starts at its bottom, and the rates at which one unit goes `away` and comes `back`."""

    chain: BirthDeathChain
    away: Exact
    back: Exact

    @staticmethod
    def of(chain: BirthDeathChain) -> LikeUnits | None:
        """Return the units that a chain counts, if its rates are those of such a count."""
        chain = chain.mirrored() if chain.start == chain.high else chain
        low, high, region, state = chain.low, chain.high, chain.region, exact(STATE)
        if chain.start != low or chain.never("down", low, high) or not chain.never("jump", low, high):
            return None
        away, back = chain.rate("up", low, region) / (high - low), chain.rate("down", high, region) / (high - low)
        rising, falling = partial(chain.rate, "up"), partial(chain.rate, "down")
        is_count = chain.follows(rising, (high - state) * away, low, high)
        is_count = is_count and chain.follows(falling, (state - low) * back, low, high)
        return LikeUnits(chain, away, back) if is_count else None

    def mean_at(self, reward: Term, time: Exact) -> Exact:
        """Return the mean of a reward on the states, in continuous time."""
        chain, pace = self.chain, self.away + self.back
        size, chance = chain.high - chain.low, self.away / pace * (1 - exp(-pace * time))
        return binomial_mean(lambda k, r: reward(chain.low + k, r), size, chance, chain.region, chain.sums)

    def time_until_all_are_away(self) -> Exact:
        """Return the mean time from the bottom to the top, as a single sum.

        It is the integral of P(top at t | top at 0) - P(top at t | bottom at 0), over the long-run share of the top.
        With u = exp(-pace t), that is the integral of ((1 + u back/away)^n - (1 - u)^n)/(pace u) from 0 to 1.
        """
        chain, pace = self.chain, self.away + self.back
        size = chain.high - chain.low
        return chain.sums.total(lambda k, _: power(pace / self.away, k) / (k * pace), ONE, size, chain.region)


def binomial_mean(reward: Term, size: Exact, chance: Exact, region: Lattice, sums: Sums) -> Exact:
    """Return the mean of a reward on the number of successes in some independent trials."""

    def term(count: Exact, inside: Lattice) -> Exact:
        if not (value := reward(count, inside)):
            return ZERO
        shares = inside.settled(power(chance, count)) * inside.settled(power(1 - chance, size - count))
        return value * by_factorials(inside, size, count) * shares

    return sums.total(term, ZERO, size, region)
