"""Integrals and sums of exponential terms, by their transform: the integral up to t has the transform F(s)/s."""

from dataclasses import replace
from math import factorial, perm, prod

from symrel.algebra.analysis.limit import continued
from symrel.algebra.core.atom import NEGATIVE, NONPOSITIVE, POSITIVE, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import Region
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.substitution import substitute, unfold
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.time.hooks import Decaying, Settling, Transformable
from symrel.algebra.time.inverse import TimeFunction, inverse
from symrel.algebra.time.response import Response, response
from symrel.algebra.time.settling import final_value, is_chain, is_tame, recurrent_classes
from symrel.algebra.time.system import FREQUENCY, S, resting_pole
from symrel.algebra.time.terms import ExponentialTerm, line_of, transform_of, transform_of_terms


def total_before(terms: list[ExponentialTerm], t: Variable, end: Exact, discrete: bool) -> Exact:
    """Return the integral from 0 to the end, or the sum over the steps before it.

    >>> total_before([ExponentialTerm(ONE, 1, ONE, ())], Variable("k"), exact(Variable("n")), discrete=True)
    (n^2 - n)/(2)
    """
    return total(term.coefficient * _total(replace(term, coefficient=ONE), t, end, discrete) for term in terms)


def _total(term: ExponentialTerm, t: Variable, end: Exact, discrete: bool) -> Exact:
    atom = term.factors[0] if len(term.factors) == 1 else None
    if isinstance(atom, Response) and atom.discrete == discrete and term.growth == resting_pole(discrete):
        slope, offset = line_of(atom.time, t)
        if not discrete or (slope == 1 and not term.degree):
            return _by_parts(atom, term.degree, slope, offset, end)
    # The factors that run backwards make it a convolution. With none, it is the convolution with 1.
    backward = [f for f in term.factors if isinstance(f, TimeFunction) and signs_of(line_of(f.time, t)[0]) == NEGATIVE]
    forward = replace(term, factors=tuple(factor for factor in term.factors if factor not in backward))
    mirrored = substitute(prod(map(exact, backward), start=ONE), {t: end - int(discrete) - exact(t)})
    result = inverse(transform_of_terms([forward], t, discrete) * transform_of(mirrored, t, discrete), end, discrete)
    return result if any(isinstance(factor, TimeFunction) for factor in term.factors) else _elementary(result)


def _elementary(value: Exact) -> Exact:
    return unfold(value) if isinstance(value.atom, TimeFunction) else value


def _by_parts(atom: Response, degree: int, slope: Exact, offset: Exact, end: Exact) -> Exact:
    def antiderivative(point: Exact) -> Exact:
        return total(
            (-1) ** j * perm(degree, j) * point ** (degree - j) / slope ** (j + 1) * integral
            for j in range(degree + 1)
            if (integral := response(atom.signal, slope * point + offset, atom.integrals + j + 1))
        )

    return antiderivative(end) - antiderivative(ZERO)


def total_forever(terms: list[ExponentialTerm], t: Variable, discrete: bool, region: Region) -> Exact | Infinity:
    """Return the integral or sum over all time, if it is certain what becomes of it."""
    results = [(term, _alone(term, t, discrete, region)) for term in terms]
    rest = [term for term, result in results if result is None]
    tame = all(is_tame(term, t, discrete, region) for term in rest)
    value = final_value(transform_of_terms(rest, t, discrete) / (S - resting_pole(discrete)), discrete, region, tame)
    if isinstance(value, Infinity):
        return value
    return value + total(term.coefficient * result for term, result in results if result is not None)


def _alone(term: ExponentialTerm, t: Variable, discrete: bool, region: Region) -> Exact | None:
    """Return the total of a term with at most one factor, where it converges and needs no poles."""
    if not term.factors and not discrete and has_signs(term.growth, NEGATIVE, region):
        return factorial(term.degree) / (-term.growth) ** (term.degree + 1)
    if len(term.factors) != 1 or term.factors[0].operands[-1] != exact(t):
        return None
    atom, steady = term.factors[0], term.growth == resting_pole(discrete)
    if isinstance(atom, Response) and is_chain(atom) and atom.discrete == discrete and not term.degree + atom.integrals:
        if steady and not recurrent_classes(atom.signal.trimmed):
            return atom.signal.transform(term.growth)
        if not discrete and has_signs(term.growth, NEGATIVE, region):
            return atom.signal.transform(-term.growth)
    if isinstance(atom, Transformable) and not discrete:
        integrable = isinstance(atom, Decaying) and atom.is_integrable() and has_signs(term.growth, NONPOSITIVE, region)
        damped = isinstance(atom, Settling) and has_signs(-term.growth, POSITIVE, region)
        if integrable or damped:
            return continued(transform_of_terms([replace(term, coefficient=ONE)], t, discrete), FREQUENCY, ZERO, region)
    return None
