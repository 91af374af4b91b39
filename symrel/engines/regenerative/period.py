"""What happens between one regeneration and the next.

While a duration B runs, the model moves as a Markov chain, the subordinated one, with some generator Q. All that is
needed of it is a mean over B of exp(Q B) or of an integral of that, and these follow from the resolvent of Q.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import factorial

from symrel.algebra.core.atom import POSITIVE
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.elementary.substitution import derivative, unfold
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.solving.elimination import solve_from
from symrel.algebra.solving.graph import reachable
from symrel.algebra.time.system import dot
from symrel.engines.regenerative.residues import Z, mean_over_law
from symrel.models.model import Model, Row


def combined(weights: Row, rows: Mapping[int, Row]) -> dict[int, Exact]:
    """Return a weighted sum of rows."""
    terms: dict[int, list[Exact]] = {}
    for state, weight in weights.items():
        for target, entry in rows.get(state, {}).items():
            terms.setdefault(target, []).append(weight * entry)
    return {target: value for target, parts in terms.items() if (value := total(parts))}


def added(rows: Iterable[Row]) -> dict[int, Exact]:
    """Return a sum of rows."""
    numbered = dict(enumerate(rows))
    return combined(dict.fromkeys(numbered, ONE), numbered)


@dataclass(frozen=True, eq=False)
class Subordinated:
    """The exponential rates of a model, split into those that `keep` the duration running and those that `end` it."""

    model: Model
    keep: list[Row]
    end: Mapping[int, Row]

    @staticmethod
    def of(model: Model, stop: frozenset[int] = frozenset()) -> "Subordinated":
        """Split the rates. Entering a state of `stop` ends a period, and there is no way out of it."""
        keep: list[Row] = [{} for _ in model.states]
        end: dict[int, Row] = {state: {} for state in stop}
        for state, row in enumerate(model.rates):
            if state not in stop:
                keep[state], end[state] = _split(model, state, row, stop)
        return Subordinated(model, keep, end)

    @cached_property
    def region(self) -> Region:
        """The discriminants of two states that lead to each other are positive, which their terms do not show."""
        constraints = (
            SignConstraint(
                (self.outflow(state) - self.outflow(other)) ** 2 + 4 * rate * self.keep[other][state], POSITIVE
            )
            for state, row in enumerate(self.keep)
            for other, rate in row.items()
            if state < other and state in self.keep[other]
        )
        return Region(tuple(dict.fromkeys(constraints)))

    def outflow(self, state: int) -> Exact:
        """Return the total rate of the exponential events that change the state or end the period."""
        return total([*self.keep[state].values(), *self.end[state].values()])

    def resolvent(self, start: int, discount: Exact = ZERO) -> Row:
        """Return the row of (Z + discount - Q)^-1 that belongs to a state."""
        states = sorted(reachable(self.keep, [start]))
        leaving = {state: exact(Z) + discount + total(self.end[state].values()) for state in states}
        entries = solve_from(self.keep, leaving, {start: ONE}, [{state: ONE} for state in states])
        return dict(zip(states, map(unfold, entries), strict=True))


def _split(model: Model, state: int, row: Row, stop: frozenset[int]) -> tuple[Row, Row]:
    running = model.durations.get(state)
    if running is None:
        return {}, {target: rate for target, rate in row.items() if target != state}
    keep, end = {}, {}
    for target, rate in row.items():
        there = model.durations.get(target)
        if there is None or there.distribution != running.distribution or target in stop:
            end[target] = rate
            continue
        if target in running.restarts:
            end[target] = running.restarts[target]
        if target != state and not is_zero(rest := rate - running.restarts.get(target, ZERO)):
            keep[target] = rest
    return keep, end


@dataclass(frozen=True)
class Period:
    """The mean time in each state, the chance that the duration ends in each, and that of each next regeneration.

    Each entry is a sum of positive terms, and is there only if the model has such a path. So none is zero in disguise.
    """

    times: Row
    completions: Row
    jumps: Row

    @property
    def length(self) -> Exact:
        """The mean time until the next regeneration."""
        return total(self.times.values())

    def earned(self, reward: Row, impulse: Row) -> Exact:
        """Return the mean of a reward per unit of time, plus an impulse for the state in which the duration ends."""
        return dot(self.times, reward) + dot(self.completions, impulse)


def period(chain: Subordinated, start: int, discount: Exact = ZERO, power: int = 0) -> Period:
    """Describe the period from a regeneration, with what happens at time x weighted by x^power exp(-discount x).

    Without a discount, the state must have a way out.
    """
    durations = chain.model.durations
    if start not in durations:
        stay = {start: factorial(power) / (discount + chain.outflow(start)) ** (power + 1)}
        return Period(stay, {}, combined(stay, chain.end))
    law = durations[start].law
    weighted = {j: (-1) ** power * derivative(entry, Z, power) for j, entry in chain.resolvent(start, discount).items()}
    times = {j: mean_over_law(chain.model, entry / exact(Z), law, chain.region) for j, entry in weighted.items()}
    completions = {j: mean_over_law(chain.model, entry, law, chain.region) for j, entry in weighted.items()}
    branches = {j: durations[j].branches for j in completions}
    return Period(times, completions, added([combined(times, chain.end), combined(completions, branches)]))
