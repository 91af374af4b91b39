"""Real root isolation: disjoint rational intervals, each with one zero of the given polynomials."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flint import ctx, fmpq, fmpz_poly

from symrel.algebra.core.exact import Exact
from symrel.algebra.inequalities.points import Ends, bounds_of


@dataclass(frozen=True)
class Zero:
    """An interval around a zero; its ends are equal for a rational one.

    Where it is known, `polynomial` is the irreducible one whose `rank`-th smallest real zero this is.
    """

    low: fmpq
    high: fmpq
    polynomial: fmpz_poly | None = None
    rank: int = 1


def univariate(value: Exact) -> tuple[fmpz_poly, fmpz_poly]:
    """Return the numerator and denominator of a rational function of at most one atom."""
    if value.rational is not None:
        return fmpz_poly([value.rational.p]), fmpz_poly([value.rational.q])
    parts = []
    for part in value.polynomials():
        terms = {int(power): coefficient for (power,), coefficient in part.terms()}
        parts.append(fmpz_poly([terms.get(power, 0) for power in range(max(terms) + 1)]))
    return parts[0], parts[1]


def isolate(values: Iterable[Exact]) -> list[Zero]:
    """Return the real zeros and poles of rational functions of one variable, in order, in disjoint intervals."""
    parts = [part for value in values if value.atoms for part in univariate(value)]
    factors = {str(factor): factor for part in parts for factor, _ in part.factor()[1]}
    precision = 96
    while True:
        zeros = sorted((zero for part in factors.values() for zero in _zeros(part, precision)), key=lambda z: z.low)
        if all(first.high < second.low for first, second in pairwise(zeros)):
            return zeros
        precision *= 2


def _zeros(polynomial: fmpz_poly, precision: int) -> list[Zero]:
    if polynomial.degree() == 1:
        zero = fmpq(-polynomial[0], polynomial[1])
        return [Zero(zero, zero, polynomial)]
    with ctx.workprec(precision):
        roots: Any = polynomial.complex_roots()  # The stubs leave out the multiplicities.
        intervals = sorted(bounds_of(root.real) for root, _ in roots if root.imag.is_zero())
    return [Zero(low, high, polynomial, rank) for rank, (low, high) in enumerate(intervals, 1)]


def gaps(zeros: Iterable[Zero], ends: Ends = (None, None)) -> list[Ends]:
    """Return the open intervals that are left between two ends when the zeros are taken out."""
    low, high = ends
    found: list[Ends] = []
    for zero in sorted(zeros, key=lambda zero: zero.low):
        if high is not None and zero.low >= high:
            break
        if low is None or low < zero.low:
            found.append((low, zero.low))
        low = zero.high if low is None else max(low, zero.high)
    return [*found, (low, high)] if low is None or high is None or low < high else found
