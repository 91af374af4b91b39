"""The transient distribution of a chain whose rates are linear in the state, as those of like units or spares are.

The transforms of a chain that passes its states in turn are known for any rates.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.elementary.functions import exp, power
from symrel.algebra.elementary.gamma import factorial
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.algebra.sequences.terms import by_factorials, need, shifted
from symrel.engines.any_size.birth_death import STATE, BirthDeathChain
from symrel.engines.any_size.like_units import LikeUnits
from symrel.engines.any_size.long_run import Reward
from symrel.engines.any_size.weights import chance_of_run
from symrel.errors import OutOfReachError
from symrel.measures.queries import DOWN, UP

_IN_TURN = "the forward equations of a one-way chain with linear rates are solved one state after another"
_BINOMIAL = "the chain counts like units that are independent, so its law is binomial"


@dataclass(frozen=True)
class Stages:
    """A chain that steps up from its start as far as `last`, unless it jumps back to the start or out for good.

    `ends` are the states outside that a path can end in. It is None for one where the path has failed.
    """

    chain: BirthDeathChain
    last: Exact
    ends: tuple[Exact | None, ...]
    returns: bool

    @staticmethod
    def of(chain: BirthDeathChain, *, surviving: bool) -> Stages:
        """Turn a chain so that it climbs. If `surviving`, a path counts only until it first fails."""
        if chain.never("up", chain.start, chain.start):
            chain = chain.mirrored()
        region, start, top = chain.region, chain.start, chain.first_without("up", chain.start)
        failed = chain.first(partial(chain.worth, DOWN), start, top) if surviving else None
        beyond = [failed] if failed is not None else [top] if chain.is_absorbing(top) else []
        last = beyond[0] - 1 if beyond else top
        need(chain.never("down", start, last), "the chain does not go one way")
        landings = chain.landings(start, last)
        outside = [*beyond, *(landing for landing in landings if landing != start)]
        ends = tuple(None if surviving and chain.worth(DOWN, state, region) else state for state in outside)
        need(all(end is None or chain.is_absorbing(end) for end in ends), "the chain does not go one way")
        return Stages(chain, last, ends, start in landings)

    def mean(self, reward: Term, chance: Term, discount: Exact = ONE) -> Exact:
        """Return the mean of a reward, given the `chance` of each stage. In a transform, 1 becomes 1/`discount`."""
        chain = self.chain
        at_end, *others = {ZERO if end is None else reward(end, chain.region) for end in self.ends} or {ZERO}
        need(not others, "the chain may end in states that are not worth the same")

        def term(state: Exact, region: Lattice) -> Exact:
            gain = reward(state, region) - at_end
            return gain and gain * chance(state, region)

        return (at_end and at_end / discount) + chain.sums.total(term, chain.start, self.last, chain.region)


def fails_once(chain: BirthDeathChain) -> bool:
    """Say whether no down state leads to an up one, so that each failure is the first."""

    def recovers(state: Exact, region: Lattice) -> Exact:
        moves = chain.moves(state, region) if chain.worth(DOWN, state, region) else []
        return total(chain.worth(UP, end, region) for _, end in moves)

    return chain.first(recovers, chain.low, chain.high) is None


def expected_at(
    chain: BirthDeathChain, reward: Reward, time: Exact, *, surviving: bool, backwards: bool = False
) -> tuple[Exact, str]:
    """Return the mean of a reward at a time, and the reason. If `surviving`, a path counts only until it first fails.

    The time to pass all stages does not depend on their order, and taking them `backwards` gives the other sum in use.
    That is for the reliability alone.
    """
    if not surviving and not chain.discrete and (units := LikeUnits.of(chain)):
        return units.mean_at(reward(units.chain), time), _BINOMIAL
    stages = Stages.of(chain, surviving=surviving)
    chain, start, last = stages.chain, stages.chain.start, stages.last
    need(not stages.returns, "the chain does not go one way")
    if not chain.region.holds(last - start):
        return stages.mean(reward(chain), lambda state, region: ZERO), _IN_TURN
    leaving, onward = _linear_rate(stages), partial(chain.rate, "up")
    if backwards and stages.ends == (None,) and chain.never("jump", start, last):
        leaving = shifted(leaving, STATE, start + last - exact(STATE))
        onward = partial(_rate_at, leaving)
    return stages.mean(reward(chain), partial(_probability, chain, onward, leaving, time)), _IN_TURN


def _rate_at(formula: Exact, state: Exact, region: Lattice) -> Exact:
    return shifted(formula, STATE, state)


def _linear_rate(stages: Stages) -> Exact:
    """Return the rate of leaving a stage, as one formula that is linear in the state; in discrete time, constant."""
    chain = stages.chain
    for rate in (total(run.rates.values()) for run in chain.runs):
        slope = rate.partial(STATE)
        is_linear = STATE not in (rate - slope * exact(STATE)).variables | slope.variables
        is_fit = is_linear and not (slope and chain.discrete)
        if is_fit and chain.follows(chain.leaving, rate, chain.start, stages.last):
            return rate
    raise OutOfReachError("the rate is not linear in the state")


def _probability(
    chain: BirthDeathChain, onward: Term, leaving: Exact, time: Exact, state: Exact, region: Lattice
) -> Exact:
    """Return the probability of a stage, given the rates of going `onward` and the linear rate of `leaving`."""
    steps, fall = state - chain.start, -leaving.partial(STATE)
    if chain.discrete:
        ways = by_factorials(region, time, steps)
        spent = ways and ways * region.settled(power(1 - leaving, time - steps))
    else:
        spread = (ONE - exp(-fall * time)) / fall if fall else time
        staying = exp(-shifted(leaving, STATE, state) * time)
        spent = staying * region.settled(power(spread, steps)) / factorial(steps)
    return spent and spent * chain.sums.product(onward, chain.start, state - 1, region)


def transform(chain: BirthDeathChain, reward: Reward, point: Exact, *, surviving: bool) -> Exact:
    """Return the Laplace transform of the mean of a reward, or in discrete time its generating function."""
    stages = Stages.of(chain, surviving=surviving)
    chain, start, region = stages.chain, stages.chain.start, stages.chain.region
    # A step of time is worth z, and so a stay is discounted as in continuous time with s = (1 - z)/z.
    discount, scale = ((1 - point) / point, 1 / point) if chain.discrete else (point, ONE)

    def stay(state: Exact, inside: Lattice) -> Exact:
        return 1 / (discount + chain.leaving(state, inside))

    def in_one_run(state: Exact, inside: Lattice) -> Exact:
        return chance_of_run(chain, start, stay)(state, inside) * stay(state, inside)

    def returning(state: Exact, inside: Lattice) -> Exact:
        rate = chain.rate("jump", state, inside)
        return rate * in_one_run(state, inside) if rate and chain.landing(state, inside) == start else ZERO

    runs = 1 / (1 - chain.sums.total(returning, start, stages.last, region)) if stages.returns else ONE
    return scale * stages.mean(reward(chain), lambda state, inside: runs * in_one_run(state, inside), discount)
