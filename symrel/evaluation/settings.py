"""The value of `at(f, x = 2, B = exponential(mu))`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from symrel.algebra.core.exact import Exact
from symrel.errors import InputError
from symrel.evaluation.binding import as_dummy, two_readings
from symrel.evaluation.values import Value
from symrel.formula import tree
from symrel.formula.free_names import mentions
from symrel.formula.names import Name

if TYPE_CHECKING:
    from symrel.evaluation.scope import Scope


@dataclass(frozen=True)
class Known(tree.Node):
    """Stands in a law for an index, which has no meaning in the models that use the law."""

    value: Exact


def bound_name(symbol: tree.Symbol, scope: Scope, role: str) -> Name:
    """Return the name that an operator binds, which must not be notation in use."""
    name = scope.name_of(symbol)
    is_notation = any(e.signature.covers(name) for e in scope.declarations.shaped_like(name.stem, len(name.subscripts)))
    if is_notation and name not in scope.local and not scope.declarations.can_be_given(name):
        raise InputError(f"{name} is notation, so it cannot be {role}")
    return name


def at_value(node: tree.At, scope: Scope) -> Value:
    """Evaluate a body with other values and laws. Values are worked out outside; laws follow their parameters."""
    given = {
        bound_name(one, scope, "given a value"): value for one, value in zip(node.targets, node.values, strict=True)
    }
    means = {name: one.mean for name in given if (one := scope.declarations.distribution(name))}
    laws = {name: _with_indices_known(law, scope) for name, law in given.items() if name in means}
    formulas = {name: value for name, value in given.items() if name not in means}
    _refuse_chains(formulas, scope)
    values = {name: scope.scalar(formula) for name, formula in formulas.items()}
    for name, value in values.items():
        if name in scope.declarations.sizes:
            scope.check_domain(name, value)

    def body(inside: Scope) -> Value:
        for name, law in laws.items():
            inside = _with_law(name, law, means[name], means[name] in values, inside)
        return inside.evaluate(node.body)

    read_before = set(scope.trace.laws)
    try:
        return as_dummy(values, body, scope)
    finally:
        for entry in [entry for entry in scope.trace.laws if entry[0] in laws and entry not in read_before]:
            del scope.trace.laws[entry]


def _refuse_chains(formulas: dict[Name, tree.Node], scope: Scope) -> None:
    """Refuse `mu = 2*lambda, lambda = 1`, where mu might be 2. In a swap, only the values outside can be meant."""
    for name, formula in formulas.items():
        for other, its in formulas.items():
            if other != name and mentions(formula, other) and not any(mentions(its, one) for one in formulas):
                raise two_readings(
                    f"at gives {name} in terms of {other}, which it sets too, so there are two readings: the old "
                    f"{other} or the new; write one at inside another",
                    scope,
                )


def _with_indices_known(node: tree.Node, scope: Scope) -> tree.Node:
    for name, value in scope.local.items():
        if node == tree.symbol_for(name):
            return Known(value)
    return node.map(lambda part: _with_indices_known(part, scope))


def _with_law(name: Name, law: tree.Node, mean: Name, sets_mean: bool, scope: Scope) -> Scope:
    """Give a distribution a law. Its mean is then the law's, unless that is written in terms of the mean."""
    if sets_mean:
        return scope.giving({name: law})
    trial = replace(scope, given={key: value for key, value in scope.given.items() if key != mean}).giving({name: law})
    probe = trial.afresh()
    probe.law(name)
    inside = scope.giving({name: law, mean: scope.value_of(mean)}) if mean in probe.trace.inputs else trial
    inside.law(name)  # Its conditions are part of the domain, whether or not the body uses it.
    return inside
