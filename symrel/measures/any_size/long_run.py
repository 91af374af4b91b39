"""The long-run law of a ladder, from the balance of flow across each cut."""

from collections.abc import Callable

from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.sums import Term
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.measures.any_size.ladder import Ladder, Move

# A term that depends on the ladder it is taken on, which may be the mirror image of the one at hand.
Reward = Callable[[Ladder], Term]


def last_without(ladder: Ladder, move: Move, high: Exact) -> Exact:
    """Return the highest state up to `high` from which a move cannot be made. The bottom has no step down."""
    runs = [run for run in ladder.runs if not run.rates[move] and ladder.region.holds(high - run.low)]
    return runs[-1].high if ladder.region.holds(high - runs[-1].high) else high


def first_without(ladder: Ladder, move: Move, low: Exact) -> Exact:
    """Return the lowest state from `low` on from which a move cannot be made. The top has no step up."""
    run = next(run for run in ladder.runs if not run.rates[move] and ladder.region.holds(run.high - low))
    return run.low if ladder.region.holds(run.low - low) else low


def birth_death_weight(ladder: Ladder, bottom: Exact) -> Term:
    """Return the weights w with w(k) up(k) = w(k + 1) down(k + 1), and w(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return ladder.rate("up", state - 1, region) / ladder.rate("down", state, region)

    return lambda state, region: ladder.sums.product(ratio, bottom + 1, state, region)


def _renewal_weight(ladder: Ladder, bottom: Exact) -> Term:
    """Return the weights w with w(k) up(k) = w(k + 1) (up(k + 1) + jump(k + 1)), and w(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        leaving = ladder.rate("up", state, region) + ladder.rate("jump", state, region)
        return ladder.rate("up", state - 1, region) / leaving

    return lambda state, region: ladder.sums.product(ratio, bottom + 1, state, region)


def _closed_class(ladder: Ladder) -> tuple[Exact, Exact, Term, str] | None:
    """Return the ends of the only closed class within reach, its weights, and their equation, if it rises to it."""
    top, bottom = first_without(ladder, "up", ladder.start), last_without(ladder, "down", ladder.start)
    if ladder.never("jump", bottom, top):
        if not ladder.always("up", bottom, top - 1):
            return None
        bottom = last_without(ladder, "down", top)
        return bottom, top, birth_death_weight(ladder, bottom), "flow up across each cut balances flow down"
    bottom = ladder.landing or ZERO
    if (
        ladder.region.holds(ladder.start - bottom)
        and ladder.never("down", bottom, top)
        and ladder.always("up", bottom, top - 1)
        and ladder.always("jump", top, top)
    ):
        return bottom, top, _renewal_weight(ladder, bottom), "each state is entered only from the one before it"
    return None


def long_run_mean(ladder: Ladder, reward: Reward) -> tuple[Exact, str]:
    """Return the long-run mean of a reward, and the reason for the formula."""
    # Counting from the start keeps the usual form of the weights.
    sides = [ladder, ladder.mirrored()][:: -1 if ladder.start == ladder.high else 1]
    for side in sides:
        if found := _closed_class(side):
            bottom, top, weight, reason = found
            return _weighted(side, bottom, top, weight, reward(side)), reason
    raise OutOfReachError("the chain is neither birth-death, nor one that steps forward or returns to its start")


def _weighted(ladder: Ladder, bottom: Exact, top: Exact, weight: Term, reward: Term) -> Exact:
    def term(state: Exact, region: Lattice) -> Exact:
        value = reward(state, region)
        return value and value * weight(state, region)

    sums, region = ladder.sums, ladder.region
    whole = sums.total(weight, bottom, top, region)
    return sums.total(term, bottom, top, region) / whole


def state_reward(formula: tree.Node) -> Reward:
    """Return the reward that a formula gives each state."""
    return lambda ladder: lambda state, region: ladder.worth(formula, state, region)


def flow_reward(source: tree.Node, target: tree.Node) -> Reward:
    """Return the rate at which each state of one set jumps into another set."""

    def rate(ladder: Ladder, state: Exact, region: Lattice) -> Exact:
        if not ladder.worth(source, state, region):
            return ZERO
        moves: dict[Move, Exact] = {"up": state + 1, "down": state - 1, "jump": ladder.landing or ZERO}
        across, staying = ZERO, ONE
        for move, next_state in moves.items():
            if (value := ladder.rate(move, state, region)) and not region.is_null(next_state - state):
                staying -= value
                across += value * ladder.worth(target, next_state, region)
        return across + staying * ladder.worth(target, state, region) if ladder.discrete else across

    return lambda ladder: lambda state, region: rate(ladder, state, region)
