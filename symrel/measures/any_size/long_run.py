"""The long-run law of a ladder, from the balance of flow across each cut."""

from collections.abc import Callable
from dataclasses import dataclass

from symrel.algebra.exact import ONE, ZERO, Exact, total
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.measures.any_size.ladder import Ladder
from symrel.measures.any_size.weights import birth_death_weight, chance_of_top, renewal_weight

# A term that depends on the ladder it is taken on, which may be the mirror image of the one at hand.
Reward = Callable[[Ladder], Term]


@dataclass(frozen=True)
class _Law:
    """Weights in proportion to the long-run law, the states outside of which it is 0, and the reason for them."""

    bottom: Exact
    top: Exact
    weight: Term
    reason: str


def long_run_mean(ladder: Ladder, reward: Reward) -> tuple[Exact, str]:
    """Return the long-run mean of a reward, and the reason for the formula."""
    # Counting from the start keeps the usual form of the weights.
    sides = [ladder, ladder.mirrored()][:: -1 if ladder.start == ladder.high else 1]
    for method in (_birth_death, _forward, _birth_death_renewed, _absorbed_at_either_end):
        for side in sides:
            if law := method(side):
                return _weighted(side, law, reward(side)), law.reason
    raise OutOfReachError("the chain is neither birth-death, nor one that steps forward or returns to its start")


def _reach_by_steps(ladder: Ladder) -> tuple[Exact, Exact]:
    return ladder.last_without("down", ladder.start), ladder.first_without("up", ladder.start)


def _birth_death(ladder: Ladder) -> _Law | None:
    bottom, top = _reach_by_steps(ladder)
    if not (ladder.never("jump", bottom, top) and ladder.always("up", bottom, top - 1)):
        return None
    bottom = ladder.last_without("down", top)
    return _Law(bottom, top, birth_death_weight(ladder, bottom), "flow up across each cut balances flow down")


def _forward(ladder: Ladder) -> _Law | None:
    """Take a chain that steps up as far as `top`, and jumps only to its `last` state or to where that one leads."""
    region, top = ladder.region, ladder.first_without("up", ladder.start)
    last = next((one for one in ladder.landings(ladder.start, top) if region.holds(one - top)), top)
    if not all(ladder.never(move, last, last) for move in ("up", "down")) or (top != last and ladder.is_absorbing(top)):
        return None
    bottom = next(iter(ladder.landings(last, last)), ladder.start)
    if not (
        region.holds(ladder.start - bottom)
        and ladder.never("down", bottom, top)
        and ladder.always("up", bottom, top - 1)
        and set(ladder.landings(bottom, top)) <= {bottom, last}
    ):
        return None
    if ladder.is_absorbing(last):
        return _Law(last, last, lambda state, inside: ONE, "the chain ends in one state")
    stepping = renewal_weight(ladder, bottom)
    if last not in ladder.landings(bottom, top):
        return _Law(bottom, top, stepping, "each state is entered only from the one before it")

    def into_last(state: Exact, inside: Lattice) -> Exact:
        rate = total(rate for rate, end in ladder.moves(state, inside) if inside.is_null(end - last))
        return rate and rate * stepping(state, inside)

    before = top - 1 if top == last else top
    of_last = ladder.sums.total(into_last, bottom, before, region) / ladder.leaving(last, region)

    def weight(state: Exact, inside: Lattice) -> Exact:
        if inside.holds(before - state):
            return stepping(state, inside)
        return of_last if inside.holds(state - last) else ZERO

    return _Law(bottom, last, weight, "each state but the last is entered only from the one before it")


def _birth_death_renewed(ladder: Ladder) -> _Law | None:
    """Take a birth-death chain whose top jumps to its bottom, with the rate of those jumps as the unit of flow."""
    (bottom, top), region = _reach_by_steps(ladder), ladder.region
    if not (
        ladder.never("jump", bottom, top - 1)
        and ladder.landings(top, top) == [bottom]
        and ladder.always("up", bottom, top - 1)
        and ladder.always("down", bottom + 1, top - 1)
        and region.holds(top - bottom - 1)
    ):
        return None
    balanced, of_top = birth_death_weight(ladder, bottom), 1 / ladder.rate("jump", top, region)

    def across(cut: Exact, inside: Lattice) -> Exact:
        return 1 / (ladder.rate("up", cut, inside) * balanced(cut, inside))

    def weight(state: Exact, inside: Lattice) -> Exact:
        if inside.holds(state - top):
            return of_top
        back = ladder.rate("down", top, region) * of_top * across(top - 1, region)
        return balanced(state, inside) * (back + ladder.sums.total(across, state, top - 1, inside))

    return _Law(bottom, top, weight, "flow up across each cut balances flow down and the jumps back to the start")


def _absorbed_at_either_end(ladder: Ladder) -> _Law | None:
    bottom, top = _reach_by_steps(ladder)
    is_between = all(ladder.always(move, bottom + 1, top - 1) for move in ("up", "down"))
    if not (is_between and ladder.never("jump", bottom, top) and all(map(ladder.is_absorbing, (bottom, top)))):
        return None
    chance = chance_of_top(ladder, bottom, top)(ladder.start, ladder.region)

    def weight(state: Exact, inside: Lattice) -> Exact:
        return chance if inside.holds(state - top) else 1 - chance if inside.holds(bottom - state) else ZERO

    return _Law(bottom, top, weight, "the chain stays at one end, whose chance follows from the first-step equations")


def _weighted(ladder: Ladder, law: _Law, reward: Term) -> Exact:
    def term(state: Exact, region: Lattice) -> Exact:
        value = reward(state, region)
        return value and value * law.weight(state, region)

    whole = ladder.sums.total(law.weight, law.bottom, law.top, ladder.region)
    return ladder.sums.total(term, law.bottom, law.top, ladder.region) / whole


def state_reward(formula: tree.Node) -> Reward:
    """Return the reward that a formula gives each state."""
    return lambda ladder: lambda state, region: ladder.worth(formula, state, region)


def flow_reward(source: tree.Node, target: tree.Node) -> Reward:
    """Return the rate at which each state of one set jumps into another set."""

    def rate(ladder: Ladder, state: Exact, region: Lattice) -> Exact:
        if not ladder.worth(source, state, region):
            return ZERO
        moves = ladder.moves(state, region)
        if ladder.discrete:
            moves.append((1 - total(chance for chance, _ in moves), state))
        return total(value * ladder.worth(target, end, region) for value, end in moves)

    return lambda ladder: lambda state, region: rate(ladder, state, region)
