"""Telling early, and whatever the speed of the machine, that a result is too long to show."""

from contextlib import suppress

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import Exact
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.time.inverse import RootSum
from symrel.claims.closed_form import closed_form
from symrel.claims.witness import point_from
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError
from symrel.evaluation.values import Value
from symrel.formula.compose import length
from symrel.formula.parts import with_named_roots
from symrel.formula.tree import Node
from symrel.models.descriptions import BlockDiagram
from symrel.paper.document import Values
from symrel.writing.express import express

# Past so many terms, a polynomial is not worth factoring to see whether it is short after all.
_HOPELESS_TERMS = 20_000


class TooLongError(OutOfReachError):
    """A result has too many symbols and signs to show."""

    @staticmethod
    def past(most: int) -> "TooLongError":
        """Return the error for a formula that is longer than this."""
        return TooLongError(f"it has more than {most:,} symbols and signs")


def is_longer(value: Value, evaluator: Evaluator, most: int) -> bool:
    """Say whether the closed form of a value has more than so many symbols and signs."""
    closed = closed_form(value)
    entries = closed.entries if isinstance(closed, ExactMatrix) else [closed] if isinstance(closed, Exact) else []
    # The operands of a sum over roots are slow to write out, and each of their terms takes a symbol and a sign.
    sums = {atom for entry in entries for atom in entry.functions if isinstance(atom, RootSum)}
    inner_terms = sum(operand.size for atom in sums for operand in atom.operands)
    if 2 * inner_terms > most or sum(entry.size for entry in entries) > max(most, _HOPELESS_TERMS):
        return True
    display, parts = with_named_roots(express(closed), evaluator.spec.vocabulary)
    return length(display) + sum(length(part) for _, part in parts) > most


def grows_longer(evaluator: Evaluator, formula: Node, at: Values, most: int) -> bool:
    """Say whether a formula is too long even while some of its parameters are numbers.

    They are made symbols one at a time, so that no trial costs much more than one that was short enough.
    """
    diagrams = (model for model in evaluator.spec.models.values() if isinstance(model, BlockDiagram))
    if any(unit.life for model in diagrams for unit in model.units):
        return False  # A fraction for the shape of a law brings high roots, which cost more than a symbol does.
    scope = evaluator.scope(at)
    number_for = point_from({}, scope.declarations, seed=1)
    symbolic: list[Variable] = []

    def number_unless_symbolic(variable: Variable) -> Exact | None:
        return None if variable in symbolic else number_for(variable)

    with suppress(InputError, OutOfReachError):  # A trial that fails says nothing of the formula itself.
        while True:
            trial = scope.assuming(scope.region, number_unless_symbolic)
            value = trial.evaluate(formula)
            if len(symbolic) > 1 and is_longer(value, evaluator, most):
                return True
            numeric = [variable for variable in trial.trace.open if variable not in symbolic]
            if len(numeric) <= 1:
                break
            symbolic.append(numeric[0])
    return False
