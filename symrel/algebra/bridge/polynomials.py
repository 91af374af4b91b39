"""Polynomials and their products as SymPy expressions, built in SymPy's own order without asking it to sort.

SymPy sorts the arguments of a sum or a product by `Basic.compare`, and equality depends on that order. Here only the
few distinct powers are compared so; the terms are then sorted by tuples of whole numbers.
"""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key
from operator import itemgetter
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly
from sympy import Add, Basic, Expr, Integer, Mul, Pow, Rational, S

_in_order = cmp_to_key(Basic.compare)
# The order of the kinds of first factor: 1/2, -1, other integers, other fractions, and last a symbol or a power.
_KINDS = {(1, 2): 0, (-1, 1): 1}
_INTEGER, _FRACTION, _NO_NUMBER = 2, 3, 4


def expanded(polynomial: fmpz_mpoly, symbols: Sequence[Expr], scale: fmpq | None = None) -> Expr:
    """Return a multiple of a polynomial in distinct symbols, as a sum of terms."""
    columns = list(zip(*polynomial.monoms(), strict=True))
    used = [(symbol, list(map(int, column))) for symbol, column in zip(symbols, columns, strict=True) if any(column)]
    powers = [(power_of(symbol, k), i, k) for i, (symbol, column) in enumerate(used) for k in set(column) if k]
    powers.sort(key=lambda entry: _in_order(entry[0]))
    ranks: list[dict[int, int]] = [{} for _ in used]
    for rank, (_, i, k) in enumerate(powers, 1):
        ranks[i][k] = rank
    factor_at = [S.One, *map(itemgetter(0), powers)].__getitem__
    monomials = zip(*(map(rank.get, column) for rank, (_, column) in zip(ranks, used, strict=True)), strict=True)
    coefficients: list[Any] = polynomial.coeffs()
    if scale is not None and scale != 1:
        coefficients = [scale * coefficient for coefficient in coefficients]
    if not used:
        return number(coefficients[0])
    single, products = [], []
    for coefficient, monomial in zip(coefficients, monomials, strict=True):
        order = sorted(filter(None, monomial))
        if coefficient == 1 and order:
            factors, key = tuple(map(factor_at, order)), (len(order), _NO_NUMBER, 1, 1, order)
        else:
            first = number(coefficient)
            kind = _KINDS.get((first.p, first.q), _INTEGER if first.q == 1 else _FRACTION)
            factors, key = (first, *map(factor_at, order)), (len(order) + 1, kind, first.p, first.q, order)
        if len(factors) == 1:
            single.append(factors[0])
        else:
            term = _new(Mul, *factors)
            term.is_commutative = True
            products.append((key, term))
    products.sort(key=itemgetter(0))
    return Add._from_args([*sorted(single, key=_in_order), *map(itemgetter(1), products)], True)


_new = Basic.__new__


def number(value: fmpz | fmpq) -> Expr:
    """Return a rational number."""
    if isinstance(value, fmpq):
        return Rational.from_coprime_ints(int(value.p), int(value.q))
    whole = int(value)
    if -1 <= whole <= 1:
        return Integer(whole)
    # The constructor would file each of many thousand coefficients in SymPy's cache.
    result = _new(Integer)
    result.p = whole
    return result


def power_of(base: Expr, exponent: int) -> Expr:
    """Return a whole power, not the zeroth, of a symbol or a sum."""
    if exponent == 1:
        return base
    result = _new(Pow, base, Integer(exponent))
    result.is_commutative = True
    return result


def product_of(coefficient: fmpq, powers: Iterable[Expr]) -> Expr:
    """Return a multiple of a product of powers of distinct bases."""
    factors = sorted(powers, key=_in_order)
    return Mul._from_args(factors if coefficient == 1 else [number(coefficient), *factors], True)
