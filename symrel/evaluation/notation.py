"""The values of notation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from symrel.algebra.core.exact import Exact
from symrel.errors import located
from symrel.evaluation.binding import as_arguments
from symrel.evaluation.values import Value
from symrel.formula.declarations import Definition, Subscript
from symrel.formula.named_states import with_states
from symrel.formula.names import Name
from symrel.formula.vocabulary import Index

if TYPE_CHECKING:
    from symrel.evaluation.scope import Scope


def notation_value(
    definition: Definition, subscripts: Sequence[Subscript], arguments: Sequence[Exact], scope: Scope
) -> Value:
    """Return the value of an entry of the notation, whose key binds its indices and arguments all at once."""
    key = (definition.key, tuple(subscripts), tuple(arguments))
    if key not in scope.known:
        signature = definition.signature
        values: dict[Name, Exact | int] = dict(zip(signature.arguments, arguments, strict=True))
        for slot, part in zip(signature.subscripts, subscripts, strict=True):
            if isinstance(slot, Index) and slot.name and not isinstance(part, str):
                values[slot.name] = part
        with located(definition.place):
            body, inside = with_states(definition.body, signature, subscripts), scope.entering(key, definition.key)
            if not arguments and not subscripts:
                inside = replace(inside, repeats=1)  # it is worked out once, however many terms use it
            if any(map(scope.declarations.can_be_given, values)):
                scope.known[key] = as_arguments(values, lambda one: one.evaluate(body), inside)
            else:
                scope.known[key] = inside.binding(values).evaluate(body)
    return scope.known[key]
