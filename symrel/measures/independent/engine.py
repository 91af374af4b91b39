"""Answering queries on a block diagram, without the chain of all its 2^n states."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from symrel.algebra.choice import choose
from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.algebra.zero import is_zero
from symrel.errors import located
from symrel.formula import queries, tree
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name, plain
from symrel.formula.queries import DOWN, FAILURES, UP, WORKING, Amount, Indicator, Jumps, Query, Reward
from symrel.formula.scope import Scope
from symrel.formula.values import Value
from symrel.measures.chains import for_building
from symrel.measures.engine import Evidence, Problem, Solution, moment_of
from symrel.measures.explicit import ExplicitChain
from symrel.measures.independent.course import Course, UnitLaws
from symrel.measures.independent.expectation import Moment
from symrel.measures.markov.engine import solve_chain
from symrel.models import terms
from symrel.models.compiler import Compiler
from symrel.models.descriptions import BlockDiagram
from symrel.models.diagram import DiagramTooLargeError
from symrel.models.model import Model
from symrel.models.select import states_meeting, value_named
from symrel.models.structure import Series, Structure, Works, directions, interchangeable, structure_of
from symrel.models.terms import Term
from symrel.models.units import UnitRates, counting_model, unit_rates

INDEPENDENT = "the units are independent, so their probabilities multiply"


@dataclass(frozen=True, eq=False)
class UnitByUnit(Evidence):
    """The value follows from the law of each unit, and from `term`, the formula in them whose mean is taken."""

    names: Sequence[Name]
    laws: UnitLaws
    term: Term


def solve(problem: Problem, query: Query) -> Solution | None:
    """Answer a query from the units one by one, or from the counts of like ones; None if it needs every state."""
    description = problem.description
    if not isinstance(description, BlockDiagram) or problem.start is not None or _sets_of(query) is None:
        return None
    with located(description.place), room_to_recurse():
        # A scope keeps what it knows for just as long as its values and its trace stay the same.
        known: dict[object, Any] = problem.scope.known
        if description not in known:
            known[description] = UnitSystem(description, problem.scope, partial(Course, discrete=description.discrete))
        system: UnitSystem = known[description]
        return system.one_by_one(query, problem.scope) or system.by_counting(query, problem.scope)


def _sets_of(query: Query) -> list[Indicator | Amount] | None:
    """Return the sets of states and the formulas that a query speaks of, or None if it is about single states."""
    match query:
        case queries.Reach(target) | queries.PassageMoment(target):
            return [Indicator(target)]
        case queries.LongRun(reward) | queries.Transient(reward) | queries.Cumulative(reward):
            return [Indicator(reward.source), Indicator(reward.target)] if isinstance(reward, Jumps) else [reward]
    return None


class UnitSystem:
    """A block diagram with values for its sizes and parameters. `laws_of` says how units with some rates move."""

    def __init__(self, description: BlockDiagram, scope: Scope, laws_of: Callable[[list[UnitRates]], UnitLaws]) -> None:
        self._description, self._discrete, self._laws_of = description, description.discrete, laws_of
        self._inside = replace(for_building(scope), trace=scope.trace)
        rates = unit_rates(description, self._inside)
        self._names, self._units = tuple(rates), list(rates.values())
        self._counting: dict[object, Model] = {}
        self._up = terms.constant(True)
        if description.up is not None:
            self._up = self._term(Indicator(description.up), self._inside)

    def _term(self, reward: Indicator | Amount, scope: Scope) -> Term:
        node = reward.where if isinstance(reward, Indicator) else reward.formula
        if isinstance(node, tree.Status):
            return self._up if node.up else terms.negation(self._up)
        if isinstance(node, tree.States):
            values = [value_named(self._description.name, self._names, range(2), one, scope) for one in node.members]
            return terms.disjunction(terms.comparison("=", terms.variable(0), terms.constant(one)) for one in values)
        compiler = Compiler(self._names, scope)
        return compiler.condition(node) if isinstance(reward, Indicator) else compiler.number(node)

    @cached_property
    def _structure(self) -> Structure:
        with located(self._description.up_place):
            return structure_of(self._up)

    @cached_property
    def _settled(self) -> Moment | None:
        # Units that change with every step keep in step for ever, so their averages do not multiply.
        alternating = sum(is_zero(unit.fail + unit.repair - 2) for unit in self._units) if self._discrete else 0
        return self._laws_of(self._units).at(None) if alternating < 2 else None

    def one_by_one(self, query: Query, scope: Scope) -> Solution | None:
        """Answer a query from the law of each unit, if the units are independent for as long as it looks."""
        is_lifetime = isinstance(query, queries.Transient) and query.surviving
        is_lifetime |= isinstance(query, queries.PassageMoment) and query.target == DOWN
        try:
            if (units := self._until_failure() if is_lifetime else self._units) is None:
                return None
            laws = self._laws_of(units)
            if (value := self._value(query, laws, scope)) is None:
                return None
        except (DiagramTooLargeError, RecursionError):
            return None
        return Solution(value, UnitByUnit(INDEPENDENT, self._names, laws, self._counted(query, scope)))

    def _counted(self, query: Query, scope: Scope) -> Term:
        """Return the formula in the units whose mean a query needs."""
        match query:
            case queries.Transient(Indicator() as reward, surviving=True) if reward != WORKING:
                return terms.conjunction([self._term(reward, scope), self._up])
            case queries.LongRun(reward) | queries.Transient(reward) | queries.Cumulative(reward):
                return self._up if isinstance(reward, Jumps) else self._term(reward, scope)
        return self._up

    def _quantity(self, reward: Reward, query: Query, scope: Scope) -> Callable[[Moment], Exact]:
        """Return the mean of a reward at any one moment; of jumps in discrete time, in the step that follows."""
        if reward == FAILURES:
            return lambda moment: moment.behaviour(self._structure).stops
        if isinstance(reward, Jumps):
            source, target = (self._term(Indicator(one), scope) for one in (reward.source, reward.target))
            return partial(Moment.flow, source=source, target=target)
        if reward == WORKING:
            return partial(Moment.probability, structure=self._structure)
        return partial(Moment.mean, term=self._counted(query, scope))

    def _value(self, query: Query, laws: UnitLaws, scope: Scope) -> Value | None:
        match query:
            case queries.LongRun(reward):
                return None if self._settled is None else self._quantity(reward, query, scope)(self._settled)
            case queries.Transient(Jumps() as jumps, time, False) if self._discrete:
                step = self._quantity(jumps, query, scope)
                return time and choose(time, ZERO, ZERO, step(laws.at(time - 1)), self._inside.region)
            case queries.Transient(reward, time, surviving) if not surviving or isinstance(reward, Indicator):
                return self._quantity(reward, query, scope)(laws.at(time))
            case queries.Cumulative(reward, time):
                counts_last_step = self._discrete and not isinstance(reward, Jumps)
                return laws.accumulated(self._quantity(reward, query, scope), time + int(counts_last_step))
            case queries.PassageMoment(target, order) if target == DOWN:
                moments = laws.lifetime_moments(self._quantity(WORKING, query, scope), order) if order else [ONE]
                return moment_of(query, moments.__getitem__)
        return None

    def _until_failure(self) -> list[UnitRates] | None:
        """Return units that move as these do until the system fails, and never bring it back up; if there are such."""
        structure = self._structure
        parts = structure.parts if isinstance(structure, Series) else (structure,)
        # The repair of a unit in series comes only after the system has failed.
        vital = {part.place for part in parts if isinstance(part, Works)}
        units = [replace(unit, repair=ZERO) if place in vital else unit for place, unit in enumerate(self._units)]
        if any(units[place].fail and (sign < 0 or units[place].repair) for place, sign in directions(structure)):
            return None
        return units

    def by_counting(self, query: Query, scope: Scope) -> Solution | None:
        """Answer a query from the chain that counts interchangeable units; None if no two are."""
        sets = [one for one in _sets_of(query) or () if one not in (Indicator(UP), Indicator(DOWN))]
        formulas = [self._term(one, scope) for one in sets]
        if any(isinstance(one.where if isinstance(one, Indicator) else one.formula, tree.States) for one in sets):
            return None
        # A unit that no set speaks of still makes jumps within a set.
        counts_all = isinstance(query, queries.LongRun) and isinstance(query.reward, Jumps) and query.reward != FAILURES
        used = self._up.uses.union(*(formula.uses for formula in formulas))
        like: dict[UnitRates, list[int]] = {}
        for place, unit in enumerate(self._units):
            if place in used or counts_all:
                like.setdefault(unit, []).append(place)
        try:
            groups = interchangeable([self._up, *formulas], list(like.values()))
            if len(groups) == len(self._units):
                return None
            key = tuple(map(tuple, groups))
            if key not in self._counting:
                self._counting[key] = self._counting_chain(groups)
            return solve_chain(ExplicitChain(self._counting[key], scope), query, as_written=False)
        except (DiagramTooLargeError, RecursionError):
            return None

    def _counting_chain(self, groups: Sequence[Sequence[int]]) -> Model:
        names = [plain(f"working units like {self._names[group[0]]}") for group in groups]
        sizes = [(self._units[group[0]], len(group)) for group in groups]
        # With k of a group at work, they may as well be its first k.
        units: dict[Name, Term] = dict.fromkeys(self._names, terms.constant(1))
        for number, group in enumerate(groups):
            for rank, place in enumerate(group):
                units[self._names[place]] = terms.comparison(">", terms.variable(number), terms.constant(rank))
        model = replace(counting_model(self._description, self._inside, names, sizes), derived=units)
        up = terms.applied(lambda *values: self._up.at(values), *units.values())
        return replace(model, up=states_meeting(model, up))
