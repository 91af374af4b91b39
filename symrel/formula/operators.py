"""The operators that bind a variable: sums, products and roots here, and those of calculus."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from symrel.algebra.analysis.summation import summation
from symrel.algebra.atom import ANY_SIGN, NONNEGATIVE, Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.algebra.infinity import Infinity
from symrel.algebra.region import Fact
from symrel.algebra.roots import real_root, root_sum
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.sums import Sums
from symrel.errors import InputError, OutOfReachError
from symrel.formula import tree
from symrel.formula.binding import ANY_ROOT, local_variable
from symrel.formula.calculus import (
    derivative_value,
    end_value,
    integral_value,
    limit_value,
    new_divisors,
    passing_to_limit,
)
from symrel.formula.matrices import matrix_literal
from symrel.formula.values import NotWholeError, Value, product_of, sum_of
from symrel.limits import enforce

if TYPE_CHECKING:
    from symrel.formula.scope import Scope


def with_bound_variable(node: tree.Node, scope: Scope) -> Value:
    """Return the value of an operator."""
    match node:
        case tree.Repeated():
            return _repeated(node, scope)
        case tree.Derivative():
            return derivative_value(node, scope)
        case tree.Integral():
            return integral_value(node, scope)
        case tree.Limit():
            return limit_value(node, scope)
        case tree.RootSum(body, name, polynomial):
            root, inside = local_variable(name, Domain.REAL, scope, ANY_ROOT)
            return root_sum(inside.scalar(body), root, _polynomial(polynomial, root, inside))
        case tree.Root(polynomial, name, rank):
            root, inside = local_variable(name, Domain.REAL, scope)
            return real_root(_polynomial(polynomial, root, inside), root, scope.whole(rank), scope.region)
    raise InputError("a set of states stands where a value is needed")


def _polynomial(node: tree.Node, root: Variable, scope: Scope) -> Exact:
    """Return a polynomial whose roots are asked for. It has fewer where its leading coefficient is 0."""
    polynomial = scope.scalar(node)
    for leading in polynomial.numerator.coefficients(root)[-1:]:
        scope.require(Fact(leading, ANY_SIGN, shapes=True))
    return polynomial


def _repeated(node: tree.Repeated, scope: Scope) -> Value:
    low, high = scope.scalar(node.low), end_value(node.high, scope)
    if scope.sums and isinstance(high, Exact) and (low.variables or high.variables) and node.operation != "vector":
        return _at_any_size(node, low, high, scope.sums, scope)
    if isinstance(high, Infinity) or low.variables or high.variables:
        return _closed_sum(node, low, high, scope)
    if low.integer is None or high.integer is None:
        raise InputError(f"a {node.operation} must run between whole numbers, not from {low} to {high}")
    enforce("terms", (high.integer - low.integer) * scope.repeats, f"a {node.operation} has too many terms")
    scope = replace(scope, repeats=scope.repeats * max(high.integer - low.integer, 1))
    scopes = (scope.binding({node.index: index}) for index in range(low.integer, high.integer + 1))
    values = [one.evaluate(node.body) for one in scopes if node.condition is None or one.holds(node.condition)]
    if node.operation == "vector":
        return matrix_literal([values])
    return sum_of(values) if node.operation == "sum" else product_of(values, scope.region)


def _at_any_size(node: tree.Repeated, low: Exact, high: Exact, sums: Sums, scope: Scope) -> Exact:
    neutral = tree.whole(0 if node.operation == "sum" else 1)
    body = node.body if node.condition is None else tree.Call("if", (node.condition, node.body, neutral))

    def term(index: Exact, region: Lattice) -> Exact:
        return scope.narrowed(region).binding({node.index: index}).scalar(body)

    assert isinstance(scope.region, Lattice)
    return (sums.total if node.operation == "sum" else sums.product)(term, low, high, scope.region)


def _closed_sum(node: tree.Repeated, low: Exact, high: Exact | Infinity, scope: Scope) -> Value:
    if node.operation != "sum" or node.condition is not None or not scope.region.signs(low) <= NONNEGATIVE:
        raise NotWholeError(f"no closed form is known for a {node.operation} from {low} to {high}")
    index, inside = local_variable(node.index, Domain.INTEGER, scope)
    value = inside.evaluate(node.body)
    ends = [exact(index) - low, *([high - exact(index)] if isinstance(high, Exact) else [])]
    between = scope.region.given(*(Fact(end, NONNEGATIVE) for end in ends))
    met = [fact for fact in scope.trace.facts if index in fact.value.variables]
    scope.trace.facts[:] = [fact for fact in scope.trace.facts if fact not in met]
    if any(fact.shapes or not between.signs(fact.value) <= fact.signs for fact in met):
        raise OutOfReachError("the domain depends on the index of a sum")
    result = passing_to_limit(value, lambda f: summation(f, index, low, high, scope.region))
    scope.trace.seams += new_divisors(value, result, scope)
    return result
