"""Products that stay factored, because multiplied out they would be too long."""

from collections.abc import Callable, Iterable, Sequence
from math import comb, prod

from flint import arb

from symrel.algebra.core.atom import Entire, Signs
from symrel.algebra.core.exact import ONE, Exact, atoms_of, exact

# A product that might have more terms than this is held.
_LONGEST = 2000


class Factored(Entire):
    """A bracket around the operand, which arithmetic does not open."""

    deferred = True

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return kept_factored(operands[0]) if operands[0].variables else operands[0]

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return slopes[0]

    def unfolded(self) -> Exact:
        return self.operands[0]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return enclose(self.operands[0])

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(self.operands[0])


def kept_factored(value: Exact) -> Exact:
    """Put a bracket around each irreducible factor that is a sum."""
    constant, factors = value.factors()
    return prod(((part if part.atom else exact(Factored(part))) ** k for part, k in factors), start=exact(constant))


def product(values: Iterable[Exact]) -> Exact:
    """Multiply values, and keep them factored if the result would be long.

    >>> from symrel.algebra.core.atom import Variable
    >>> product(1 + exact(Variable(f"x_{i}")) for i in range(40)).size
    2
    """
    factors = list(values)
    if len(factors) > 2 and _is_long(factors):
        factors = [kept_factored(factor) for factor in factors]
    return prod(factors, start=ONE)


def _is_long(factors: list[Exact]) -> bool:
    for side in (0, 1):
        polynomials = [factor.polynomials()[side] for factor in factors if factor.rational is None]
        if sum(len(part) > 1 for part in polynomials) > 2 and prod(map(len, polynomials)) > _LONGEST:
            count = len(atoms_of(factors))
            if count > 3 and comb(sum(int(part.total_degree()) for part in polynomials) + count, count) > _LONGEST:
                return True
    return False
