"""Sparse linear systems x' = x M, or x(t + 1) = x(t) M, and what is read off them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from symrel.algebra.core.atom import NEGATIVE, Variable, digest
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.memo import Memo
from symrel.algebra.core.signs import signs_of
from symrel.algebra.solving.elimination import solve_from
from symrel.algebra.solving.graph import leading_to, reachable
from symrel.algebra.solving.lumping import Rates, Row, alike_in_future

# The variable of every transform. It never leaves this package and the modules built on it.
FREQUENCY = Variable("s", Domain.REAL, tag="transform")
S = exact(FREQUENCY)


def resting_pole(discrete: bool) -> Exact:
    """Return the pole of the transform of a constant."""
    return ONE if discrete else ZERO


def dot(first: Row, second: Row) -> Exact:
    """Return the scalar product of two sparse vectors."""
    return total(value * second[state] for state, value in first.items() if state in second)


def combined(parts: Iterable[tuple[Exact, Row]]) -> dict[int, Exact]:
    """Return a sum of multiples of sparse vectors."""
    terms: dict[int, list[Exact]] = {}
    for multiple, row in parts:
        for state, value in row.items():
            terms.setdefault(state, []).append(multiple * value)
    return {state: value for state, some in terms.items() if (value := total(some))}


def changed(row: Row, change: Callable[[Exact], Exact]) -> dict[int, Exact]:
    """Return a sparse vector with each entry changed."""
    return {state: new for state, value in row.items() if (new := change(value))}


def _row_key(row: Row) -> str:
    return " ".join(f"{i}:{row[i].key if row[i].rational is None else row[i].rational}" for i in sorted(row))


def _symbolic(rows: Iterable[Row]) -> tuple[Exact, ...]:
    distinct = {value.key: value for row in rows for value in row.values() if value.rational is None}
    return tuple(distinct[key] for key in sorted(distinct))


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """The matrix M, diagonal included, with a row for every state.

    It is `markov` if it is known to be a generator or a transition matrix, from which probability may leak.
    """

    rows: Rates
    discrete: bool = False
    markov: bool = False
    # What was worked out for its signals: formulas and numbers, and apart from them matrices and other systems.
    results: Memo = field(default_factory=lambda: Memo(1024), init=False, repr=False)
    large_results: Memo = field(default_factory=lambda: Memo(16), init=False, repr=False)

    @cached_property
    def key(self) -> str:
        """A text that identifies the system."""
        return digest(self.discrete, self.markov, *(f"{i} {_row_key(self.rows[i])}" for i in sorted(self.rows)))

    @cached_property
    def symbolic_entries(self) -> tuple[Exact, ...]:
        """The distinct entries that are not rational numbers."""
        return _symbolic(self.rows.values())

    @cached_property
    def columns(self) -> Rates:
        """The rows of the transpose."""
        columns: dict[int, dict[int, Exact]] = {state: {} for state in self.rows}
        for state, row in self.rows.items():
            for successor, entry in row.items():
                columns[successor][state] = entry
        return columns

    @cached_property
    def jumps(self) -> Rates:
        """The entries off the diagonal."""
        return {i: {j: entry for j, entry in row.items() if j != i} for i, row in self.rows.items()}

    @cached_property
    def leaks(self) -> Row:
        """The rate at which each state loses probability, where it does."""
        kept = resting_pole(self.discrete)
        return {i: leak for i, row in self.rows.items() if (leak := kept - total(row.values()))}

    def applied(self, column: Row) -> dict[int, Exact]:
        """Return M times a column."""
        return combined((value, self.columns[state]) for state, value in column.items())

    def change_in(self, column: Row) -> dict[int, Exact]:
        """Return the reward that gives the derivative of another, or its forward difference."""
        moved = self.applied(column)
        return combined([(ONE, moved), (-ONE, column)]) if self.discrete else moved

    def restricted(self, states: Iterable[int]) -> LinearSystem:
        """Return the block of some states."""
        kept = set(states)
        if len(kept) == len(self.rows):
            return self
        return replace(self, rows={i: {j: v for j, v in self.rows[i].items() if j in kept} for i in sorted(kept)})

    @cached_property
    def closed(self) -> LinearSystem:
        """The system with one more state, which gathers all that leaks."""
        if not self.leaks:
            return self
        sink = max(self.rows) + 1
        rows = {i: {**row, sink: self.leaks[i]} if i in self.leaks else row for i, row in self.rows.items()}
        return replace(self, rows={**rows, sink: {sink: ONE} if self.discrete else {}})

    def with_entries(self, images: Mapping[Exact, Exact]) -> LinearSystem:
        """Return the system with other values for its symbolic entries."""
        if all(images[entry] == entry for entry in self.symbolic_entries):
            return self
        new_entries = tuple(images[entry] for entry in self.symbolic_entries)
        return self.large_results.get(("entries", new_entries), lambda: self._with_entries(images))

    def _with_entries(self, images: Mapping[Exact, Exact]) -> LinearSystem:
        rows = {i: changed(row, lambda entry: images.get(entry, entry)) for i, row in self.rows.items()}
        weights = {v for i, row in rows.items() for j, v in row.items() if self.discrete or i != j}
        return LinearSystem(
            rows, self.discrete, self.markov and all(signs_of(weight) != NEGATIVE for weight in weights)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LinearSystem) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


@dataclass(frozen=True, eq=False)
class Signal:
    """The function start . exp(M t) . reward, or start . M^t . reward.

    >>> Signal(LinearSystem({0: {0: -ONE, 1: ONE}, 1: {}}), {0: ONE}, {1: ONE}).transform(S)
    (1)/(s^2 + s)
    """

    system: LinearSystem
    start: Row
    reward: Row

    @cached_property
    def start_key(self) -> str:
        """A text that identifies the system and its start."""
        return digest(self.system.key, _row_key(self.start))

    @cached_property
    def key(self) -> str:
        """A text that identifies the signal."""
        return digest(self.start_key, _row_key(self.reward))

    @cached_property
    def symbolic_entries(self) -> tuple[Exact, ...]:
        """The entries of the matrix and of both vectors that are not rational numbers."""
        return (*self.system.symbolic_entries, *_symbolic([self.start, self.reward]))

    @property
    def initial(self) -> Exact:
        """The value at time 0."""
        return dot(self.start, self.reward)

    @cached_property
    def trimmed(self) -> Signal:
        """The same function, on just the states that lie between the start and a reward."""
        rows = self.system.rows
        return self.within(leading_to(rows, self.reward, reachable(rows, self.start)))

    def within(self, states: set[int]) -> Signal:
        """Return the signal of the paths that keep to some states."""
        start, reward = ({i: v for i, v in row.items() if i in states} for row in (self.start, self.reward))
        return Signal(self.system.restricted(states), start, reward)

    def order(self) -> int:
        """Return a bound on the number of poles."""
        signal = self.trimmed
        return len(alike_in_future(signal.system.jumps, [signal.system.leaks, signal.reward])) if signal.start else 0

    def with_entries(self, images: Mapping[Exact, Exact]) -> Signal:
        """Return the signal with other values for its symbolic entries."""
        start, reward = (changed(row, lambda entry: images.get(entry, entry)) for row in (self.start, self.reward))
        return Signal(self.system.with_entries(images), start, reward)

    def differentiated(self, slopes: Mapping[Exact, Exact]) -> Signal:
        """Return the derivative by a parameter, as a signal of the matrix [[M, M'], [0, M]]."""
        offset = max(self.system.rows) + 1

        def moved(row: Row) -> dict[int, Exact]:
            return {offset + state: value for state, value in row.items()}

        def slope(row: Row) -> dict[int, Exact]:
            return changed(row, lambda entry: slopes.get(entry, ZERO))

        rows = {i: {**row, **moved(slope(row))} for i, row in self.system.rows.items()}
        rows |= {offset + i: moved(row) for i, row in self.system.rows.items()}
        start, reward = {**self.start, **moved(slope(self.start))}, slope(self.reward) | moved(self.reward)
        return Signal(LinearSystem(rows, self.system.discrete), start, reward)

    def transform(self, s: Exact) -> Exact:
        """Return start . (s I - M)^-1 . reward."""
        return self.system.results.get(("transform", self.key, s), lambda: _transform(self, s))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Signal) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


def _transform(signal: Signal, s: Exact) -> Exact:
    signal = signal.trimmed
    system = signal.system
    extra = s - resting_pole(system.discrete)
    leaving = {i: rate for i in system.rows if (rate := extra + system.leaks[i] if i in system.leaks else extra)}
    return solve_from(system.jumps, leaving, signal.start, [signal.reward])[0] if signal.start else ZERO
