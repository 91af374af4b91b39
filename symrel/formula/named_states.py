"""Notation whose index is the name of a state, as `P[ok]` is where `'P[j]' = "steady({j})"`."""

from collections.abc import Sequence
from dataclasses import replace

from symrel.errors import InputError
from symrel.formula.names import Name
from symrel.formula.tree import Node, Repeated, States, Symbol, symbol_for
from symrel.formula.vocabulary import Index, Signature


def with_states(body: Node, signature: Signature, subscripts: Sequence[object]) -> Node:
    """Return the body of a definition, with each state among the subscripts put in for its index."""
    for slot, part in zip(signature.subscripts, subscripts, strict=True):
        if isinstance(slot, Index) and slot.name and isinstance(part, str):
            body = _put_in(body, slot.name, part)
    return body


def _put_in(node: Node, index: Name, state: str) -> Node:
    symbol = symbol_for(index)
    if node == symbol:
        raise InputError(f"the index {index} is used as a number here, so it cannot be the state {state}")
    if isinstance(node, Repeated) and node.index == index:
        return replace(node, low=_put_in(node.low, index, state), high=_put_in(node.high, index, state))
    if isinstance(node, States):
        node = States(tuple(state if member == symbol else member for member in node.members))
    elif isinstance(node, Symbol):
        node = replace(node, subscripts=tuple(state if part == symbol else part for part in node.subscripts))
    return node.map(lambda child: _put_in(child, index, state))
