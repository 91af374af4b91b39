"""The measures of a block diagram, without the chain of all its 2^n states."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from symrel.algebra.choice import choose
from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.algebra.infinity import Infinity
from symrel.algebra.zero import is_zero
from symrel.errors import UndefinedError, located
from symrel.formula import tree
from symrel.formula.builtins import MEASURES
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name, plain
from symrel.formula.scope import Scope
from symrel.formula.values import Value
from symrel.limits import current_limits
from symrel.measures.catalogue import Solver, of_chain, time_from
from symrel.measures.independent.course import Course
from symrel.measures.independent.expectation import Moment
from symrel.models import terms
from symrel.models.compiler import Compiler
from symrel.models.descriptions import BlockDiagram
from symrel.models.diagram import DiagramTooLargeError
from symrel.models.select import states_meeting, value_named
from symrel.models.structure import Series, Structure, Works, directions, interchangeable, structure_of
from symrel.models.terms import Term
from symrel.models.units import UnitRates, counting_model, unit_rates

_LONG_RUN = ("steady", "availability", "mean", "flow", "frequency", "mut", "mdt")
_IN_TIME = ("probability", "availability", "frequency", "failures", "uptime")
_OF_LIFETIME = ("reliability", "surviving", "mttf", "moment", "variance")


def unit_measure(description: BlockDiagram, measure: tree.Measure, scope: Scope) -> Value | None:
    """Return a measure from the units one by one, or from the counts of like ones; None if it needs every state."""
    if measure.name not in (*_LONG_RUN, *_IN_TIME, *_OF_LIFETIME, "reach", "time_to"):
        return None
    with room_to_recurse():
        # A scope keeps what it knows for just as long as its values and its trace stay the same.
        known: dict[object, Any] = scope.known
        if description not in known:
            known[description] = _System(description, scope)
        system: _System = known[description]
        kinds = next(kinds for kinds in MEASURES[measure.name] if len(kinds) == len(measure.arguments))
        given = zip(measure.arguments, kinds, strict=True)
        formulas = [system.compiled(node, kind, scope) for node, kind in given if kind in ("where", "reward")]
        try:
            value = system.measure(measure, formulas, "time" in kinds, scope)
        except (DiagramTooLargeError, RecursionError):
            value = None
        try:
            return system.by_counting(measure, formulas, scope) if value is None else value
        except (DiagramTooLargeError, RecursionError):
            return None


class _System:
    """A block diagram with values for its sizes and parameters."""

    def __init__(self, description: BlockDiagram, scope: Scope) -> None:
        self._description, self._discrete = description, description.discrete
        # The model's own formulas see no local name and no measure.
        bare = Scope(scope.declarations, scope.given, point=scope.point, region=scope.region, depth=scope.depth)
        self._inside = replace(bare, trace=scope.trace)
        rates = unit_rates(description, self._inside)
        self._names, self._units = tuple(rates), list(rates.values())
        self._up = terms.constant(True)
        if description.up is not None:
            self._up = self.compiled(description.up, "where", self._inside)

    def compiled(self, node: tree.Node, kind: str, scope: Scope) -> Term:
        """Compile a set of states or a reward."""
        if isinstance(node, tree.Status):
            return self._up if node.up else terms.negation(self._up)
        if isinstance(node, tree.States):
            values = [value_named(self._description.name, self._names, range(2), one, scope) for one in node.members]
            return terms.disjunction(terms.comparison("=", terms.variable(0), terms.constant(one)) for one in values)
        compiler = Compiler(self._names, scope)
        return compiler.condition(node) if kind == "where" else compiler.number(node)

    @cached_property
    def _structure(self) -> Structure:
        with located(self._description.up_place):
            return structure_of(self._up)

    @cached_property
    def _settled(self) -> Moment:
        return Course(self._units, self._discrete).long_run()

    def measure(self, measure: tree.Measure, formulas: Sequence[Term], in_time: bool, scope: Scope) -> Value | None:
        """Return a measure that the units give one by one, else None."""
        name = measure.name
        time = time_from(measure.arguments[-1], self._discrete, scope) if in_time else None
        if name in _OF_LIFETIME:
            return self._of_lifetime(measure, formulas, time, scope)
        if time is not None:
            return self._in_time(name, formulas, time)
        # Units that change with every step keep in step for ever, so their averages do not multiply.
        alternating = sum(is_zero(unit.fail + unit.repair - 2) for unit in self._units) if self._discrete else 0
        return self._long_run(name, formulas) if name in _LONG_RUN and alternating < 2 else None

    def _expectation(self, formulas: Sequence[Term]) -> Callable[[Moment], Exact]:
        if formulas:
            return partial(Moment.mean, term=formulas[0])
        return partial(Moment.probability, structure=self._structure)

    def _long_run(self, name: str, formulas: Sequence[Term]) -> Exact:
        moment = self._settled
        if name in ("steady", "availability", "mean"):
            return self._expectation(formulas)(moment)
        if name == "flow":
            return moment.flow(*formulas)
        system = moment.behaviour(self._structure)
        if name == "frequency":
            return system.stops
        if is_zero(system.stops):
            raise UndefinedError(f"{name} has no value, as the long-run frequency of failures is 0")
        return (system.holds if name == "mut" else 1 - system.holds) / system.stops

    def _in_time(self, name: str, formulas: Sequence[Term], time: Exact) -> Exact:
        course = Course(self._units, self._discrete)
        if name in ("probability", "availability"):
            return self._expectation(formulas)(course.at(time))
        if name == "uptime":
            return course.accumulated(self._expectation(()), time + int(self._discrete))
        structure = self._structure

        def failing(moment: Moment) -> Exact:
            return moment.behaviour(structure).stops

        if name == "failures":
            return course.accumulated(failing, time)
        if not self._discrete:
            return failing(course.at(time))
        return time and choose(time, ZERO, ZERO, failing(course.at(time - 1)), self._inside.region)

    def _of_lifetime(
        self, measure: tree.Measure, formulas: Sequence[Term], time: Exact | None, scope: Scope
    ) -> Value | None:
        units = self._until_failure()
        if units is None:
            return None
        course = Course(units, self._discrete)
        if time is not None:
            return self._expectation([terms.conjunction([*formulas, self._up])] if formulas else ())(course.at(time))
        order = {"mttf": 1, "variance": 2}.get(measure.name) or scope.whole(measure.arguments[0])
        if not 0 <= order <= current_limits().nesting:
            return None  # The chain's method says what is wrong with it.
        moments = course.lifetime_moments(self._expectation(()), order) if order else [ONE]
        if isinstance(moments, Infinity):
            return moments
        return moments[2] - moments[1] ** 2 if measure.name == "variance" else moments[order]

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

    def by_counting(self, measure: tree.Measure, formulas: Sequence[Term], scope: Scope) -> Value | None:
        """Return a measure from the chain that counts interchangeable units; None if no two are."""
        like: dict[UnitRates, list[int]] = {}
        used = self._up.uses.union(*(formula.uses for formula in formulas))
        for place, unit in enumerate(self._units):
            if place in used or measure.name == "flow":
                like.setdefault(unit, []).append(place)
        groups = interchangeable([self._up, *formulas], list(like.values()))
        if len(groups) == len(self._units) or any(isinstance(node, tree.States) for node in measure.arguments):
            return None
        names = [plain(f"working units like {self._names[group[0]]}") for group in groups]
        sizes = [(self._units[group[0]], len(group)) for group in groups]
        # With k of a group at work, they may as well be its first k.
        units: dict[Name, Term] = dict.fromkeys(self._names, terms.constant(1))
        for number, group in enumerate(groups):
            for rank, place in enumerate(group):
                units[self._names[place]] = terms.comparison(">", terms.variable(number), terms.constant(rank))
        model = replace(counting_model(self._description, self._inside, names, sizes), derived=units)
        up = terms.applied(lambda *values: self._up.at(values), *units.values())
        return of_chain(measure, Solver(replace(model, up=states_meeting(model, up))), scope)
