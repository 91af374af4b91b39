"""Finding notation that is defined by itself."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from symrel.errors import InputError
from symrel.formula.declarations import Declarations, Definition
from symrel.formula.names import Stem
from symrel.formula.tree import Call, Measure, Node, Number, Repeated, Symbol, symbol_for
from symrel.formula.vocabulary import Index, Vocabulary


def refuse_cycles(notation: Sequence[Definition], vocabulary: Vocabulary) -> None:
    """Refuse definitions that certainly lead back to themselves. A recurrence, `a[k] = k*a[k - 1]`, does not."""
    declarations = Declarations(notation=tuple(notation))
    numbers = {id(definition): number for number, definition in enumerate(notation)}
    variables = frozenset(variable.stem for words in vocabulary.models.values() for variable in words.variables)
    uses = {numbers[id(one)]: [numbers[id(used)] for used in _uses(one, declarations, variables)] for one in notation}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        cycle = [notation[number] for number in reversed(error.args[1])]
        chain = " -> ".join(definition.key for definition in cycle)
        raise InputError(f"the notation is circular: {chain}", cycle[0].place) from None


def _uses(definition: Definition, declarations: Declarations, variables: frozenset[Stem]) -> Iterator[Definition]:
    """Yield the notation that a definition needs, where the indices are fixed or are its own, passed on."""
    own = definition.signature.bound
    indices = [
        symbol_for(slot.name) for slot in definition.signature.subscripts if isinstance(slot, Index) and slot.name
    ]
    for symbol in _certain_symbols(definition.body, frozenset(name.stem for name in own), variables):
        passed = [part for part in symbol.subscripts if not isinstance(part, str | Number)]
        if not passed or passed == indices:
            found = declarations.definitions_of(symbol)
            yield from (entry for entry in found if _open_indices(entry) == len(passed))


def _open_indices(definition: Definition) -> int:
    return sum(isinstance(slot, Index) for slot in definition.signature.subscripts)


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
