"""What a formula rests on, through any notation."""

from collections.abc import Iterator

from symrel.engines.specification import Specification
from symrel.formula import tree
from symrel.formula.declarations import Declarations
from symrel.formula.tree import Node


def measures_under(formula: Node, declarations: Declarations) -> list[tree.Measure | tree.Property]:
    """Return what a formula asks of models. A transform asks only what the formula inside it does."""
    return [
        node
        for node in nodes_under(formula, declarations, set())
        if isinstance(node, tree.Property)
        or (isinstance(node, tree.Measure) and node.name not in ("laplace", "generating"))
    ]


def models_under(formula: Node, spec: Specification) -> set[str]:
    """Return the models that a formula rests on."""
    measures = measures_under(formula, spec.declarations)
    return {name for node in measures for name in spec.models if node.model in (None, name)}


def nodes_under(formula: Node, declarations: Declarations, seen: set[str]) -> Iterator[Node]:
    """Yield the parts of a formula, and of the notation in it whose keys are not yet `seen`."""
    for node in formula.walk():
        yield node
        for definition in declarations.definitions_of(node):
            if definition.key not in seen:
                seen.add(definition.key)
                yield from nodes_under(definition.body, declarations, seen)
