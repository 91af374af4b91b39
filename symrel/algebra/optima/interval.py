"""The interval that a variable runs over, and the signs that a search along it rests on."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod

from symrel.algebra.analysis.certainty import certain_sign
from symrel.algebra.analysis.integral import Integral, integrate
from symrel.algebra.analysis.limit import limit
from symrel.algebra.core.atom import POSITIVE, Atom, Variable
from symrel.algebra.core.exact import ONE, Exact, exact, total
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.elementary.logarithms import vanishes_by_logarithms
from symrel.algebra.elementary.zero import is_zero, sign_of_constant
from symrel.algebra.optima.solution import End, Solution, vanishes_at_solutions
from symrel.algebra.sequences.integers import UnsettledSignError
from symrel.errors import OutOfReachError, UndefinedError


def is_null(value: Exact, region: Region) -> bool:
    """Say whether a value, which may hold roots that a search has found, is certain to be zero."""
    return is_zero(value) or vanishes_at_solutions(value, region) or vanishes_by_logarithms(value, region)


def sign_in(value: End, region: Region) -> int:
    """Return the one sign of a value on a region, or raise an `UnsettledSignError` with a factor to split it by."""
    if isinstance(value, Infinity):
        return value.sign
    if len(signs := region.signs(value)) == 1:
        return min(signs)
    if is_null(value, region):
        return 0
    if not value.variables:
        if (sign := sign_of_constant(value)) is None:
            raise OutOfReachError("two values in the search for an optimum or a solution cannot be told apart")
        return sign
    constant, factors = value.factors()
    return prod((_sign_of_factor(part, region) ** abs(k) for part, k in factors), start=1 if constant > 0 else -1)


def _sign_of_factor(factor: Exact, region: Region) -> int:
    signs = region.signs(factor)
    if (sign := min(signs) if len(signs) == 1 else certain_sign(factor, region)) is not None:
        return sign
    if not factor.variables or any(isinstance(atom, Solution) for atom in factor.all_functions()):
        raise OutOfReachError("the result depends on a sign at a root that has no closed form")
    raise UnsettledSignError(factor)


def order(first: End, second: End, region: Region) -> int:
    """Return the sign of the first value minus the second."""
    if isinstance(first, Exact) and isinstance(second, Exact):
        return sign_in(first - second, region)
    one, other = (end.sign if isinstance(end, Infinity) else 0 for end in (first, second))
    return (one > other) - (one < other)


@dataclass(frozen=True)
class Interval:
    """The values of `x` strictly between two ends, for each point of a region of the other variables."""

    x: Variable
    low: End
    high: End
    region: Region

    @property
    def inside(self) -> Region:
        """The region with the bounds on the variable."""
        gaps = ((self.low, 1), (self.high, -1))
        constraints = (
            SignConstraint(way * (exact(self.x) - end), POSITIVE) for end, way in gaps if isinstance(end, Exact)
        )
        return self.region.given(
            *(constraint for constraint in constraints if self.region.signs(constraint.value) != POSITIVE)
        )

    def cut(self, points: tuple[Exact, ...]) -> list[Interval]:
        """Return the parts between some ascending points."""
        ends = zip((self.low, *points), (*points, self.high), strict=True)
        return [replace(self, low=low, high=high) for low, high in ends]

    def limit(self, value: Exact, side: int) -> End:
        """Return the limit of a value at the lower end (`side` -1) or the upper (1)."""
        try:
            return limit(value, self.x, self.high if side > 0 else self.low, -side, self.region)
        except UndefinedError as error:
            raise OutOfReachError(f"the formula has no limit at an end of its range: {error.cause}") from error
        except OutOfReachError:
            with suppress(UndefinedError):
                if (found := self._limit_by_integrals(value, side)) is not None:
                    return found
            raise

    def _limit_by_integrals(self, value: Exact, side: int) -> End | None:
        """Take the limits of integrals and of their coefficients apart, if that leaves no indeterminate form."""
        atoms = [atom for atom in value.functions if isinstance(atom, Integral) and self.x in atom.variables]
        if not atoms or any(self.x in atom.operands[0].variables | atom.operands[1].variables for atom in atoms):
            return None
        areas: dict[Atom, Exact] = {}
        for atom in atoms:
            body, low, high = atom.operands
            if not isinstance(area := integrate(body, atom.bound, low, self.limit(high, side), self.region), Exact):
                return None
            areas[atom] = area
        if not any(atom in areas for atom in value.denominator.atoms):
            return self._limit_of_polynomial(value, areas, side)
        top, bottom = (self._limit_of_polynomial(part, areas, side) for part in (value.numerator, value.denominator))
        if top is None or not isinstance(bottom, Exact) or not (sign := sign_in(bottom, self.region)):
            return None
        return top / bottom if isinstance(top, Exact) else Infinity(top.sign * sign)

    def _limit_of_polynomial(self, value: Exact, areas: dict[Atom, Exact], side: int) -> End | None:
        finite, infinite = [], set()
        for powers, coefficient in value.collected(list(areas)).items():
            weight, end = prod(map(pow, areas.values(), powers), start=ONE), self.limit(coefficient, side)
            if isinstance(end, Exact):
                finite.append(weight * end)
            else:
                infinite.add(end.sign * sign_in(weight, self.region))
        if not infinite:
            return total(finite)
        return Infinity(min(infinite)) if infinite in ({1}, {-1}) else None
