"""Giving a name a new variable for the length of an operator."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from symrel.algebra.atom import ANY_SIGN, Variable
from symrel.algebra.calculus import substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.algebra.region import Fact
from symrel.formula.names import Name
from symrel.formula.values import Value

if TYPE_CHECKING:
    from symrel.formula.scope import Scope

ANY_ROOT = "bound root"


def local_variable(name: Name, domain: Domain, scope: Scope, kind: str = "bound") -> tuple[Variable, Scope]:
    variable = Variable(str(name), domain, tag=f"{kind} {scope.depth}")
    return variable, replace(scope, depth=scope.depth + 1).binding({name: exact(variable)})


def may_be_complex(value: Exact) -> bool:
    """Say whether a value depends on the variable of a `rootsum`, which runs over complex roots too."""
    return any(variable.tag.startswith(ANY_ROOT) for variable in value.variables)


@dataclass(frozen=True)
class BoundFunction:
    """The body of an operator as a function of its variable, and the conditions of the domain on that variable.

    The operator must see that they hold wherever it takes the variable. Those that its domain implies are left out.
    """

    variable: Variable
    value: Value
    conditions: tuple[Fact, ...]


def function_of(name: Name, domain: Domain, body: Callable[[Scope], Value], scope: Scope) -> BoundFunction:
    """Evaluate a body with a new variable in place of a name, in notation and models too."""
    variable = Variable(str(name), domain, tag=f"bound {scope.depth}")
    inside = replace(scope, depth=scope.depth + 1, known={})
    values = {name: exact(variable)}
    inside = inside.binding(values) if name in scope.local else inside.setting(values)
    facts = scope.trace.facts
    start = len(facts)
    try:
        value = body(inside)
    finally:
        met = facts[start:]
        facts[start:] = [fact for fact in met if variable not in fact.value.variables]
    conditions = tuple(fact for fact in met if variable in fact.value.variables)
    for fact in conditions:
        # A rate that vanishes whatever the variable is changes the model for the whole range.
        for factor, power in fact.value.factors()[1] if fact.shapes else ():
            if power > 0 and variable not in factor.variables:
                scope.require(Fact(factor, ANY_SIGN, shapes=True))
    return BoundFunction(variable, value, conditions)


def as_function_of(
    name: Name, domain: Domain, body: Callable[[Scope], Value], scope: Scope, at: Exact | None = None
) -> tuple[Variable, Value]:
    """Return the variable and value of `function_of`, and require its conditions `at` a value of the variable."""
    function = function_of(name, domain, body, scope)
    if at is not None:
        for fact in function.conditions:
            scope.require(replace(fact, value=substitute(fact.value, {function.variable: at})))
    return function.variable, function.value
