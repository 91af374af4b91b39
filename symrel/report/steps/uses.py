"""The measures that a formula rests on, found by watching it being evaluated."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from symrel.algebra.exact import Exact
from symrel.formula import tree
from symrel.formula.express import express
from symrel.formula.names import Name, plain
from symrel.formula.scope import Scope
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
        node = filled_in(use.node, {name: express(value) for name, value in use.scope.local.items()})
        if start is None:
            return node
        where = filled_in(start.where, {name: express(value) for name, value in start.scope.local.items()})
        return tree.Measure("starting", (where, node), use.node.model)


def _defined_as(node: Node, scope: Scope) -> tree.Symbol | None:
    definition = next((one for one in scope.declarations.notation if one.body is node), None)
    if definition is None or not scope.within or not isinstance(key := scope.within[-1], tuple):
        return None
    _, subscripts, arguments = key
    labels = (express(one) if isinstance(one, Exact) else one for one in subscripts)
    parts = tuple(tree.whole(one) if isinstance(one, int) else one for one in labels)
    return tree.Symbol(definition.signature.stem, parts, tuple(map(express, arguments)))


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
