"""Each measure, for a model whose size is a symbol."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.algebra.functions import exp
from symrel.algebra.infinity import INFINITY
from symrel.algebra.sequences.integers import Split
from symrel.algebra.sequences.terms import need
from symrel.algebra.zero import is_zero
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.formula.builtins import MEASURES
from symrel.formula.declarations import Definition
from symrel.formula.scope import Scope
from symrel.formula.values import Value, as_scalar
from symrel.measures.any_size import transient
from symrel.measures.any_size.ladder import Ladder, as_condition, ladder_of, lattice_of
from symrel.measures.any_size.long_run import flow_reward, long_run_mean, state_reward
from symrel.measures.any_size.passage import Passage
from symrel.measures.any_size.units import Units, counting_rules
from symrel.measures.catalogue import time_from, transformed
from symrel.measures.evaluator import Evaluator
from symrel.models.descriptions import BlockDiagram, Listed, Rules

_UP, _DOWN = tree.Status(True), tree.Status(False)
# Whether each measure in time counts only paths that have not failed.
_IN_TIME = {"availability": False, "probability": False, "reliability": True, "surviving": True}
_INDEPENDENT = "the units are independent, so their probabilities multiply"


@dataclass
class AnySize:
    """Gives measures their values, and keeps the reason for each. `backwards` picks the other form of R(t)."""

    evaluator: Evaluator
    backwards: bool = False
    reasons: dict[tree.Measure, str] = field(default_factory=dict)

    def measure(self, node: tree.Measure | tree.Property, scope: Scope, start: tree.Node | None = None) -> Value:
        """Return the value of a measure."""
        if isinstance(node, tree.Property):
            raise OutOfReachError("that measure is not known for a model of any size")
        if node.name in ("laplace", "generating"):
            return self._transformed(node, scope, start)
        try:
            return self._of_any_size(node, scope, start)
        except OutOfReachError:
            # The states may be the same at every size, which then enters the rates or the time alone.
            with suppress(OutOfReachError):
                if start is None and node.name != "starting":
                    return self.evaluator.measure(node, scope)
            raise

    def _transformed(self, node: tree.Measure, scope: Scope, start: tree.Node | None) -> Value:
        """Return a transform: of the time to failure by its stages, and of anything else by its formula in time."""
        body, time, argument = node.arguments
        inner = _measure_behind(body, time, scope)
        model = inner and self.evaluator.description(inner.model)
        with suppress(OutOfReachError):
            if inner and isinstance(model, Rules) and model.discrete == (node.name == "generating"):
                ladder, point = ladder_of(model, scope, start), scope.scalar(argument)
                failing = transient.transform_of_lifetime(ladder, point, once=inner.name == "frequency")
                self.reasons[node] = "the states are passed in turn, so the transforms of their stays multiply"
                gap = 1 - point if ladder.discrete else point
                need(inner.name == "frequency" or not is_zero(gap), "the transform is taken where its formula fails")
                return failing if inner.name == "frequency" else (1 - failing) / gap
        try:
            return transformed(node, scope)
        except Split as split:
            if any(variable.tag for variable in split.form.variables):
                raise OutOfReachError("the formula to be transformed changes with the step") from None
            raise

    def _of_any_size(self, node: tree.Measure, scope: Scope, start: tree.Node | None) -> Value:
        model = self.evaluator.description(node.model)
        if node.name == "starting":
            where, inner = node.arguments
            need(isinstance(inner, tree.Measure) and inner.name != "starting", "`starting` must hold a measure itself")
            return replace(scope, measure=partial(self.measure, start=where), known={}).evaluate(inner)
        if isinstance(model, Listed) and start is None:
            return self.evaluator.measure(node, scope)
        kinds = next(kinds for kinds in MEASURES[node.name] if len(kinds) == len(node.arguments))
        pairs = list(zip(kinds, node.arguments, strict=True))
        sets = [as_condition(one) if kind == "where" else one for kind, one in pairs if kind in ("where", "reward")]
        times = [lattice_of(scope)[0].settled(time_from(one, model.discrete, scope)) for k, one in pairs if k == "time"]
        if isinstance(model, BlockDiagram) and start is None:
            if (value := _of_units(node.name, model, sets, times, scope)) is not None:
                self.reasons[node] = _INDEPENDENT
                return value
            model, sets = counting_rules(model, sets, scope)
        if not isinstance(model, Rules):
            raise OutOfReachError("only rules over one variable, and independent units, are solved for any size")
        ladder = ladder_of(model, scope, start)
        if times and node.name == "frequency":
            self.reasons[node] = transient.REASON
            return transient.density_of_lifetime(ladder, times[0])
        if times:
            need(node.name in _IN_TIME, f"{node.name} in time is not known for a model of any size")
            self.reasons[node] = transient.REASON
            formula = sets[0] if sets else _UP
            return transient.expected_at(
                ladder, formula, times[0], surviving=_IN_TIME[node.name], backwards=self.backwards
            )
        order = scope.whole(node.arguments[0]) if node.name == "moment" else 0
        found, self.reasons[node] = _of_ladder(node.name, ladder, sets, order)
        return found


def _measure_behind(body: tree.Node, time: tree.Node, scope: Scope) -> tree.Measure | None:
    """Return the reliability or frequency at a time that a formula is, outright or through notation like `R(t)`."""
    if isinstance(body, tree.Symbol) and body.arguments == (time,) and not body.subscripts and not body.primes:
        for entry in scope.declarations.shaped_like(body.stem, 0, 1):
            if isinstance(entry, Definition) and entry.signature.arguments[0] not in scope.declarations.sizes:
                body, time = entry.body, tree.symbol_for(entry.signature.arguments[0])
    if isinstance(body, tree.Measure) and body.name in ("reliability", "frequency") and body.arguments == (time,):
        return body
    return None


def _of_units(name: str, model: BlockDiagram, sets: list[tree.Node], times: list[Exact], scope: Scope) -> Exact | None:
    units = Units(model, scope, times[0] if times else None)
    if name in ("availability", "steady", "mean", "probability"):
        return units.mean(sets[0] if sets else _UP)
    if name in ("mttf", "reliability", "mut", "mdt", "frequency") and (rate := units.series_rate()) is not None:
        if name == "reliability":
            return exp(-rate * times[0])
        if name == "mttf":
            return 1 / rate
        available = units.mean(_UP)
        if name == "frequency":
            return available * rate
        return (available if name == "mut" else 1 - available) / (available * rate)
    if name == "reliability" and units.fails_for_good():
        return units.mean(_UP)
    return None


def _of_ladder(name: str, ladder: Ladder, sets: list[tree.Node], order: int) -> tuple[Value, str]:
    match name:
        case "availability" | "steady" | "mean":
            return long_run_mean(ladder, state_reward(sets[0] if sets else _UP))
        case "flow" | "frequency":
            return long_run_mean(ladder, flow_reward(*(sets or (_UP, _DOWN))))
        case "mut" | "mdt":
            share, reason = long_run_mean(ladder, state_reward(_UP if name == "mut" else _DOWN))
            return share / long_run_mean(ladder, flow_reward(_UP, _DOWN))[0], reason
        case "reach" | "time_to" | "mttf" | "variance" | "moment" if name != "moment" or order in (1, 2):
            return _first_passage(name, ladder, sets[0] if sets else _DOWN, order)
    raise OutOfReachError(f"{name} is not known for a model of any size")


def _first_passage(name: str, ladder: Ladder, target: tree.Node, order: int) -> tuple[Value, str]:
    if ladder.worth(target, ladder.start, ladder.region):
        return ONE if name == "reach" else ZERO, "the chain starts there"
    if all(ladder.never(move, ladder.start, ladder.start) for move in ("up", "down", "jump")):
        return ZERO if name == "reach" else INFINITY, "the chain stays where it starts"
    passage = Passage.towards(ladder, target)
    chance, time, reason = passage.solve()
    if name == "variance" or order == 2:
        return passage.variance() + (as_scalar(time) ** 2 if order else ZERO), f"{reason}, as do their variances"
    return chance if name == "reach" else time, reason
