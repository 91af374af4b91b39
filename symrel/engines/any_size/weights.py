"""Products of the rates of a birth-death chain: stationary weights, and the chances of the gambler's ruin."""

from symrel.algebra.core.exact import Exact
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Term
from symrel.engines.any_size.birth_death import BirthDeathChain


def birth_death_weight(chain: BirthDeathChain, bottom: Exact) -> Term:
    """Return the weights w with w(k) up(k) = w(k + 1) down(k + 1), and w(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return chain.rate("up", state - 1, region) / chain.rate("down", state, region)

    return lambda state, region: chain.sums.product(ratio, bottom + 1, state, region)


def renewal_weight(chain: BirthDeathChain, bottom: Exact) -> Term:
    """Return the weights w with w(k) up(k) = w(k + 1) leaving(k + 1), and w(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return chain.rate("up", state - 1, region) / chain.leaving(state, region)

    return lambda state, region: chain.sums.product(ratio, bottom + 1, state, region)


def resistance(chain: BirthDeathChain, bottom: Exact) -> Term:
    """Return the weights r with r(k) up(k) = r(k - 1) down(k), and r(bottom) = 1."""

    def ratio(state: Exact, region: Lattice) -> Exact:
        return chain.rate("down", state, region) / chain.rate("up", state, region)

    return lambda state, region: chain.sums.product(ratio, bottom + 1, state, region)


def chance_of_top(chain: BirthDeathChain, bottom: Exact, top: Exact) -> Term:
    """Return the chance, from each state between two, that a birth-death chain reaches the upper one first."""
    weight, total = resistance(chain, bottom), chain.sums.total
    whole = total(weight, bottom, top - 1, chain.region)
    return lambda state, region: total(weight, bottom, state - 1, region) / whole


def chance_of_run(chain: BirthDeathChain, first: Exact, stay: Term) -> Term:
    """Return the chance of stepping straight from one state to each later one, given the mean stay in each."""

    def step(state: Exact, region: Lattice) -> Exact:
        return chain.rate("up", state, region) * stay(state, region)

    return lambda state, region: chain.sums.product(step, first, state - 1, region)
