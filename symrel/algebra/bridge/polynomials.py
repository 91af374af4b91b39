"""Polynomials and their products as SymPy expressions, built in SymPy's own order without asking it to sort.

SymPy sorts the arguments of a sum or a product by `Basic.compare`, and equality depends on that order. Here only the
symbols are compared so; the terms are then sorted by tuples of whole numbers.
"""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cmp_to_key
from operator import itemgetter
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly
from sympy import Add, Basic, Expr, Integer, Mul, Pow, Rational, S

_in_order = cmp_to_key(Basic.compare)
_ONE = S.One
# The order of the kinds of first factor of a term. A symbol or a power comes after any number.
_KINDS = {type(S.One): 0, type(S.Half): 1, type(S.NegativeOne): 2, Integer: 3, Rational: 4}
_NO_NUMBER = 5
_new = Basic.__new__


def expanded(polynomial: fmpz_mpoly, symbols: Sequence[Expr], scale: fmpq | None = None) -> Expr:
    """Return a multiple of a polynomial in distinct symbols, as a sum of terms."""
    coefficients: list[Any] = polynomial.coeffs()
    if scale is not None and scale != 1:
        coefficients = [(scale.p if scale.q == 1 else scale) * coefficient for coefficient in coefficients]
    if polynomial.is_constant():
        return number(coefficients[0])
    with _collection_paused():
        powers, monomials = _ranked(polynomial, symbols)
        power_at = powers.__getitem__
        single, products = [], []
        for first, monomial in zip(map(number, coefficients), monomials, strict=True):
            ranks = sorted(filter(None, monomial))
            if first is _ONE and ranks:
                factors, kind = tuple(map(power_at, ranks)), _NO_NUMBER
            else:
                factors, kind = (first, *map(power_at, ranks)), _KINDS[type(first)]
            if len(factors) == 1:
                single.append(factors[0])
            else:
                term = _new(Mul, *factors)
                term.is_commutative = True
                products.append((len(factors), kind, first.p, first.q, ranks, term))
        products.sort()
        total = Add._from_args([*sorted(single, key=_in_order), *map(itemgetter(-1), products)], True)
        del products, monomials
    return total


def _ranked(polynomial: fmpz_mpoly, symbols: Sequence[Expr]) -> tuple[list[Expr], Iterator[tuple[int | None, ...]]]:
    """Return the powers that occur, in SymPy's order from place 1, and each monomial as the places of its powers."""
    degrees, columns = polynomial.degrees(), zip(*polynomial.monoms(), strict=True)
    used = [(x, list(map(int, column))) for x, degree, column in zip(symbols, degrees, columns, strict=True) if degree]
    used.sort(key=lambda entry: _in_order(entry[0]))
    found = sorted((k > 1, i, k) for i, (_, column) in enumerate(used) for k in set(column) if k)
    places: list[dict[int, int]] = [{} for _ in used]
    for place, (_, i, k) in enumerate(found, 1):
        places[i][k] = place
    monomials = zip(*(map(place.get, column) for place, (_, column) in zip(places, used, strict=True)), strict=True)
    return [_ONE, *(power_of(used[i][0], k) for _, i, k in found)], monomials


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Keep the garbage collector from walking, again and again, over terms that form no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def number(value: fmpz | fmpq) -> Expr:
    """Return a rational number."""
    if isinstance(value, fmpq):
        return number(value.p) if value.q == 1 else Rational.from_coprime_ints(int(value.p), int(value.q))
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
