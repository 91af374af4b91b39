"""Sums, products and vectors over an index."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

from symrel.algebra.analysis.summation import summation
from symrel.algebra.core.atom import NONNEGATIVE
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.sums import Sums
from symrel.errors import InputError, OutOfReachError
from symrel.evaluation.binding import Binder, agrees, function_of, in_text, throughout, two_readings
from symrel.evaluation.calculus import end_value, new_divisors, passing_to_limit
from symrel.evaluation.matrices import matrix_literal
from symrel.evaluation.values import NotWholeError, Value, product_of, sum_of
from symrel.formula import tree
from symrel.formula.free_names import mentions, renamed
from symrel.formula.names import Name, plain
from symrel.formula.printers.plain import plain_text
from symrel.limits import enforce

if TYPE_CHECKING:
    from symrel.evaluation.scope import Scope


def repeated_value(node: tree.Repeated, scope: Scope) -> Value:
    """Return the value of a sum, product or vector."""
    if not scope.declarations.can_be_given(node.index):
        return _over_range(node, *_ends(node, scope), in_text, scope)
    if not any(mentions(part, node.index) for part in _terms(node)):
        return _over_range(node, *_ends(node, scope), throughout, scope)
    return _hiding_an_input(node, scope)


def _hiding_an_input(node: tree.Repeated, scope: Scope) -> Value:
    """Return the value where the terms write an index that is named like a size or parameter.

    It may be meant to set that one, or be a dummy whose name is an accident. Where that matters it is refused.
    """
    with scope.watched() as in_ends:
        low, high = _ends(node, in_ends)
    with scope.watched() as in_terms:
        value = _over_range(node, low, high, in_text, in_terms)
    if node.index not in in_terms.trace.inputs:
        return value
    # As in the sum of P_k over 0..n in a k-out-of-n model: the range is the model's own, and k picks the state.
    if in_ends.trace.inputs & in_terms.trace.inputs and _is_handed_on(node, scope):
        return value
    if agrees(value, lambda fresh: _over_range(node, low, high, throughout, fresh), scope):
        return value
    dummy, setting = map(plain_text, _readings(node, scope))
    kind = "size" if node.index in scope.declarations.sizes else "parameter"
    raise two_readings(
        f"the index {node.index} is also a {kind} that the terms rest on, so there are two readings, {dummy} and "
        f"{setting}; write the one that is meant",
        scope,
    )


def _terms(node: tree.Repeated) -> list[tree.Node]:
    return [node.body] if node.condition is None else [node.body, node.condition]


def _ends(node: tree.Repeated, scope: Scope) -> tuple[Exact, Exact | Infinity]:
    return scope.scalar(node.low), end_value(node.high, scope)


def _is_handed_on(node: tree.Repeated, scope: Scope) -> bool:
    """Say whether each measure and each use of notation in the terms has the index in a subscript or argument."""
    parts = (part for term in _terms(node) for part in term.walk())
    return all(
        mentions(part, node.index)
        for part in parts
        if isinstance(part, tree.Measure | tree.Property) or scope.declarations.definitions_of(part)
    )


def _readings(node: tree.Repeated, scope: Scope) -> tuple[tree.Repeated, tree.Repeated]:
    """Write a sum with another index: once as a dummy, and once setting the size or parameter."""
    taken = {part.stem for part in node.walk() if isinstance(part, tree.Symbol)}
    names = (plain(letter * length) for length in count(1) for letter in "ijklmruvw")
    index: Name = next(one for one in names if one.stem not in taken and not scope.declarations.can_be_given(one))
    condition = node.condition and renamed(node.condition, node.index, index)
    dummy = replace(node, index=index, body=renamed(node.body, node.index, index), condition=condition)
    return dummy, replace(dummy, body=tree.Limit(node.body, tree.symbol_for(node.index), tree.symbol_for(index)))


def _over_range(node: tree.Repeated, low: Exact, high: Exact | Infinity, bind: Binder, scope: Scope) -> Value:
    if scope.sums and isinstance(high, Exact) and (low.variables or high.variables) and node.operation != "vector":
        return _at_any_size(node, low, high, bind, scope.sums, scope)
    if isinstance(high, Infinity) or low.variables or high.variables:
        return _closed_sum(node, low, high, bind, scope)
    if low.integer is None or high.integer is None:
        raise InputError(f"a {node.operation} must run between whole numbers, not from {low} to {high}")
    enforce("terms", (high.integer - low.integer) * scope.repeats, f"a {node.operation} has too many terms")
    scope = replace(scope, repeats=scope.repeats * max(high.integer - low.integer, 1))
    values: list[Value] = []

    def term(inside: Scope) -> None:
        if node.condition is None or inside.holds(node.condition):
            values.append(inside.evaluate(node.body))

    for index in range(low.integer, high.integer + 1):
        bind({node.index: index}, term, scope)
    if node.operation == "vector":
        return matrix_literal([values])
    return sum_of(values) if node.operation == "sum" else product_of(values, scope.region)


def _at_any_size(node: tree.Repeated, low: Exact, high: Exact, bind: Binder, sums: Sums, scope: Scope) -> Exact:
    neutral = tree.whole(0 if node.operation == "sum" else 1)
    body = node.body if node.condition is None else tree.Call("if", (node.condition, node.body, neutral))

    def term(index: Exact, region: Lattice) -> Exact:
        return bind({node.index: index}, lambda inside: inside.scalar(body), scope.narrowed(region))

    assert isinstance(scope.region, Lattice)
    return (sums.total if node.operation == "sum" else sums.product)(term, low, high, scope.region)


def _closed_sum(node: tree.Repeated, low: Exact, high: Exact | Infinity, bind: Binder, scope: Scope) -> Value:
    if node.operation != "sum" or node.condition is not None or not scope.region.signs(low) <= NONNEGATIVE:
        raise NotWholeError(f"no closed form is known for a {node.operation} from {low} to {high}")
    term = function_of(node.index, Domain.INTEGER, lambda inside: inside.evaluate(node.body), scope, bind)
    index = term.variable
    ends = [exact(index) - low, *([high - exact(index)] if isinstance(high, Exact) else [])]
    between = scope.region.given(*(SignConstraint(end, NONNEGATIVE) for end in ends))
    if any(
        constraint.shapes or not between.signs(constraint.value) <= constraint.signs for constraint in term.conditions
    ):
        raise OutOfReachError("the domain depends on the index of a sum")
    result = passing_to_limit(term.value, lambda f: summation(f, index, low, high, scope.region))
    scope.trace.singularities += new_divisors(term.value, result, scope)
    return result
