"""Phase-type laws: the time until a finite Markov chain is absorbed (Neuts)."""

from dataclasses import dataclass
from math import factorial

from symrel.algebra.core.atom import NONNEGATIVE, NULL, POSITIVE
from symrel.algebra.core.exact import ZERO, Exact, total
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.time.exponential import matrix_exponential
from symrel.errors import InputError, OutOfReachError
from symrel.laws.law import Law


@dataclass(frozen=True)
class PhaseType(Law):
    """The law with P(B > x) = `start` exp(`rates` x) 1, for a row and a square matrix.

    >>> from symrel.algebra.core.exact import ONE
    >>> PhaseType(ExactMatrix.of([[ONE, ZERO]]), ExactMatrix.of([[-ONE, ONE], [ZERO, -ONE]])).moment(2)
    6
    """

    start: ExactMatrix
    rates: ExactMatrix

    def conditions(self) -> dict[str, list[SignConstraint]]:
        """Return what makes it a law, by what is wrong if that fails."""
        size = self.rates.order("phase-type law")
        if self.start.shape != (1, size):
            raise InputError(f"phase_type needs a row of {size} probabilities, not {self.start.describe()}")
        moves = [rate for i, row in enumerate(self.rates.rows) for j, rate in enumerate(row) if i != j]
        return {
            "a probability is negative": [SignConstraint(one, NONNEGATIVE) for one in self.start.entries],
            "the probabilities do not add up to 1": [SignConstraint(total(self.start.entries) - 1, NULL)],
            "a rate is negative": [SignConstraint(one, NONNEGATIVE) for one in (*moves, *self._exits.entries)],
            "some phases are never left": [SignConstraint((-self.rates).determinant(), POSITIVE)],
        }

    @property
    def _exits(self) -> ExactMatrix:
        return ExactMatrix.of([-total(row)] for row in self.rates.rows)

    def _at(self, u: Exact) -> ExactMatrix:
        """Return the probability of each phase at a time."""
        return self.start * matrix_exponential(self.rates * u) if u else self.start

    def transform(self, s: Exact, order: int = 0) -> Exact:
        return self.tail(s, ZERO, order)

    def convergence(self, s: Exact) -> list[SignConstraint]:
        raise OutOfReachError("where the transform of a phase-type law converges below 0 is not worked out")

    def moment(self, k: int) -> Exact:
        return (-1) ** k * self.transform(ZERO, k)

    def density(self, u: Exact) -> Exact:
        return total((self._at(u) * self._exits).entries)

    def beyond(self, u: Exact) -> Exact:
        return total(self._at(u).entries)

    def tail(self, s: Exact, u: Exact, order: int = 0) -> Exact:
        resolvent = (ExactMatrix.identity(self.rates.shape[0]) * s - self.rates).inverse()
        return (-1) ** order * factorial(order) * total((self._at(u) * resolvent ** (order + 1) * self._exits).entries)
