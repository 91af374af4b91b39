"""Cutting an interval at the kinks, jumps, poles and boundaries of a formula."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from symrel.algebra.core.atom import Function, Variable
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.choice import Choice, NoValue
from symrel.algebra.optima.charts import sign_chart
from symrel.algebra.optima.interval import Interval
from symrel.errors import OutOfReachError, UndefinedError

# The sign that each test is known to keep on a piece.
Known = Mapping[Exact, int]


@dataclass(frozen=True)
class Piece:
    """An interval, and the analytic formula that holds on it; None where there is no value."""

    interval: Interval
    value: Exact | None


class _NeededError(Exception):
    """The sign of a test is needed to go on."""

    def __init__(self, test: Exact) -> None:
        self.test = test


def pieces(
    value: Exact, conditions: Sequence[SignConstraint], interval: Interval, known: Known | None = None
) -> Iterator[Piece]:
    """Yield, in order, the pieces of a value that exists only where some conditions hold.

    Each test is charted once all those inside it are settled, so that it is analytic by then.
    """
    known = known or {}
    try:
        holds = all(
            _sign(constraint.value, interval.x, known, constraint.shapes) in constraint.signs
            for constraint in conditions
        )
        piece = Piece(interval, _analytic(value, interval.x, known) if holds else None)
    except UndefinedError:
        piece = Piece(interval, None)
    except _NeededError as needed:
        chart = sign_chart(needed.test, interval)
        for part, sign in zip(interval.cut(chart.zeros), chart.signs, strict=True):
            yield from pieces(value, conditions, part, {**known, needed.test: sign})
        return
    yield piece


def _sign(test: Exact, x: Variable, known: Known, must_not_vanish: bool = False) -> int:
    test = _analytic(test, x, known)
    if test not in known:
        raise _NeededError(test)
    if must_not_vanish and not known[test]:
        raise OutOfReachError("the model changes on a whole part of the range")
    return known[test]


def _analytic(value: Exact, x: Variable, known: Known) -> Exact:
    """Return the branch of a value that holds on a piece, once it is certain to be analytic there."""
    branches: dict[Function, Exact] = {}
    for atom in value.functions:
        if isinstance(atom, NoValue):
            raise UndefinedError("no case applies")
        if isinstance(atom, Choice):
            branches[atom] = _analytic(atom.branch(_sign(atom.operands[0], x, known)), x, known)
        elif x in atom.variables:
            if (plain := _with_analytic_operands(atom, x, known)) is not None:
                branches[atom] = _analytic(plain, x, known)
            else:
                _need_analytic(atom, x, known)
    if branches:
        return _analytic(value.replaced(branches), x, known)
    if x in value.denominator.variables and not _sign(value.denominator, x, known):
        raise UndefinedError("division by zero")
    return value


def _with_analytic_operands(atom: Function, x: Variable, known: Known) -> Exact | None:
    """Return a function of the branches that hold, if it has cases in its operands."""
    plain = {operand: _analytic(operand, x, known) for operand in atom.evaluated_operands}
    if all(old == new for old, new in plain.items()):
        return None
    return atom.rebuilt([plain.get(operand, operand) for operand in atom.operands])


def _need_analytic(atom: Function, x: Variable, known: Known) -> None:
    if any(_sign(constraint.value, x, known) not in constraint.signs for constraint in atom.defined_where()):
        raise UndefinedError("a function is outside its domain")
    constraints = atom.analytic_where(x)
    if constraints is None or any(
        _sign(constraint.value, x, known) not in constraint.signs for constraint in constraints
    ):
        raise OutOfReachError("the formula is not certain to be smooth in the variable that is searched")
