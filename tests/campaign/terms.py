"""Formulas that carry both their text, for symrel, and their meaning, for the oracle."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

# A fraction or a rational function, as the oracle's algebra is the same for both.
Number = Any
# The values of parameters, laws and state variables. Under "one" is the unit of the field that they lie in.
Point = Mapping[str, Any]

_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": operator.and_,
    "or": operator.or_,
}


@dataclass(frozen=True)
class Term:
    """A formula or a condition.

    >>> rate = (named("x") + 1) * 2
    >>> rate.text, rate.at({"x": 3})
    ('((x + 1) * 2)', 8)
    """

    text: str
    at: Callable[[Point], Any]

    def joined(self, sign: str, other: Term | int) -> Term:
        """Return this term and another with an operator between them."""
        right, apply = term(other), _OPERATORS[sign]
        return Term(f"({self.text} {sign} {right.text})", lambda point: apply(self.at(point), right.at(point)))

    def __add__(self, other: Term | int) -> Term:
        return self.joined("+", other)

    def __sub__(self, other: Term | int) -> Term:
        return self.joined("-", other)

    def __rsub__(self, other: int) -> Term:
        return term(other) - self

    def __mul__(self, other: Term | int) -> Term:
        return self.joined("*", other)

    def __truediv__(self, other: Term | int) -> Term:
        right = term(other)
        return Term(f"({self.text} / {right.text})", lambda point: point["one"] * self.at(point) / right.at(point))

    def __and__(self, other: Term) -> Term:
        return self.joined("and", other)

    def __or__(self, other: Term) -> Term:
        return self.joined("or", other)

    def __invert__(self) -> Term:
        return Term(f"(not {self.text})", lambda point: not self.at(point))


def named(name: str) -> Term:
    """Return a parameter or a state variable."""
    return Term(name, operator.itemgetter(name))


def term(value: Term | int) -> Term:
    """Return a whole number as a term, and a term as it is."""
    return value if isinstance(value, Term) else Term(str(value), lambda point: value)


def holds(left: Number, sign: str, right: Number) -> bool:
    """Say whether two numbers stand in a relation."""
    return bool(_OPERATORS[sign](left, right))
