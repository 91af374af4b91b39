"""What the special functions share."""

from collections.abc import Callable
from typing import ClassVar

from flint import arb

from symrel.algebra.core.atom import Function, Variable
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.infinity import Infinity


class Special(Function):
    """A function that is kept as it was written, and printed as a call of `name`.

    So erf and erfc are two atoms, each with its own signs and accurate values. `in_common_terms` relates them.
    """

    name: ClassVar[str]

    def moves_by_last_operand(self, variable: Variable) -> bool:
        """Say whether a variable is in the last operand, and in no other."""
        return variable in self.variables and not any(variable in part.variables for part in self.operands[:-1])

    def near(self, end: Exact | Infinity) -> Exact | None:
        """Return a form that shows its order of growth, as the last operand tends to a point where it has no series."""
        return None

    def equivalent(self, end: Exact | Infinity) -> Exact | None:
        """Return a value whose ratio to it tends to 1, at a point where it has no form with a series."""
        return None


def monotone(function: Callable[[arb], arb], ball: arb) -> arb:
    """Return the range of a monotone function on a ball. On a wide one that is far tighter than Arb's own bound."""
    if not ball.is_finite():
        return arb.nan()
    if ball.rel_accuracy_bits() > 60:
        return function(ball)
    return function(ball.lower()).union(function(ball.upper()))
