"""The stationary weights of a reversible chain, such as a birth-death chain, by detailed balance.

w[i] q[i, j] = w[j] q[j, i] fixes the weights along a spanning tree, and is checked on the other edges. That check is
Kolmogorov's criterion; see Kelly, "Reversibility and Stochastic Networks".
"""

from collections.abc import Mapping
from random import Random

from flint import fmpz

from symrel.algebra.solving.fraction_free import Entry, Equation, substitute

_PRIME = 2**61 - 1


def balanced_weights(rates: Mapping[int, Equation], one: Entry) -> dict[int, Entry] | None:
    """Return weights under which each transition of an irreducible chain balances its reverse, if there are any.

    >>> balanced_weights({0: {1: fmpz(2)}, 1: {0: fmpz(3)}}, fmpz(1))
    {0: 3, 1: 2}
    """
    if not all(state in rates[other] for state, row in rates.items() for other in row):
        return None
    root = min(rates)
    parents, order = {root: root}, [root]
    for state in order:
        for other in rates[state]:
            if other not in parents:
                parents[other] = state
                order.append(other)
    tree = [(parents[child], child) for child in order[1:]]
    chords = [(i, j) for i, row in rates.items() for j in row if i < j and parents[j] != i and parents[i] != j]
    if chords and not _balances_at_a_point(rates, tree, chords, one):
        return None
    weights = substitute(((j, {i: -rates[i][j], j: rates[j][i]}) for i, j in tree), {root: one}, one)
    return weights if all(weights[i] * rates[i][j] == weights[j] * rates[j][i] for i, j in chords) else None


def _balances_at_a_point(
    rates: Mapping[int, Equation], tree: list[tuple[int, int]], chords: list[tuple[int, int]], one: Entry
) -> bool:
    """Try the balance modulo a prime, to turn most chains away before any long product is formed."""
    chance = Random(0)
    point = [] if isinstance(one, fmpz) else [chance.randrange(_PRIME) for _ in one.context().gens()]
    distinct = {id(rate): rate for row in rates.values() for rate in row.values()}
    residues = {key: int((rate(*point) if point else rate) % _PRIME) for key, rate in distinct.items()}
    above, below = {tree[0][0]: 1}, {tree[0][0]: 1}
    for i, j in tree:
        above[j] = above[i] * residues[id(rates[i][j])] % _PRIME
        below[j] = below[i] * residues[id(rates[j][i])] % _PRIME
    return not any(
        (above[i] * below[j] * residues[id(rates[i][j])] - above[j] * below[i] * residues[id(rates[j][i])]) % _PRIME
        for i, j in chords
    )
