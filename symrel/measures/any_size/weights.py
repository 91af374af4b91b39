"""The products along a ladder that its measures are made of."""

from symrel.algebra.exact import Exact
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.measures.any_size.ladder import Ladder


def birth_death_weight(ladder: Ladder, bottom: Exact) -> Term:
    """Return the weights w with w(k) up(k) = w(k + 1) down(k + 1), and w(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return ladder.rate("up", state - 1, region) / ladder.rate("down", state, region)

    return lambda state, region: ladder.sums.product(ratio, bottom + 1, state, region)


def renewal_weight(ladder: Ladder, bottom: Exact) -> Term:
    """Return the weights w with w(k) up(k) = w(k + 1) leaving(k + 1), and w(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return ladder.rate("up", state - 1, region) / ladder.leaving(state, region)

    return lambda state, region: ladder.sums.product(ratio, bottom + 1, state, region)


def resistance(ladder: Ladder, bottom: Exact) -> Term:
    """Return the weights r with r(k) up(k) = r(k - 1) down(k), and r(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return ladder.rate("down", state, region) / ladder.rate("up", state, region)

    return lambda state, region: ladder.sums.product(ratio, bottom + 1, state, region)


def chance_of_top(ladder: Ladder, bottom: Exact, top: Exact) -> Term:
    """Return the chance, from each state between two, that a birth-death chain reaches the upper one first."""
    weight, total = resistance(ladder, bottom), ladder.sums.total
    whole = total(weight, bottom, top - 1, ladder.region)
    return lambda state, region: total(weight, bottom, state - 1, region) / whole


def chance_of_run(ladder: Ladder, first: Exact, stay: Term) -> Term:
    """Return the chance of stepping straight from one state to each later one, given the mean stay in each."""

    def step(state: Exact, region: Lattice) -> Exact:
        return ladder.rate("up", state, region) * stay(state, region)

    return lambda state, region: ladder.sums.product(step, first, state - 1, region)
