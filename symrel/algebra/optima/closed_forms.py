"""Closed forms for a zero that is known to exist.

Each step keeps every real solution, and may add false ones. So where all but one are certain to be wrong, that one is
the zero.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import lcm

from symrel.algebra.core.atom import NEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, Atom, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, monomial
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.functions import Exp, Log, Power, exp, log
from symrel.algebra.elementary.radicals import Radical, root
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.elementary.univariate import linear_parts
from symrel.algebra.elementary.zero import reduced
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.optima.interval import Interval
from symrel.algebra.special.inverses import lambert_w
from symrel.errors import OutOfReachError, UndefinedError

_UNKNOWN = Variable("u", tag="unknown power")
_LOGARITHM = Variable("s", Domain.REAL, tag="unknown logarithm")
_HIGHEST_DEGREE = 64


class _NoClosedFormError(Exception):
    """No rule solves an equation."""


def closed_form(value: Exact, interval: Interval) -> Exact | None:
    """Return the zero of a value that has just one in an interval, where it rises through 0.

    >>> from symrel.algebra.core.infinity import INFINITY
    >>> x = Variable("x")
    >>> closed_form(1 - 2 * exp(-exact(x)), Interval(x, exact(0), INFINITY, Region()))
    log(2)
    """
    try:
        points = list(dict.fromkeys(_zeros(value, interval.x, interval.inside)))
    except (_NoClosedFormError, OutOfReachError, UndefinedError):
        return None
    for thorough in (False, True):
        if len(points) > 1:
            points = [point for point in points if not _is_wrong(point, value, interval, thorough)]
    return points[0] if len(points) == 1 else None


def _is_wrong(point: Exact, value: Exact, interval: Interval, thorough: bool) -> bool:
    """Say whether a point is certain to lie outside the interval, or where the value falls."""
    ends = ((interval.low, 1), (interval.high, -1))
    tests = [(way * (point - end), NONPOSITIVE) for end, way in ends if isinstance(end, Exact)]
    with suppress(UndefinedError, OutOfReachError):
        tests.append((reduced(substitute(derivative(value, interval.x), {interval.x: point})), NONPOSITIVE))
    if thorough:
        return any(has_signs(test, signs, interval.region) for test, signs in tests)
    return any(interval.region.signs(test) <= signs for test, signs in tests)


def _zeros(value: Exact, x: Variable, region: Region) -> Iterator[Exact]:
    if not value:
        raise _NoClosedFormError
    for factor, _ in value.numerator.factors()[1]:
        if x not in factor.variables:
            _need_nonzero(factor, region)
        elif 0 in region.signs(factor):
            yield from _zeros_of_factor(factor, x, region)


def _need_nonzero(value: Exact, region: Region) -> None:
    if not any(has_signs(value, signs, region) for signs in (POSITIVE, NEGATIVE, NONZERO)):
        raise _NoClosedFormError


def _zeros_of_factor(factor: Exact, x: Variable, region: Region) -> Iterator[Exact]:
    moving = [atom for atom in factor.atoms if x in atom.variables]
    if len(moving) == 1:
        for height in _roots(factor.coefficients(moving[0]), region):
            yield from _where_equal(moving[0], height, x, region)
        return
    if x in moving and (point := _by_lambert(factor, x, moving, region)) is not None:
        yield point
        return
    if any(region.signs(exact(atom)) != POSITIVE or not _has_plain_logarithm(atom) for atom in moving):
        raise _NoClosedFormError
    if len(terms := factor.collected(moving)) == 2:
        (first, a), (second, b) = ((monomial(dict(zip(moving, k, strict=True))), c) for k, c in terms.items())
        _need_nonzero(a, region)
        yield from _where_logarithm(log(first) - log(second), -b / a, x, region)
        return
    # The atoms may be powers of one unknown, as exp(-x/2) and exp(-x/3) are of exp(-x/6).
    logarithms = [log(exact(atom)) for atom in moving]
    ratios = [ratio for one in logarithms if (ratio := (one / logarithms[0]).rational) is not None]
    parts = lcm(*(int(ratio.q) for ratio in ratios))
    if len(ratios) < len(moving) or max(abs(ratio * parts) for ratio in ratios) > _HIGHEST_DEGREE:
        raise _NoClosedFormError
    powers = {atom: exact(_UNKNOWN) ** int((ratio * parts).p) for atom, ratio in zip(moving, ratios, strict=True)}
    for height in _zeros(factor.replaced(powers), _UNKNOWN, region):
        yield from _where_logarithm(logarithms[0] / parts, height, x, region)


def _by_lambert(factor: Exact, x: Variable, moving: list[Atom], region: Region) -> Exact | None:
    """Solve (a + b x) exp(k x + m) = c as y exp(y) = z, for y = k (x + a/b), if y is certain to be above -1."""
    if set(moving) == {x, Log(exact(x))}:
        s = exact(_LOGARITHM)
        equation = factor.replaced({x: exp(s), Log(exact(x)): s}).numerator
        inner = _by_lambert(equation, _LOGARITHM, [_LOGARITHM, Exp(-s)], region)
        return None if inner is None else exp(inner)
    wave = moving[-1]
    if len(moving) != 2 or not isinstance(wave, Exp) or len(terms := factor.collected([wave])) != 2:
        return None
    ((i,), constant), ((j,), varying) = sorted(terms.items(), key=lambda term: x in term[1].variables)
    line, exponent = linear_parts(varying, x), linear_parts((j - i) * wave.operands[0], x)
    if x in constant.variables or line is None or exponent is None:
        return None
    (b, a), (k, m) = line, exponent
    _need_nonzero(b * k, region)
    z = -constant * k / b * exp(k * a / b - m)
    is_principal = has_signs(z, POSITIVE, region) or region.signs(k * (exact(x) + a / b) + 1) == POSITIVE
    return lambert_w(z) / k - a / b if is_principal else None


def _has_plain_logarithm(atom: Atom) -> bool:
    return isinstance(atom, Variable | Exp | Power | Radical)


def _roots(coefficients: list[Exact], region: Region) -> list[Exact]:
    """Return the real roots of a linear or quadratic polynomial, or of one with two terms."""
    constant, *middle, leading = coefficients
    _need_nonzero(leading, region)
    try:
        if not any(middle):
            size = root(-constant / leading, len(middle) + 1)
            return [size, -size] if len(middle) % 2 else [size]
        if len(middle) == 1:
            spread = root(middle[0] ** 2 - 4 * leading * constant)
            return [(way * spread - middle[0]) / (2 * leading) for way in (1, -1)]
    except UndefinedError:
        return []
    raise _NoClosedFormError


def _where_equal(atom: Atom, height: Exact, x: Variable, region: Region) -> Iterator[Exact]:
    if isinstance(atom, Variable):
        yield height
    elif isinstance(atom, Log):
        yield from _zeros(atom.operands[0] - exp(height), x, region)
    elif isinstance(atom, Radical):
        if atom.degree % 2 or region.signs(height) != NEGATIVE:
            yield from _zeros(atom.radicand - height**atom.degree, x, region)
    elif isinstance(atom, Exp) or (isinstance(atom, Power) and region.signs(atom.operands[0]) == POSITIVE):
        exponent = atom.operands[0] if isinstance(atom, Exp) else atom.operands[1] * log(atom.operands[0])
        yield from _where_logarithm(exponent, height, x, region)
    else:
        raise _NoClosedFormError


def _where_logarithm(exponent: Exact, height: Exact, x: Variable, region: Region) -> Iterator[Exact]:
    """Yield the solutions of exp(exponent) = height."""
    if 1 in region.signs(height):
        yield from _zeros(exponent - log(height), x, region)
