"""The stationary distribution of a birth-death chain and its variants, from the cut equations.

Without jumps these are pi(k) up(k) = pi(k + 1) down(k + 1). See Kelly, "Reversibility and Stochastic Networks".
"""

from collections.abc import Callable
from dataclasses import dataclass

from symrel.algebra.core.exact import ONE, ZERO, Exact, total
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.engines.any_size.birth_death import BirthDeathChain
from symrel.engines.any_size.weights import birth_death_weight, chance_of_top, renewal_weight
from symrel.errors import OutOfReachError
from symrel.formula import tree

# A term that depends on the chain it is taken on, which may be the mirror image of the one at hand.
Reward = Callable[[BirthDeathChain], Term]


@dataclass(frozen=True)
class _Law:
    """Weights in proportion to the long-run law, the states outside of which it is 0, and the reason for them."""

    bottom: Exact
    top: Exact
    weight: Term
    reason: str


def long_run_mean(chain: BirthDeathChain, reward: Reward) -> tuple[Exact, str]:
    """Return the long-run mean of a reward, and the reason for the formula."""
    # Counting from the start keeps the usual form of the weights.
    sides = [chain, chain.mirrored()][:: -1 if chain.start == chain.high else 1]
    for method in (_birth_death, _forward, _birth_death_renewed, _absorbed_at_either_end):
        for side in sides:
            if law := method(side):
                return _weighted(side, law, reward(side)), law.reason
    raise OutOfReachError("the chain is neither birth-death, nor one that steps forward or returns to its start")


def _reach_by_steps(chain: BirthDeathChain) -> tuple[Exact, Exact]:
    return chain.last_without("down", chain.start), chain.first_without("up", chain.start)


def _birth_death(chain: BirthDeathChain) -> _Law | None:
    bottom, top = _reach_by_steps(chain)
    if not (chain.never("jump", bottom, top) and chain.always("up", bottom, top - 1)):
        return None
    bottom = chain.last_without("down", top)
    return _Law(bottom, top, birth_death_weight(chain, bottom), "flow up across each cut balances flow down")


def _forward(chain: BirthDeathChain) -> _Law | None:
    """Take a chain that steps up as far as `top`, and jumps only to its `last` state or to where that one leads."""
    region, top = chain.region, chain.first_without("up", chain.start)
    last = next((one for one in chain.landings(chain.start, top) if region.holds(one - top)), top)
    if not all(chain.never(move, last, last) for move in ("up", "down")) or (top != last and chain.is_absorbing(top)):
        return None
    bottom = next(iter(chain.landings(last, last)), chain.start)
    if not (
        region.holds(chain.start - bottom)
        and chain.never("down", bottom, top)
        and chain.always("up", bottom, top - 1)
        and set(chain.landings(bottom, top)) <= {bottom, last}
    ):
        return None
    if chain.is_absorbing(last):
        return _Law(last, last, lambda state, inside: ONE, "the chain ends in one state")
    stepping = renewal_weight(chain, bottom)
    if last not in chain.landings(bottom, top):
        return _Law(bottom, top, stepping, "each state is entered only from the one before it")

    def into_last(state: Exact, inside: Lattice) -> Exact:
        rate = total(rate for rate, end in chain.moves(state, inside) if inside.is_null(end - last))
        return rate and rate * stepping(state, inside)

    before = top - 1 if top == last else top
    of_last = chain.sums.total(into_last, bottom, before, region) / chain.leaving(last, region)

    def weight(state: Exact, inside: Lattice) -> Exact:
        if inside.holds(before - state):
            return stepping(state, inside)
        return of_last if inside.holds(state - last) else ZERO

    return _Law(bottom, last, weight, "each state but the last is entered only from the one before it")


def _birth_death_renewed(chain: BirthDeathChain) -> _Law | None:
    """Take a birth-death chain whose top jumps to its bottom, with the rate of those jumps as the unit of flow."""
    (bottom, top), region = _reach_by_steps(chain), chain.region
    if not (
        chain.never("jump", bottom, top - 1)
        and chain.landings(top, top) == [bottom]
        and chain.always("up", bottom, top - 1)
        and chain.always("down", bottom + 1, top - 1)
        and region.holds(top - bottom - 1)
    ):
        return None
    balanced, of_top = birth_death_weight(chain, bottom), 1 / chain.rate("jump", top, region)

    def across(cut: Exact, inside: Lattice) -> Exact:
        return 1 / (chain.rate("up", cut, inside) * balanced(cut, inside))

    def weight(state: Exact, inside: Lattice) -> Exact:
        if inside.holds(state - top):
            return of_top
        back = chain.rate("down", top, region) * of_top * across(top - 1, region)
        return balanced(state, inside) * (back + chain.sums.total(across, state, top - 1, inside))

    return _Law(bottom, top, weight, "flow up across each cut balances flow down and the jumps back to the start")


def _absorbed_at_either_end(chain: BirthDeathChain) -> _Law | None:
    bottom, top = _reach_by_steps(chain)
    is_between = all(chain.always(move, bottom + 1, top - 1) for move in ("up", "down"))
    if not (is_between and chain.never("jump", bottom, top) and all(map(chain.is_absorbing, (bottom, top)))):
        return None
    chance = chance_of_top(chain, bottom, top)(chain.start, chain.region)

    def weight(state: Exact, inside: Lattice) -> Exact:
        return chance if inside.holds(state - top) else 1 - chance if inside.holds(bottom - state) else ZERO

    return _Law(bottom, top, weight, "the chain stays at one end, whose chance follows from the first-step equations")


def _weighted(chain: BirthDeathChain, law: _Law, reward: Term) -> Exact:
    def term(state: Exact, region: Lattice) -> Exact:
        value = reward(state, region)
        return value and value * law.weight(state, region)

    whole = chain.sums.total(law.weight, law.bottom, law.top, chain.region)
    return chain.sums.total(term, law.bottom, law.top, chain.region) / whole


def state_reward(formula: tree.Node) -> Reward:
    """Return the reward that a formula gives each state."""
    return lambda chain: lambda state, region: chain.worth(formula, state, region)


def flow_reward(source: tree.Node, target: tree.Node) -> Reward:
    """Return the rate at which each state of one set jumps into another set."""

    def rate(chain: BirthDeathChain, state: Exact, region: Lattice) -> Exact:
        if not chain.worth(source, state, region):
            return ZERO
        moves = chain.moves(state, region)
        if chain.discrete:
            moves.append((1 - total(chance for chance, _ in moves), state))
        return total(value * chain.worth(target, end, region) for value, end in moves)

    return lambda chain: lambda state, region: rate(chain, state, region)
