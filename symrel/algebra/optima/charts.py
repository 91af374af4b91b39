"""The sign chart of an analytic function: all its zeros in an interval, and its signs between them.

A factor g is charted by Rolle's theorem. For a divisor c, the quotient g/c is monotone between the zeros of c and of
the Wronskian g' c - g c', so the signs of g there and at the ends place its zeros. The divisor is chosen so that the
Wronskian is simpler than g. This needs no numbers, and reaches to infinity. Where it fails, balls take over.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from symrel.algebra.algebraic.roots import real_root, real_root_count
from symrel.algebra.core.atom import POSITIVE, Function, Variable
from symrel.algebra.core.balls import narrowing
from symrel.algebra.core.exact import ONE, Exact, exact, monomial, total
from symrel.algebra.core.region import Region
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import Power
from symrel.algebra.elementary.radicals import Radical
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.elementary.zero import is_zero, reduced
from symrel.algebra.inequalities.certainty import certain_sign
from symrel.algebra.inequalities.points import bounds_of, simplest_between
from symrel.algebra.optima.bisection import brackets
from symrel.algebra.optima.closed_forms import closed_form
from symrel.algebra.optima.interval import Interval, order, sign_in
from symrel.algebra.optima.solution import solution
from symrel.algebra.sequences.integers import UnsettledSignError
from symrel.errors import OutOfReachError

# Wronskians are not taken deeper, or of longer factors, than this.
_DEEPEST = 24
_LONGEST = 300
_HIGHEST_ROOT = 12


@dataclass(frozen=True)
class Chart:
    """Ascending zeros, and one more sign than those. The sign is 0 only for a function that is 0 throughout."""

    zeros: tuple[Exact, ...]
    signs: tuple[int, ...]


def sign_chart(value: Exact, interval: Interval, depth: int = 0) -> Chart:
    """Return the chart of a value that is analytic in an interval.

    >>> from symrel.algebra.elementary.functions import exp
    >>> from symrel.algebra.core.infinity import INFINITY
    >>> x = Variable("x")
    >>> sign_chart((exact(x) - 3) * (2 * exp(-exact(x)) - 1), Interval(x, exact(0), INFINITY, Region()))
    Chart(zeros=(log(2), 3), signs=(-1, 1, -1))
    """
    if is_zero(value):
        return Chart((), (0,))
    value = reduced(value)
    constant, factors = (_with_low_degrees(value.numerator) / _with_low_degrees(value.denominator)).factors()
    fixed = exact(constant)
    for factor, power in factors:
        fixed *= ONE if interval.x in factor.variables else factor**power
    chart = Chart((), (sign_in(fixed, interval.region),))
    for factor, power in factors:
        if interval.x in factor.variables and chart.signs != (0,):
            other = _of_factor(factor, interval, depth)
            zeros, pairs = _merged(chart, other, interval.region)
            chart = other if other.signs == (0,) else Chart(zeros, tuple(a * b ** abs(power) for a, b in pairs))
    return chart


def _with_low_degrees(polynomial: Exact) -> Exact:
    """Write x^2.37 with one power, not the 37th of a 100th root, whose degree would make factoring too slow."""
    radicals = (atom for atom in polynomial.functions if isinstance(atom, Radical) and atom.degree > _HIGHEST_ROOT)
    roots = [atom for atom in radicals if signs_of(atom.radicand) == POSITIVE]
    terms = []
    for powers, term in polynomial.collected(roots).items():
        for root, power in zip(roots, powers, strict=True):
            term *= exact(Power(root.radicand, exact(power) / root.degree)) if power else ONE
        terms.append(term)
    return total(terms)


def _merged(first: Chart, second: Chart, region: Region) -> tuple[tuple[Exact, ...], list[tuple[int, int]]]:
    """Return the zeros of two charts in order, and the pair of signs on each part."""
    i = j = 0
    zeros, pairs = [], [(first.signs[0], second.signs[0])]
    while i < len(first.zeros) or j < len(second.zeros):
        if i == len(first.zeros) or j == len(second.zeros):
            later = 1 if i == len(first.zeros) else -1
        else:
            later = order(first.zeros[i], second.zeros[j], region)
        zeros.append(second.zeros[j] if later > 0 else first.zeros[i])
        i, j = i + (later <= 0), j + (later >= 0)
        pairs.append((first.signs[i], second.signs[j]))
    return tuple(zeros), pairs


def _of_factor(factor: Exact, interval: Interval, depth: int) -> Chart:
    if len(signs := interval.inside.signs(factor)) == 1:
        return Chart((), (min(signs),))
    if factor.atoms == (interval.x,):
        return _of_polynomial(factor, interval)
    try:
        return _by_rolle(factor, interval, depth)
    except UnsettledSignError:
        raise
    except OutOfReachError:
        if depth:
            raise
        with suppress(OutOfReachError):
            return _by_balls(factor, interval)
        if sign := certain_sign(factor, interval.inside):
            return Chart((), (sign,))
        raise


def _of_polynomial(factor: Exact, interval: Interval) -> Chart:
    """Chart an irreducible polynomial with rational coefficients, whose roots are simple."""
    x, region = interval.x, interval.region
    roots = [real_root(factor, x, rank + 1, region) for rank in range(real_root_count(factor, x) or 0)]
    later = [root for root in roots if order(root, interval.low, region) > 0]
    zeros = tuple(root for root in later if order(root, interval.high, region) < 0)
    first = sign_in(factor.coefficients(x)[-1], region) * (-1) ** len(later)
    return Chart(zeros, tuple(first * (-1) ** k for k in range(len(zeros) + 1)))


def _divisor(factor: Exact, x: Variable) -> Exact:
    """Return c such that the derivative of factor/c lacks a function, or a term, that the factor has."""
    slopes = {atom: derivative(exact(atom), x) for atom in factor.functions if x in atom.variables}
    for atom in reversed(slopes):
        if not any(atom in slope.all_functions() for slope in slopes.values()):
            return factor.coefficients(atom)[-1]  # a logarithm or an integral
    growing: list[Function] = [atom for atom, slope in slopes.items() if atom not in (slope / exact(atom)).atoms]
    if len(growing) < len(slopes):
        raise OutOfReachError("the zeros of a formula could not all be found")
    if not growing:
        return ONE
    outermost = [atom for atom in growing if not any(atom in slopes[one].atoms for one in growing if one != atom)]
    powers, coefficient = min(
        factor.collected(outermost).items(), key=lambda term: (x in term[1].variables, term[1].size, sum(term[0]))
    )
    return coefficient * monomial(dict(zip(outermost, powers, strict=True)))


def _moving_part(value: Exact, x: Variable) -> Exact:
    moving = ONE
    for factor, power in value.factors()[1]:
        moving *= factor**power if x in factor.variables else ONE
    return moving


def _by_rolle(factor: Exact, interval: Interval, depth: int) -> Chart:
    if depth > _DEEPEST or factor.size > _LONGEST:
        raise OutOfReachError("the zeros of a formula could not all be found")
    x, region = interval.x, interval.region
    divisor = _moving_part(_divisor(factor, x), x)
    ratio = factor / divisor
    of_divisors = sign_chart(divisor, interval, depth + 1)
    cuts, pairs = _merged(of_divisors, sign_chart(derivative(ratio, x) * divisor**2, interval, depth + 1), region)
    if of_divisors.signs == (0,):
        raise OutOfReachError("the zeros of a formula could not all be found")
    at_cut: dict[Exact, int] = {}

    def sign_at(cut: Exact) -> int:
        if cut not in at_cut:
            at_cut[cut] = sign_in(substitute(factor, {x: cut}), region)
        return at_cut[cut]

    def near_end(part: Interval, side: int, of_divisor: int) -> int:
        """Return the sign of the factor at an end of a part, or 0 if the quotient tends to 0 there."""
        end = part.high if side > 0 else part.low
        if isinstance(end, Exact) and end in cuts and (sign_at(end) or sign_in(substitute(divisor, {x: end}), region)):
            return sign_at(end)
        return of_divisor * sign_in(part.limit(ratio, side), region)

    zeros: list[Exact | Interval] = []
    signs: list[int] = []
    for part, (of_divisor, of_wronskian) in zip(interval.cut(cuts), pairs, strict=True):
        way, start = of_divisor * of_wronskian, near_end(part, -1, of_divisor)
        if isinstance(part.low, Exact) and signs and not sign_at(part.low):
            zeros.append(part.low)
        signs += [start or way] * (len(zeros) + 1 - len(signs))
        if start * way >= 0:
            # It moves away from 0, so its sign at the next cut is known without a look.
            if isinstance(part.high, Exact) and not of_divisors.zeros:
                at_cut[part.high] = signs[-1]
        elif near_end(part, 1, of_divisor) == way:
            zeros.append(part)
            signs.append(way)
    if 0 in signs:
        return Chart((), (0,))
    return _with_roots(factor, zeros, signs, interval)


def _by_balls(factor: Exact, interval: Interval) -> Chart:
    first, parts = brackets(factor, interval)
    return _with_roots(factor, list(parts), [first * (-1) ** k for k in range(len(parts) + 1)], interval)


def _with_roots(factor: Exact, zeros: list[Exact | Interval], signs: list[int], interval: Interval) -> Chart:
    """Return the chart of a factor, given each zero or an interval in which it is the only one."""
    roots = [
        zero if isinstance(zero, Exact) else _root(after * factor, zero if len(zeros) > 1 else interval)
        for zero, after in zip(zeros, signs[1:], strict=True)
    ]
    return Chart(tuple(roots), tuple(signs))


def _root(rising: Exact, interval: Interval) -> Exact:
    if (found := closed_form(rising, interval)) is not None:
        return found
    root = solution(rising, interval.x, interval.low, interval.high)
    if root.variables:
        return root
    for side, end in (("low", interval.low), ("high", interval.high)):
        if isinstance(end, Exact) and end.rational is None:
            interval = replace(interval, **{side: _between(end, root)})  # type: ignore[arg-type]
    return solution(rising, interval.x, interval.low, interval.high)


def _between(end: Exact, root: Exact) -> Exact:
    """Return a simple fraction between two constants, which is shorter to print than the first."""
    for balls in zip(narrowing(end), narrowing(root), strict=True):
        if all(ball.is_finite() for ball in balls):
            (_, low), (high, _) = sorted(map(bounds_of, balls))
            if low < high:
                return exact(simplest_between(low, high))
    return end
