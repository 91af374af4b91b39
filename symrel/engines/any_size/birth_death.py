"""A birth-death chain of symbolic length, which may also jump to a fixed state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Stretch, Term, stretches
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import canonical, shifted
from symrel.evaluation.scope import Scope
from symrel.formula import tree

Result = TypeVar("Result")
Move = Literal["up", "down", "jump"]
MOVES: tuple[Move, ...] = ("up", "down", "jump")
# The state, in the formulas of rates.
STATE = Variable("state", Domain.INTEGER, tag="state")


@dataclass(frozen=True)
class Run:
    """Neighbouring states, at least one, in which each rate is one formula: either 0, or positive throughout."""

    low: Exact
    high: Exact
    rates: dict[Move, Exact]
    # Where its jumps lead, if it has any.
    landing: Exact = ZERO


@dataclass(frozen=True)
class BirthDeathChain:
    """The runs of a chain in rising order, and its start.

    `worth` gives a formula its value in a state.
    """

    runs: tuple[Run, ...]
    start: Exact
    discrete: bool
    worth: Callable[[tree.Node, Exact, Lattice], Exact]
    region: Lattice
    sums: Sums

    @property
    def low(self) -> Exact:
        return self.runs[0].low

    @property
    def high(self) -> Exact:
        return self.runs[-1].high

    def rate(self, move: Move, state: Exact, region: Lattice) -> Exact:
        """Return the rate of a move from a state."""
        return shifted(self._in_state(lambda run: run.rates[move], state, region), STATE, state)

    def leaving(self, state: Exact, region: Lattice) -> Exact:
        """Return the rate of all moves from a state, a jump to itself included."""
        return shifted(self._in_state(lambda run: sum(run.rates.values(), start=ZERO), state, region), STATE, state)

    def landing(self, state: Exact, region: Lattice) -> Exact:
        """Return where the jump from a state leads, if it has one."""
        return self._in_state(lambda run: run.landing, state, region)

    def _in_state(self, read: Callable[[Run], Exact], state: Exact, region: Lattice) -> Exact:
        for run, following in zip(self.runs, self.runs[1:], strict=False):
            if read(run) != read(following) and region.holds(run.high - state):
                return read(run)
        return read(self.runs[-1])

    def moves(self, state: Exact, region: Lattice) -> list[tuple[Exact, Exact]]:
        """Return the rate and the end of each move that leads to another state."""
        found = [(self.rate("up", state, region), state + 1), (self.rate("down", state, region), state - 1)]
        if rate := self.rate("jump", state, region):
            landing = self.landing(state, region)
            found += [] if region.is_null(landing - state) else [(rate, landing)]
        return [(rate, end) for rate, end in found if rate]

    def landings(self, low: Exact, high: Exact) -> list[Exact]:
        """Return the states that jumps from a range lead to."""
        runs = (run for run in self.runs if run.rates["jump"] and self._overlaps(run, low, high))
        return list(dict.fromkeys(run.landing for run in runs))

    def is_absorbing(self, state: Exact) -> bool:
        """Say whether a state is never left."""
        return not self.moves(state, self.region)

    def always(self, move: Move, low: Exact, high: Exact) -> bool:
        """Say whether a move can be made from every state of a range."""
        return self._all(lambda run: bool(run.rates[move]), low, high)

    def never(self, move: Move, low: Exact, high: Exact) -> bool:
        """Say whether a move can be made from no state of a range."""
        return self._all(lambda run: not run.rates[move], low, high)

    def _all(self, test: Callable[[Run], bool], low: Exact, high: Exact) -> bool:
        return not any(self._overlaps(run, low, high) for run in self.runs if not test(run))

    def _overlaps(self, run: Run, low: Exact, high: Exact) -> bool:
        forms = (high - low, high - run.low, run.high - low)
        return not self.region.at_least(*forms).is_empty() and all(map(self.region.holds, forms))

    def first_without(self, move: Move, low: Exact) -> Exact:
        """Return the lowest state from `low` on from which a move cannot be made. The top has no step up."""
        run = next(run for run in self.runs if not run.rates[move] and self.region.holds(run.high - low))
        return run.low if self.region.holds(run.low - low) else low

    def last_without(self, move: Move, high: Exact) -> Exact:
        """Return the highest state up to `high` from which a move cannot be made. The bottom has no step down."""
        runs = [run for run in self.runs if not run.rates[move] and self.region.holds(high - run.low)]
        return runs[-1].high if self.region.holds(high - runs[-1].high) else high

    def follows(self, rate: Term, formula: Exact, low: Exact, high: Exact) -> bool:
        """Say whether a rate is certain to be one formula in `STATE` throughout a range."""
        return self.first(lambda k, r: canonical(rate(k, r) - shifted(formula, STATE, k)), low, high) is None

    def first(self, test: Term, low: Exact, high: Exact, *, backwards: bool = False) -> Exact | None:
        """Return the first state of a range, or the last, at which a value is not zero."""

        def look(stretch: Stretch) -> tuple[Stretch, bool]:
            state = stretch.low if stretch.low == stretch.high else exact(stretch.index)
            return stretch, bool(stretch.inside.settled(test(state, stretch.inside)))

        found = nonempty(stretches(low, high, self.region, self.sums.letters, look), self.region)
        ends = [stretch.high if backwards else stretch.low for stretch, is_met in found if is_met]
        return (ends[-1] if backwards else ends[0]) if ends else None

    def mirrored(self) -> BirthDeathChain:
        """Return the same chain with its states numbered from the other end."""
        span = self.low + self.high

        def turned(run: Run) -> Run:
            up, down, jump = (shifted(run.rates[m], STATE, span - exact(STATE)) for m in MOVES)
            return Run(span - run.high, span - run.low, {"up": down, "down": up, "jump": jump}, span - run.landing)

        return replace(
            self,
            runs=tuple(map(turned, reversed(self.runs))),
            start=span - self.start,
            worth=lambda formula, state, region: self.worth(formula, span - state, region),
        )


def nonempty(found: Sequence[tuple[Stretch, Result]], region: Lattice) -> list[tuple[Stretch, Result]]:
    """Return the results of the stretches that have a member."""
    return [(stretch, result) for stretch, result in found if region.holds(stretch.high - stretch.low)]


def lattice_of(scope: Scope) -> tuple[Lattice, Sums]:
    """Return the region and the sums of a scope whose sizes are symbols."""
    assert isinstance(scope.region, Lattice) and scope.sums is not None
    return scope.region, scope.sums


def as_condition(where: tree.Node) -> tree.Node:
    """Return a formula that is 1 in a set of states, and 0 outside it."""
    return where if isinstance(where, (tree.Status, tree.States)) else tree.Logic("and", (where,))
