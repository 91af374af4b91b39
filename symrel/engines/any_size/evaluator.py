"""The evaluator of measures whose sizes are symbols."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from symrel.algebra.core.exact import Exact
from symrel.algebra.sequences.integers import Split
from symrel.algebra.sequences.terms import need
from symrel.engines.any_size import engine
from symrel.engines.any_size.measure_in_time import TIME, measure_in_time
from symrel.engines.engine import Problem, Solution
from symrel.engines.evaluator import Evaluator
from symrel.errors import OutOfReachError
from symrel.evaluation.scope import Scope
from symrel.evaluation.values import Value
from symrel.formula import tree
from symrel.measures.queries import Query, Transient
from symrel.models.descriptions import Listed


@dataclass(frozen=True, eq=False)
class AnySizeEvaluator(Evaluator):
    """Tries the engine for any size first, and keeps its reason for each measure.

    Some queries have two forms, of which `other_form` picks the second; `with_two_forms` has those that were asked.
    """

    other_form: bool = False
    reasons: dict[tree.Measure, str] = field(default_factory=dict)
    with_two_forms: list[Query] = field(default_factory=list)

    def solution(self, node: tree.Measure | tree.Property, problem: Problem, query: Query | None) -> Solution:
        if isinstance(node, tree.Property):
            raise OutOfReachError("a PRISM property is not known for a model of any size")
        if query is None or isinstance(problem.description, Listed):
            return super().solution(node, problem, query)
        try:
            solution = engine.solve(problem, query, self.other_form)
        except OutOfReachError:
            # The states may be the same at every size, which then enters the rates or the time alone.
            with suppress(OutOfReachError):
                return super().solution(node, problem, query)
            raise
        self._record(node, query, solution)
        return solution

    def _record(self, node: tree.Measure, query: Query, solution: Solution) -> None:
        self.reasons[node] = solution.evidence.reason
        if engine.has_two_forms(query):
            self.with_two_forms.append(query)

    def transform(self, node: tree.Measure, scope: Scope) -> Value:
        """Return a transform: of a measure by the stages of its chain, and of anything else by its formula in time."""
        with suppress(OutOfReachError):
            return self._transform_of_measure(node, scope)
        try:
            return super().transform(node, scope)
        except Split as split:
            if any(variable.tag for variable in split.form.variables):
                raise OutOfReachError("the formula to be transformed changes with the step") from None
            raise

    def _transform_of_measure(self, node: tree.Measure, scope: Scope) -> Value:
        body, time, argument = node.arguments
        if (found := measure_in_time(body, time, scope.declarations)) is None:
            raise OutOfReachError("the formula is no measure")
        problem, point = self.problem(found.measure.model, found.scope(scope)), scope.scalar(argument)
        need(problem.description.discrete == (node.name == "generating"), "the transform is for the other kind of time")
        at_start = replace(found.measure, arguments=(*found.measure.arguments[:-1], tree.whole(0)))
        if not isinstance(query := self.query(at_start, problem), Transient):
            raise OutOfReachError("the measure is not one at a time")
        solution = engine.transform(problem, query, point, self.other_form)
        need(not isinstance(solution.value, Exact) or TIME not in solution.value.variables, "the model holds the time")
        self._record(found.measure, query, solution)
        return solution.value
