"""Tearing a sparse system: choosing a few unknowns, the seeds, from which the others follow by substitution.

Any entry may be the pivot of its equation, not only the diagonal one. In a chain on a grid the seeds are one edge of
the grid, and the pivots are single rates.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from random import Random

from symrel.algebra.solving.fraction_free import Equation, Step

# For each equation, how unwelcome each of its unknowns is as the pivot. A price of 1 is worth one more seed.
Prices = Mapping[int, Mapping[int, float]]


@dataclass
class Tearing:
    """The seeds, the steps that give the other unknowns, and the equations that are left to determine the seeds."""

    seeds: list[int] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    residuals: list[Equation] = field(default_factory=list)


def tear(equations: Mapping[int, Equation], prices: Prices, chance: Random | None = None) -> Tearing:
    """Take next, each time, the equation that needs the fewest new seeds. `chance` picks the first, and breaks ties.

    >>> equations = {0: {0: 2, 1: 1}, 1: {0: 1, 1: 2, 2: 1}, 2: {1: 1, 2: 2}}
    >>> tearing = tear(equations, {row: {j: 2 * (j == row) for j in equations[row]} for row in equations})
    >>> tearing.seeds, [unknown for unknown, _ in tearing.steps], tearing.residuals
    ([0], [1, 2], [{1: 1, 2: 2}])
    """
    unknowns = {row: sorted(equation, key=prices[row].__getitem__) for row, equation in equations.items()}
    users: dict[int, list[int]] = {}
    for row, equation in equations.items():
        for column in equation:
            users.setdefault(column, []).append(row)
    ties = {row: chance.random() if chance else row for row in equations}

    def urgency(row: int) -> tuple[float, float, int]:
        return len(unknowns[row]) + prices[row][unknowns[row][0]] if unknowns[row] else 0, ties[row], row

    queue = [urgency(row) for row in equations]
    if chance:
        queue.append((-1, 0, chance.choice(list(equations))))
    heapify(queue)
    tearing = Tearing()
    while queue:
        entry = heappop(queue)
        if (row := entry[-1]) not in unknowns or 0 <= entry[0] < urgency(row)[0]:
            continue
        if not (settled := unknowns.pop(row)):
            tearing.residuals.append(equations[row])
            continue
        tearing.seeds += settled[1:]
        tearing.steps.append((settled[0], equations[row]))
        for column in settled:
            for user in users[column]:
                if user in unknowns:
                    unknowns[user].remove(column)
                    heappush(queue, urgency(user))
    return tearing
