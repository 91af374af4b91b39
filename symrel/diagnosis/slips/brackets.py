"""Misplaced brackets: a bracket, fraction bar or exponent that takes in too much, or too little."""

from collections.abc import Callable, Iterator

from symrel.diagnosis.screening.sites import Edit, Site, joined, size, with_child
from symrel.formula import tree

Rebuild = Callable[[tree.Node], tree.Node]

_DEEPEST = 4
_SLIP = "a bracket is misplaced: {old} should be {new}"
_COST = 1.3
# Only so many nodes may have slipped out of the argument of a function that the file declares.
_LARGEST_ARGUMENT = 3


def bracket_edits(site: Site) -> Iterator[Edit]:
    """Yield the edits that move one end of a bracket, at either edge of a node or of its operands."""
    for side in (1, -1):
        for new in (*_released(site.node, side), *_absorbed(site.node, side)):
            if new != site.node:
                yield Edit(site, new, _SLIP, _COST)


def _slots(node: tree.Node, side: int, depth: int = _DEEPEST) -> Iterator[tuple[tree.Node, Rebuild]]:
    """Yield the parts that end where a node ends (side 1) or begin where it begins (-1), with ways to replace them."""
    for part, rebuild in _edges(node, side) if depth else ():
        yield part, rebuild
        for inner, refill in _slots(part, side, depth - 1):
            yield inner, _composed(rebuild, refill)


def _composed(outer: Rebuild, inner: Rebuild) -> Rebuild:
    return lambda new: outer(inner(new))


def _edges(node: tree.Node, side: int) -> Iterator[tuple[tree.Node, Rebuild]]:
    parts = list(node.children())

    def child(position: int) -> tuple[tree.Node, Rebuild]:
        return parts[position], lambda new: with_child(node, position, new)

    def run(count: int) -> tuple[tree.Node, Rebuild]:
        kept, taken = _split(parts, count, side)
        return joined(type(node), taken), lambda new: joined(type(node), _beside(kept, [new], side))

    match node:
        case tree.Sum() | tree.Product():
            yield from map(run, range(1, min(len(parts), _DEEPEST + 1)))
        case tree.Quotient() | tree.Power():
            yield from map(child, (0, 1))
        case tree.Negative() | tree.Repeated() | tree.Transform() | tree.Call(_, (_,)):
            yield child(0)
        case tree.Symbol() if parts and side > 0:
            yield child(len(parts) - 1)


def _split(parts: list[tree.Node], count: int, side: int) -> tuple[list[tree.Node], list[tree.Node]]:
    """Return what is left when so many parts are taken from one end, and those parts."""
    return (parts[:-count], parts[-count:]) if side > 0 else (parts[count:], parts[:count])


def _beside(inner: list[tree.Node], outer: list[tree.Node], side: int) -> list[tree.Node]:
    return inner + outer if side > 0 else outer + inner


def _operands(node: tree.Node, kind: type[tree.Node]) -> list[tree.Node]:
    return list(node.children()) if type(node) is kind else [node]


def _released(node: tree.Node, side: int) -> Iterator[tree.Node]:
    """Yield a node with the outer terms or factors of a bracket at its edge moved out of it."""
    for bracket, rebuild in _slots(node, side):
        if isinstance(bracket, (tree.Sum, tree.Product)) and type(bracket) is not type(node):
            kind, parts = type(bracket), list(bracket.children())
            for count in {*range(1, min(len(parts), _DEEPEST)), len(parts) - 1}:
                kept, taken = _split(parts, count, side)
                yield joined(kind, _beside([_tidied(rebuild(joined(kind, kept)))], taken, side))
        elif isinstance(bracket, tree.Power) and side > 0:
            yield tree.Power(_tidied(rebuild(bracket.base)), bracket.exponent)
        elif isinstance(bracket, tree.Negative) and side < 0 and not isinstance(node, tree.Sum):
            yield tree.Negative(rebuild(bracket.operand))


def _absorbed(node: tree.Node, side: int) -> Iterator[tree.Node]:
    """Yield a node with some operands moved into the edge of their neighbour, or a power moved onto a part."""
    if isinstance(node, tree.Power) and side > 0:
        for part, rebuild in _slots(node.base, side, 2):
            yield rebuild(tree.Power(part, node.exponent))
    if not isinstance(node, (tree.Sum, tree.Product)):
        return
    kind, parts = type(node), list(node.children())[::side]
    for place, part in enumerate(parts[:-1]):
        following = len(parts) - place - 1
        symbols = (symbol for symbol in part.walk() if isinstance(symbol, tree.Symbol))
        arguments = {id(inner) for symbol in symbols for child in symbol.children() for inner in child.walk()}
        for inner, rebuild in _slots(part, side):
            for count in {*range(1, min(following, _DEEPEST)), following}:
                taken = parts[place + 1 : place + 1 + count][::side]
                if id(inner) in arguments and sum(map(size, taken[:_DEEPEST])) > _LARGEST_ARGUMENT:
                    continue
                grown = rebuild(joined(kind, _beside(_operands(inner, kind), taken, side)))
                yield joined(kind, [*parts[:place], grown, *parts[place + 1 + count :]][::side])


def _tidied(node: tree.Node) -> tree.Node:
    """Drop the brackets that are left round a product in a product."""
    if isinstance(node, tree.Product):
        return tree.Product(tuple(part for factor in node.factors for part in _operands(factor, tree.Product)))
    return node
