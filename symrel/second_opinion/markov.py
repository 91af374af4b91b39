"""A Markov chain in numbers, solved by dense matrices.

Q is the generator, or in discrete time P - I, which has the same long-run law and mean passage times.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import factorial, inf
from typing import TypeAlias

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat, fmpz

from symrel.second_opinion.effort import spend
from symrel.second_opinion.laws import bordered
from symrel.second_opinion.matrices import exponential, identity, matrix_power, plus, solve_row, times
from symrel.second_opinion.numbers import ONE, ZERO, Matrix, Number, Value, as_ball, at_most, matrix_of, whole, widened

# A sparse vector over the states.
Row: TypeAlias = Mapping[int, Number]
States: TypeAlias = frozenset[int]
NOWHERE: States = frozenset()


def dot(first: Row, second: Row) -> Number:
    spend(len(second) / 8)
    return sum((first[state] * value for state, value in second.items() if state in first), ZERO)


def indicator(states: Iterable[int]) -> Row:
    return dict.fromkeys(states, ONE)


def carried(weights: Row, rows: Sequence[Row] | Mapping[int, Row]) -> Row:
    """Return a weighted sum of rows."""
    total: dict[int, Number] = {}
    for state, weight in weights.items():
        spend(len(rows[state]) / 4)
        for target, entry in rows[state].items():
            total[target] = total.get(target, ZERO) + weight * entry
    return total


def added(*rows: Row) -> Row:
    return carried(indicator(range(len(rows))), rows)


def reachable(rows: Sequence[Collection[int]], starts: Iterable[int], stop: Collection[int] = ()) -> set[int]:
    """Return the states that paths from some starts meet, if they go no further than `stop`."""
    met = set(starts)
    waiting = list(met)
    while waiting:
        if (state := waiting.pop()) not in stop:
            waiting += (new := [target for target in rows[state] if target not in met])
            met.update(new)
    spend(len(met))
    return met


def dense(rows: Sequence[Row] | Mapping[int, Row], sources: Sequence[int], targets: Sequence[int]) -> Matrix:
    """Return a block of a sparse matrix."""
    spend(len(sources) * len(targets) / 100 + sum(len(rows[state]) for state in sources) / 2)
    columns = {state: j for j, state in enumerate(targets)}
    is_exact = all(type(entry) is fmpq for state in sources for entry in rows[state].values())
    matrix = (fmpq_mat if is_exact else acb_mat)(len(sources), len(targets))
    for i, state in enumerate(sources):
        for target, entry in rows[state].items():
            if target in columns:
                matrix[i, columns[target]] = entry
    return matrix


def sparse(vector: Matrix, states: Sequence[int]) -> Row:
    return dict(zip(states, vector.entries(), strict=False))


@dataclass(frozen=True, eq=False)
class Chain:
    """The rates, or probabilities, from each state to the others, and the probability of starting in each."""

    rates: Sequence[Row]
    initial: Row
    discrete: bool = False
    _laws: dict[object, Row] = field(default_factory=dict)

    @cached_property
    def generator(self) -> list[Row]:
        """The rows of Q."""
        jumps = [{j: rate for j, rate in row.items() if j != i} for i, row in enumerate(self.rates)]
        return [{**row, i: -sum(row.values(), ZERO)} for i, row in enumerate(jumps)]

    @cached_property
    def _sources(self) -> list[list[int]]:
        sources: list[list[int]] = [[] for _ in self.rates]
        for state, row in enumerate(self.rates):
            for target in row:
                sources[target].append(state)
        return sources

    def crossing(self, source: States, target: States) -> Row:
        """Return the rate at which each source jumps into the target. A self-loop counts in discrete time only."""
        rows = {i: self.rates[i] or {i: ONE} for i in source}
        return {
            i: sum((rate for j, rate in row.items() if j in target and (self.discrete or j != i)), ZERO)
            for i, row in rows.items()
        }

    def _block(self, stop: States) -> tuple[list[int], Matrix, Matrix]:
        """Return the states that come before `stop`, the start among them, and their block of Q."""
        states = sorted(reachable(self.rates, self.initial, stop) - stop)
        return states, dense([self.initial], [0], states), dense(self.generator, states, states)

    def _time_in(self, states: Collection[int], start: Row) -> Row:
        """Return the mean time in each of some states until they are left: start (-Q)^-1."""
        order = sorted(states)
        return (
            sparse(solve_row(dense([start], [0], order), -dense(self.generator, order, order)), order) if order else {}
        )

    def closed_classes(self, states: set[int]) -> list[set[int]]:
        """Return the closed classes among states that lead to no others."""
        classes, left = [], set(states)
        while left:
            state = max(left)
            ahead, behind = reachable(self.rates, [state]), reachable(self._sources, [state])
            classes += [ahead] if ahead <= behind else []
            left -= behind
        return classes

    @cached_property
    def long_run(self) -> Row:
        """The fraction of time in each state: the stationary law of each closed class, times the chance of it."""
        classes = self.closed_classes(met := reachable(self.rates, self.initial))
        passing = met.difference(*classes) if len(classes) > 1 else set()
        entering = added(self.initial, carried(self._time_in(passing, self.initial), self.rates))
        law = {}
        for members in classes:
            # The times in the other states between two visits to one, for each unit of time in that one.
            home = min(members)
            weights = {**self._time_in(members - {home}, self.rates[home]), home: ONE}
            scale = (dot(entering, indicator(members)) if len(classes) > 1 else ONE) / sum(weights.values())
            law.update({state: weight * scale for state, weight in weights.items()})
        return law

    def reach(self, target: States, avoid: States = NOWHERE) -> Number:
        """Return the probability of entering the target before `avoid`."""
        before = reachable(self.rates, self.initial, target | avoid) - target - avoid
        hopeful = before & reachable(self._sources, target, avoid - target)
        return dot(added(self.initial, carried(self._time_in(hopeful, self.initial), self.rates)), indicator(target))

    def time_before(self, target: States) -> Row | None:
        """Return the mean time in each state before the target, or None if the target may be missed."""
        before = reachable(self.rates, self.initial, target) - target
        return self._time_in(before, self.initial) if before <= reachable(self._sources, target) else None

    def moment(self, target: States, order: int) -> Value:
        """Return a moment of the time to enter the target. In discrete time k! start (-Q)^-k 1 is a rising one."""
        if (time := self.time_before(target)) is None:
            return inf
        moments = [sum(time.values(), ZERO)]
        for k in range(2, order + 1):
            time = self._time_in(time, time)
            moments.append(factorial(k) * sum(time.values(), ZERO))
        if not self.discrete:
            return moments[-1]
        return sum((-1) ** (order - k) * fmpz.stirling_s2(order, k) * one for k, one in enumerate(moments, 1))

    def transform(self, point: Number, stop: States = NOWHERE) -> Row:
        """Return the transform of `at`: start (sI - Q)^-1, or in discrete time start (I - zP)^-1."""
        states, start, q = self._block(stop)
        if not states:
            return {}
        size = len(states)
        matrix = plus(identity(size, 1 - point), times(q, -point)) if self.discrete else plus(identity(size, point), -q)
        return sparse(solve_row(start, matrix), states)

    def at(self, time: Number, stop: States = NOWHERE) -> Row:
        """Return the probability of being in each state at a time, without having entered `stop`."""
        key = (time.p, time.q, stop, ctx.prec) if type(time) is fmpq else None
        if key is None or key not in self._laws:
            states, start, q = self._block(stop)
            if not states:
                return {}
            if self.discrete:
                law = times(start, matrix_power(plus(identity(len(states)), q), whole(time)))
            else:
                law = _propagated(start, times(q, time)) if time != 0 else start
            self._laws[key] = sparse(law, states)
        return self._laws[key]

    def until(self, time: Number, stop: States = NOWHERE) -> Row:
        """Return the mean time in each state before a time: the integral of `at`, or its sum over 0..time - 1."""
        states, start, q = self._block(stop)
        if not states:
            return {}
        padded = matrix_of([start.entries() + [ZERO] * len(states)])
        if self.discrete:
            both = times(padded, matrix_power(bordered(plus(identity(len(states)), q), ONE), whole(time)))
        else:
            both = _propagated(padded, times(bordered(q), time))
        return dict(zip(states, both.entries()[len(states) :], strict=True))


def _propagated(start: Matrix, matrix: Matrix) -> Matrix:
    """Return start exp(matrix). A large matrix of small norm goes by Taylor's series on the vector alone."""
    size = matrix.nrows()
    if size < 16:
        return times(start, exponential(matrix))
    spend(size * size / 2)
    shift = max(at_most(matrix[i, i]) for i in range(size))
    # With the shift, the entries of a generator are not negative, and no digits cancel.
    shifted = as_ball(plus(matrix, identity(size, acb(shift))))
    norm = max(sum((abs(entry) for entry in row), arb(0)).upper() for row in shifted.tolist())
    if norm > 5 * size:
        return times(start, exponential(matrix))
    total = term = as_ball(start)
    count, bound = 0, arb(1)
    while count < 2 * norm or not bound < norm.exp() * arb(2) ** -ctx.prec:
        count += 1
        term, bound = times(term, shifted) / count, bound * norm / count
        total += term
    return widened(total, bound) * (-shift).exp()
