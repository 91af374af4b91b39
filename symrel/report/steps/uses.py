"""The measures that a formula rests on, found by watching it being evaluated."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from symrel.algebra.exact import Exact
from symrel.formula import tree
from symrel.formula.builtins import MEASURES
from symrel.formula.express import express
from symrel.formula.names import Name, plain
from symrel.formula.scope import MissingValueError, Scope
from symrel.formula.tree import Node
from symrel.formula.values import Value
from symrel.measures.evaluator import Evaluator, Start
from symrel.models.model import Model


@dataclass(frozen=True)
class Use:
    """A measure where a formula uses it. It is `transformed` if only its transform in time is wanted."""

    node: tree.Measure | tree.Property
    scope: Scope
    starts: tuple[Start, ...]
    value: Value
    transformed: bool


class Witness(Evaluator):
    """An evaluator that shares the solved models of another, and keeps a list of the measures that it is asked for."""

    def __init__(self, evaluator: Evaluator) -> None:
        super().__init__(evaluator.theory)
        self._built = evaluator._built
        self._transforms = 0
        self.uses: list[Use] = []

    def measure(
        self, node: tree.Measure | tree.Property, scope: Scope, starts: tuple[Start, ...] = (), defer: bool = False
    ) -> Value:
        name = node.name if isinstance(node, tree.Measure) else ""
        is_transform = name in ("laplace", "generating")
        self._transforms += is_transform
        try:
            value = super().measure(node, scope, starts, defer)
        finally:
            self._transforms -= is_transform
        if not is_transform and name != "starting":
            self.uses.append(Use(node, scope, starts, value, self._transforms > 0))
        return value

    def start_of(self, use: Use) -> Start | None:
        """Return what `starting` puts in place of the initial state of a measure's model."""
        name = self.description(use.node.model).name
        return next((start for start in use.starts if start.model == name), None)

    def model_of(self, use: Use) -> Model:
        """Return the chain that a measure is taken of."""
        start = self.start_of(use)
        if start is None:
            return self.model(use.node.model, use.scope)
        return self._restart(self.description(use.node.model), start, use.scope).model

    def title_of(self, use: Use) -> Node:
        """Return the symbol that the notation has for a measure, else the measure with its indices filled in."""
        start = self.start_of(use)
        if start is None and (symbol := _defined_as(use.node, use.scope)):
            return symbol
        node = spelt_out(use.node, use.scope)
        if start is None:
            return node
        return tree.Measure("starting", (spelt_out(start.where, start.scope), node), use.node.model)


def _defined_as(node: Node, scope: Scope) -> tree.Symbol | None:
    definition = next((one for one in scope.declarations.notation if one.body is node), None)
    if definition is None or not scope.within or not isinstance(key := scope.within[-1], tuple):
        return None
    _, subscripts, arguments = key
    labels = (express(one) if isinstance(one, Exact) else one for one in subscripts)
    parts = tuple(tree.whole(one) if isinstance(one, int) else one for one in labels)
    return tree.Symbol(definition.signature.stem, parts, tuple(map(express, arguments)))


def spelt_out(formula: Node, scope: Scope) -> Node:
    """Return a formula with the values that its indices and arguments have."""
    given = {
        name: value for name, value in scope.given.items() if _is_argument(name, scope) and isinstance(value, Exact)
    }
    return filled_in(formula, {name: express(value) for name, value in {**given, **scope.local}.items()})


def _is_argument(name: Name, scope: Scope) -> bool:
    return any(name in one.signature.arguments for one in scope.declarations.notation)


def setting_of(use: Use, top: Scope) -> tuple[tuple[Name, Exact], ...]:
    """Return the sizes and parameters, times apart, that have other values at a measure than in the whole formula."""
    times = {node for part in _times_of(use.node) for node in part.walk()}

    def is_changed(name: Name, value: Exact) -> bool:
        parameter = top.declarations.parameter(name)
        if (parameter and parameter.implied) or tree.symbol_for(name) in times:
            return False
        with suppress(MissingValueError):
            return top.value_of(name) != value
        return True

    return tuple(
        (name, one) for name, one in use.scope.given.items() if isinstance(one, Exact) and is_changed(name, one)
    )


def _times_of(node: tree.Measure | tree.Property) -> tuple[Node, ...]:
    if isinstance(node, tree.Property):
        return ()
    kinds = next(kinds for kinds in MEASURES[node.name] if len(kinds) == len(node.arguments))
    return node.arguments[-1:] if {"time", "frequency"} & set(kinds) else ()


def filled_in(formula: Node, values: Mapping[Name, Node]) -> Node:
    """Return a formula with others in place of some names."""
    by_symbol: dict[Node, Node] = {tree.symbol_for(name): value for name, value in values.items()}

    def filled(node: Node) -> Node:
        return by_symbol[node] if isinstance(node, tree.Symbol) and node in by_symbol else node.map(filled)

    return filled(formula)


def at_time(use: Use, time: Exact) -> Value:
    """Return the value that a measure in time has at another time."""
    assert isinstance(use.node, tree.Measure)
    name = plain("the time")
    node = replace(use.node, arguments=(*use.node.arguments[:-1], tree.symbol_for(name)))
    return use.scope.binding({name: time}).evaluate(node)
