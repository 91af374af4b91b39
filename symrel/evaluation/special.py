"""The value of a special function in a formula."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from symrel.algebra.analysis.limit import limit
from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import exact
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.special.table import SPECIAL_FUNCTIONS
from symrel.evaluation.values import Value, as_scalar

if TYPE_CHECKING:
    from symrel.evaluation.scope import Scope

_LARGE = Variable("x", tag="large argument")


def special_value(function: str, values: Sequence[Value], scope: Scope) -> Value:
    """Return the value, or the limit if the last argument is infinite. The function's domain narrows the claim's."""
    definition, last = SPECIAL_FUNCTIONS[function], values[-1]
    arguments = [
        *map(as_scalar, values[:-1]),
        last.sign * exact(_LARGE) if isinstance(last, Infinity) else as_scalar(last),
    ]
    value = definition.value(*arguments)
    for constraint in definition.domain(*arguments):
        if _LARGE not in constraint.value.variables:
            scope.require(constraint, f"an argument of {function} is outside its domain")
    return limit(value, _LARGE, INFINITY, 0, scope.region) if isinstance(last, Infinity) else value
