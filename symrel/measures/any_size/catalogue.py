"""Each measure, for a model whose size is a symbol."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from symrel.algebra.exact import ONE, ZERO, Exact, total
from symrel.algebra.infinity import INFINITY
from symrel.algebra.sequences.integers import Split
from symrel.algebra.sequences.terms import need
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.formula.builtins import MEASURES
from symrel.formula.scope import Scope
from symrel.formula.values import Value
from symrel.measures.any_size import transient
from symrel.measures.any_size.behind import TIME, measure_behind
from symrel.measures.any_size.groups import counting_rules
from symrel.measures.any_size.ladder import DOWN, UP, Ladder, as_condition, lattice_of
from symrel.measures.any_size.like_units import LikeUnits
from symrel.measures.any_size.long_run import flow_reward, long_run_mean, state_reward
from symrel.measures.any_size.passage import Passage
from symrel.measures.any_size.rules import Axis, ladder_of
from symrel.measures.any_size.units import of_units
from symrel.measures.catalogue import time_from, transformed
from symrel.measures.evaluator import Evaluator, Start
from symrel.models.descriptions import BlockDiagram, Listed, Rules

# Whether each measure in time counts only paths that have not failed.
_SURVIVING = {"availability": False, "probability": False, "reliability": True, "surviving": True}
_INDEPENDENT = "the units are independent, so their probabilities multiply"
_HIGHEST_MOMENT = 4
WITH_TWO_FORMS = ("reliability", "mttf", "time_to")


@dataclass
class AnySize:
    """Gives measures their values, and keeps the reason for each.

    Some have two forms that no telescoping turns into each other. `other_form` picks the second.
    """

    evaluator: Evaluator
    other_form: bool = False
    reasons: dict[tree.Measure, str] = field(default_factory=dict)

    def measure(self, node: tree.Measure | tree.Property, scope: Scope, start: Start | None = None) -> Value:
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

    def _transformed(self, node: tree.Measure, scope: Scope, start: Start | None) -> Value:
        """Return a transform: of a measure by the stages of its chain, and of anything else by its formula in time."""
        with suppress(OutOfReachError):
            return self._transform_of_measure(node, scope, start)
        try:
            return transformed(node, scope)
        except Split as split:
            if any(variable.tag for variable in split.form.variables):
                raise OutOfReachError("the formula to be transformed changes with the step") from None
            raise

    def _transform_of_measure(self, node: tree.Measure, scope: Scope, start: Start | None) -> Value:
        body, time, argument = node.arguments
        if (found := measure_behind(body, time, scope.declarations)) is None:
            raise OutOfReachError("the formula is no measure")
        model, point = self.evaluator.description(found.measure.model), scope.scalar(argument)
        need(model.discrete == (node.name == "generating"), "the transform is for the other kind of time")
        inside = found.scope(scope)
        need(start is None or start.model == model.name, "`starting` holds a measure of another model")
        if found.measure.name == "reliability" and point == int(model.discrete):
            value = self.measure(tree.Measure("mttf", (), found.measure.model), inside, start)
        elif isinstance(model, Rules):
            value = _transform(found.measure, ladder_of(model, inside, start), point)
            self.reasons[node] = "the states are passed in turn, so the transforms of their stays multiply"
        else:
            raise OutOfReachError("the model has no stages")
        need(not isinstance(value, Exact) or TIME not in value.variables, "the time stands in the model too")
        return value

    def _of_any_size(self, node: tree.Measure, scope: Scope, start: Start | None) -> Value:
        model = self.evaluator.description(node.model)
        if node.name == "starting":
            where, inner = node.arguments
            need(start is None, "`starting` stands inside another")
            from_there = partial(self.measure, start=Start(model.name, where, scope))
            return replace(scope, measure=from_there, known={}).evaluate(inner)
        need(start is None or start.model == model.name, "`starting` holds a measure of another model")
        if isinstance(model, Listed) and start is None:
            return self.evaluator.measure(node, scope)
        kinds = next(kinds for kinds in MEASURES[node.name] if len(kinds) == len(node.arguments))
        pairs = list(zip(kinds, node.arguments, strict=True))
        sets = [as_condition(one) if kind == "where" else one for kind, one in pairs if kind in ("where", "reward")]
        times = [lattice_of(scope)[0].settled(time_from(one, model.discrete, scope)) for k, one in pairs if k == "time"]
        if isinstance(model, BlockDiagram) and start is None:
            if (value := of_units(node.name, model, sets, next(iter(times), None), scope)) is not None:
                self.reasons[node] = _INDEPENDENT
                return value
            model, sets = counting_rules(model, sets, scope)
        if not isinstance(model, Rules):
            raise OutOfReachError("only rules over one variable, and independent units, are solved for any size")
        ladder = ladder_of(model, scope, start)
        found: Value
        if node.name in ("sojourn", "jump"):
            found, self.reasons[node] = _of_one_stay(ladder, Axis.of(model, scope).named(sets[0], scope), sets[1:])
        elif self.other_form and node.name in ("mttf", "time_to") and (units := _passed_in_full(ladder, sets)):
            found, self.reasons[node] = units.time_until_all_are_away(), "the chain counts like, independent units"
        elif times:
            found, self.reasons[node] = _in_time(node.name, ladder, sets, times[0], backwards=self.other_form)
        else:
            order = scope.whole(node.arguments[0]) if node.name == "moment" else 1
            found, self.reasons[node] = _timeless(node.name, ladder, sets, order)
        return found


def _transform(node: tree.Measure, ladder: Ladder, point: Exact) -> Exact:
    if node.name != "frequency":
        reward = state_reward(as_condition(node.arguments[0]) if len(node.arguments) > 1 else UP)
        return transient.transform(ladder, reward, point, surviving=_SURVIVING[node.name])
    failing = transient.transform(ladder, flow_reward(UP, DOWN), point, surviving=transient.fails_once(ladder))
    return failing * point if ladder.discrete else failing


def _in_time(name: str, ladder: Ladder, sets: list[tree.Node], time: Exact, *, backwards: bool) -> tuple[Exact, str]:
    if name == "frequency":
        if ladder.discrete and not ladder.region.holds(time - 1):
            return ZERO, "no step has been taken"
        before = time - int(ladder.discrete)
        return transient.expected_at(ladder, flow_reward(UP, DOWN), before, surviving=transient.fails_once(ladder))
    if name == "failures" and transient.fails_once(ladder):
        reliability, reason = _in_time("reliability", ladder, [], time, backwards=backwards)
        return ladder.worth(UP, ladder.start, ladder.region) - reliability, reason
    need(name in _SURVIVING, f"{name} in time is not known for a model of any size")
    reward, backwards = state_reward(sets[0] if sets else UP), backwards and name == "reliability"
    return transient.expected_at(ladder, reward, time, surviving=_SURVIVING[name], backwards=backwards)


def _timeless(name: str, ladder: Ladder, sets: list[tree.Node], order: int) -> tuple[Value, str]:
    match name:
        case "availability" | "steady" | "mean":
            return long_run_mean(ladder, state_reward(sets[0] if sets else UP))
        case "flow" | "frequency":
            return long_run_mean(ladder, flow_reward(*(sets or (UP, DOWN))))
        case "mut" | "mdt":
            share, reason = long_run_mean(ladder, state_reward(UP if name == "mut" else DOWN))
            return share / long_run_mean(ladder, flow_reward(UP, DOWN))[0], reason
        case "reach" | "time_to" | "mttf" | "variance" | "moment" if 1 <= order <= _HIGHEST_MOMENT:
            return _first_passage(name, ladder, sets[0] if sets else DOWN, order)
    raise OutOfReachError(f"{name} is not known for a model of any size")


def _first_passage(name: str, ladder: Ladder, target: tree.Node, order: int) -> tuple[Value, str]:
    if ladder.worth(target, ladder.start, ladder.region):
        return ONE if name == "reach" else ZERO, "the chain starts there"
    if ladder.is_absorbing(ladder.start):
        return ZERO if name == "reach" else INFINITY, "the chain stays where it starts"
    passage = Passage.towards(ladder, target)
    solution = passage.solve()
    if name == "reach":
        return solution.chance, solution.reason
    return passage.variance() if name == "variance" else passage.moment(order), solution.reason


def _passed_in_full(ladder: Ladder, sets: list[tree.Node]) -> LikeUnits | None:
    """Return the like units that a ladder counts, if the target is the far end alone."""
    if (units := LikeUnits.of(ladder)) is None:
        return None
    side = units.ladder
    first = side.first(partial(side.worth, sets[0] if sets else DOWN), side.low, side.high)
    return units if first == side.high else None


def _of_one_stay(ladder: Ladder, state: Exact, targets: list[tree.Node]) -> tuple[Value, str]:
    """Return the mean stay in a state, or the chance that it ends in the target, if one is given."""
    moves, reason = ladder.moves(state, ladder.region), "the rules give the moves from that state"
    if not targets and not moves:
        return INFINITY, reason
    into = total(rate * ladder.worth(targets[0], end, ladder.region) for rate, end in moves) if targets else ONE
    return into / total(rate for rate, _ in moves), reason
