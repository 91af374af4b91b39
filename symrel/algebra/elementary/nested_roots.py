"""Identities between roots that their own polynomials do not show, such as sqrt(3 + 2 sqrt(2)) = 1 + sqrt(2)."""

from collections.abc import Callable
from math import prod

from flint import arb, ctx

from symrel.algebra.core.atom import NONNEGATIVE, NONPOSITIVE, Atom
from symrel.algebra.core.balls import enclose
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.core.signs import signs_of, times
from symrel.algebra.elementary.functions import Exp, Power, exp
from symrel.algebra.elementary.radicals import Radical, root, signed_factors

_MOST_BITS = 100_000
_MOST_TERMS = 200
_MOST_ROOTS = 6
_HIGHEST_DEGREE = 6


def roots_cancel(polynomial: Exact, is_zero: Callable[[Exact], bool]) -> bool:
    """Say whether a polynomial is certain to be zero through relations of its roots, given the test for the rest."""
    roots = [atom for atom in polynomial.functions if isinstance(atom, Radical)]
    if not roots or polynomial.size > _MOST_TERMS:
        return False
    numbers = [number for atom in roots if (number := atom.radicand.rational) is not None]
    if len(numbers) == len(roots) or any(number < 0 for number in numbers):
        return False
    others = [atom for atom in polynomial.atoms if not _is_algebraic(atom)]
    if all(map(_is_algebraic, roots)):
        return all(map(_is_below_its_bound, polynomial.collected(others).values()))
    return len(roots) <= _MOST_ROOTS and _by_raising(polynomial, roots, is_zero)


def as_power(atom: Radical) -> Exact | None:
    """Return the root of an exponential or a power without the root, and that of a product as a product of roots."""
    inner = atom.radicand.atom
    if isinstance(inner, Exp):
        return exp(inner.operands[0] / atom.degree)
    sign, factors = signed_factors(atom.radicand) if signs_of(atom.radicand) == NONNEGATIVE else (0, [])
    if sign > 0 and len(factors) > 1 and all(-1 not in signs_of(factor) for factor, _ in factors):
        return prod((root(factor, atom.degree) ** k for factor, k in factors), start=ONE)
    if isinstance(inner, Power) and signs_of(inner.operands[0]) <= NONNEGATIVE:
        return exact(Power(inner.operands[0], inner.operands[1] / atom.degree))
    return None


def _is_algebraic(atom: Atom) -> bool:
    """Say whether an atom is a nest of roots of whole numbers, and so an algebraic integer."""
    return isinstance(atom, Radical) and atom.radicand.denominator == 1 and all(map(_is_algebraic, atom.radicand.atoms))


def _is_below_its_bound(value: Exact) -> bool:
    """Use that an algebraic integer of degree d, with conjugates no larger than u >= 1, is 0 or at least u^(1 - d)."""
    if not value.functions or len(signs_of(value)) == 1:
        return not value

    def largest(polynomial: Exact) -> arb:
        roots = (atom for atom in polynomial.atoms if isinstance(atom, Radical))
        sizes: dict[Atom, arb] = {atom: largest(atom.radicand).root(atom.degree) for atom in roots}
        terms = (arb(abs(c)) * prod(sizes[a] ** k for a, k in powers.items()) for c, powers in polynomial.terms())
        return sum(terms, arb(0))

    degree = prod(atom.degree for atom in set(value.all_functions()) if isinstance(atom, Radical))
    bits = degree * int((largest(value.numerator) + 2).upper().fmpq().ceil()).bit_length()
    with ctx.workprec(2 * min(bits, _MOST_BITS) + 128):
        return bits <= _MOST_BITS and abs(enclose(value.numerator)) < arb(2) ** -bits


def _is_seen_not_to_vanish(polynomial: Exact) -> bool:
    """Try one point, if that is quick, to spare the work of raising a long formula to powers."""
    if not all(isinstance(atom, Radical | Exp | Power) for atom in polynomial.all_functions()):
        return False
    variables = sorted(polynomial.variables, key=lambda variable: variable.key)
    ball = enclose(polynomial, {x: 1 / arb(k + 2) for k, x in enumerate(variables)})
    return ball > 0 or ball < 0


def _by_raising(polynomial: Exact, roots: list[Radical], is_zero: Callable[[Exact], bool]) -> bool:
    """Use that a + b r^k = 0, for an n-th root r, if (-a)^n = b^n r^(k n) and, for even n, a and b differ in sign."""
    if not any(atom.depth > 1 or -1 in signs_of(atom.radicand) for atom in roots):
        return False
    if any(atom.degree > _HIGHEST_DEGREE for atom in roots) or _is_seen_not_to_vanish(polynomial):
        return False
    inner = {part for atom in polynomial.functions for operand in atom.operands for part in operand.all_functions()}
    for atom in reversed([atom for atom in roots if atom not in inner]):
        parts = polynomial.collected([atom])
        a = parts.pop((0,), ZERO)
        if len(parts) == 1:
            (((k,), b),) = parts.items()
            if atom.degree % 2 or times(signs_of(a), signs_of(b)) <= NONPOSITIVE:
                return is_zero((-a) ** atom.degree - b**atom.degree * atom.radicand**k)
    return False
