"""Gosper's algorithm, with parameters: Petkovsek, Wilf and Zeilberger, "A = B", chapters 5 and 6."""

from collections.abc import Sequence
from math import prod

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.elementary.univariate import is_rational_in
from symrel.algebra.sequences.terms import canonical, shifted

_LARGEST_SHIFT = 30


def telescope(term: Exact, others: Sequence[Exact], index: Variable) -> tuple[Exact, list[Exact]] | None:
    """Find G and constants c with term(k) = G(k + 1) - G(k) + sum of c[i] others[i](k), using few of the others.

    The others must be rational multiples of the term.

    >>> from symrel.algebra.core.domain import Domain
    >>> k = Variable("k", Domain.INTEGER)
    >>> telescope(2 * exact(k) + 1, [], k)
    (k^2, [])
    """
    k = exact(index)
    multiples = [ONE, *(canonical(other / term) for other in others)]
    common = ONE
    for multiple in multiples:
        common *= (multiple * common).denominator
    base = term / common
    ratio = canonical(shifted(base, index, k + 1) / base)
    if not is_rational_in(ratio, index):
        return None
    above, below, carried = gosper_form(ratio, index)
    below = shifted(below, index, k - 1)
    sides = [carried * multiple * common for multiple in multiples]
    degree = max(_degree(side, index) for side in sides) - max(_degree(above, index), _degree(below, index)) + 2
    unknowns = [above * (k + 1) ** power - below * k**power for power in range(degree + 1)]
    solution = _solve([*unknowns, *sides[1:]], sides[0], index)
    if solution is None:
        return None
    antidifference = canonical(
        below * total(c * k**i for i, c in enumerate(solution[: len(unknowns)])) * base / carried
    )
    constants = solution[len(unknowns) :]
    rest = total(constant * other for constant, other in zip(constants, others, strict=True))
    gap = canonical(shifted(antidifference, index, k + 1) - antidifference + rest - term)
    return None if gap else (antidifference, constants)


def _degree(polynomial: Exact, index: Variable) -> int:
    return len(polynomial.coefficients(index)) - 1


def gosper_form(ratio: Exact, index: Variable) -> tuple[Exact, Exact, Exact]:
    """Write a ratio as a(k)/b(k) c(k + 1)/c(k), where a(k) and b(k + h) are coprime for h = 0, 1, ..."""
    k, carried = exact(index), ONE
    factors = [(factor, power) for factor, power in ratio.factors()[1] if index in factor.atoms]
    tops = [factor for factor, power in factors for _ in range(power)]
    bottoms = [factor for factor, power in factors for _ in range(-power)]
    for top in tops:
        for bottom in bottoms:
            if shift := _shift_between(top, bottom, index):
                ratio *= bottom / shifted(bottom, index, k + shift)
                carried *= prod((shifted(bottom, index, k + step) for step in range(shift)), start=ONE)
                bottoms.remove(bottom)
                break
    return ratio.numerator, ratio.denominator, carried


def _shift_between(top: Exact, bottom: Exact, index: Variable) -> int:
    """Return the h > 0 for which top(k) is a multiple of bottom(k + h), else 0."""
    upper, lower = top.coefficients(index), bottom.coefficients(index)
    if len(upper) != len(lower):
        return 0
    shift = ((upper[-2] / upper[-1] - lower[-2] / lower[-1]) / (len(upper) - 1)).integer or 0
    fits = 0 < shift <= _LARGEST_SHIFT and index not in (top / shifted(bottom, index, exact(index) + shift)).atoms
    return shift if fits else 0


def _solve(columns: Sequence[Exact], side: Exact, index: Variable) -> list[Exact] | None:
    """Write one polynomial as a combination of others, giving the later ones 0 where there is a choice."""
    lists = [polynomial.coefficients(index) for polynomial in (*columns, side)]
    rows = [[one[i] if i < len(one) else ZERO for one in lists] for i in range(max(map(len, lists)))]
    pivots: dict[int, list[Exact]] = {}
    for column in range(len(columns)):
        place = next((i for i, row in enumerate(rows) if row[column]), None)
        if place is not None:
            row = rows.pop(place)
            pivots[column] = pivot = [entry / row[column] for entry in row]
            for other in (*rows, *pivots.values()):
                if other is not pivot and (multiple := other[column]):
                    other[:] = [entry - multiple * part for entry, part in zip(other, pivot, strict=True)]
    if any(row[-1] for row in rows):
        return None
    return [pivots[column][-1] if column in pivots else ZERO for column in range(len(columns))]
