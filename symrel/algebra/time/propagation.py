"""Rigorous values of a signal: by squaring a dense matrix, or by uniformisation, which is linear in the transitions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache
from math import log2, sqrt

from flint import arb, arb_mat, ctx

from symrel.algebra.exact import ONE, Exact
from symrel.algebra.graph import reachable
from symrel.algebra.lumping import Row
from symrel.algebra.time.system import Signal, resting_pole
from symrel.errors import OutOfReachError

Enclose = Callable[[Exact], arb]

# Rough costs in seconds, which only choose the method.
_DENSE_PRODUCT, _SPARSE_PRODUCT, _STEP = 2e-8, 3e-7, 2e-5
_HOPELESS = 3600


def evolved(matrix: arb_mat, time: arb, discrete: bool) -> arb_mat:
    """Return exp(M t) or M^t. Unless a discrete time is one whole number, the entries are NaN."""
    if discrete:
        steps = time.unique_fmpz() if time.is_exact() and time >= 0 else None
        return matrix * arb.nan() if steps is None or steps.bit_length() > 62 else matrix ** int(steps)
    scaled = matrix * time
    return scaled.exp() if all(entry.is_finite() for entry in scaled.entries()) else matrix * arb.nan()


def signal_ball(signal: Signal, integrals: int, time: Exact, enclose: Enclose) -> arb:
    """Return a ball around a signal that is integrated, or summed, so many times.

    >>> from symrel.algebra.balls import enclose
    >>> from symrel.algebra.time.system import System
    >>> signal_ball(Signal(System({0: {0: -ONE}}), {0: ONE}, {0: ONE}), 1, ONE, enclose).str(10, radius=False)
    '0.6321205588'
    """
    enclose = cache(enclose)
    small, span = signal.trimmed, enclose(time)
    rows, discrete = small.system.rows, small.system.discrete
    fastest = max((float(enclose(v).abs_upper()) for row in rows.values() for v in row.values()), default=0.0)
    steps = float(span.abs_upper()) * (1 if discrete else fastest)
    if not steps < 1e300:
        return arb.nan()
    dense = len(rows) ** 3 * (log2(steps + 2) + 15) * _DENSE_PRODUCT
    sparse = (steps + 15 * sqrt(steps) + 40) * (_STEP + sum(map(len, rows.values())) * _SPARSE_PRODUCT)
    if min(dense, sparse) > _HOPELESS:
        raise OutOfReachError(f"{len(rows)} states are too many for a value after so many transitions")
    if dense <= sparse or not span > 0 or (discrete and time.integer is None):
        return _by_squaring(small, integrals, span, enclose)
    if time.variables or any(entry.variables for entry in signal.symbolic_entries):
        return _Walk(small, integrals, span, enclose).earned(small.reward, enclose)
    # One walk serves every reward.
    return _shared_walk(Signal(signal.system, signal.start, {}), integrals, time, ctx.prec).earned(
        small.reward, enclose
    )


def _by_squaring(signal: Signal, integrals: int, time: arb, enclose: Enclose) -> arb:
    place = {state: k for k, state in enumerate(signal.system.rows)}
    size = len(place) + integrals
    matrix = arb_mat(size, size)
    for state, row in signal.system.rows.items():
        for successor, entry in row.items():
            matrix[place[state], place[successor]] = enclose(entry)
    reward = {place[state]: value for state, value in signal.reward.items()}
    # Each integral is one more state, which gathers the reward.
    for extra in range(len(place), size):
        for k, value in {**reward, extra: resting_pole(signal.system.discrete)}.items():
            matrix[k, extra] = enclose(value)
        reward = {extra: ONE}
    moved = evolved(matrix, time, signal.system.discrete)
    pairs = ((i, a, j, b) for i, a in signal.start.items() for j, b in reward.items())
    return sum((enclose(a) * moved[place[i], j] * enclose(b) for i, a, j, b in pairs), arb(0))


@lru_cache(maxsize=16)
def _shared_walk(signal: Signal, integrals: int, time: Exact, _precision: int) -> _Walk:
    from symrel.algebra.balls import enclose

    return _Walk(signal.within(reachable(signal.system.rows, signal.start)), integrals, enclose(time), cache(enclose))


class _Walk:
    """The vectors start . P^k, with P = I + M/q, added up with the Poisson weights of mean q t.

    For a chain no term is negative, so the tiniest probability keeps its relative accuracy. An integral is the same
    sum over the running totals of the vectors, divided by q. In discrete time P is M, and only step t has weight.
    """

    def __init__(self, signal: Signal, integrals: int, time: arb, enclose: Enclose) -> None:
        import numpy

        system, zero = signal.system, arb(0)
        self._place = place = {state: k for k, state in enumerate(system.rows)}
        self._discrete, self._integrals = system.discrete, integrals
        diagonal = {i: enclose(row[i]) if i in row else zero for i, row in system.rows.items()}
        self._rate = rate = (
            arb(1) if system.discrete else max(d.abs_upper() for d in diagonal.values()) or 1 / time.mid()
        )
        sources, weights, self._firsts = [], [], []
        growth = dict.fromkeys(place, zero)
        for state in place:
            self._firsts.append(len(sources))
            column = {i: enclose(entry) / rate for i, entry in system.columns[state].items()}
            column[state] = diagonal[state] if system.discrete else (rate + diagonal[state]) / rate
            for source, weight in column.items():
                sources.append(place[source])
                weights.append(weight)
                growth[source] += weight.abs_upper()
        self._sources, self._weights = numpy.array(sources), numpy.array(weights, dtype=object)
        self._firsts = numpy.array(self._firsts)
        self._growth = max(arb(1), *(bound.abs_upper() for bound in growth.values()))
        start = [enclose(signal.start[state]) if state in signal.start else zero for state in place]
        self._mass = sum(map(abs, start), zero)
        nothing = numpy.full(len(place), zero, dtype=object)
        self._vectors, self._sum = [numpy.array(start, dtype=object)] + [nothing] * integrals, nothing
        self._mean, self._steps = rate * time, 0
        self._weight = (-self._mean).exp()

    def earned(self, reward: Row, enclose: Enclose) -> arb:
        """Return the value for a reward, walking on until what is left out no longer matters."""
        values = {self._place[state]: enclose(value) for state, value in reward.items()}
        mean = float(self._mean.upper())
        if self._discrete:
            self._walk(round(mean) - self._steps)
            return sum((self._vectors[-1][k] * value for k, value in values.items()), arb(0))
        largest = max(value.abs_upper() for value in values.values())
        stride = int(2 * sqrt(mean)) + 10
        self._walk(int(mean) - self._steps)
        while True:
            terms = [self._sum[k] * value for k, value in values.items()]
            left_out, scale = self._left_out() * largest, sum((term.abs_upper() for term in terms), arb(0))
            if left_out < scale * arb(2) ** -ctx.prec or self._steps > 4 * (mean + len(self._place) + ctx.prec):
                error = arb(0, left_out.abs_upper()) if left_out.is_finite() else arb.nan()
                return sum(terms, error) / self._rate**self._integrals
            self._walk(stride)

    def _walk(self, count: int) -> None:
        import numpy

        for _ in range(count):
            first, *totals = self._vectors
            if not self._discrete:
                self._sum = self._sum + self._vectors[-1] * self._weight
                self._weight *= self._mean / (self._steps + 1)
            moved = numpy.add.reduceat(first[self._sources] * self._weights, self._firsts)
            self._vectors = [moved, *(a + b for a, b in zip(totals, self._vectors, strict=False))]
            self._steps += 1

    def _left_out(self) -> arb:
        """Bound the rest by a geometric series. Term k is at most weight_k (k + 1)^integrals growth^k mass."""
        k, order = self._steps, self._integrals
        ratio = self._growth * self._mean / (k + 1) * (arb(k + 2) / (k + 1)) ** order
        first = self._weight * arb(k + 1) ** order * self._growth**k * self._mass
        return first / (1 - ratio) if ratio < 1 else arb.nan()
