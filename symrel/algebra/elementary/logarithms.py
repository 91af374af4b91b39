"""Identities between logarithms and powers that the signs of their arguments, or radicals in them, hide."""

from contextlib import suppress

from symrel.algebra.core.atom import POSITIVE, Function, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.core.region import Region
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import Exp, Log, Power, exp, log
from symrel.algebra.elementary.radicals import Radical
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.errors import LimitError, OutOfReachError, UndefinedError

_MOST_TERMS = 24


def vanishes_by_logarithms(value: Exact, region: Region) -> bool:
    """Say whether a value is certain to be zero by the laws of logarithms and powers.

    >>> from symrel.algebra.elementary.functions import log
    >>> from symrel.algebra.elementary.radicals import root
    >>> vanishes_by_logarithms(log(root(exact(2)) + 1) + log(root(exact(2)) - 1), Region())
    True
    """
    if not any(isinstance(atom, Log | Power | Radical) for atom in value.all_functions()):
        return False
    with suppress(UndefinedError, OutOfReachError, LimitError):
        shifted, _ = _from_bounds(value, region)
        forms = (_merged(shifted.numerator, kinds) for kinds in ((Exp, Power), (Exp, Power, Radical)))
        return any(map(is_zero, forms)) or _is_logarithm_of_one(shifted)
    return False


def with_powers_merged(value: Exact, region: Region) -> Exact:
    """Return a value with its terms in x^(1/k) and x^(1/k - 1) as one, if that makes it shorter."""
    if not any(isinstance(atom, Power) and atom.variables for atom in value.functions):
        return value
    with suppress(UndefinedError, OutOfReachError, LimitError):
        shifted, changes = _from_bounds(value, region)
        merged = _merged(shifted)
        for variable, gap in reversed(changes):
            merged = substitute(merged, {variable: gap})
        return min(value, merged, key=lambda one: len(list(one.all_functions())) + one.size)
    return value


def _from_bounds(value: Exact, region: Region) -> tuple[Exact, list[tuple[Variable, Exact]]]:
    """Write k as 1 + u where k > 1, so that k - 1 is seen to be positive. Return what each u stands for too."""
    gaps = [one.value * min(one.signs) for one in region.constraints if len(one.signs) == 1 and 0 not in one.signs]
    changes: dict[Variable, Exact] = {}
    while gaps:
        gap = gaps.pop()
        for x in () if gap.functions else sorted(gap.variables & value.variables - changes.keys(), key=lambda x: x.key):
            slope = gap.partial(x)
            if x.domain is not Domain.INTEGER and x not in slope.variables and signs_of(slope) == POSITIVE:
                changes[new := Variable(x.name, tag=f"{x.tag} above its bound")] = gap
                change = {x: exact(x) + (exact(new) - gap) / slope}
                value, gaps = substitute(value, change), [substitute(one, change) for one in gaps]
                break
    return value, list(changes.items())


def _merged(value: Exact, kinds: tuple[type[Function], ...] = (Exp, Power)) -> Exact:
    """Join the terms whose products of powers have a quotient that is no such power."""
    atoms = [atom for atom in value.functions if isinstance(atom, kinds) and signs_of(exact(atom)) == POSITIVE]
    terms, below = value.numerator.collected(atoms), value.denominator.collected(atoms)
    if len(terms) > _MOST_TERMS or len(below) > 1:
        return value
    ((lowest, divisor),) = below.items()
    groups: dict[Exact, Exact] = {}
    for powers, coefficient in terms.items():
        exponent = total((k - j) * log(exact(atom)) for atom, k, j in zip(atoms, powers, lowest, strict=True))
        for other in groups:
            ratio = exp(exponent - other)
            if not any(isinstance(atom, kinds) for atom in ratio.functions):
                groups[other] += coefficient * ratio
                break
        else:
            groups[exponent] = coefficient
    return total(coefficient * exp(exponent) for exponent, coefficient in groups.items()) / divisor


def _is_logarithm_of_one(value: Exact) -> bool:
    """Say whether each coefficient of the other atoms is a sum of logarithms whose exponential is 1."""
    top = value.numerator
    others = [atom for atom in top.atoms if not isinstance(atom, Log)]
    return len(others) < len(top.atoms) and all(
        part.polynomials()[0].total_degree() == 1 and is_zero(exp(part) - 1) for part in top.collected(others).values()
    )
