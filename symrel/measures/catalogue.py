"""Transforms of formulas."""

from symrel.algebra.domain import Domain
from symrel.algebra.laplace import generating, laplace
from symrel.formula import tree
from symrel.formula.binding import as_function_of
from symrel.formula.scope import Scope
from symrel.formula.values import Value, entrywise


def transformed(node: tree.Measure, scope: Scope) -> Value:
    """Return the Laplace transform or the generating function of a formula."""
    body, symbol, argument = node.arguments
    assert isinstance(symbol, tree.Symbol)
    domain, transform = (Domain.POSITIVE, laplace) if node.name == "laplace" else (Domain.INTEGER, generating)
    variable, value = as_function_of(scope.name_of(symbol), domain, lambda inside: inside.evaluate(body), scope)
    point = scope.scalar(argument)
    return entrywise(value, lambda f: transform(f, variable, point))
