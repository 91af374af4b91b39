"""The expected reward that a chain gathers before it is left.

With A = diag(row sums of `rates` + `leaving`) - `rates`, that is the solution x of A x = reward. It serves for passage
times and probabilities, for Laplace transforms (s is a rate of leaving) and for embedded chains. Self-loops are
ignored, and a state that leads to no reward earns 0. Where A is singular even so, UndefinedError is raised.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from symrel.algebra.clearing import Ring, lowest_terms
from symrel.algebra.exact import ZERO, Exact
from symrel.algebra.fraction_free import Entry, Equation, back_substitute, eliminate
from symrel.algebra.graph import leading_to, reachable
from symrel.algebra.lumping import Rates, Row, alike_in_future, leaders_of, merged, sum_of_few_kinds
from symrel.errors import UndefinedError


def solve_from(rates: Sequence[Row] | Rates, leaving: Row, start: Row, rewards: Sequence[Row]) -> list[Exact]:
    """Return start . A^-1 . reward for each reward. Only the states that `start` reaches count.

    >>> from symrel.algebra.atom import Variable
    >>> from symrel.algebra.exact import ONE, exact
    >>> a, b = exact(Variable("a")), exact(Variable("b"))
    >>> solve_from([{1: 2 * a}, {0: b}], {1: a}, {0: ONE}, [{0: ONE, 1: ONE}])
    [(3*a + b)/(2*a^2)]
    """
    system = _System.shrunk(rates, leaving, rewards, reachable(rates, start))
    start = merged([{state: weight for state, weight in start.items() if state in system.leaders}], system.leaders)
    if not start:
        return [ZERO] * len(rewards)
    ring = system.ring(start.values())
    equations, scales = system.equations(ring)
    weights, below = ring.cleared(start)
    if len(weights) == 1:
        ((kept, factor),) = weights.items()
    else:
        kept, factor = max(equations) + 1, ring.one
        equations[kept] = {**weights, kept: -ring.one}
    for _ in eliminate(equations, kept):
        pass
    last = equations[kept]
    if kept not in last:
        raise UndefinedError("the equations have no single solution")
    return [
        ring.quotient(-last[~k] * factor, last[kept] * scale * below) if ~k in last else ZERO
        for k, scale in enumerate(scales)
    ]


def solve_all(rates: Sequence[Row] | Rates, leaving: Row, reward: Row) -> dict[int, Exact]:
    """Return A^-1 . reward, with an entry for every state."""
    states = list(rates) if isinstance(rates, Mapping) else range(len(rates))
    system = _System.shrunk(rates, leaving, [reward], states)
    ring = system.ring()
    equations, (scale,) = system.equations(ring)
    tops = back_substitute(eliminate(equations), {-1: ring.one})
    bottom = tops.pop(-1) * scale
    values = {leader: ring.quotient(top, bottom) for leader, top in tops.items()}
    return {state: values[system.leaders[state]] if state in system.leaders else ZERO for state in states}


@dataclass(frozen=True)
class _System:
    """The equations of the leaders of the blocks of states that earn alike."""

    rates: Rates
    leaving: Row
    rewards: Sequence[Row]
    leaders: Mapping[int, int]

    @staticmethod
    def shrunk(rates: Sequence[Row] | Rates, leaving: Row, rewards: Sequence[Row], states: Iterable[int]) -> _System:
        earning = (state for reward in rewards for state, value in reward.items() if value)
        live = leading_to(rates, set(earning).intersection(states), states)
        inner, exits = {}, {}
        for state in sorted(live):
            inner[state] = {other: rate for other, rate in rates[state].items() if other in live and other != state}
            lost = [rate for other, rate in rates[state].items() if other not in live]
            if state in leaving:
                lost.append(leaving[state])
            if lost:
                exits[state] = sum_of_few_kinds(lost)
        blocks = alike_in_future(inner, [exits, *({s: v for s, v in row.items() if s in live} for row in rewards)])
        leaders = leaders_of(blocks)
        if len(blocks) < len(inner):
            inner = {leader: merged([inner[leader]], leaders, leader) for leader, *_ in blocks}
        exits, *earned = ({s: v for s, v in row.items() if s in inner and v} for row in (exits, *rewards))
        return _System(inner, exits, earned, leaders)

    def ring(self, others: Iterable[Exact] = ()) -> Ring:
        rows = (*self.rates.values(), self.leaving, *self.rewards)
        return Ring(chain(others, *(row.values() for row in rows)))

    def equations(self, ring: Ring) -> tuple[dict[int, Equation], list[Entry]]:
        """Return the equations without fractions, and the factor by which each reward was multiplied for that."""
        equations, row_scales = {}, {}
        for state, row in self.rates.items():
            equation, row_scales[state] = ring.cleared({**row, state: self.leaving.get(state, ZERO)})
            if outflow := ring.total(equation.values()):
                equation[state] = -outflow
            else:
                equation.pop(state, None)
            equations[state] = equation
        scales = []
        for k, reward in enumerate(self.rewards):
            ratios = {state: ring.ratio(value) for state, value in reward.items()}
            for state, (top, bottom) in ratios.items():
                if row_scales[state] != ring.one:
                    ratios[state] = lowest_terms(top * row_scales[state], bottom)
            column, scale = ring.over_one_denominator(ratios)
            scales.append(scale)
            for state, entry in column.items():
                equations[state][~k] = entry
        return equations, scales
