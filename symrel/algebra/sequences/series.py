"""Infinite sums. One is given a finite value only where it is certain to converge."""

from contextlib import suppress

from symrel.algebra.analysis.certainty import has_signs
from symrel.algebra.analysis.limit import limit
from symrel.algebra.core.atom import NEGATIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ZERO, Exact, exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.elementary.functions import exp, power
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.elementary.univariate import is_rational_in
from symrel.algebra.sequences.gosper import gosper_form
from symrel.algebra.sequences.stretches import Tail
from symrel.algebra.sequences.terms import as_exponentials, canonical, kinds_of, need, shifted, value_at
from symrel.algebra.time.terms import STEP
from symrel.algebra.time.totals import total_before, total_forever
from symrel.errors import DivergenceError, OutOfReachError, UndefinedError

_COUNT = Variable("n", Domain.INTEGER, tag="count")
_Z = Variable("z", Domain.REAL, tag="series")


def infinite_sum(body: Exact, tail: Tail) -> Exact | Infinity:
    """Return the sum of a term that keeps one form from the start of a tail on."""
    if terms := as_exponentials(body, tail.index, tail.low):
        try:
            with suppress(OutOfReachError):
                return total_forever(terms, STEP, True, tail.outside)
            return limit(total_before(terms, STEP, exact(_COUNT), discrete=True), _COUNT, INFINITY, 0, tail.outside)
        except UndefinedError as error:
            raise DivergenceError(error.cause) from error
    return total(_hypergeometric(piece, tail) for piece in kinds_of(body, tail.index))


def _hypergeometric(term: Exact, tail: Tail) -> Exact:
    """Sum a polynomial w times the terms c_j z^j of the exponential or a binomial series f, as w(z d/dz) f(z)."""
    index, k, unknown = tail.index, exact(tail.index), "no closed form is known for a sum"
    ratio = canonical(shifted(term, index, k + 1) / term)
    need(is_rational_in(ratio, index), unknown)
    above, below, weight = gosper_form(ratio, index)
    uppers, lowers = above.coefficients(index), below.coefficients(index)
    need(len(lowers) == 2 and len(uppers) <= 2, unknown)
    z, shift = uppers[-1] / lowers[1], lowers[0] / lowers[1] - 1
    need(len(uppers) == 1 or has_signs(z**2 - 1, NEGATIVE, tail.outside), "a series is not certain to converge")
    series = exp(exact(_Z)) if len(uppers) == 1 else power(1 - exact(_Z), shift - uppers[0] / uppers[1])
    first = value_at(term / weight, index, -shift, tail.outside)
    need(first is not None, unknown)
    moments = []
    for coefficient in shifted(weight, index, k - shift).coefficients(index):
        moments.append(coefficient * series)
        series = exact(_Z) * derivative(series, _Z)
    whole = (first or ZERO) * substitute(total(moments), {_Z: z})
    return whole - tail.finite_sum(shifted(term, index, k - shift), ZERO, tail.low + shift - 1)
