"""The operators that bind a variable: sums, products, derivatives, integrals, limits and roots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from symrel.algebra.analysis.integral import integrate
from symrel.algebra.analysis.limit import limit
from symrel.algebra.analysis.summation import summation
from symrel.algebra.atom import ANY_SIGN, NONNEGATIVE, Variable
from symrel.algebra.calculus import derivative, substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.algebra.infinity import INFINITY, Infinity
from symrel.algebra.matrix import ExactMatrix
from symrel.algebra.region import Fact
from symrel.algebra.roots import real_root, root_sum
from symrel.algebra.sequences.integers import Lattice, Split
from symrel.algebra.sequences.sums import Sums
from symrel.errors import DivergenceError, InputError, OutOfReachError, UndefinedError
from symrel.formula import tree
from symrel.formula.matrices import matrix_literal
from symrel.formula.names import Name, plain
from symrel.formula.values import NotWholeError, Value, as_scalar, product_of, sum_of, unwrapped
from symrel.limits import enforce

if TYPE_CHECKING:
    from symrel.formula.scope import Scope, Subscript

_ANY_ROOT = "bound root"


def with_bound_variable(node: tree.Node, scope: Scope) -> Value:
    """Return the value of an operator."""
    match node:
        case tree.Repeated():
            return _repeated(node, scope)
        case tree.Derivative():
            return _derivative(node, scope)
        case tree.Integral():
            return _integral(node, scope)
        case tree.Limit():
            return _limit(node, scope)
        case tree.RootSum(body, name, polynomial):
            root, inside = _local_variable(name, Domain.REAL, scope, _ANY_ROOT)
            return root_sum(inside.scalar(body), root, _polynomial(polynomial, root, inside))
        case tree.Root(polynomial, name, rank):
            root, inside = _local_variable(name, Domain.REAL, scope)
            return real_root(_polynomial(polynomial, root, inside), root, scope.whole(rank), scope.region)
    raise InputError("a set of states stands where a value is needed")


def _polynomial(node: tree.Node, root: Variable, scope: Scope) -> Exact:
    """Return a polynomial whose roots are asked for. It has fewer where its leading coefficient is 0."""
    polynomial = scope.scalar(node)
    for leading in polynomial.numerator.coefficients(root)[-1:]:
        scope.require(Fact(leading, ANY_SIGN, shapes=True))
    return polynomial


def _local_variable(name: Name, domain: Domain, scope: Scope, kind: str = "bound") -> tuple[Variable, Scope]:
    variable = Variable(str(name), domain, tag=f"{kind} {scope.depth}")
    return variable, replace(scope, depth=scope.depth + 1).binding({name: exact(variable)})


def may_be_complex(value: Exact) -> bool:
    """Say whether a value depends on the variable of a `rootsum`, which runs over complex roots too."""
    return any(variable.tag.startswith(_ANY_ROOT) for variable in value.variables)


def as_function_of(
    name: Name, domain: Domain, body: Callable[[Scope], Value], scope: Scope, at: Exact | None = None
) -> tuple[Variable, Value]:
    """Evaluate a body with a new variable in place of a name, in notation and models too.

    Conditions that models put on the variable are taken `at` the value that it gets afterwards, if there is one.
    """
    variable = Variable(str(name), domain, tag=f"bound {scope.depth}")
    inside = replace(scope, depth=scope.depth + 1)
    values = {name: exact(variable)}
    inside = inside.binding(values) if name in scope.local else inside.setting(values)
    facts = scope.trace.facts
    start = len(facts)
    try:
        return variable, body(inside)
    finally:
        met = facts[start:]
        facts[start:] = [fact for fact in met if variable not in fact.value.variables]
        for fact in met:
            if variable in fact.value.variables:
                _carry_out(fact, variable, at, scope)


def _carry_out(fact: Fact, variable: Variable, at: Exact | None, scope: Scope) -> None:
    if at is not None:
        scope.require(replace(fact, value=substitute(fact.value, {variable: at})))
    elif fact.shapes:
        for factor, power in fact.value.factors()[1]:
            if power > 0 and variable not in factor.variables:
                scope.require(Fact(factor, ANY_SIGN, shapes=True))


def entrywise(value: Value, change: Callable[[Exact], Exact | Infinity]) -> Value:
    """Apply a function to a value, or to each entry of a matrix."""
    if isinstance(value, ExactMatrix):
        return ExactMatrix(tuple(tuple(as_scalar(change(entry)) for entry in row) for row in value.rows))
    return change(as_scalar(value))


def _passing_to_limit(value: Value, change: Callable[[Exact], Exact | Infinity]) -> Value:
    """Apply a limit or an integral. That it does not exist is no mere gap in a formula, which a claim may pass over."""
    try:
        return entrywise(value, change)
    except UndefinedError as error:
        raise DivergenceError(error.cause) from error


def _new_divisors(before: Value, after: Value, scope: Scope) -> list[Exact]:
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


def _derivative(node: tree.Derivative, scope: Scope) -> Value:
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


def _end(node: tree.Node, scope: Scope) -> Exact | Infinity:
    value = unwrapped(scope.evaluate(node))
    return value if isinstance(value, Infinity) else as_scalar(value)


def _variable_name(symbol: tree.Symbol, scope: Scope) -> Name:
    """Return the name that an integral or limit runs over, which must not be notation in use."""
    name = scope.name_of(symbol)
    is_notation = any(e.signature.covers(name) for e in scope.declarations.shaped_like(name.stem, len(name.subscripts)))
    if is_notation and name not in scope.local and not scope.declarations.can_be_given(name):
        raise InputError(f"{name} is notation, so it cannot be the variable of an integral or a limit")
    return name


def _integral(node: tree.Integral, scope: Scope) -> Value:
    name, low, high = _variable_name(node.variable, scope), _end(node.low, scope), _end(node.high, scope)
    domain = _domain_around(name, [low, high], scope)
    if domain is Domain.REAL:
        domain = _domain_around(None, [low, high], scope)
    variable, value = as_function_of(name, domain, lambda inside: inside.evaluate(node.body), scope)
    result = _passing_to_limit(value, lambda f: integrate(f, variable, low, high, scope.region))
    scope.trace.seams += _new_divisors(value, result, scope)
    return result


def _limit(node: tree.Limit, scope: Scope) -> Value:
    name, target = _variable_name(node.variable, scope), _end(node.target, scope)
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
    result = _passing_to_limit(
        value, lambda f: limit(derivative(f, variable, order), variable, target, side, scope.region)
    )
    # A limit need not be continuous in the other parameters, so where its formula breaks down it is taken anew.
    for divisor in _new_divisors(value, result, scope):
        scope.require(Fact(divisor, ANY_SIGN, shapes=True))
    return result


def _repeated(node: tree.Repeated, scope: Scope) -> Value:
    low, high = scope.scalar(node.low), _end(node.high, scope)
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
    index, inside = _local_variable(node.index, Domain.INTEGER, scope)
    value = inside.evaluate(node.body)
    ends = [exact(index) - low, *([high - exact(index)] if isinstance(high, Exact) else [])]
    between = scope.region.given(*(Fact(end, NONNEGATIVE) for end in ends))
    met = [fact for fact in scope.trace.facts if index in fact.value.variables]
    scope.trace.facts[:] = [fact for fact in scope.trace.facts if fact not in met]
    if any(fact.shapes or not between.signs(fact.value) <= fact.signs for fact in met):
        raise OutOfReachError("the domain depends on the index of a sum")
    result = _passing_to_limit(value, lambda f: summation(f, index, low, high, scope.region))
    scope.trace.seams += _new_divisors(value, result, scope)
    return result
