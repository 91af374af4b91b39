"""The operators that bind a variable: roots here, and sums and those of calculus in files of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symrel.algebra.algebraic.roots import real_root, root_sum
from symrel.algebra.core.atom import ANY_SIGN
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import SignConstraint
from symrel.errors import InputError, OutOfReachError, UndefinedError
from symrel.evaluation.binding import ANY_ROOT, BoundFunction, as_dummy, function_of
from symrel.evaluation.calculus import derivative_value, integral_value, limit_value
from symrel.evaluation.optima import optimum_value
from symrel.evaluation.repeated import repeated_value
from symrel.evaluation.settings import Known, at_value
from symrel.evaluation.values import Value, as_scalar
from symrel.formula import tree

if TYPE_CHECKING:
    from symrel.evaluation.scope import Scope


def with_bound_variable(node: tree.Node, scope: Scope) -> Value:
    """Return the value of an operator."""
    match node:
        case tree.Repeated():
            return repeated_value(node, scope)
        case tree.Derivative():
            return derivative_value(node, scope)
        case tree.Integral():
            return integral_value(node, scope)
        case tree.Limit():
            return limit_value(node, scope)
        case tree.Optimum():
            return optimum_value(node, scope)
        case tree.At():
            return at_value(node, scope)
        case Known(value):
            return value
        case tree.RootSum() | tree.Root() if _hides_notation(node, scope):
            raise InputError(f"{node.variable} is notation that other notation uses, so it cannot stand for a root")
        case tree.RootSum():
            return _root_sum(node, scope)
        case tree.Root():
            return _real_root(node, scope)
    raise InputError("a set of states stands where a value is needed")


def _hides_notation(node: tree.RootSum | tree.Root, scope: Scope) -> bool:
    """Say whether the variable of a root is notation, which the body also reaches through other notation."""
    variable, definitions_of = tree.symbol_for(node.variable), scope.declarations.definitions_of
    reached = [entry for part in node.walk() if part != variable for entry in definitions_of(part)]
    for entry in reached if definitions_of(variable) else ():
        if node.variable not in entry.signature.bound and variable in entry.body.walk():
            return True
        reached += [one for part in entry.body.walk() for one in definitions_of(part) if one not in reached]
    return False


def _real_root(node: tree.Root, scope: Scope) -> Exact:
    equation = function_of(node.variable, Domain.REAL, lambda inside: inside.scalar(node.polynomial), scope, as_dummy)
    root = real_root(_polynomial(equation, scope), equation.variable, scope.whole(node.rank), scope.region)
    equation.require_at(root, scope)
    return root


def _root_sum(node: tree.RootSum, scope: Scope) -> Exact:
    def in_the_root(part: tree.Node) -> BoundFunction:
        return function_of(node.variable, Domain.REAL, lambda inside: inside.scalar(part), scope, as_dummy, ANY_ROOT)

    term, equation = in_the_root(node.body), in_the_root(node.polynomial)
    x, polynomial = equation.variable, _polynomial(equation, scope)
    if term.conditions or equation.conditions:
        # The root is a rate or a time, which must be real and in its domain.
        for rank in range(1, len(polynomial.numerator.coefficients(x))):
            try:
                root = real_root(polynomial, x, rank, scope.region)
            except UndefinedError:
                raise OutOfReachError("a root that is not real stands for a rate or a time") from None
            term.require_at(root, scope)
            equation.require_at(root, scope)
    return root_sum(as_scalar(term.value), x, polynomial)


def _polynomial(equation: BoundFunction, scope: Scope) -> Exact:
    """Return a polynomial whose roots are asked for. It has fewer where its leading coefficient is 0."""
    polynomial = as_scalar(equation.value)
    for leading in polynomial.numerator.coefficients(equation.variable)[-1:]:
        scope.require(SignConstraint(leading, ANY_SIGN, shapes=True))
    return polynomial
