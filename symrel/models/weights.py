"""The rates and probabilities of a model: few distinct values, each met many times."""

from collections.abc import Iterable

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, POSITIVE
from symrel.algebra.core.exact import ZERO, Exact, total
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.zero import is_zero
from symrel.errors import DomainError, InputError
from symrel.evaluation.scope import Scope


class Weights:
    """Checks each value once, and remembers sums and products by the identity of their operands."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        # How many values have been checked or made, each at the cost of some algebra. One in many symbols counts more.
        self.worked_out = 0
        self._checked: dict[Exact, Exact] = {}
        # An entry keeps its operands alive, so that their identities stay their own.
        self._sums: dict[tuple[int, ...], tuple[Exact, object]] = {}
        self._products: dict[tuple[int, int], tuple[Exact, object]] = {}
        self._rests: dict[int, Exact] = {}
        self._distinct_products: dict[Exact, Exact] = {}

    def rate(self, value: Exact) -> Exact:
        """Return a rate, with zero as `ZERO` itself. It is an error, or outside the domain, to be negative."""
        return self._nonnegative(value, "rate")

    def probability(self, value: Exact) -> Exact:
        """Return a probability likewise. It is at most 1 if the others that go with it make the sum 1."""
        return self._nonnegative(value, "probability")

    def _nonnegative(self, value: Exact, what: str) -> Exact:
        self.worked_out += 1 + len(value.atoms) // 4
        if value.rational is not None and value.rational > 0:
            return value
        known = self._checked.get(value)
        if known is None:
            known = ZERO if is_zero(value) else value
            if known and not _is_plainly_positive(value):
                self._scope.require(SignConstraint(value, NONNEGATIVE, shapes=True), f"the {what} {value} is negative")
            self._checked[value] = known
        return known

    def sum(self, values: Iterable[Exact]) -> Exact:
        """Add values."""
        values = tuple(values)
        key = tuple(map(id, values))
        if key not in self._sums:
            self.worked_out += 1
            self._sums[key] = total(values), values
        return self._sums[key][0]

    def product(self, first: Exact, second: Exact) -> Exact:
        """Multiply two values."""
        key = id(first), id(second)
        if key not in self._products:
            self.worked_out += 1
            # Equal products are one object, so that what they are multiplied by next is remembered too.
            value = first * second
            self._products[key] = self._distinct_products.setdefault(value, value), (first, second)
        return self._products[key][0]

    def rest(self, values: Iterable[Exact]) -> Exact:
        """Return the probability that the others leave."""
        taken = self.sum(values)
        if id(taken) not in self._rests:
            if signs_of(1 - taken) == NEGATIVE:
                raise DomainError(f"the probabilities sum to {taken}, so the `rest` is negative")
            self._rests[id(taken)] = self.probability(1 - taken)
        return self._rests[id(taken)]

    def require_one(self, values: Iterable[Exact], what: str) -> None:
        """Refuse probabilities that do not sum to exactly 1."""
        whole = self.sum(values)
        if whole.rational != 1 and not is_zero(whole - 1):
            raise InputError(f"{what} sum to {whole}, not to 1")


def _is_plainly_positive(value: Exact) -> bool:
    """Spot the usual rate, a polynomial without a minus sign, at a fraction of the cost of `signs_of`."""
    return all(atom.signs(signs_of) == POSITIVE for atom in value.atoms) and all(
        min(part.coeffs()) > 0 for part in value.polynomials()
    )
