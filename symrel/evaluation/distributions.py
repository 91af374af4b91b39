"""The law of a distribution at one place in a formula, and what becomes of it where its mean is set anew."""

from __future__ import annotations

from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from symrel.algebra.core.atom import NULL
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.zero import is_zero
from symrel.errors import DomainError, InputError, UndefinedError
from symrel.formula.names import Name
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Call, Node, Quotient, symbol_for, whole
from symrel.laws.general import GeneralLaw
from symrel.laws.law import Law
from symrel.laws.named import named_law

if TYPE_CHECKING:
    from symrel.evaluation.scope import Scope


@dataclass(frozen=True)
class FixedLaw(Node):
    """Stands for a named law that was worked out before a binder set a name in its arguments."""

    law: Law


@dataclass(frozen=True)
class _AmbiguousLaw(Node):
    """Stands for a named law whose mean has been set anew, which it could follow in more than one way."""

    named: Call


def law_of(name: Name, scope: Scope) -> Law:
    """Return the law of a duration: the one that `at` names, else a general one."""
    mean = next(one.mean for one in scope.declarations.distributions if one.name == name)
    match scope.given.get(name):
        case Call() as named:
            return _named(name, named, mean, scope)
        case FixedLaw(law):
            return law
        case _AmbiguousLaw(named):
            raise InputError(
                f"the mean {mean} of {name} = {plain_text(named)} is varied, which has two readings: the scale of the "
                f"law changes, or its shape does; write its arguments in terms of {mean}"
            )
    return GeneralLaw(str(name), scope.value_of(mean))


def mean_of_named_law(name: Name, scope: Scope) -> Exact | None:
    """Return the mean that a distribution gets from its law, if it has a named one. The law may itself use the mean."""
    is_named = isinstance(scope.given.get(name), Call | FixedLaw) and name not in scope.within
    return scope.law(name).moment(1) if is_named else None


def _named(name: Name, named: Call, mean: Name, scope: Scope) -> Law:
    inside = _in_arguments(name, scope)
    law, constraints = named_law(named.function, [inside.scalar(argument) for argument in named.arguments])
    for constraint in constraints:
        inside.require(constraint, f"the law of {name} has an argument outside its range")
    # Where an operator varies an argument the mean moves with it, and gets the value that `at` gives only afterwards.
    if mean in inside.trace.inputs or (mean in scope.given and not any(x.tag for x in law.moment(1).variables)):
        inside.require(SignConstraint(law.moment(1) - inside.value_of(mean), NULL), f"the mean of {name} is not {mean}")
    scope.trace.constraints += inside.trace.constraints
    scope.trace.open |= inside.trace.open
    scope.trace.inputs |= inside.trace.inputs
    return law


def _in_arguments(name: Name, scope: Scope) -> Scope:
    """Return a fresh scope for the arguments of a law, which may lead back to the formula that asked for its mean."""
    laws = [one.name for one in scope.declarations.distributions]
    return replace(scope, within=tuple(key for key in scope.within if key in laws)).entering(name).afresh()


def following_means(names: Container[Name], scope: Scope) -> Scope:
    """Return the scope in which each named law has its mean, of those that have just been given a value."""
    for one in scope.declarations.distributions:
        given = scope.given.get(one.name)
        named = given.named if isinstance(given, _AmbiguousLaw) else given
        if one.mean in names and one.name not in scope.within and isinstance(named, Call):
            is_kept = _has_mean(named, one.mean, _in_arguments(one.name, scope))
            scope = scope.giving({one.name: named if is_kept else _with_mean(named, symbol_for(one.mean))})
    return scope


def _has_mean(named: Call, mean: Name, scope: Scope) -> bool:
    with suppress(DomainError, UndefinedError):
        law, _ = named_law(named.function, [scope.scalar(argument) for argument in named.arguments])
        return is_zero(law.moment(1) - scope.value_of(mean))
    return mean in scope.trace.inputs  # the fault is the law's own, and is reported where it is used


def _with_mean(named: Call, mean: Node) -> Node:
    """Return the law of the same kind with another mean, if there is only one."""
    match named:
        case Call("exponential", _):
            return Call("exponential", (Quotient(whole(1), mean),))
        case Call("erlang", (stages, _)):
            return Call("erlang", (stages, Quotient(stages, mean)))
        case Call("deterministic", _):
            return Call("deterministic", (mean,))
    return _AmbiguousLaw(named)
