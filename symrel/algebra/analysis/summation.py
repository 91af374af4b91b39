"""Sums with an end that is a formula, or infinity."""

from contextlib import suppress
from math import factorial as whole_factorial
from math import prod

from symrel.algebra.analysis.certainty import has_signs
from symrel.algebra.analysis.limit import limit
from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, Function, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.core.signs import is_whole
from symrel.algebra.elementary.choice import Choice, choose
from symrel.algebra.elementary.functions import Power, binomial, exp, power
from symrel.algebra.elementary.substitution import rewrite, substitute
from symrel.algebra.elementary.univariate import is_rational_in, linear_parts
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.time.terms import STEP, ExponentialTerm, first_steps_apart, opened, terms_of
from symrel.algebra.time.totals import total_before, total_forever
from symrel.errors import OutOfReachError, UndefinedError

_COUNT = Variable("n", STEP.domain, tag="count")
# A series with factorials may start or stop this many terms away from its natural ends.
_MOST_MISSING = 50


def summation(value: Exact, k: Variable, low: Exact, high: Exact | Infinity, region: Region) -> Exact | Infinity:
    """Return the sum of a value over k from `low` to `high`, which is 0 if there is no such k.

    >>> from symrel.algebra.core.domain import Domain
    >>> from symrel.algebra.core.region import EVERYWHERE
    >>> k, p = Variable("k", Domain.INTEGER), exact(Variable("p", Domain.PROBABILITY))
    >>> summation(exact(k) * power(p, exact(k)), k, ONE, Infinity(), EVERYWHERE)
    (p)/(p^2 - 2*p + 1)
    """
    if high == Infinity(-1):
        return ZERO
    if not is_whole(low) or not (isinstance(high, Infinity) or is_whole(high)):
        raise OutOfReachError("the ends of a sum are not certain to be whole numbers")
    value = opened(value, k)
    with suppress(OutOfReachError):
        return _of_exponentials(substitute(value, {k: exact(STEP) + low}), low, high, region)
    return _of_factorials(_within_ends(value, k, low, high, region), k, low, high, region)


def _of_exponentials(value: Exact, low: Exact, high: Exact | Infinity, region: Region) -> Exact | Infinity:
    first, later = first_steps_apart(value, STEP)
    terms = terms_of(later, STEP, discrete=True)
    if isinstance(high, Infinity):
        rest = _forever(terms, region)
        return rest if isinstance(rest, Infinity) else total(first) + rest
    count = high - low + 1
    head = total(choose(count - j, ZERO, ZERO, term, region) for j, term in enumerate(first))
    count -= len(first)
    rest = total_before(terms, STEP, count, discrete=True) if 1 in region.signs(count) else ZERO
    return head + (rest if has_signs(count, NONNEGATIVE, region) else choose(count, ZERO, ZERO, rest, region))


def _forever(terms: list[ExponentialTerm], region: Region) -> Exact | Infinity:
    try:
        return total_forever(terms, STEP, True, region)
    except OutOfReachError:
        return limit(total_before(terms, STEP, exact(_COUNT), discrete=True), _COUNT, Infinity(), 0, region)


def _within_ends(value: Exact, k: Variable, low: Exact, high: Exact | Infinity, region: Region) -> Exact:
    """Take the one case that holds between the ends, as for a binomial coefficient."""
    inside = region.given(SignConstraint(exact(k) - low, NONNEGATIVE))
    if isinstance(high, Exact):
        inside = inside.given(SignConstraint(high - exact(k), NONNEGATIVE))

    def rule(atom: Function) -> Exact | None:
        if not isinstance(atom, Choice) or k not in atom.variables:
            return None
        test = atom.operands[0]
        x = k if k in test.variables else min(test.variables, key=lambda variable: variable.key, default=k)
        line, signs = linear_parts(test, x), inside.signs(test)
        if not line or line[0].rational is None or not line[0] or len(signs - {0}) != 1:
            return None
        branch = atom.branch(max(signs - {0}))
        with suppress(UndefinedError):
            if 0 not in signs or is_zero(substitute(branch - atom.branch(0), {x: -line[1] / line[0]})):
                return branch
        return None

    return rewrite(value, rule)


def _of_factorials(value: Exact, k: Variable, low: Exact, high: Exact | Infinity, region: Region) -> Exact:
    """Sum polynomials times the terms of the exponential series, or of a binomial one."""
    gaps = (linear_parts(factor, k) for factor, _ in value.denominator.factors()[1])
    shift = max((line[1].integer or 0 for line in gaps if line and line[0] == 1), default=0)
    if 0 < shift <= _MOST_MISSING:
        # Then 1/(k + 1)! becomes 1/k!.
        value, low = substitute(value, {k: exact(k) - shift}), low + shift
        high = high + shift if isinstance(high, Exact) else high
    atoms = [atom for atom in value.functions if k in atom.variables]
    (lowest, scale), *others = value.denominator.collected(atoms).items()
    if others or k in scale.variables or low.integer is None or not 0 <= low.integer <= _MOST_MISSING:
        raise OutOfReachError("no closed form is known for a sum")
    sums = []
    for powers, weight in value.numerator.collected(atoms).items():
        term = prod((exact(atom) ** (a - b) for atom, a, b in zip(atoms, powers, lowest, strict=True)), start=ONE)
        skipped = total(substitute(weight * term, {k: exact(j)}) for j in range(low.integer))
        sums.append((_whole_series(weight, term, k, high, region) - skipped) / scale)
    if isinstance(high, Infinity) or has_signs(high - low, NONNEGATIVE, region):
        return total(sums)
    return choose(high - low + 1, ZERO, ZERO, total(sums), region)


def _whole_series(weight: Exact, term: Exact, k: Variable, high: Exact | Infinity, region: Region) -> Exact:
    """Sum from 0, by writing the weight in falling powers of k. They differentiate the series."""
    ratio = substitute(term, {k: exact(k) + 1}) / term * (exact(k) + 1)
    line = linear_parts(ratio, k) if is_rational_in(ratio, k) else None
    if line is None:
        raise OutOfReachError("no closed form is known for a sum")
    slope, x = line
    # The terms are x^k/k! if there is no slope, else binomial(size, k) (-slope)^k.
    size = -x / slope if slope else ZERO
    if isinstance(high, Exact) and (not slope or size != high):
        raise OutOfReachError("a partial sum of a series has no closed form")
    if isinstance(high, Infinity) and slope and not has_signs(slope**2 - 1, NEGATIVE, region):
        raise OutOfReachError("a series is not certain to converge")
    first, sums, order = substitute(term, {k: ZERO}), [], 0
    # A power q^size in the first term joins that of the series, as in (q + p)^size.
    shared = next((a for a in first.numerator.functions if isinstance(a, Power) and a.operands[1] == size), None)
    base = shared.operands[0] if shared and slope != 1 and is_whole(size) else ONE
    first /= power(base, size)
    while weight:
        if not slope:
            moment = x**order * exp(x) / whole_factorial(order)
        elif slope == 1:
            moment = choose(size - order, ZERO, exact((-1) ** order), ZERO, region)
        else:
            moment = binomial(size, exact(order)) * (-slope * base) ** order * power(base * (1 - slope), size - order)
        sums.append(weight.replaced({k: ZERO}) * moment)
        weight, order = weight.replaced({k: exact(k) + 1}) - weight, order + 1
    return first * total(sums)
