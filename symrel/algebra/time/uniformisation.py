"""The vectors start . P^k, with P = I + M/q, added up with the Poisson weights of mean q t.

For a chain no term is negative, so the tiniest probability keeps its relative accuracy. An integral is the same sum
over the running totals of the vectors, divided by q. In discrete time P is M, and only step t has weight.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import sqrt
from operator import add
from typing import Any

import numpy
from flint import arb, ctx

from symrel.algebra.core.exact import Exact
from symrel.algebra.solving.lumping import Row
from symrel.algebra.time.system import Signal
from symrel.algebra.time.wide_floats import Indices, WideFloats, fits

# Wide floats serve up to this working precision, and are the quicker from this many entries on.
_WIDE_PRECISION, _WIDE_ENTRIES = 128, 300
# The time and the Poisson weights are kept to so many more bits, as their errors pile up.
GUARD_BITS = 64

# For each state, the states that lead to it and their weights.
Columns = Sequence[Sequence[tuple[int, arb]]]


class _InBalls:
    """Steps in Arb's arithmetic, for any signs and precision."""

    def __init__(self, columns: Columns) -> None:
        self._sources = numpy.array([source for column in columns for source, _ in column])
        self._weights = self.vector([weight for column in columns for _, weight in column])
        self._firsts = numpy.array([0, *accumulate(map(len, columns[:-1]))])

    def vector(self, balls: Sequence[arb]) -> Any:
        return numpy.array(balls, dtype=object)

    def step(self, vector: Any) -> Any:
        return numpy.add.reduceat(vector[self._sources] * self._weights, self._firsts)

    def ball(self, vector: Any, place: int) -> arb:
        return vector[place]


class _InWideFloats:
    """Steps in wide floats. The products that enter a state are added in pairs, round by round."""

    def __init__(self, columns: Columns) -> None:
        # A zero at the end is the partner of each product that has none.
        entries = [*(entry for column in columns for entry in column), (0, arb(0))]
        self._sources = numpy.array([source for source, _ in entries])
        self._weights = self.vector([weight for _, weight in entries])
        self._rounds: list[tuple[Indices, Indices]] = []
        counts = [*map(len, columns), 1]
        while max(counts) > 1:
            ends = zip([0, *accumulate(counts)], accumulate(counts), strict=False)
            left, right = zip(*((k, k + 1 if k + 1 < b else -1) for a, b in ends for k in range(a, b, 2)), strict=True)
            self._rounds.append((numpy.array(left), numpy.array(right)))
            counts = [(count + 1) // 2 for count in counts]
        self._states = numpy.arange(len(columns))

    def vector(self, balls: Sequence[arb]) -> Any:
        return WideFloats.of(balls)

    def step(self, vector: Any) -> Any:
        products = vector[self._sources] * self._weights
        for left, right in self._rounds:
            products = products[left] + products[right]
        return products[self._states]

    def ball(self, vector: Any, place: int) -> arb:
        return vector.ball(place)


class Walk:
    """The sum so far, for a system and a start, at a positive time. It goes on when a reward needs more terms."""

    def __init__(self, signal: Signal, integrals: int, time: arb, enclose: Callable[[Exact], arb]) -> None:
        system, zero = signal.system, arb(0)
        self._place = {state: k for k, state in enumerate(system.rows)}
        self._discrete, self._integrals = system.discrete, integrals
        diagonal = {i: enclose(row[i]) if i in row else zero for i, row in system.rows.items()}
        # With q a little above every rate, no weight is a ball around 0.
        fastest = max(*(entry.abs_upper() for entry in diagonal.values()), (1 / time).abs_upper())
        self._rate = rate = arb(1) if system.discrete else (fastest * 65 / 64).mid()
        columns = [
            [(self._place[i], enclose(entry) / rate) for i, entry in system.columns[state].items() if i != state]
            + [(k, diagonal[state] if system.discrete else 1 + diagonal[state] / rate)]
            for state, k in self._place.items()
        ]
        start = [enclose(signal.start[state]) if state in signal.start else zero for state in self._place]
        self._mass, self._growth = sum(map(abs, start), zero), _largest_row_sum(columns)
        self._steps = 0
        with ctx.workprec(ctx.prec + GUARD_BITS):
            self._mean = rate * time
            self._weight = (-self._mean).exp()
        inputs = [*start, *(weight for column in columns for _, weight in column)]
        # The weights inherit the error of the mean, times their number.
        is_tight = self._mean.rel_accuracy_bits() > _WIDE_PRECISION + 16 and self._mean < 2**28
        is_wide = ctx.prec <= _WIDE_PRECISION and len(inputs) >= _WIDE_ENTRIES and is_tight and all(map(fits, inputs))
        self._arithmetic = _InWideFloats(columns) if is_wide else _InBalls(columns)
        self._sum = self._arithmetic.vector([zero] * len(start))
        self._vectors = [self._arithmetic.vector(start)] + [self._sum] * integrals

    def earned(self, reward: Row, enclose: Callable[[Exact], arb]) -> arb:
        """Return the value for a reward, walking on until what is left out no longer matters."""
        values = {self._place[state]: enclose(value) for state, value in reward.items()}
        mean = float(self._mean.upper())
        self._walk(round(mean) - self._steps)
        if self._discrete:
            return sum((self._arithmetic.ball(self._vectors[-1], k) * value for k, value in values.items()), arb(0))
        largest = max(value.abs_upper() for value in values.values())
        while True:
            terms = [self._arithmetic.ball(self._sum, k) * value for k, value in values.items()]
            left_out, scale = self._left_out() * largest, sum((term.abs_upper() for term in terms), arb(0))
            if left_out < scale * arb(2) ** -ctx.prec or self._steps > 8 * (mean + len(self._place) + ctx.prec):
                error = arb(0, left_out.abs_upper()) if left_out.is_finite() else arb.nan()
                return sum(terms, error) / self._rate**self._integrals
            self._walk(int(2 * sqrt(mean)) + 10)

    def _walk(self, count: int) -> None:
        for _ in range(count):
            if not self._discrete:
                self._sum = self._sum + self._vectors[-1] * self._arithmetic.vector([self._weight])
                with ctx.workprec(ctx.prec + GUARD_BITS):
                    self._weight *= self._mean / (self._steps + 1)
            first, *totals = self._vectors
            self._vectors = [self._arithmetic.step(first), *map(add, totals, self._vectors)]
            self._steps += 1

    def _left_out(self) -> arb:
        """Bound the rest by a geometric series. Term k is at most weight_k (k + 1)^integrals growth^k mass."""
        k, order = self._steps, self._integrals
        ratio = self._growth * self._mean / (k + 1) * (arb(k + 2) / (k + 1)) ** order
        first = self._weight * arb(k + 1) ** order * self._growth**k * self._mass
        return first / (1 - ratio) if ratio < 1 else arb.nan()


def _largest_row_sum(columns: Columns) -> arb:
    sums = [arb(0)] * len(columns)
    for column in columns:
        for source, weight in column:
            sums[source] += weight.abs_upper()
    return max(arb(1), *(bound.abs_upper() for bound in sums))
