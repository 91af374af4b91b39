"""Identities that follow from equations among the conditions of a region, such as that a slope is 0."""

from collections.abc import Sequence

from symrel.algebra.core.atom import NULL
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.zero import is_zero, modulo

_MOST_EQUATIONS = 2
_LONGEST = 60


def vanishes_by_equations(value: Exact, region: Region) -> bool:
    """Say whether a value is certain to be zero by division by the equations of a region."""
    equations = [one.value.numerator for one in region.constraints if one.signs == NULL and one.value.functions]
    if not 0 < len(equations) <= _MOST_EQUATIONS or max(one.size for one in (value, *equations)) > _LONGEST:
        return False
    return _reduces(value.numerator, equations, Region(tuple(c for c in region.constraints if c.signs != NULL)))


def _reduces(polynomial: Exact, equations: Sequence[Exact], region: Region) -> bool:
    """Divide a polynomial and the other equations by one equation, in an atom whose leading coefficient is not 0."""
    if is_zero(polynomial):
        return True
    for equation in equations:
        for atom in equation.atoms:
            if 0 not in region.signs(equation.coefficients(atom)[-1]):
                others = [one for one in equations if one is not equation]
                first, *rest = (modulo(one, equation, atom).numerator for one in (polynomial, *others))
                if _reduces(first, rest, region):
                    return True
    return False
