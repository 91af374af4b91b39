from fractions import Fraction

import mpmath
import pytest

from symrel.algebra.analysis.series import series
from symrel.algebra.core.atom import Variable
from symrel.algebra.core.region import EVERYWHERE
from symrel.errors import OutOfReachError
from tests.support.calculus import close, number, value_of

X = Variable("x")


def unreliability(rate):
    """Return that of two stages, with this rate and the rate 2, at time 1."""
    return mpmath.expm(mpmath.matrix([[-rate, rate, 0], [0, -2, 2], [0, 0, 0]]))[0, 2]


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("b/(b + x + x^3)", lambda x: 2 / (2 + x + x**3)),
        ("ln(b + sin(x))*cos(x)", lambda x: mpmath.log(2 + mpmath.sin(x)) * mpmath.cos(x)),
        ("root(b + x, 3)*exp(exp(x))", lambda x: mpmath.cbrt(2 + x) * mpmath.exp(mpmath.exp(x))),
        ("(1 + x)^(b + x)", lambda x: (1 + x) ** (2 + x)),
        ("(3 - x)^b + max(x, 1)", lambda x: (3 - x) ** 2 + 1),
        ("realroot(w^3 + x*w - 1, w, 1)", lambda x: mpmath.findroot(lambda w: w**3 + x * w - 1, 1)),
        ("entry(exp([[-x, x, 0], [0, -b, b], [0, 0, 0]]), 1, 3)", unreliability),
    ],
)
def test_taylor_coefficients_agree_with_numerical_derivatives(text, function):
    terms = series(value_of(text), X, 3, EVERYWHERE)
    with mpmath.workdps(40):
        for k, truth in enumerate(mpmath.taylor(function, 0, 3)):
            assert close(number(terms[k], b=2) if k in terms else 0, truth)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("1/(exp(x) - 1)", {-1: 1, 0: Fraction(-1, 2), 1: Fraction(1, 12)}),
        ("(x - sin(x))/x^4", {-1: Fraction(1, 6), 1: Fraction(-1, 120)}),
        ("1/(1 + sqrt(x))", {0: 1, Fraction(1, 2): -1, 1: 1}),
        ("x + exp(-a/x)/x^7", {1: 1}),
        ("x^2", {}),
    ],
)
def test_poles_roots_and_flat_terms(text, terms):
    assert series(value_of(text), X, 1, EVERYWHERE) == terms


@pytest.mark.parametrize("text", ["x*ln(x)", "exp(1/x)", "x^a", "sin(1/x)", "exp(y/x)", "abs(y + x)", "ln(u + x)"])
def test_what_has_no_series(text):
    with pytest.raises(OutOfReachError):
        series(value_of(text), X, 2, EVERYWHERE)


def test_a_case_is_not_chosen_by_a_term_that_may_vanish():
    with pytest.raises(OutOfReachError):
        series(value_of("if(u/(u + x) > 1/2, x, 1)"), X, 1, EVERYWHERE)
