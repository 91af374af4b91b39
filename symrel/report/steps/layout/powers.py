"""Writing a rational function by the powers of one variable, as a transform is written."""

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.elementary.univariate import factors_in
from symrel.formula import tree
from symrel.formula.compose import added, divided, multiplied, negated, raised
from symrel.formula.tree import Node
from symrel.writing.express import express


def by_powers(value: Exact, x: Variable) -> Node:
    """Return a rational function factored, each factor by falling powers of s, or by rising powers of a marker z.

    >>> from symrel.formula.printers.plain import plain_text
    >>> a, s = exact(Variable("a")), Variable("s")
    >>> plain_text(by_powers(a / ((a + exact(s)) ** 2 + a), s))
    'a/(s**2 + 2*a*s + a*(a + 1))'
    """
    sides: list[list[Node]] = [[], []]
    for side, sign, polynomial in zip(sides, (1, -1), (value.numerator, value.denominator), strict=True):
        for factor, power in sorted(factors_in(polynomial, x), key=lambda pair: pair[0].size):
            factor = with_plain_lead(factor, x)
            side.append(raised(polynomial_in(factor, x), power))
            value /= factor ** (sign * power)
    return with_constant(value, *sides)


def with_constant(constant: Exact, above: list[Node], below: list[Node]) -> Node:
    """Return a constant times some factors over others, as one fraction."""
    written = express(constant)
    is_negative = isinstance(written, tree.Negative)
    size = negated(written) if is_negative else written
    top, bottom = (size.numerator, [size.denominator]) if isinstance(size, tree.Quotient) else (size, [])
    if not below and bottom and len(above) == 1:
        result = multiplied([size, *above])
    else:
        result = divided(multiplied([top, *above]), multiplied([*bottom, *below]))
    return negated(result) if is_negative else result


def with_plain_lead(polynomial: Exact, x: Variable) -> Exact:
    """Return a polynomial or its negative, whichever is written without a minus sign in front."""
    return -polynomial if isinstance(express(_terms(polynomial, x)[0][1]), tree.Negative) else polynomial


def polynomial_in(polynomial: Exact, x: Variable) -> Node:
    """Return a polynomial with one term for each power."""
    letter = express(exact(x))
    return added(multiplied([express(c), *[raised(letter, k)] * bool(k)]) for k, c in _terms(polynomial, x))


def _terms(polynomial: Exact, x: Variable) -> list[tuple[int, Exact]]:
    terms = [(k, c) for k, c in enumerate(polynomial.coefficients(x)) if c]
    return terms if x.domain is Domain.PROBABILITY else terms[::-1]
