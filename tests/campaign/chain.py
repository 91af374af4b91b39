"""The oracle's Markov chain: textbook linear algebra in any exact field."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import comb, inf
from typing import Any

from tests.campaign.terms import Number

Node = Any
Vector = Mapping[Node, Number]


@dataclass(frozen=True)
class Chain:
    """The rates between different nodes. In discrete time they are probabilities, and the rest is a self-loop."""

    rates: Mapping[Node, Vector]
    start: Vector
    discrete: bool
    one: Number

    def ahead(self, nodes: Iterable[Node], stop: Collection[Node] = ()) -> list[Node]:
        """Return what some nodes lead to, themselves included, without going on from `stop`."""
        found = list(nodes)
        for node in found:
            if node not in stop:
                found += [other for other in self.rates[node] if other not in found]
        return found

    def exit_rate(self, node: Node) -> Number:
        """Return the rate at which a node is left."""
        return sum(self.rates[node].values(), 0 * self.one)

    def generator(self, rows: list[Node], columns: list[Node]) -> list[list[Number]]:
        """Return a block of the matrix Q."""
        return [[-self.exit_rate(i) if i == j else self.rates[i].get(j, 0) for j in columns] for i in rows]

    def occupancy(self, start: Vector, inside: list[Node], discount: Number = 0) -> dict[Node, Number]:
        """Solve x (discount - Q) = start on some nodes, by Gauss-Jordan elimination."""
        zero = 0 * self.one
        rows = [
            [self.exit_rate(j) + discount if i == j else -self.rates[i].get(j, zero) for i in inside]
            + [start.get(j, zero)]
            for j in inside
        ]
        # The matrix is diagonally dominant, so no pivot is zero.
        for k in range(len(rows)):
            rows[k] = [entry / rows[k][k] if entry else entry for entry in rows[k]]
            for i, row in enumerate(rows):
                if i != k and row[k]:
                    rows[i] = [a - row[k] * b if b else a for a, b in zip(row, rows[k], strict=True)]
        return {node: row[-1] for node, row in zip(inside, rows, strict=True)}

    def entrance(self, target: Collection[Node]) -> dict[Node, Number]:
        """Return the chance that each node of a set is the first of it to be entered."""
        before = [node for node in self.ahead(self.start, target) if node not in target]
        times = self.occupancy(self.start, [node for node in before if self._leads_to(node, target)])
        return {
            node: sum((time * self.rates[i].get(node, 0) for i, time in times.items()), self.start.get(node, 0))
            for node in target
        }

    @cached_property
    def long_run(self) -> dict[Node, Number]:
        """The long-run fraction of time in each recurrent node."""
        ahead = {node: self.ahead([node]) for node in self.ahead(self.start)}
        recurrent = [node for node, later in ahead.items() if all(node in ahead[other] for other in later)]
        entered, law = self.entrance(recurrent), {}
        for first in recurrent:
            if first not in law:
                times = {first: self.one, **self.occupancy(self.rates[first], ahead[first][1:])}
                scale = sum(entered[node] for node in times) / sum(times.values())
                law |= {node: time * scale for node, time in times.items()}
        return law

    def moment(self, target: Collection[Node], k: int) -> Number:
        """Return the k-th moment of the time to enter a set."""
        before = [node for node in self.ahead(self.start, target) if node not in target]
        if not all(self._leads_to(node, target) for node in before):
            return inf
        vector, total = self.start, 0 * self.one
        for j in range(1, k + 1):
            vector = self.occupancy(vector, before)
            # The j-th sum is E[T^j]/j!, or in discrete time E[T (T + 1) ... (T + j - 1)]/j!.
            if self.discrete or j == k:
                onto = sum((-1) ** (j - i) * comb(j, i) * i**k for i in range(j + 1))
                total += (-1) ** (k - j) * onto * sum(vector.values())
        return total

    def _leads_to(self, node: Node, target: Collection[Node]) -> bool:
        return any(other in target for other in self.ahead([node]))


def explored(start: Iterable[Node], moves: Callable[[Node], Iterable[tuple[Node, Number]]]) -> dict[Node, Vector]:
    """Return the rates among the nodes that moves lead to. Repeats add up, and self-loops and zeros are dropped."""
    rates: dict[Node, Vector] = {}
    waiting = list(start)
    for node in waiting:
        if node not in rates:
            row: dict[Node, Number] = {}
            for other, rate in moves(node):
                if rate and other != node:
                    row[other] = row.get(other, 0) + rate
            rates[node] = row
            waiting += row
    return rates
