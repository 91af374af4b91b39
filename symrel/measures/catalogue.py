"""What each measure of a file means, in terms of the methods that solve models."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, TypeVar

from symrel.algebra.atom import NONNEGATIVE
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.algebra.infinity import Infinity
from symrel.algebra.laplace import generating, laplace
from symrel.algebra.matrix import ExactMatrix
from symrel.algebra.region import Fact
from symrel.algebra.signs import is_whole
from symrel.algebra.zero import is_zero
from symrel.errors import InputError, UndefinedError
from symrel.formula import tree
from symrel.formula.binding import as_function_of
from symrel.formula.builtins import MEASURES, Argument
from symrel.formula.scope import Scope
from symrel.formula.values import NotWholeError, Value, as_scalar, entrywise
from symrel.limits import enforce
from symrel.measures import long_run, passage, regenerative, spectrum, transient
from symrel.measures.generator import generator
from symrel.models.model import Model
from symrel.models.select import reward_of, states_where

Result = TypeVar("Result")


class Solver:
    """One model, and the results found for it so far."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._results: dict[Hashable, Any] = {}

    def solve(self, method: Callable[..., Result], *arguments: Any) -> Result:
        """Apply a method for Markov chains to the model, or its namesake if the model has general durations."""
        if self.model.durations:
            method = getattr(regenerative, method.__name__)
        key = (method, *(frozenset(one.items()) if isinstance(one, dict) else one for one in arguments))
        if key not in self._results:
            self._results[key] = method(self.model, *arguments)
        return self._results[key]


def indicator(states: Iterable[int]) -> dict[int, Exact]:
    """Return the reward that is 1 in some states."""
    return dict.fromkeys(states, ONE)


def of_chain(node: tree.Measure, solver: Solver, scope: Scope) -> Value:
    """Return the value of a measure of a model whose states are spelt out."""
    kinds = next(kinds for kinds in MEASURES[node.name] if len(kinds) == len(node.arguments))
    if node.name == "generator" or node.name.endswith("_vector"):
        return _matrix(node, solver, scope)
    arguments = [argument_of(kind, part, solver.model, scope) for kind, part in zip(kinds, node.arguments, strict=True)]
    if "time" in kinds or "frequency" in kinds:
        return _in_time(node.name, arguments, solver)
    if node.name in ("decay", "survival_decay"):
        _need_markov(solver.model, node.name)
        return getattr(spectrum, node.name)(solver.model, arguments[0], scope.region)
    value = _timeless(node.name, arguments, solver)
    if node.name in ("availability", "steady") and isinstance(value, Exact):
        states = arguments[0] if arguments else solver.model.up
        scope.trace.shares.append((value, partial(long_run.keeps_to_neither, solver.model, states)))
    return value


def argument_of(kind: Argument, node: tree.Node, model: Model, scope: Scope) -> Any:
    """Return an argument of a measure: a set of states, a reward, a whole number or a value."""
    match kind:
        case "where":
            return states_where(model, node, scope)
        case "reward":
            return dict(reward_of(model, node, scope))
        case "time":
            return time_from(node, model.discrete, scope)
        case "value":
            return scope.whole(node)
    return scope.scalar(node)


def time_from(node: tree.Node, discrete: bool, scope: Scope) -> Exact:
    """Return the value of a time, which is not negative, and in discrete time is whole."""
    time = scope.scalar(node)
    if discrete and not is_whole(time):
        raise (NotWholeError if time.variables else InputError)(f"time is discrete, but {time} may not be whole")
    scope.require(Fact(time, NONNEGATIVE), f"the time {time} is negative")
    return time


def _timeless(name: str, arguments: list[Any], solver: Solver) -> Exact | Infinity:
    model, solve = solver.model, solver.solve
    match name, arguments:
        case "availability", []:
            return solve(long_run.long_run_mean, indicator(model.up))
        case "steady", [states]:
            return solve(long_run.long_run_mean, indicator(states))
        case "mean", [reward]:
            return solve(long_run.long_run_mean, reward)
        case "flow" | "frequency", _:
            return solve(long_run.flow, *(arguments or (model.up, model.down)))
        case "mut" | "mdt", []:
            frequency = solve(long_run.flow, model.up, model.down)
            if is_zero(frequency):
                raise UndefinedError(f"{name} has no value, as the long-run frequency of failures is 0")
            availability = solve(long_run.long_run_mean, indicator(model.up))
            return (availability if name == "mut" else 1 - availability) / frequency
        case "reach", [target]:
            return solve(passage.reach, target)
        case "time_to" | "mttf", _:
            return solve(passage.time_to, *(arguments or (model.down,)))
        case "moment", [k]:
            if k < 0:
                raise InputError("the order of a moment cannot be negative")
            enforce("nesting", k, "the order of a moment is too high")
            return solve(passage.passage_moment, model.down, k) if k else ONE
        case "variance", []:
            mean = solve(passage.time_to, model.down)
            if isinstance(mean, Infinity):
                return mean
            return as_scalar(solve(passage.passage_moment, model.down, 2)) - mean**2
        case "sojourn", [states]:
            return solve(passage.sojourn, _only(states, name))
    return solve(passage.jump, _only(arguments[0], name), arguments[1])


def _in_time(name: str, arguments: list[Any], solver: Solver) -> Exact:
    model, solve = solver.model, solver.solve
    *sets, time = arguments
    reward = indicator(sets[0] if sets else model.up)
    match name:
        case "availability" | "probability":
            return solve(transient.expected_at, reward, time)
        case "reliability" | "surviving":
            return solve(transient.expected_at, reward, time, True)
        case "uptime":
            return solve(transient.accumulated, reward, time)
        case "frequency":
            return solve(transient.failure_frequency, time)
        case "failures":
            return solve(transient.failures, time)
    if not sets[0]:
        return ZERO
    if not model.durations:
        # A rate of 0 may have put the states with a duration out of reach.
        raise UndefinedError(f"{name} needs a model with a general duration")
    return solve(getattr(regenerative, name), sets[0], time)


def _only(states: frozenset[int], measure: str) -> int:
    if len(states) != 1:
        # Where a rate is 0 the state may be out of reach, which leaves a gap in a claim and does not spoil it.
        raise (InputError if states else UndefinedError)(f"{measure} needs one state, but this names {len(states)}")
    return min(states)


def _need_markov(model: Model, measure: str) -> None:
    if model.durations:
        raise InputError(f"{measure} needs a Markov model, but {model.name} has a general duration")


def _matrix(node: tree.Measure, solver: Solver, scope: Scope) -> ExactMatrix:
    model, arguments = solver.model, list(node.arguments)
    time = time_from(arguments.pop(), model.discrete, scope) if node.name == "probability_vector" else None
    orders = [_in_order(model, where, scope) for where in arguments] or [list(range(len(model.states)))]
    if node.name == "generator":
        _need_markov(model, node.name)
        enforce("transitions", len(orders[0]) * len(orders[-1]), "the generator has too many entries")
        return generator(model, orders[0], orders[-1])
    if time is not None:
        return ExactMatrix.of([[_in_time("probability", [{state}, time], solver) for state in orders[0]]])
    if node.name == "initial_vector":
        return ExactMatrix.of([[model.initial.get(state, ZERO) for state in orders[0]]])
    return ExactMatrix.of([[solver.solve(long_run.long_run_mean, indicator([state])) for state in orders[0]]])


def _in_order(model: Model, where: tree.Node, scope: Scope) -> list[int]:
    """Return states in the order that a list gives them, else in the model's own."""
    parts = [tree.States((member,)) for member in where.members] if isinstance(where, tree.States) else [where]
    states = [state for part in parts for state in sorted(states_where(model, part, scope))]
    if not states:
        raise UndefinedError("a matrix needs at least one state")
    return states


def transformed(node: tree.Measure, scope: Scope) -> Value:
    """Return the Laplace transform or the generating function of a formula."""
    body, symbol, argument = node.arguments
    assert isinstance(symbol, tree.Symbol)
    domain, transform = (Domain.POSITIVE, laplace) if node.name == "laplace" else (Domain.INTEGER, generating)
    variable, value = as_function_of(scope.name_of(symbol), domain, lambda inside: inside.evaluate(body), scope)
    point = scope.scalar(argument)
    return entrywise(value, lambda f: transform(f, variable, point))
