"""Rigorous values of a signal: by squaring a dense matrix, or by uniformisation, which is linear in the transitions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import log2, sqrt
from typing import TYPE_CHECKING

from flint import arb, arb_mat, ctx

from symrel.algebra.core import balls
from symrel.algebra.core.exact import ONE, Exact
from symrel.algebra.solving.graph import reachable
from symrel.algebra.time.system import LinearSystem, Signal, resting_pole
from symrel.errors import OutOfReachError

if TYPE_CHECKING:
    from symrel.algebra.time.uniformisation import Walk

Enclose = Callable[[Exact], arb]

# Rough costs in seconds, which only choose the method.
_DENSE_PRODUCT, _SPARSE_PRODUCT, _STEP = 2e-8, 2e-7, 3e-5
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

    >>> from symrel.algebra.core.balls import enclose
    >>> signal_ball(Signal(LinearSystem({0: {0: -ONE}}), {0: ONE}, {0: ONE}), 1, ONE, enclose).str(10, radius=False)
    '0.6321205588'
    """
    enclose = cache(enclose)
    small, span = signal.trimmed, enclose(time)
    rows, discrete = small.system.rows, small.system.discrete
    if not small.start:
        return arb(0)
    fastest = max((float(enclose(v).abs_upper()) for row in rows.values() for v in row.values()), default=0.0)
    steps = float(span.abs_upper()) * (1 if discrete else fastest)
    if not steps < 1e300:
        return arb.nan()
    dense = len(rows) ** 3 * (log2(steps + 2) + 15) * _DENSE_PRODUCT
    sparse = (steps + 15 * sqrt(steps) + 40) * (_STEP + sum(map(len, rows.values())) * _SPARSE_PRODUCT)
    if min(dense, sparse) > _HOPELESS:
        raise OutOfReachError(f"{len(rows)} states are too many for a value after so many transitions")
    is_constant = not (time.variables or any(entry.variables for entry in signal.symbolic_entries))
    shared = signal.system.large_results
    if dense <= sparse or not span > 0 or (discrete and time.integer is None):
        if is_constant and not integrals:
            # One matrix serves every start and reward that keep to the same states.
            moved = shared.get(
                ("power", tuple(rows), time, ctx.prec),
                lambda: evolved(_dense(small.system, 0, enclose), span, discrete),
            )
            return _earned(moved, small, _rewards(small), enclose)
        return _by_squaring(small, integrals, span, enclose)
    if not is_constant:
        return _walk(small, integrals, span, enclose).earned(small.reward, enclose)
    # One walk serves every reward.
    walk = shared.get(
        ("walk", signal.start_key, integrals, time, ctx.prec), lambda: _whole_walk(signal, integrals, time)
    )
    return walk.earned(small.reward, enclose)


def _places(system: LinearSystem) -> dict[int, int]:
    return {state: k for k, state in enumerate(system.rows)}


def _dense(system: LinearSystem, extra: int, enclose: Enclose) -> arb_mat:
    """Return the matrix of a system, with so many more rows and columns of zeros."""
    place = _places(system)
    matrix = arb_mat(len(place) + extra, len(place) + extra)
    for state, row in system.rows.items():
        for successor, entry in row.items():
            matrix[place[state], place[successor]] = enclose(entry)
    return matrix


def _by_squaring(signal: Signal, integrals: int, time: arb, enclose: Enclose) -> arb:
    matrix, reward = _dense(signal.system, integrals, enclose), _rewards(signal)
    # Each integral is one more state, which gathers the reward.
    for extra in range(len(signal.system.rows), matrix.nrows()):
        for k, value in {**reward, extra: resting_pole(signal.system.discrete)}.items():
            matrix[k, extra] = enclose(value)
        reward = {extra: ONE}
    return _earned(evolved(matrix, time, signal.system.discrete), signal, reward, enclose)


def _rewards(signal: Signal) -> dict[int, Exact]:
    place = _places(signal.system)
    return {place[state]: value for state, value in signal.reward.items()}


def _earned(moved: arb_mat, signal: Signal, reward: dict[int, Exact], enclose: Enclose) -> arb:
    place = _places(signal.system)
    pairs = ((i, a, j, b) for i, a in signal.start.items() for j, b in reward.items())
    return sum((enclose(a) * moved[place[i], j] * enclose(b) for i, a, j, b in pairs), arb(0))


def _walk(signal: Signal, integrals: int, time: arb, enclose: Enclose) -> Walk:
    # NumPy is slow to import, and small chains do not need it.
    from symrel.algebra.time.uniformisation import Walk

    return Walk(signal, integrals, time, enclose)


def _whole_walk(signal: Signal, integrals: int, time: Exact) -> Walk:
    from symrel.algebra.time.uniformisation import GUARD_BITS

    with ctx.workprec(ctx.prec + GUARD_BITS):
        span = balls.enclose(time)
    reached = Signal(signal.system, signal.start, {}).within(reachable(signal.system.rows, signal.start))
    return _walk(reached, integrals, span, cache(balls.enclose))
