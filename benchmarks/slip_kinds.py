"""Random slips of the pen, for `benchmarks.slips`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from symrel.formula.tree import (
    Measure,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Relation,
    Repeated,
    Sum,
    Symbol,
    whole,
)

# A kind of slip yields the wrong versions of a node, given the symbols of the claim.
Kind = Callable[[Node, list[Symbol]], Iterator[Node]]


def _of(kind: type[Sum] | type[Product], parts: tuple[Node, ...]) -> Node:
    flat = tuple(inner for part in parts for inner in (part.children() if isinstance(part, kind) else [part]))
    return flat[0] if len(flat) == 1 else kind(flat)


def _off_by_one(node: Node) -> Iterator[Node]:
    if isinstance(node, Number):
        yield from (whole(int(node.value) + step) for step in (1, -1) if node.value + step >= 0 and not node.last_digit)
    else:
        yield from (_of(Sum, (node, step)) for step in (whole(1), whole(-1)))


def _sign(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    if isinstance(node, Negative):
        yield node.operand
    for i, term in enumerate(node.terms if isinstance(node, Sum) else ()):
        if not isinstance(term, Negative):
            yield Sum((*node.terms[:i], Negative(term), *node.terms[i + 1 :]))


def _index(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    for i, part in enumerate(node.subscripts if isinstance(node, Symbol) else ()):
        for other in _off_by_one(part) if isinstance(part, Node) else ():
            yield replace(node, subscripts=(*node.subscripts[:i], other, *node.subscripts[i + 1 :]))


def _symbol(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    yield from (other for other in symbols if isinstance(node, Symbol) and other != node)


def _swap(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    if isinstance(node, Symbol) and len(node.subscripts) == 2:
        yield replace(node, subscripts=node.subscripts[::-1])
    inside = [part for part in _parts(node) if isinstance(part, Symbol) and not list(part.children())]
    if isinstance(node, (Sum, Product, Quotient)) and len(inside) > 1 and inside[0] != inside[-1]:
        yield _with(node, {id(inside[0]): inside[-1], id(inside[-1]): inside[0]})


def _exponent(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    if isinstance(node, Power):
        yield node.base
        yield from (Power(node.base, other) for other in _off_by_one(node.exponent) if other not in map(whole, (0, 1)))
    if isinstance(node, Product) and isinstance(node.factors[-1], (Symbol, Sum)):
        yield Product((*node.factors[:-1], Power(node.factors[-1], whole(2))))


def _coefficient(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    if isinstance(node, Product) and isinstance(node.factors[0], Number):
        yield from (Product((whole(k), *node.factors[1:])) for k in range(2, 10))
    if isinstance(node, Quotient) and isinstance(node.numerator, Number):
        yield from (Quotient(whole(k), node.denominator) for k in range(1, 10))


def _missing(kind: type[Sum] | type[Product]) -> Kind:
    def slips(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
        parts = tuple(node.children()) if isinstance(node, kind) else ()
        yield from (_of(kind, (*parts[:i], *parts[i + 1 :])) for i in range(len(parts)))

    return slips


def _extra(kind: type[Sum] | type[Product]) -> Kind:
    def slips(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
        yield from (_of(kind, (node, extra)) for extra in (whole(2), *symbols) if isinstance(node, kind))

    return slips


def _bracket(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    match node:
        case Product((*front, Sum((*kept, last)))):
            yield Sum((_of(Product, (*front, _of(Sum, tuple(kept)))), last))
        case Power(Sum((*kept, last)), exponent):
            raised = Negative(Power(last.operand, exponent)) if isinstance(last, Negative) else Power(last, exponent)
            yield Sum((*kept, raised))
        case Quotient(top, Sum((*kept, last))):
            yield Sum((Quotient(top, _of(Sum, tuple(kept))), last))
        case Sum((*front, Product((*factors, inner)), last)):
            yield _of(Sum, (*front, Product((*factors, _of(Sum, (inner, last))))))


def _limit(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    if isinstance(node, Repeated):
        yield from (replace(node, low=low) for low in _off_by_one(node.low))
        yield from (replace(node, high=high) for high in _off_by_one(node.high))


def _inverted(node: Node, symbols: list[Symbol]) -> Iterator[Node]:
    if isinstance(node, Quotient):
        yield Quotient(node.denominator, node.numerator)


KINDS: dict[str, Kind] = {
    "sign": _sign,
    "index": _index,
    "symbol": _symbol,
    "two swapped": _swap,
    "exponent": _exponent,
    "coefficient": _coefficient,
    "missing factor": _missing(Product),
    "missing term": _missing(Sum),
    "extra factor": _extra(Product),
    "extra term": _extra(Sum),
    "bracket": _bracket,
    "limit of a sum": _limit,
    "inverted": _inverted,
}


def _parts(node: Node) -> Iterator[Node]:
    """Yield a node and all below it, but not what is inside a measure, or the variable of an operator."""
    yield node
    for child in () if isinstance(node, Measure) else node.children():
        if child is not getattr(node, "variable", None):
            yield from _parts(child)


def _with(node: Node, changes: dict[int, Node]) -> Node:
    return changes.get(id(node)) or node.map(lambda child: _with(child, changes))


def _unshared(node: Node) -> Node:
    return node.map(_unshared)


def slipped(statement: Relation, random: Random) -> Iterator[tuple[str, Node]]:
    """Yield a statement with one slip, again and again: of a random kind among those that apply, at a random place.

    A whole side is never written as another symbol, since no repair may replace a whole side.
    """
    root = _unshared(statement)
    parts = list(_parts(root))[1:]
    symbols = list(dict.fromkeys(part for part in parts if isinstance(part, Symbol)))
    options = {
        name: [
            (part, new)
            for part in parts
            if name != "symbol" or all(part is not side for side in root.children())
            for new in kind(part, symbols)
            if new != part
        ]
        for name, kind in KINDS.items()
    }
    names = [name for name in options if options[name]]
    while names:
        name = random.choice(names)
        part, new = random.choice(options[name])
        yield name, _with(root, {id(part): new})
