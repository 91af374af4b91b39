"""Sparse elimination without fractions, on integers or on polynomials."""

from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from typing import Any

from symrel.errors import UndefinedError

# An fmpz or an fmpz_mpoly, which have the same arithmetic but no common type.
Entry = Any
# The coefficients of a sum that is zero. Columns 0, 1, ... are unknowns; -1, -2, ... are constant terms.
Equation = dict[int, Entry]


def eliminate(equations: dict[int, Equation], kept: int | None = None) -> Iterator[tuple[int, Equation]]:
    """Remove every unknown but `kept`, cheapest first, and yield each with the equation that gives it."""
    users: dict[int, set[int]] = {state: set() for state in equations}
    for state, equation in equations.items():
        for column in equation:
            if column >= 0:
                users[column].add(state)

    def cost(state: int) -> int:
        return (len(users[state]) - 1) * (len(equations[state]) - 1)

    costs = {state: cost(state) for state in equations if state != kept}
    queue = [(price, state) for state, price in costs.items()]
    heapify(queue)
    while queue:
        price, state = heappop(queue)
        if costs.get(state) != price:
            continue
        del costs[state]
        pivot = equations.pop(state)
        if state not in pivot:
            raise UndefinedError("the equations have no single solution")
        changed = users.pop(state) - {state}
        for user in changed:
            old = equations[user]
            weight = old.pop(state)
            new = {column: entry * pivot[state] for column, entry in old.items()}
            for column, entry in pivot.items():
                if column != state:
                    new[column] = new.get(column, 0) - weight * entry
            new = {column: entry for column, entry in new.items() if entry}
            common = content(new.values())
            equations[user] = {column: entry / common for column, entry in new.items()}
            for column in pivot:
                if column in users:
                    (users[column].add if column in new else users[column].discard)(user)
        for column in pivot:
            if column in users:
                users[column].discard(state)
        for other in changed.union(pivot):
            if other in costs:
                costs[other] = cost(other)
                heappush(queue, (costs[other], other))
        yield state, pivot


def content(entries: Iterable[Entry]) -> Entry:
    """Return the greatest common divisor."""
    common = None
    for entry in entries:
        common = entry if common is None else common.gcd(entry)
        if common == 1:
            break
    return common


def back_substitute(pivots: Iterable[tuple[int, Equation]], known: dict[int, Entry]) -> dict[int, Entry]:
    """Extend the known values to the eliminated unknowns, scaling them all so that none is a fraction."""
    for state, pivot in reversed(list(pivots)):
        top = -sum((entry * known[column] for column, entry in pivot.items() if column != state), pivot[state] * 0)
        value, remainder = divmod(top, pivot[state])
        if remainder:
            common = top.gcd(pivot[state])
            value, scale = top / common, pivot[state] / common
            known = {column: entry * scale for column, entry in known.items()}
        known[state] = value
    return known
