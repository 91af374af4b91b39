"""The law in time of a ladder whose rates are linear in the state, as those of like units or spares are.

The transforms of a chain that passes its states in turn are known for any rates.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from symrel.algebra.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.functions import exp, factorial, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.algebra.sequences.terms import by_factorials, need, shifted
from symrel.errors import OutOfReachError
from symrel.formula.queries import DOWN, UP
from symrel.measures.any_size.ladder import STATE, Ladder
from symrel.measures.any_size.like_units import LikeUnits
from symrel.measures.any_size.long_run import Reward
from symrel.measures.any_size.weights import chance_of_run

_IN_TURN = "the forward equations of a one-way chain with linear rates are solved one state after another"
_BINOMIAL = "the chain counts like units that are independent, so its law is binomial"


@dataclass(frozen=True)
class Stages:
    """A ladder that steps up from its start as far as `last`, unless it jumps back to the start or out for good.

    `ends` are the states outside that a path can end in. It is None for one where the path has failed.
    """

    ladder: Ladder
    last: Exact
    ends: tuple[Exact | None, ...]
    returns: bool

    @staticmethod
    def of(ladder: Ladder, *, surviving: bool) -> Stages:
        """Turn a ladder so that it climbs. If `surviving`, a path counts only until it first fails."""
        if ladder.never("up", ladder.start, ladder.start):
            ladder = ladder.mirrored()
        region, start, top = ladder.region, ladder.start, ladder.first_without("up", ladder.start)
        failed = ladder.first(partial(ladder.worth, DOWN), start, top) if surviving else None
        beyond = [failed] if failed is not None else [top] if ladder.is_absorbing(top) else []
        last = beyond[0] - 1 if beyond else top
        need(ladder.never("down", start, last), "the chain does not go one way")
        landings = ladder.landings(start, last)
        outside = [*beyond, *(landing for landing in landings if landing != start)]
        ends = tuple(None if surviving and ladder.worth(DOWN, state, region) else state for state in outside)
        need(all(end is None or ladder.is_absorbing(end) for end in ends), "the chain does not go one way")
        return Stages(ladder, last, ends, start in landings)

    def mean(self, reward: Term, chance: Term, discount: Exact = ONE) -> Exact:
        """Return the mean of a reward, given the `chance` of each stage. In a transform, 1 becomes 1/`discount`."""
        ladder = self.ladder
        at_end, *others = {ZERO if end is None else reward(end, ladder.region) for end in self.ends} or {ZERO}
        need(not others, "the chain may end in states that are not worth the same")

        def term(state: Exact, region: Lattice) -> Exact:
            gain = reward(state, region) - at_end
            return gain and gain * chance(state, region)

        return (at_end and at_end / discount) + ladder.sums.total(term, ladder.start, self.last, ladder.region)


def fails_once(ladder: Ladder) -> bool:
    """Say whether no down state leads to an up one, so that each failure is the first."""

    def recovers(state: Exact, region: Lattice) -> Exact:
        moves = ladder.moves(state, region) if ladder.worth(DOWN, state, region) else []
        return total(ladder.worth(UP, end, region) for _, end in moves)

    return ladder.first(recovers, ladder.low, ladder.high) is None


def expected_at(
    ladder: Ladder, reward: Reward, time: Exact, *, surviving: bool, backwards: bool = False
) -> tuple[Exact, str]:
    """Return the mean of a reward at a time, and the reason. If `surviving`, a path counts only until it first fails.

    The time to pass all stages does not depend on their order, and taking them `backwards` gives the other sum in use.
    That is for the reliability alone.
    """
    if not surviving and not ladder.discrete and (units := LikeUnits.of(ladder)):
        return units.mean_at(reward(units.ladder), time), _BINOMIAL
    stages = Stages.of(ladder, surviving=surviving)
    ladder, start, last = stages.ladder, stages.ladder.start, stages.last
    need(not stages.returns, "the chain does not go one way")
    if not ladder.region.holds(last - start):
        return stages.mean(reward(ladder), lambda state, region: ZERO), _IN_TURN
    leaving, onward = _linear_rate(stages), partial(ladder.rate, "up")
    if backwards and stages.ends == (None,) and ladder.never("jump", start, last):
        leaving = shifted(leaving, STATE, start + last - exact(STATE))
        onward = partial(_rate_at, leaving)
    return stages.mean(reward(ladder), partial(_probability, ladder, onward, leaving, time)), _IN_TURN


def _rate_at(formula: Exact, state: Exact, region: Lattice) -> Exact:
    return shifted(formula, STATE, state)


def _linear_rate(stages: Stages) -> Exact:
    """Return the rate of leaving a stage, as one formula that is linear in the state; in discrete time, constant."""
    ladder = stages.ladder
    for rate in (total(run.rates.values()) for run in ladder.runs):
        slope = rate.partial(STATE)
        is_linear = STATE not in (rate - slope * exact(STATE)).variables | slope.variables
        is_fit = is_linear and not (slope and ladder.discrete)
        if is_fit and ladder.follows(ladder.leaving, rate, ladder.start, stages.last):
            return rate
    raise OutOfReachError("the rate is not linear in the state")


def _probability(ladder: Ladder, onward: Term, leaving: Exact, time: Exact, state: Exact, region: Lattice) -> Exact:
    """Return the probability of a stage, given the rates of going `onward` and the linear rate of `leaving`."""
    steps, fall = state - ladder.start, -leaving.partial(STATE)
    if ladder.discrete:
        ways = by_factorials(region, time, steps)
        spent = ways and ways * region.settled(power(1 - leaving, time - steps))
    else:
        spread = (ONE - exp(-fall * time)) / fall if fall else time
        staying = exp(-shifted(leaving, STATE, state) * time)
        spent = staying * region.settled(power(spread, steps)) / factorial(steps)
    return spent and spent * ladder.sums.product(onward, ladder.start, state - 1, region)


def transform(ladder: Ladder, reward: Reward, point: Exact, *, surviving: bool) -> Exact:
    """Return the Laplace transform of the mean of a reward, or in discrete time its generating function."""
    stages = Stages.of(ladder, surviving=surviving)
    ladder, start, region = stages.ladder, stages.ladder.start, stages.ladder.region
    # A step of time is worth z, and so a stay is discounted as in continuous time with s = (1 - z)/z.
    discount, scale = ((1 - point) / point, 1 / point) if ladder.discrete else (point, ONE)

    def stay(state: Exact, inside: Lattice) -> Exact:
        return 1 / (discount + ladder.leaving(state, inside))

    def in_one_run(state: Exact, inside: Lattice) -> Exact:
        return chance_of_run(ladder, start, stay)(state, inside) * stay(state, inside)

    def returning(state: Exact, inside: Lattice) -> Exact:
        rate = ladder.rate("jump", state, inside)
        return rate * in_one_run(state, inside) if rate and ladder.landing(state, inside) == start else ZERO

    runs = 1 / (1 - ladder.sums.total(returning, start, stages.last, region)) if stages.returns else ONE
    return scale * stages.mean(reward(ladder), lambda state, inside: runs * in_one_run(state, inside), discount)
