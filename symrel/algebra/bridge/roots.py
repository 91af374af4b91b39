"""Roots of polynomials with symbols in their coefficients, and sums over them, in SymPy."""

from collections.abc import Sequence

from flint import fmpz_mpoly
from sympy import ZZ, CRootOf, Dummy, Expr, Function, Lambda, Poly, PurePoly, RootSum, Symbol, nan


class RealRoot(Function):
    """The k-th smallest real root of a polynomial, given as k and the coefficients from the highest power down.

    It becomes a `CRootOf` once the coefficients are numbers.

    >>> a = Symbol("a")
    >>> RealRoot(2, 1, 0, -a).subs(a, 9)
    3
    """

    @classmethod
    def eval(cls, rank: Expr, *coefficients: Expr) -> Expr | None:
        if not all(coefficient.is_Rational or coefficient.is_Float for coefficient in coefficients):
            return None
        polynomial = Poly(coefficients, Dummy("x")).to_exact()
        roots = CRootOf.real_roots(polynomial)
        return roots[rank - 1] if rank <= len(roots) else nan


def sum_over_roots(body: Expr, bound: Symbol, polynomial: PurePoly) -> Expr:
    """Return a `RootSum`. Its constructor would factor the polynomial again, which takes SymPy minutes."""
    return RootSum._new(polynomial, Lambda(bound, body))


def univariate(polynomial: fmpz_mpoly, symbols: Sequence[Symbol], place: int) -> PurePoly:
    """Return a polynomial in distinct symbols as one in the symbol at some place."""
    others = [*symbols[:place], *symbols[place + 1 :]]
    by_power: dict[tuple[int], dict[tuple[int, ...], object]] = {}
    for exponents, coefficient in polynomial.terms():
        powers = list(map(int, exponents))
        by_power.setdefault((powers.pop(place),), {})[tuple(powers)] = ZZ(int(coefficient))
    domain = ZZ.poly_ring(*others) if others else ZZ
    coefficients = {k: domain.ring.from_dict(terms) if others else terms[()] for k, terms in by_power.items()}
    return PurePoly.from_dict(coefficients, symbols[place], domain=domain)
