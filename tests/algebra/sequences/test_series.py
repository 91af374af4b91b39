"""Infinite sums, against tables and mpmath."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.balls import enclose
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import exact
from symrel.algebra.core.infinity import INFINITY
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.sequences.asymptotics import Kind, scale_at
from symrel.algebra.sequences.tails import TermExpander
from symrel.algebra.sequences.terms import canonical
from symrel.errors import DivergenceError, OutOfReachError, UndefinedError
from tests.support.calculus import agree, close, number, value_of


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("sum(1/((a + k*b)*(a + (k + 1)*b)), k in 0..inf)", "1/(a*b)"),
        ("sum(ln(1 - 1/k^2), k in 2..inf)", "-ln(2)"),
        ("sum(p^k/(k*(k + 1)), k in 1..inf)", "1 + (1 - p)*ln(1 - p)/p"),
        ("sum(k*a^(2*k)/(2*k)!, k in 0..inf)", "a*sinh(a)/2"),
        ("sum((-1)^k*a^(2*k + 1)/(2*k + 1)!, k in 0..inf)", "sin(a)"),
        ("sum(binomial(2*k, k)*(p/4)^k, k in 0..inf)", "1/sqrt(1 - p)"),
        ("sum(binomial(1/2, k)*p^k, k in 0..inf)", "sqrt(1 + p)"),
        ("sum(k*binomial(k + a - 1, k)*p^a*(1 - p)^k, k in 0..inf)", "a*(1 - p)/p"),
        ("sum(p^k*sum(1/j, j in 1..k), k in 1..inf)", "-ln(1 - p)/(1 - p)"),
        ("sum(product((j + a)*p/j, j in 1..k), k in 0..inf)", "(1 - p)^(-a - 1)"),
        ("sum(binomial(a, k)*p^k, k in 0..inf)", "(1 + p)^a"),
        ("sum(1/k^4, k in 1..inf)", "pi^4/90"),
        ("sum((-1)^k/(2*k + 1)^3, k in 0..inf)", "pi^3/32"),
        ("sum(1/((3*k + 1)*(3*k + 2)), k in 0..inf)", "pi/sqrt(27)"),
        ("sum(1/(2*k + 1)^3, k in 0..inf)", "7*sum(1/k^3, k in 1..inf)/8"),
        ("sum(1/(k^2 + a), k in 0..inf)", "1/a + sum(1/((k + 1)^2 + a), k in 0..inf)"),
    ],
)
def test_closed_forms(text, truth):
    assert agree(text, truth)


@pytest.mark.parametrize(
    ("term", "low", "truth"),
    [
        ("1/k^(3/2)", 1, lambda: mpmath.zeta(1.5)),
        ("ln(k)/k^2", 1, lambda: -mpmath.zeta(2, derivative=1)),
        ("(-1)^(k + 1)/sqrt(k)", 1, lambda: mpmath.altzeta(0.5)),
        ("(-1)^k*ln(k)/k", 1, lambda: mpmath.euler * mpmath.ln2 - mpmath.ln2**2 / 2),
        ("1/(k^2 + 1)", 0, lambda: (1 + mpmath.pi * mpmath.coth(mpmath.pi)) / 2),
        ("exp(-k^2)", 0, lambda: (1 + mpmath.jtheta(3, 0, 1 / mpmath.e)) / 2),
        ("1/k!^2", 0, lambda: mpmath.besseli(0, 2)),
        ("binomial(2*k, k)/(4^k*k)", 1, lambda: mpmath.log(4)),
        ("k^(k - 1)*exp(-k)/k!", 1, lambda: 1),
        ("1/k - ln(1 + 1/k)", 1, lambda: +mpmath.euler),
        ("(99/100)^k/k^2", 1, lambda: mpmath.polylog(2, mpmath.mpf(99) / 100)),
    ],
)
def test_values_without_a_closed_form(term, low, truth):
    with mpmath.workdps(40):
        assert close(number(value_of(f"sum({term}, k in {low}..inf)")), truth())


@pytest.mark.parametrize("term", ["1/k", "1/(a*k + b)", "1/(k*ln(k))", "k!/2^k", "1/sqrt(k) - 1/k"])
def test_a_series_that_grows_without_bound(term):
    assert value_of(f"sum({term}, k in 2..inf)") == INFINITY


@pytest.mark.parametrize(
    "term", ["(-1)^k*k/(k + 1)", "a^k/k", "1/k^a", "(-2)^k/k^2", "1/(1 + t*k)^2", "binomial(2*k, k)*a^k", "1/(k - 3)^2"]
)
def test_no_value_where_convergence_is_not_certain(term):
    with pytest.raises((OutOfReachError, DivergenceError, UndefinedError)):
        value_of(f"sum({term}, k in 1..inf)")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.sampled_from(["1", "-1", "1/3", "-1/2"]),
    st.lists(st.sampled_from(["0", "1", "3", "1/2", "5/2", "1/3", "3/4", "2/5"]), min_size=2, max_size=4),
    st.integers(1, 3),
)
def test_partial_fractions_agree_with_mpmath(z, poles, low):
    value = value_of(f"sum(({z})^k/({'*'.join(f'(k + {a})' for a in poles)}), k in {low}..inf)")
    with mpmath.workdps(25):
        ratio, *offsets = (mpmath.mpf(x.numerator) / x.denominator for x in map(Fraction, (z, *poles)))
        truth = mpmath.nsum(lambda k: ratio**k / mpmath.fprod(k + a for a in offsets), [low, mpmath.inf])
    assert close(number(value), truth, 15)


PARTS = ["m + 3", "sqrt(m + 1)", "ln(m + 2)", "(m + 1)^(-3/2)", "2 + (-1)^m/(m + 1)", "2 + sin(m)", "cos(1/(m + 1))",
         "exp(1/(m + 1))", "1 + 2^(-m)", "(2*m)!/(m!^2*4^m)", "(1 + 2^m)/(3 + 2^m)", "(m + 1)^pi"]  # fmt: skip


@settings(max_examples=25, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.lists(st.sampled_from(PARTS), min_size=3, max_size=3), st.sampled_from(["{}*{} - {}", "({} + {})*{}"]))
def test_an_expansion_holds_the_term_at_every_later_index(parts, shape):
    term, m = canonical(value_of(shape.format(*(f"({part})" for part in parts)))), Variable("m", Domain.INTEGER)
    with ctx.workprec(128):
        expansion = TermExpander(m, 32, enclose).of(term).plain()
        for k in (32, 33, 101, 1000):
            signs = {Kind.ALTERNATING: (-1) ** k}
            ball = sum(c * signs.get(kind, 1) * scale_at(scale, arb(k)) for (scale, kind), c in expansion.terms.items())
            assert ball.is_finite()
            assert ball.overlaps(enclose(substitute(term, {m: exact(k)})))
