"""Derivatives, integrals and limits of formulas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from symrel.algebra.analysis.integral import integrate
from symrel.algebra.analysis.limit import limit
from symrel.algebra.atom import ANY_SIGN, NONNEGATIVE, Variable
from symrel.algebra.calculus import derivative, substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.algebra.infinity import INFINITY, Infinity
from symrel.algebra.matrix import ExactMatrix
from symrel.algebra.region import Fact
from symrel.algebra.sequences.integers import Lattice, Split
from symrel.errors import DivergenceError, InputError, UndefinedError
from symrel.formula import tree
from symrel.formula.binding import as_function_of
from symrel.formula.names import Name, plain
from symrel.formula.values import NotWholeError, Value, as_scalar, entrywise, unwrapped

if TYPE_CHECKING:
    from symrel.formula.scope import Scope, Subscript


def passing_to_limit(value: Value, change: Callable[[Exact], Exact | Infinity]) -> Value:
    """Apply a limit or an integral. That it does not exist is no mere gap in a formula, which a claim may pass over."""
    try:
        return entrywise(value, change)
    except UndefinedError as error:
        raise DivergenceError(error.cause) from error


def new_divisors(before: Value, after: Value, scope: Scope) -> list[Exact]:
    """Return the polynomials that may vanish, and that an operator's result divides by though its operand does not."""

    def divisors(value: Value) -> list[Exact]:
        entries = value.entries if isinstance(value, ExactMatrix) else [value]
        below = [entry.denominator for entry in entries if isinstance(entry, Exact)]
        return [factor for one in below if 0 in scope.region.signs(one) for factor, _ in one.factors()[1]]

    found = [factor for factor in divisors(after) if not factor.functions and 0 in scope.region.signs(factor)]
    old = divisors(before) if found else []
    return [factor for factor in found if factor not in old]


def continued_to(value: Exact, variable: Variable, point: Exact, scope: Scope) -> Exact:
    """Return a function's value at a point, or its limit there if the formula breaks down."""
    try:
        return substitute(value, {variable: point})
    except UndefinedError:
        return as_scalar(limit(value, variable, point, 0, scope.region))


def _domain_around(name: Name | None, points: Sequence[Exact | Infinity], scope: Scope) -> Domain:
    """Return a domain for a variable that takes values near, or between, these points."""
    finite = [point for point in points if isinstance(point, Exact)]
    if -INFINITY in points or any(not scope.region.signs(point) <= NONNEGATIVE for point in finite):
        return Domain.REAL
    parameter = scope.declarations.parameter(name) if name else None
    if parameter and parameter.domain is Domain.REAL and any(0 in scope.region.signs(point) for point in finite):
        return Domain.REAL
    at_most_one = len(finite) == len(points) and all(scope.region.signs(1 - point) <= NONNEGATIVE for point in finite)
    is_probability = parameter and parameter.domain is Domain.PROBABILITY and at_most_one
    return Domain.PROBABILITY if is_probability else Domain.POSITIVE


def derivative_value(node: tree.Derivative, scope: Scope) -> Value:
    name = scope.name_of(node.variable)
    declared = name in scope.local or name in scope.given or scope.declarations.can_be_given(name)
    if declared and name not in scope.local and scope.declarations.parameter(name) is None:
        raise InputError(f"a formula cannot be differentiated by the whole number {name}")
    if not declared and scope.declarations.shaped_like(name.stem, len(name.subscripts)):
        raise InputError(f"a formula can be differentiated by a parameter, but {name} is notation")
    point = scope.value_of(name) if declared else _open_variable(name, scope)
    domain = _domain_around(name, [point], scope)
    variable, value = as_function_of(name, domain, lambda inside: inside.evaluate(node.body), scope, point)
    return entrywise(value, lambda f: continued_to(derivative(f, variable, node.order), variable, point, scope))


def _open_variable(name: Name, scope: Scope) -> Exact:
    """Return the value of a variable that only a derivative declares."""
    variable = Variable(str(name), Domain.POSITIVE)
    scope.trace.open[variable] = None
    chosen = scope.point(variable) if scope.point else None
    return exact(variable) if chosen is None else chosen


def function_at(symbol: tree.Symbol, subscripts: Sequence[Subscript], argument: Value, scope: Scope) -> Value:
    """Return a derivative of notation that takes one argument, or its limit at infinity."""
    point = argument if isinstance(argument, Infinity) else as_scalar(argument)
    name = plain("the argument")

    def body(inside: Scope) -> Value:
        return inside.look_up(symbol.stem, subscripts, [inside.local[name]])

    domain = _domain_around(None, [point], scope)
    if isinstance(point, Infinity):
        return _limit_of(name, domain, body, point, 0, scope, symbol.primes)
    variable, value = as_function_of(name, domain, body, scope, point)
    return entrywise(value, lambda f: continued_to(derivative(f, variable, symbol.primes), variable, point, scope))


def end_value(node: tree.Node, scope: Scope) -> Exact | Infinity:
    value = unwrapped(scope.evaluate(node))
    return value if isinstance(value, Infinity) else as_scalar(value)


def _variable_name(symbol: tree.Symbol, scope: Scope) -> Name:
    """Return the name that an integral or limit runs over, which must not be notation in use."""
    name = scope.name_of(symbol)
    is_notation = any(e.signature.covers(name) for e in scope.declarations.shaped_like(name.stem, len(name.subscripts)))
    if is_notation and name not in scope.local and not scope.declarations.can_be_given(name):
        raise InputError(f"{name} is notation, so it cannot be the variable of an integral or a limit")
    return name


def integral_value(node: tree.Integral, scope: Scope) -> Value:
    name, low, high = _variable_name(node.variable, scope), end_value(node.low, scope), end_value(node.high, scope)
    domain = _domain_around(name, [low, high], scope)
    if domain is Domain.REAL:
        domain = _domain_around(None, [low, high], scope)
    variable, value = as_function_of(name, domain, lambda inside: inside.evaluate(node.body), scope)
    result = passing_to_limit(value, lambda f: integrate(f, variable, low, high, scope.region))
    scope.trace.seams += new_divisors(value, result, scope)
    return result


def limit_value(node: tree.Limit, scope: Scope) -> Value:
    name, target = _variable_name(node.variable, scope), end_value(node.target, scope)
    parameter = scope.declarations.parameter(name)
    domain = _domain_around(name, [target], scope)
    counts = name in scope.declarations.sizes or (parameter and parameter.domain is Domain.INTEGER)
    if counts and not node.side and isinstance(target, Exact) and target.integer is not None and target.integer >= 0:
        # As in f|_{n = 2}. Only where that has no value is the whole number taken to vary smoothly.
        with suppress(UndefinedError):
            inside = scope.binding({name: target}) if name in scope.local else scope.giving({name: target})
            return inside.evaluate(node.body)
    if counts and target == INFINITY:
        domain = Domain.INTEGER
    elif isinstance(target, Exact) and 0 in scope.region.signs(target) and node.side <= 0:
        domain = Domain.REAL if parameter is None or node.side < 0 else domain
    elif domain is Domain.PROBABILITY and node.side > 0 and target == 1:
        domain = Domain.POSITIVE
    return _limit_of(name, domain, lambda inside: inside.evaluate(node.body), target, node.side, scope)


def _limit_of(
    name: Name,
    domain: Domain,
    body: Callable[[Scope], Value],
    target: Exact | Infinity,
    side: int,
    scope: Scope,
    order: int = 0,
) -> Value:
    try:
        variable, value = as_function_of(name, domain, body, scope)
    except Split as split:
        slopes = [split.form.partial(x).integer for x in split.form.variables if x.tag == f"bound {scope.depth}"]
        if not slopes or not slopes[0] or target != INFINITY or not isinstance(scope.region, Lattice):
            raise
        # Only large values matter to the limit.
        large = scope.region.at_least(split.form if slopes[0] > 0 else -split.form - 1)
        return _limit_of(name, domain, body, target, side, scope.narrowed(large), order)
    except NotWholeError:
        if target != INFINITY:
            raise
        variable, value = as_function_of(name, Domain.INTEGER, body, scope)
    if isinstance(value, Infinity) and not order:
        return value
    result = passing_to_limit(
        value, lambda f: limit(derivative(f, variable, order), variable, target, side, scope.region)
    )
    # A limit need not be continuous in the other parameters, so where its formula breaks down it is taken anew.
    for divisor in new_divisors(value, result, scope):
        scope.require(Fact(divisor, ANY_SIGN, shapes=True))
    return result
