"""Ordinary and exact lumping of a Markov chain, by partition refinement.

See Buchholz, "Exact and ordinary lumpability in finite Markov chains".
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import lcm

from symrel.algebra.core.exact import Exact, total

Row = Mapping[int, Exact]
# The rates between distinct states.
Rates = Mapping[int, Row]
Blocks = list[list[int]]


def alike_in_future(rates: Rates, marks: Sequence[Row]) -> Blocks:
    """Return the coarsest blocks whose states have the same marks, and the same total rate into each other block.

    The states of such a block earn the same from then on. This is ordinary lumpability.

    >>> from symrel.algebra.core.exact import ONE
    >>> alike_in_future({0: {1: ONE, 2: ONE}, 1: {0: ONE}, 2: {0: ONE}}, [{0: ONE}])
    [[0], [1, 2]]
    """
    codes = _codes([*rates.values(), *marks])
    columns: dict[int, list[tuple[int, int]]] = {state: [] for state in rates}
    for state, row in rates.items():
        outflow = 0
        for successor, rate in row.items():
            outflow += (code := codes[id(rate)])
            columns[successor].append((state, code))
        columns[state].append((state, -outflow))
    groups: dict[Hashable, set[int]] = {}
    for state in rates:
        groups.setdefault(tuple(codes[id(mark[state])] if state in mark else 0 for mark in marks), set()).add(state)
    return _refine(list(groups.values()), columns)


def alike_in_past(rates: Rates) -> Blocks:
    """Return the coarsest blocks whose states have the same net rate in from each block.

    In an irreducible chain the states of such a block are equally likely in the long run. This is exact lumpability.
    """
    codes = _codes(rates.values())
    rows = {state: [(successor, codes[id(rate)]) for successor, rate in row.items()] for state, row in rates.items()}
    for state, row in rows.items():
        row.append((state, -sum(code for _, code in row)))
    return _refine([set(rates)], rows)


def merged(rows: Iterable[Row], leaders: Mapping[int, int], own: int | None = None) -> dict[int, Exact]:
    """Add up rows by the leader of each state's block, leaving out the block of `own`."""
    parts: dict[int, list[Exact]] = {}
    for row in rows:
        for state, value in row.items():
            parts.setdefault(leaders[state], []).append(value)
    return {leader: value for leader, part in parts.items() if leader != own and (value := sum_of_few_kinds(part))}


def leaders_of(blocks: Blocks) -> dict[int, int]:
    """Map each state to the first of its block."""
    return {state: block[0] for block in blocks for state in block}


def sum_of_few_kinds(values: Sequence[Exact]) -> Exact:
    """Add values among which the same objects recur."""
    if len(values) == 1:
        return values[0]
    kinds: dict[int, list[Exact]] = {}
    for value in values:
        kinds.setdefault(id(value), []).append(value)
    return total(kind[0] * len(kind) if len(kind) > 1 else kind[0] for kind in kinds.values())


def _codes(rows: Iterable[Row]) -> dict[int, int]:
    """Give each value, by identity, a whole number such that sums with equal numbers are equal.

    A value is a combination of monomials over denominators. Each of those has a field of bits, too wide for any sum
    to overflow.
    """
    values = [value for row in rows for value in row.values()]
    terms = {key: _terms(value) for key, value in {id(value): value for value in values}.items()}
    scale = lcm(*{below for _, below in terms.values()})
    largest = max((abs(c) * (scale // below) for part, below in terms.values() for _, c in part), default=0)
    width = (8 * largest * len(values)).bit_length()
    fields: dict[Hashable, int] = {}
    return {
        key: sum(c * (scale // below) << width * fields.setdefault(basis, len(fields)) for basis, c in part)
        for key, (part, below) in terms.items()
    }


def _terms(value: Exact) -> tuple[list[tuple[Hashable, int]], int]:
    """Write a value as a sum of whole multiples of basic terms, over a whole number."""
    if value.rational is not None:
        return [(((), None), int(value.rational.p))], int(value.rational.q)
    top, bottom = value.polynomials()
    if len(top) > 50:
        return [(value, 1)], 1
    below = None if bottom.is_constant() else value.denominator
    keys = [atom.key for atom in value.atoms]
    terms: list[tuple[Hashable, int]] = [
        ((tuple((key, int(k)) for key, k in zip(keys, powers, strict=True) if k), below), int(coefficient))
        for powers, coefficient in top.terms()
    ]
    return terms, int(bottom.leading_coefficient()) if below is None else 1


def _refine(blocks: list[set[int]], weights: Mapping[int, list[tuple[int, int]]]) -> Blocks:
    """Split blocks until each gives the same total weight to all the states of any one block.

    The largest part of a split need not be looked at again, which makes the work m log n, as in Valmari and
    Franceschinis, "Simple O(m log n) time Markov chain lumping".
    """
    home = {state: number for number, block in enumerate(blocks) for state in block}
    waiting = list(range(len(blocks)))
    while waiting and len(blocks) < len(home):
        received: dict[int, int] = {}
        for member in blocks[waiting.pop()]:
            for state, weight in weights[member]:
                received[state] = received.get(state, 0) + weight
        touched: dict[int, dict[int, set[int]]] = {}
        for state, weight in received.items():
            if weight and len(blocks[number := home[state]]) > 1:
                touched.setdefault(number, {}).setdefault(weight, set()).add(state)
        for number, groups in touched.items():
            rest = blocks[number]
            for group in groups.values():
                rest -= group
            *smaller, blocks[number] = sorted(filter(None, (rest, *groups.values())), key=len)
            for part in smaller:
                home.update(dict.fromkeys(part, len(blocks)))
                waiting.append(len(blocks))
                blocks.append(part)
    return sorted(map(sorted, blocks))
