"""Finding notation that is defined by itself."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from symrel.errors import InputError
from symrel.formula.declarations import Definition
from symrel.formula.names import Name, Stem
from symrel.formula.tree import Call, Measure, Node, Number, Repeated, Symbol, symbol_for
from symrel.formula.vocabulary import Index, Signature, Vocabulary
from symrel.paper.namespace import shape


def refuse_cycles(notation: Sequence[Definition], vocabulary: Vocabulary) -> None:
    """Refuse definitions that certainly lead back to themselves. A recurrence, `a[k] = k*a[k - 1]`, does not."""
    numbers = {shape(definition.signature): number for number, definition in enumerate(notation)}
    variables = frozenset(variable.stem for words in vocabulary.models.values() for variable in words.variables)
    uses = {number: list(_uses(definition, numbers, variables)) for number, definition in enumerate(notation)}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        cycle = [notation[number] for number in reversed(error.args[1])]
        chain = " -> ".join(definition.key for definition in cycle)
        raise InputError(f"the notation is circular: {chain}", cycle[0].place) from None


def _uses(definition: Definition, numbers: Mapping[Signature, int], variables: frozenset[Stem]) -> Iterator[int]:
    own = definition.signature.bound
    indices = [
        symbol_for(slot.name) for slot in definition.signature.subscripts if isinstance(slot, Index) and slot.name
    ]
    for symbol in _certain_symbols(definition.body, frozenset(name.stem for name in own), variables):
        if (key := _key_of(symbol, indices)) and key in numbers:
            yield numbers[key]


def _certain_symbols(node: Node, hidden: frozenset[Stem], variables: frozenset[Stem]) -> Iterator[Symbol]:
    """Yield the symbols that any evaluation needs, leaving out those that a bound name or variable may hide."""
    children = list(node.children())
    if isinstance(node, Symbol) and node.stem not in hidden:
        yield node
    elif isinstance(node, Call) and node.function == "if":
        children = children[:1]
    elif isinstance(node, Repeated):
        children = [node.low, node.high]
    elif isinstance(node, Measure):
        hidden |= variables
    for child in children:
        yield from _certain_symbols(child, hidden, variables)


def _key_of(symbol: Symbol, indices: list[Symbol]) -> Signature | None:
    """Return the shape of the key that defines a symbol, unless one of its indices is computed."""
    subscripts = tuple(_fixed(part) for part in symbol.subscripts)
    passed = [part for part, slot in zip(symbol.subscripts, subscripts, strict=True) if isinstance(slot, Index)]
    if passed and passed != indices:
        return None
    return Signature(symbol.stem, subscripts, tuple(Name(symbol.stem) for _ in symbol.arguments))


def _fixed(subscript: Node | str) -> int | str | Index:
    if isinstance(subscript, str):
        return subscript
    return int(subscript.value) if isinstance(subscript, Number) else Index()
