"""Chains whose rates change with the time, by the forward equations: the exponential midpoint rule, extrapolated."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from flint import ctx, fmpq

from symrel.second_opinion.effort import UnsureError
from symrel.second_opinion.markov import Chain, Row, States, dot, indicator
from symrel.second_opinion.numbers import ONE, ZERO, Number, Value, as_ball, at_most, is_zero, tiny, widened

# The numbers of steps. Their grids share no point, so that a jump of a rate shows as an error.
_STEPS = (11, 17, 27, 43, 67)


@dataclass(frozen=True)
class Hazards:
    """The chain whose constant rates are those at each time."""

    chain_at: Callable[[Number], Chain]

    def mean(self, reward: Callable[[Chain, Number], Row], time: Value, stop: States, accumulated: bool) -> Number:
        """Return the mean of a reward at a time, or up to it, on the paths that have not entered `stop`."""
        if is_zero(time):
            chain = self.chain_at(ONE)
            return ZERO if accumulated else dot(chain.at(ZERO, stop), reward(self.chain_at(ZERO), ZERO))
        counts = [count * (1 if ctx.prec < 256 else 3) for count in _STEPS]
        values = [self._stepped(reward, time, stop, accumulated, count) for count in counts]
        # Neville's scheme in the square of the step.
        best = [values[-1]]
        for k in range(1, len(counts)):
            ratios = (fmpq(counts[i + k], counts[i]) ** 2 for i in range(len(values) - 1))
            values = [(ratio * values[i + 1] - values[i]) / (ratio - 1) for i, ratio in enumerate(ratios)]
            best.append(values[-1])
        return widened(best[-1], 64 * max(at_most(best[-1] - earlier) for earlier in best[-3:-1]))

    def _stepped(
        self, reward: Callable[[Chain, Number], Row], time: Value, stop: States, accumulated: bool, count: int
    ) -> Number:
        """Take steps that are short near 0, where a hazard may be infinite, and that grow if there is no end."""
        law, total = self.chain_at(ONE).initial, as_ball(ZERO)
        for step in range(count):
            v = fmpq(2 * step + 1, 2 * count)
            if time == inf:
                now, length = (v / (1 - v)) ** 2, 2 * v / (1 - v) ** 3 / count
            else:
                now, length = time * v**4, 4 * time * v**3 / count
            frozen = self.chain_at(now)
            chain = Chain(frozen.rates, law)
            total += dot(chain.until(length, stop), reward(frozen, now)) if accumulated else 0
            law = chain.at(length, stop)
            left = dot(law, indicator(law))
            if time == inf and at_most(left) < tiny(ctx.prec // 2):
                return total
        if time == inf:
            raise UnsureError("an integral does not settle")
        return total if accumulated else dot(law, reward(self.chain_at(time), time))
