"""Functions of a state, put together from closures. Whatever uses no variable is worked out once."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any, NoReturn, TypeVar

from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.core.factored import product
from symrel.errors import SymrelError

Values = tuple[int, ...]
Item = TypeVar("Item")

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(eq=False, slots=True)
class Term:
    """`at(state)` is a truth value, an int or an `fmpq`; or perhaps an `Exact`, unless the term is `rational`.

    `uses` are the places in the state that it looks at. It is `combine` of the values of its `operands`, and `kind`
    names the operation where that is of use. A condition can hold only where the places in `pins` have those values.
    It takes at least `steps` operations to work out.

    >>> x = variable(0)
    >>> guard = conjunction([comparison("=", x, constant(2)), comparison("<", summed([x, variable(1)]), constant(5))])
    >>> guard.at((2, 1)), guard.at((2, 3)), guard.pins
    (True, False, {0: 2})
    """

    at: Callable[[Values], Any]
    uses: frozenset[int] = frozenset()
    rational: bool = True
    kind: str = ""
    operands: Sequence[Term] = ()
    combine: Any = None
    pins: Mapping[int, Any] = field(default_factory=dict)
    steps: int = 0

    @property
    def is_constant(self) -> bool:
        return self.kind == "constant"

    @property
    def value(self) -> Any:
        """The value of a term that uses no variable."""
        return self.at(())

    @property
    def is_whole(self) -> bool:
        """Whether its form shows that every value is an int."""
        if self.kind in ("+", "*", "-", "min", "max"):
            return all(operand.is_whole for operand in self.operands)
        return self.kind == "variable" or (self.is_constant and type(self.value) is int)

    def parts(self, kind: str) -> list[Term]:
        """Return the terms that an operation joins into this one, however they are bracketed."""
        return [part for operand in self.operands for part in operand.parts(kind)] if self.kind == kind else [self]


def lowered(value: Any) -> Any:
    """Return a value in the quickest type that holds it."""
    if not isinstance(value, Exact) or value.rational is None:
        return value
    return int(value.rational.p) if value.rational.q == 1 else value.rational


def constant(value: Any) -> Term:
    """Return the term that is the same in every state."""
    value = lowered(value)
    return Term(lambda _: value, rational=not isinstance(value, Exact), kind="constant")


def settled(work_out: Callable[[], Any]) -> Term:
    """Return a constant. An error is put off until the value is needed, as a guard may keep it from being so."""
    try:
        return constant(work_out())
    except SymrelError as error:
        return failing(error)


def failing(error: SymrelError) -> Term:
    """Return the term that raises an error if ever its value is needed."""

    def fail(*_: object) -> NoReturn:
        raise type(error)(error.cause, error.place)

    return Term(fail, combine=fail)


def variable(place: int) -> Term:
    """Return the term that reads one place of the state."""
    return Term(operator.itemgetter(place), frozenset({place}), kind="variable")


def _composed(
    at: Callable[[Values], Any], combine: Any, operands: Sequence[Term], kind: str, rational: bool | None = None
) -> Term:
    if all(operand.is_constant for operand in operands):
        return settled(lambda: at(()))
    if rational is None:
        rational = all(operand.rational for operand in operands)
    uses = frozenset().union(*(operand.uses for operand in operands))
    always_needed = operands[:1] if kind in ("and", "or", "if", "member") else operands
    steps = 1 + sum(operand.steps for operand in always_needed) + len(always_needed) // 4
    return Term(at, uses, rational, kind, operands, combine, steps=steps)


def applied(function: Callable[..., Any], *operands: Term, kind: str = "", rational: bool | None = None) -> Term:
    """Return a function of terms. Unless told, it is rational if they all are."""
    return _composed(_application(function, operands), function, operands, kind, rational)


def _application(function: Callable[..., Any], operands: Sequence[Term]) -> Callable[[Values], Any]:
    parts = [operand.at for operand in operands]
    if len(parts) == 1:
        only = parts[0]
        return lambda state: function(only(state))
    if len(parts) != 2:
        return lambda state: function(*[part(state) for part in parts])
    first, second = parts
    if operands[1].is_constant:
        fixed = operands[1].value
        if operands[0].kind == "variable":
            place = min(operands[0].uses)
            return lambda state: function(state[place], fixed)
        return lambda state: function(first(state), fixed)
    return lambda state: function(first(state), second(state))


def summed(terms: Sequence[Term]) -> Term:
    """Return the sum of any number of terms."""
    if len(terms) > 2 and all(term.kind == "variable" for term in terms):
        read = operator.itemgetter(*(min(term.uses) for term in terms))
        return _composed(lambda state: sum(read(state)), _sum, terms, "+")
    return _gathered(terms, "+", operator.add, _sum, total)


def multiplied(terms: Sequence[Term]) -> Term:
    """Return the product of any number of terms."""
    return _gathered(terms, "*", operator.mul, lambda *values: prod(values), product)


def _sum(*values: Any) -> Any:
    return sum(values)


def _gathered(terms: Sequence[Term], kind: str, of_two: Any, of_numbers: Any, of_formulas: Any) -> Term:
    """Join terms by the quickest means. Many formulas are joined as the scope would, in less than quadratic time."""
    if len(terms) == 2:
        return applied(of_two, *terms, kind=kind)
    if all(term.rational for term in terms):
        return applied(of_numbers, *terms, kind=kind)
    return applied(lambda *values: lowered(of_formulas(map(exact, values))), *terms, kind=kind)


def comparison(relation: str, left: Term, right: Term) -> Term:
    """Compare two rational terms."""
    term = applied(COMPARISONS[relation], left, right, kind=relation)
    for one, other in ((left, right), (right, left)):
        if relation == "=" and one.kind == "variable" and other.is_constant:
            term.pins = {min(one.uses): other.value}
    return term


def negation(term: Term) -> Term:
    """Return the condition that holds where the given one does not."""
    return applied(operator.not_, term, kind="not")


def conjunction(terms: Iterable[Term]) -> Term:
    """Return the condition that all hold. They are looked at in order, as far as need be."""
    term = _joined(terms, "and")
    if term.kind == "and":
        term.pins = {place: value for operand in term.operands for place, value in operand.pins.items()}
    return term


def disjunction(terms: Iterable[Term]) -> Term:
    """Return the condition that one holds. They are looked at in order, as far as need be."""
    return _joined(terms, "or")


def _joined(terms: Iterable[Term], kind: str) -> Term:
    """Leave out the constants that change nothing; one that decides the matter stands for all."""
    neutral, operands = kind == "and", []
    for term in terms:
        if not term.is_constant:
            operands.append(term)
        elif bool(term.value) != neutral:
            return constant(not neutral)
    if len(operands) < 2:
        return operands[0] if operands else constant(neutral)
    parts = [operand.at for operand in operands]

    def at(state: Values) -> bool:
        for part in parts:
            if (not part(state)) is neutral:
                return not neutral
        return neutral

    return _composed(at, lambda *values: (all if neutral else any)(values), operands, kind)


def conditional(test: Term, then: Term, otherwise: Term) -> Term:
    """Return one of two terms, as a condition holds or not."""
    if test.is_constant:
        return then if test.value else otherwise
    holds, first, second = test.at, then.at, otherwise.at
    return _composed(
        lambda state: first(state) if holds(state) else second(state),
        lambda truth, a, b: a if truth else b,
        (test, then, otherwise),
        "if",
    )


def selected(keys: Sequence[Term], members: Mapping[Any, Term], refuse: Callable[[Any], Any]) -> Term:
    """Return the member that the values of the keys pick. `refuse` raises the error for one that is not there."""
    parts = [key.at for key in keys]
    order = {key: position for position, key in enumerate(members, len(keys))}

    def at(state: Values) -> Any:
        key = tuple([part(state) for part in parts])
        return members[key].at(state) if key in members else refuse(key)

    def combine(*values: Any) -> Any:
        key = values[: len(keys)]
        return values[order[key]] if key in order else refuse(key)

    return _composed(at, combine, [*keys, *members.values()], "member")


def may_be_nonzero(term: Term) -> Term:
    """Return a condition that fails only where a term is 0, and that takes no algebra to work out.

    It misses a 0 that comes of symbols cancelling, or out of a function that the scope evaluates.
    """
    if term.is_constant:
        return constant(bool(term.value))
    if term.rational:
        return comparison("!=", term, constant(0))
    if term.kind in ("+", "*"):
        return (disjunction if term.kind == "+" else conjunction)(map(may_be_nonzero, term.operands))
    if term.kind == "if":
        return conditional(term.operands[0], *map(may_be_nonzero, term.operands[1:]))
    return may_be_nonzero(term.operands[0]) if term.kind in ("-", "/", "^") else constant(True)


def remembered(function: Callable[[Values], Item], uses: Iterable[int]) -> Callable[[Values], Item]:
    """Return a function of the state that is worked out once for each value of the places that it uses."""
    places = sorted(uses)
    key_of: Callable[[Values], Any] = operator.itemgetter(*places) if places else lambda _: None
    known: dict[Any, Item] = {}

    def at(state: Values) -> Item:
        key = key_of(state)
        found = known.get(key)
        if found is None:
            found = known[key] = function(state)
        return found

    return at
