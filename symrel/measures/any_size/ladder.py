"""A chain on a row of states, that steps up, steps down, or jumps to one fixed state."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from symrel.algebra.atom import Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ZERO, Exact, exact, total
from symrel.algebra.sequences.integers import Lattice, is_linear
from symrel.algebra.sequences.sums import Stretch, Sums, Term, stretches
from symrel.algebra.sequences.terms import canonical, need, shifted
from symrel.algebra.zero import is_zero
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.formula.names import Name
from symrel.formula.scope import Scope
from symrel.formula.vocabulary import Index
from symrel.models.descriptions import Rate, Rest, Rules

Result = TypeVar("Result")
Move = Literal["up", "down", "jump"]
# The state, in the formulas of rates.
STATE = Variable("state", Domain.INTEGER, tag="state")


@dataclass(frozen=True)
class Run:
    """Neighbouring states, at least one, in which each rate is one formula: either 0, or positive throughout."""

    low: Exact
    high: Exact
    rates: dict[Move, Exact]


@dataclass(frozen=True)
class Ladder:
    """The runs of a chain in rising order, its start, and the state that jumps lead to.

    `worth` gives a formula its value in a state.
    """

    runs: tuple[Run, ...]
    start: Exact
    landing: Exact | None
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
        for run, following in zip(self.runs, self.runs[1:], strict=False):
            if run.rates[move] != following.rates[move] and region.holds(run.high - state):
                return shifted(run.rates[move], STATE, state)
        return shifted(self.runs[-1].rates[move], STATE, state)

    def always(self, move: Move, low: Exact, high: Exact) -> bool:
        """Say whether a move can be made from every state of a range."""
        return self._all(lambda run: bool(run.rates[move]), low, high)

    def never(self, move: Move, low: Exact, high: Exact) -> bool:
        """Say whether a move can be made from no state of a range."""
        return self._all(lambda run: not run.rates[move], low, high)

    def _all(self, test: Callable[[Run], bool], low: Exact, high: Exact) -> bool:
        overlaps = [(high - low, high - run.low, run.high - low) for run in self.runs if not test(run)]
        possible = [forms for forms in overlaps if not self.region.at_least(*forms).is_empty()]
        return not any(all(map(self.region.holds, forms)) for forms in possible)

    def first(self, test: Term, low: Exact, high: Exact, *, backwards: bool = False) -> Exact | None:
        """Return the first state of a range, or the last, at which a value is not zero."""

        def look(stretch: Stretch) -> tuple[Stretch, bool]:
            return stretch, bool(stretch.inside.settled(test(exact(stretch.index), stretch.inside)))

        found = _nonempty(stretches(low, high, self.region, self.sums.letters, look), self.region)
        ends = [stretch.high if backwards else stretch.low for stretch, is_met in found if is_met]
        return (ends[-1] if backwards else ends[0]) if ends else None

    def mirrored(self) -> Ladder:
        """Return the same chain with its states numbered from the other end."""
        span = self.low + self.high

        def turned(run: Run) -> Run:
            up, down, jump = (shifted(run.rates[m], STATE, span - exact(STATE)) for m in ("up", "down", "jump"))
            return Run(span - run.high, span - run.low, {"up": down, "down": up, "jump": jump})

        return replace(
            self,
            runs=tuple(map(turned, reversed(self.runs))),
            start=span - self.start,
            landing=None if self.landing is None else span - self.landing,
            worth=lambda formula, state, region: self.worth(formula, span - state, region),
        )


def _nonempty(found: Sequence[tuple[Stretch, Result]], region: Lattice) -> list[tuple[Stretch, Result]]:
    return [(stretch, result) for stretch, result in found if region.holds(stretch.high - stretch.low)]


def lattice_of(scope: Scope) -> tuple[Lattice, Sums]:
    """Return the region and the sums of a scope whose sizes are symbols."""
    assert isinstance(scope.region, Lattice) and scope.sums is not None
    return scope.region, scope.sums


def ladder_of(model: Rules, scope: Scope, start: tree.Node | None = None) -> Ladder:
    """Read a ladder off the rules of a model with one variable, checking all that building it would check."""
    signature = model.variables[0].signature
    subscripts = tuple(part for part in signature.subscripts if not isinstance(part, Index))
    need(len(model.variables) == 1 and subscripts == signature.subscripts, "the model has more than one variable")
    need(all(isinstance(rule.trigger, (Rate, Rest)) for rule in model.rules), "the model has a general duration")
    need(not any(rule.each for rule in model.rules), "the model has a rule with `each`")
    name, (region, sums) = Name(signature.stem, subscripts), lattice_of(scope)
    outside = replace(scope, local={})
    low, high = (region.settled(outside.scalar(end)) for end in (model.variables[0].low, model.variables[0].high))

    def worth(formula: tree.Node, state: Exact, inside: Lattice) -> Exact:
        if isinstance(formula, tree.Status):
            working = value_in(as_condition(model.up or tree.Constant("true")), state, outside.narrowed(inside))
            return working if formula.up else 1 - working
        return value_in(formula, state, scope.narrowed(inside))

    def value_in(formula: tree.Node, state: Exact, within: Scope) -> Exact:
        return lattice_of(within)[0].settled(within.binding({name: state}).scalar(_in_variable(formula, name)))

    def read(stretch: Stretch, steps: Collection[Move] = ()) -> tuple[Stretch, tuple[dict[Move, Exact], set[Exact]]]:
        return stretch, _moves(model, name, stretch, low, high, outside, steps)

    found = _nonempty(stretches(low, high, region, sums.letters, read), region)
    made = {move for _, (rates, _) in found for move, rate in rates.items() if rate}
    found = [read(stretch, made) if targets else (stretch, (rates, targets)) for stretch, (rates, targets) in found]
    landings = {landing for _, (_, targets) in found for landing in targets}
    need(bool(found) and len(landings) <= 1, "the chain jumps to more than one state")
    runs = tuple(Run(stretch.low, stretch.high, rates) for stretch, (rates, _) in found)
    first = region.settled(_start(model, name, start, scope))
    need(region.holds(first - low) and region.holds(high - first), "the initial state lies outside the model")
    return Ladder(runs, first, next(iter(landings), None), model.discrete, worth, region, sums)


def as_condition(where: tree.Node) -> tree.Node:
    """Return a formula that is 1 in a set of states, and 0 outside it."""
    return where if isinstance(where, (tree.Status, tree.States)) else tree.Logic("and", (where,))


def _in_variable(formula: tree.Node, name: Name) -> tree.Node:
    if not isinstance(formula, tree.States):
        return formula
    members = [member for member in formula.members if isinstance(member, tree.Node)]
    need(len(members) == len(formula.members), "a state is not given by its number")
    return tree.Logic("or", tuple(tree.Relation((tree.symbol_for(name), one), ("=",)) for one in members))


def _start(model: Rules, name: Name, start: tree.Node | None, scope: Scope) -> Exact:
    match start:
        case None if len(model.initial) == 1 == len(model.initial[0][0]):
            return replace(scope, local={}).scalar(model.initial[0][0][0].value)
        case tree.States((tree.Node() as member,)):
            return scope.scalar(member)
        case tree.Relation((variable, value), ("=",)) if variable == tree.symbol_for(name):
            return scope.scalar(value)
    raise OutOfReachError("the chain does not start in one state that is named outright")


def _moves(
    model: Rules, name: Name, stretch: Stretch, low: Exact, high: Exact, scope: Scope, steps: Collection[Move]
) -> tuple[dict[Move, Exact], set[Exact]]:
    """Return the rate of each move along a stretch, and where its jumps land.

    A jump from a lone state to its neighbour, as at a reflecting barrier, is a step if it is one of the `steps`.
    """
    state, region = exact(stretch.index), stretch.inside
    scope = scope.narrowed(region).binding({name: state})
    rates: dict[Move, Exact] = {"up": ZERO, "down": ZERO, "jump": ZERO}
    row: list[Exact] = []
    landings, has_rest = set(), False
    enabled = [r for r in model.rules if r.when is None or region.settled(scope.scalar(as_condition(r.when)))]
    for rule in sorted(enabled, key=lambda rule: isinstance(rule.trigger, Rest)):
        if isinstance(rule.trigger, Rate):
            rate = region.settled(scope.scalar(rule.trigger.formula))
        else:
            rate, has_rest = 1 - total(row), True
        row.append(rate)
        target = region.settled(scope.scalar(rule.assignments[0].value)) if rule.assignments else state
        step = (target - state).integer
        if step is None and stretch.low == stretch.high:
            lone = (target - stretch.low).integer
            step = lone if (lone == 1 and "up" in steps) or (lone == -1 and "down" in steps) else None
        if step == 0 or (sign := region.sign(rate)) == 0:
            continue
        need(sign > 0 and is_linear(target), "a rate is negative, or a step is not linear")
        need(region.holds(target - low) and region.holds(high - target), "the variable leaves its range")
        move: Move = "up" if step == 1 else "down" if step == -1 else "jump"
        if move == "jump":
            need(stretch.index not in target.variables, "the chain takes steps longer than one")
            landings.add(target)
        rates[move] += rate
    if model.discrete and row and not has_rest and not is_zero(gap := canonical(total(row) - 1)):
        need(region.sign(gap) == 0, "a state's probabilities do not sum to 1")
    return {move: shifted(rate, stretch.index, exact(STATE)) for move, rate in rates.items()}, landings
