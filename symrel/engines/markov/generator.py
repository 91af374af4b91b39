"""The matrix of a Markov chain: its generator, or in discrete time its transition matrix."""

from collections.abc import Sequence

from symrel.algebra.core.exact import ONE, ZERO
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.solving.lumping import sum_of_few_kinds
from symrel.algebra.time.system import LinearSystem
from symrel.errors import InputError
from symrel.models.model import Model, Row, once_per_model


@once_per_model
def system_of(model: Model) -> LinearSystem:
    """Return the sparse matrix of a chain."""
    if model.durations:
        raise InputError(f"model {model.name} has general durations, so it has no generator")
    return LinearSystem({state: _row(model, state) for state in range(len(model.states))}, model.discrete, markov=True)


def _row(model: Model, state: int) -> Row:
    if model.discrete:
        return model.rates[state] or {state: ONE}
    jumps = {other: rate for other, rate in model.rates[state].items() if other != state}
    return {**jumps, state: -sum_of_few_kinds(list(jumps.values()))} if jumps else {}


def generator(model: Model, rows: Sequence[int], columns: Sequence[int]) -> ExactMatrix:
    """Return the block of the matrix from some states to others, in their order.

    >>> unit = Model("unit", False, ["up", "down"], [{1: 2 * ONE}, {0: 5 * ONE}], {0: ONE}, frozenset({0}))
    >>> generator(unit, [1, 0], [1, 0]).rows
    ((-5, 5), (2, -2))
    """
    entries = system_of(model).rows
    return ExactMatrix.filled(len(rows), len(columns), lambda i, j: entries[rows[i]].get(columns[j], ZERO))
