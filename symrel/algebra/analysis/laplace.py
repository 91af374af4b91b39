"""Laplace transforms and generating functions. The closed forms are formal; `convergence` says where they hold."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from symrel.algebra.analysis.certainty import has_signs
from symrel.algebra.analysis.integral import Integral, integrate
from symrel.algebra.analysis.limit import continued
from symrel.algebra.core.atom import POSITIVE, Function, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.core.regularity import analytic_where
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import exp
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.univariate import factors_in, is_rational_in
from symrel.algebra.elementary.zero import divide
from symrel.algebra.time.hooks import Decaying, Settling
from symrel.algebra.time.inverse import inverse
from symrel.algebra.time.response import Response
from symrel.algebra.time.settling import is_tame, routh_column
from symrel.algebra.time.system import FREQUENCY, S, resting_pole
from symrel.algebra.time.terms import STEP, ExponentialTerm, first_steps_apart, terms_of, transform_of_terms
from symrel.algebra.time.totals import total_forever
from symrel.errors import OutOfReachError, UndefinedError

_TIME = Variable("t", tag="laplace")
_DAMPING = exact(Variable("s", tag="damping"))


def laplace(value: Exact, t: Variable, s: Exact) -> Exact:
    """Return the integral of the value times exp(-s t) over all positive t.

    >>> t = Variable("t")
    >>> laplace(exact(t) ** 2, t, exact(Variable("s")))
    (2)/(s^3)
    """
    value = substitute(value, {t: exact(_TIME)})
    try:
        terms = terms_of(value, _TIME, discrete=False)
        known, rest = _apart(terms, lambda term: _solved_at(term, _TIME, s - term.growth))
        transform = transform_of_terms(rest, _TIME, discrete=False)
    except OutOfReachError:
        integral = integrate(value * exp(-s * exact(_TIME)), _TIME, ZERO, INFINITY, EVERYWHERE)
        if isinstance(integral, Infinity):
            raise UndefinedError("a Laplace transform does not converge") from None
        return integral
    return known + continued(transform, FREQUENCY, s, EVERYWHERE)


def generating(value: Exact, n: Variable, z: Exact) -> Exact:
    """Return the sum of the value times z^n over n = 0, 1, 2, ...

    >>> n = Variable("n")
    >>> generating(exact(n), n, exact(Variable("z")))
    (z)/(z^2 - 2*z + 1)
    """
    if not z:
        return substitute(value, {n: ZERO})
    first, later = first_steps_apart(value, n)
    terms = terms_of(later, STEP, discrete=True)
    known, rest = _apart(terms, lambda term: _solved_at(term, STEP, 1 / z) if term.growth == 1 else None)
    transform = transform_of_terms(rest, STEP, discrete=True)
    tail = (known + continued(transform, FREQUENCY, divide(ONE, z), EVERYWHERE)) / z
    return total(term * z**k for k, term in enumerate(first)) + z ** len(first) * tail


def convergence(value: Exact, t: Variable, point: Exact, region: Region) -> Iterator[SignConstraint]:
    """Yield the conditions for a Laplace transform to converge at a point, or a generating function if t is whole.

    All poles of the transform must lie to the left of s, or within 1/|z| of 0, which Routh's table tells.

    >>> t, s = Variable("t"), exact(Variable("s"))
    >>> [constraint.value for constraint in convergence(exp(2 * exact(t)), t, s, EVERYWHERE)]
    [s - 2]
    """
    discrete = t.domain is Domain.INTEGER
    if discrete and not point:
        return
    value, t = (first_steps_apart(value, t)[1], STEP) if discrete else (substitute(value, {t: exact(_TIME)}), _TIME)
    try:
        terms = terms_of(value, t, discrete)
        damped = [replace(one, growth=one.growth * point if discrete else one.growth - point) for one in terms]
        unsure = [one for one in damped if not _is_damped(one, t, discrete, region)]
        transform = transform_of_terms(unsure, t, discrete)
    except OutOfReachError:
        if discrete:
            raise
        return  # Then `laplace` integrates, which gives only what converges.
    if not is_rational_in(transform, FREQUENCY):
        # The transform of a law that keeps to s >= 0 by itself may stand for any s that can be positive.
        is_guarded = any(0 in constraint.signs for constraint in analytic_where(transform, FREQUENCY))
        if not is_guarded or not all(-1 in region.signs(one.growth) for one in unsure):
            total_forever(unsure, t, discrete, region)  # It is out of reach, unless it is certain to converge.
        return
    for factor, _ in factors_in(transform.denominator, FREQUENCY):
        for entry in routh_column(factor, discrete):
            if not has_signs(entry, POSITIVE, region):
                yield SignConstraint(entry, POSITIVE)


def _is_damped(term: ExponentialTerm, t: Variable, discrete: bool, region: Region) -> bool:
    """Say whether a term is a decaying exponential times factors that grow no faster than a power."""
    others = tuple(factor for factor in term.factors if not _grows_slowly(factor, region))
    return term.growth != resting_pole(discrete) and is_tame(replace(term, factors=others), t, discrete, region)


def _grows_slowly(atom: Function, region: Region) -> bool:
    """Say whether a function that is known by its transform has that at every positive s."""
    if not isinstance(atom, Integral):
        return isinstance(atom, Settling) or (isinstance(atom, Decaying) and atom.is_integrable())
    terms = terms_of(atom.operands[0], atom.bound, discrete=False)
    return all(_is_damped(replace(one, growth=one.growth - _DAMPING), atom.bound, False, region) for one in terms)


def inverse_laplace(value: Exact, s: Variable, t: Exact) -> Exact:
    """Return the function of t that has a rational transform."""
    return inverse(substitute(value, {s: S}), t)


def _solved_at(term: ExponentialTerm, t: Variable, s: Exact) -> Exact | None:
    """Return the transform of a term's one factor, if that is a chain's and one solution at s itself is safe."""
    atom = term.factors[0] if len(term.factors) == 1 and not term.degree else None
    if not isinstance(atom, Response) or atom.time != exact(t) or atom.discrete != (t == STEP):
        return None
    gap = s - resting_pole(atom.discrete)
    if not atom.signal.system.markov or signs_of(gap) != POSITIVE:
        return None
    return atom.signal.transform(s) / gap**atom.integrals


def _apart(
    terms: list[ExponentialTerm], method: Callable[[ExponentialTerm], Exact | None]
) -> tuple[Exact, list[ExponentialTerm]]:
    results = [(term, method(term)) for term in terms]
    known = total(term.coefficient * result for term, result in results if result is not None)
    return known, [term for term, result in results if result is None]
