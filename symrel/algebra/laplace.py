"""Laplace transforms and generating functions. They are formal: a closed form is taken wherever it has a value."""

from collections.abc import Callable

from symrel.algebra.atom import POSITIVE, Variable
from symrel.algebra.calculus import substitute
from symrel.algebra.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.functions import factorial, power
from symrel.algebra.radicals import Radical
from symrel.algebra.signs import signs_of
from symrel.algebra.time.inverse import inverse
from symrel.algebra.time.response import Response
from symrel.algebra.time.system import FREQUENCY, S, resting_pole
from symrel.algebra.time.terms import STEP, Term, first_steps_apart, terms_of, transform_of_terms
from symrel.algebra.zero import divide
from symrel.errors import UndefinedError

_TIME = Variable("t", tag="laplace")


def laplace(value: Exact, t: Variable, s: Exact) -> Exact:
    """Return the integral of the value times exp(-s t) over all positive t.

    >>> t = Variable("t")
    >>> laplace(exact(t) ** 2, t, exact(Variable("s")))
    (2)/(s^3)
    """
    terms = terms_of(substitute(value, {t: exact(_TIME)}), _TIME, discrete=False)
    known, rest = _apart(terms, lambda term: solved_at(term, _TIME, s - term.growth) or _by_gamma(term, s))
    return known + _at(transform_of_terms(rest, _TIME, discrete=False), s)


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
    known, rest = _apart(terms, lambda term: solved_at(term, STEP, 1 / z) if term.growth == 1 else None)
    tail = (known + _at(transform_of_terms(rest, STEP, discrete=True), divide(ONE, z))) / z
    return total(term * z**k for k, term in enumerate(first)) + z ** len(first) * tail


def inverse_laplace(value: Exact, s: Variable, t: Exact) -> Exact:
    """Return the function of t that has a rational transform."""
    return inverse(substitute(value, {s: S}), t)


def solved_at(term: Term, t: Variable, s: Exact) -> Exact | None:
    """Return the transform of a term's one factor, if that is a chain's and one solution at s itself is safe."""
    atom = term.factors[0] if len(term.factors) == 1 and not term.degree else None
    if not isinstance(atom, Response) or atom.time != exact(t) or atom.discrete != (t == STEP):
        return None
    gap = s - resting_pole(atom.discrete)
    if not atom.signal.system.markov or signs_of(gap) != POSITIVE:
        return None
    return atom.signal.transform(s) / gap**atom.integrals


def _by_gamma(term: Term, s: Exact) -> Exact | None:
    """Return the transform of a power of t that is not whole, times an exponential."""
    if not term.factors or not all(isinstance(f, Radical) and f.radicand == exact(_TIME) for f in term.factors):
        return None
    exponent = total(ONE / factor.degree for factor in term.factors if isinstance(factor, Radical)) + term.degree
    return divide(factorial(exponent), power(s - term.growth, exponent + 1))


def _apart(terms: list[Term], method: Callable[[Term], Exact | None]) -> tuple[Exact, list[Term]]:
    results = [(term, method(term)) for term in terms]
    known = total(term.coefficient * result for term, result in results if result is not None)
    return known, [term for term, result in results if result is None]


def _at(transform: Exact, s: Exact) -> Exact:
    from symrel.algebra.limit import limit
    from symrel.algebra.region import EVERYWHERE

    try:
        return substitute(transform, {FREQUENCY: s})
    except UndefinedError:
        value = limit(transform, FREQUENCY, s, 1, EVERYWHERE)
    if not isinstance(value, Exact):
        raise UndefinedError("a transform is taken at one of its poles")
    return value
