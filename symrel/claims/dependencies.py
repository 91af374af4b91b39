"""What a formula rests on, through any notation."""

from collections.abc import Iterator

from symrel.formula import tree
from symrel.formula.declarations import Declarations, Definition
from symrel.formula.tree import Node
from symrel.measures.theory import Theory


def measures_under(formula: Node, declarations: Declarations) -> list[tree.Measure | tree.Property]:
    """Return what a formula asks of models. A transform asks only what the formula inside it does."""
    return [
        node
        for node in _unfolded(formula, declarations, set())
        if isinstance(node, tree.Property)
        or (isinstance(node, tree.Measure) and node.name not in ("laplace", "generating"))
    ]


def models_under(formula: Node, theory: Theory) -> set[str]:
    """Return the models that a formula rests on."""
    measures = measures_under(formula, theory.declarations)
    return {name for node in measures for name in theory.models if node.model in (None, name)}


def _unfolded(formula: Node, declarations: Declarations, seen: set[str]) -> Iterator[Node]:
    for node in formula.walk():
        yield node
        for definition in definitions_of(node, declarations):
            if definition.key not in seen:
                seen.add(definition.key)
                yield from _unfolded(definition.body, declarations, seen)


def definitions_of(node: Node, declarations: Declarations) -> Iterator[Definition]:
    """Yield the entries of the notation that a symbol may stand for, the most specific first."""
    if not isinstance(node, tree.Symbol):
        return
    for entry in declarations.shaped_like(node.stem, len(node.subscripts), len(node.arguments)):
        pairs = zip(entry.signature.subscripts, node.subscripts, strict=True)
        if isinstance(entry, Definition) and all(_may_fill(slot, part) for slot, part in pairs):
            yield entry


def _may_fill(slot: object, part: Node | str) -> bool:
    if isinstance(slot, str) or isinstance(part, str):
        return slot == part
    return not (isinstance(slot, int) and isinstance(part, tree.Number)) or part.value == slot
