"""Inequalities that are known from calculus, and random ones judged by SymPy and mpmath."""

from fractions import Fraction
from itertools import count, islice, product

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel.algebra.analysis.bounds import establish
from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, NONZERO, NULL, POSITIVE, Variable
from symrel.algebra.core.balls import decimal
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import exact
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.elementary.choice import absolute, maximum, minimum
from symrel.algebra.elementary.functions import exp, log, power, sin
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.substitution import derivative, unfold
from symrel.algebra.inequalities import deadline
from symrel.algebra.inequalities.prove import FailingPoint, Proof, crossings, is_empty, sample_points
from symrel.algebra.time.inverse import inverse
from symrel.algebra.time.system import S
from symrel.laws.facts import law_facts
from symrel.laws.general import GeneralLaw

X, Y, Z = Variable("x"), Variable("y"), Variable("z")
T, R = Variable("t", Domain.NONNEGATIVE), Variable("r", Domain.REAL)
N, P, Q = Variable("n", Domain.INTEGER), Variable("p", Domain.PROBABILITY), Variable("q", Domain.PROBABILITY)
x, y, z, t, r, n, p, q = map(exact, (X, Y, Z, T, R, N, P, Q))
TRILLION = exact(10) ** 12


def where(*positive):
    return Region(tuple(SignConstraint(value, POSITIVE) for value in positive))


def number(text):
    return exact(Fraction(text))


def fixed_repair(rate):
    """The availability of a cold standby pair whose repair takes 1/y."""
    return y / (rate + y * exp(-rate / y))


def random_repair(rate):
    return y * (rate + y) / (rate**2 + y * (rate + y))


voter, simplex = 3 * exp(-2 * x * t) - 2 * exp(-3 * x * t), exp(-x * t)
standby = (y * exp(-x * t) - x * exp(-y * t)) / (y - x)
half_life = log(exact(2)) / x
peak = 2 * x * y / (y**2 + 2 * x * y + 2 * x**2)  # Its greatest value is sqrt(2) - 1.
box = where(5 * x - 1, 8 - 5 * x, 2 * y - 1, 3 - y)

TRUE = {
    "just above a peak": (414213562374 / TRILLION - peak, POSITIVE, where()),
    "at a peak": (root(exact(2)) - 1 - peak, NONNEGATIVE, where()),
    "means": (x**3 + y**3 + z**3 - 3 * x * y * z, NONNEGATIVE, where()),
    "no symmetry": (x**2 * y**2 - x * y + x**2 - x + 1, POSITIVE, where()),
    "ordered rates": (x**2 + x * z - y**2 - z**2, POSITIVE, where(x - y, y - z)),
    "in a disc": (3 - 2 * x - 2 * y, POSITIVE, where(1 - x**2 - y**2)),
    "between whole numbers": ((2 * n - 3) ** 2 - 1, NONNEGATIVE, where()),
    "a pole does not count": (1 / (x - 1) ** 2, POSITIVE, where()),
    "on a curve": (x + y - 2, NONNEGATIVE, Region((SignConstraint(x * y - 1, NULL),))),
    "fewer units": (fixed_repair(x) - fixed_repair(2 * x), POSITIVE, where()),
    "fewer units in a box": (fixed_repair(x) - fixed_repair(2 * x), POSITIVE, box),
    "fixed repair is better": (fixed_repair(x) - random_repair(x), POSITIVE, where()),
    "falls with failures": (derivative(fixed_repair(2 * x), X), NEGATIVE, where()),
    "rises with repair": (derivative(fixed_repair(2 * x), Y), POSITIVE, where()),
    "voting early": (voter - simplex, POSITIVE, where(t, half_life - t)),
    "voting late": (voter - simplex, NEGATIVE, where(t - half_life)),
    "voting early in decimals": (voter - simplex, NONNEGATIVE, where(number("0.693") - x * t)),
    "a spare helps": (standby - simplex, NONNEGATIVE, where()),
    "a probability": (1 - standby, NONNEGATIVE, where()),
    "cold beats hot": (standby - exp(-x * t) - exp(-y * t) + exp(-(x + y) * t), NONNEGATIVE, where()),
    "reliability falls": (derivative(standby, T), NEGATIVE, where(t)),
    "availability": ((y + x * exp(-(x + y) * t)) / (x + y) - simplex, NONNEGATIVE, where()),
    "mean unavailability": (x * y / 2 - 1 + (1 - exp(-x * y)) / (x * y), POSITIVE, where()),
    "taylor": (exp(-t) - 1 + t - t**2 / 2 + t**3 / 6, NONNEGATIVE, where()),
    "tangent": (exp(r) - 1 - r, NONNEGATIVE, where()),
    "touches at one": (x - 1 - log(x), NONNEGATIVE, where()),
    "logarithm": (log(1 + x) - 2 * x / (2 + x), POSITIVE, where()),
    "just above 1/e": (367879441172 / TRILLION - x * exp(-x), POSITIVE, where()),
    "far tail": (exp(x / 100) + 10**10 - x**3, POSITIVE, where()),
    "roots": ((x + y) / 2 - root(x * y), NONNEGATIVE, where()),
    "eigenvalue": (x - (3 * x + y - root(x**2 + 6 * x * y + y**2)) / 2, POSITIVE, where()),
    "bernoulli": (power(1 - p, n) - 1 + n * p, NONNEGATIVE, where()),
    "powers of two": (power(exact(2), n) - n**2, POSITIVE, where(n - 4)),
    "damped wave": (1 - 3 * exp(-x) * sin(x), POSITIVE, where()),
    "cases": (maximum(x, y) - minimum(x, y) - absolute(x - y), NULL, where()),
    "unlike exponents": (exp(-x) + exp(-x * y) + y * exp(-(y**2)) - number("0.3") * (x - y), POSITIVE, box),
    "probabilities": (1 - p * q - (1 - p) * (1 - q), POSITIVE, where()),
    "a cubic's modes": (
        1 - unfold(inverse((S**2 + 12 * S + 38) / (S**3 + 12 * S**2 + 38 * S + 6), t)),
        NONNEGATIVE,
        where(),
    ),
    "never zero": (exp(-x) - 1 + x, NONZERO, where()),
}


@pytest.mark.parametrize("name", TRUE)
def test_proves(name):
    value, signs, region = TRUE[name]
    assert isinstance(establish(SignConstraint(value, signs), region), Proof)


def test_proves_for_every_law():
    law = GeneralLaw("B", y)
    gain = 1 / (x * y + law.transform(x)) - 1 / (2 * x * y + law.transform(2 * x))
    region = Region(tuple(law_facts(gain)))
    assert isinstance(establish(SignConstraint(gain, POSITIVE), region), Proof)
    assert not isinstance(establish(SignConstraint(gain - number("0.01"), POSITIVE), region, 0.5), Proof)


def in_mpmath(point):
    return {v.name: mpmath.mpf(int(c.rational.p)) / int(c.rational.q) for v, c in point.items()}


# Each has a value that is said to be positive, its region, and a test of a witness in mpmath.
FALSE = {
    "just below a peak": (
        414213562373 / TRILLION - peak,
        where(),
        lambda x, y: 2 * x * y / (y**2 + 2 * x * y + 2 * x**2) >= mpmath.mpf("0.414213562373"),
    ),
    "just below 1/e": (
        367879441171 / TRILLION - x * exp(-x / 3) / 3,
        where(),
        lambda x: x * mpmath.exp(-x / 3) / 3 >= mpmath.mpf("0.367879441171"),
    ),
    "equal at the start": (1 - simplex, where(), lambda x, t: t == 0),
    "touches at one": (x - 1 - log(x), where(), lambda x: x == 1),
    "late": (voter - simplex, where(t, number("0.6932") - x * t), lambda x, t: mpmath.log(2) < x * t < 0.6932),
    "a small disc": (
        (7 * x - 3) ** 2 + (11 * y - 5) ** 2,
        where(),
        lambda x, y: abs(7 * x - 3) + abs(11 * y - 5) < 1e-40,
    ),
    "a small hollow": (
        number("0.999") - exp(-((x - number("2.7")) ** 2) - (y - number("0.37")) ** 2),
        where(),
        lambda x, y: mpmath.exp(-((x - 2.7) ** 2) - (y - 0.37) ** 2) > 0.999,
    ),
    "one whole number": ((n - 1234) ** 2, where(), lambda n: n == 1234),
    "alternating": (power(p - 1, n), where(), lambda n, p: n % 2 == 1),
    "across a pole": (1 / (1000 - x) + exp(-x), where(), lambda x: 1 / (1000 - x) + mpmath.exp(-x) < 0),
}


@pytest.mark.parametrize("name", FALSE)
def test_finds_a_witness(name):
    value, region, fails = FALSE[name]
    witness = establish(SignConstraint(value, POSITIVE), region)
    with mpmath.workdps(60):
        assert fails(**in_mpmath(witness.point))


def test_a_witness_may_be_irrational():
    witness = establish(SignConstraint((x**3 - 3 * x + 1) ** 2, POSITIVE), where(x - 1))
    assert decimal(witness.point[X], 12) == mpmath.nstr(2 * mpmath.cos(2 * mpmath.pi / 9), 12)


def test_equality_at_a_transcendental_point_is_not_proved_strict():
    assert establish(SignConstraint((exp(-x) - number("0.5")) ** 2, POSITIVE), where(), 0.5) is None


coefficients = st.lists(st.integers(-6, 6), min_size=2, max_size=6).filter(any)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(coefficients, coefficients, st.integers(0, 3))
def test_polynomials_agree_with_sympy(first, second, low):
    u = sympy.Symbol("u")
    polynomial = sympy.Poly(first, u) ** 2 + sympy.Poly(second, u)
    value = sum((int(c) * x**k for k, c in enumerate(reversed(polynomial.all_coeffs()))), exact(0))
    holds = polynomial.eval(low + 1) > 0 and not any(zero > low for zero in polynomial.real_roots())
    assert isinstance(establish(SignConstraint(value, POSITIVE), where(x - low)), Proof if holds else FailingPoint)


terms = st.lists(st.tuples(st.integers(-4, 5), *[st.integers(0, 2)] * 4), min_size=2, max_size=4)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(terms, st.booleans())
def test_exponential_polynomials_agree_with_mpmath(terms, from_zero):
    def function(x, y, exp):
        return sum(c * x**i * y**j * exp(-(a + b * y) * x) for c, i, j, a, b in terms)

    def height(x, y, exp):
        return function(x, y, exp) - from_zero * function(0 * x, y, exp)

    answer = establish(SignConstraint(height(x, y, exp), NONNEGATIVE), where(), 0.5)
    with mpmath.workdps(80):
        if isinstance(answer, FailingPoint):
            assert height(**({"x": mpmath.mpf(1), "y": mpmath.mpf(1)} | in_mpmath(answer.point)), exp=mpmath.exp) < 0
        elif answer is not None:
            grid = [mpmath.mpf(3) ** k for k in range(-6, 7)]
            assert all(height(a, b, mpmath.exp) > -1e-60 for a, b in product(grid, grid))


def test_first_sample_is_readable():
    assert next(sample_points(where(), [X, Y, P], 0)) == {P: number("1/3"), X: 2, Y: 3}


@pytest.mark.parametrize(
    ("region", "inside"),
    [
        (where(), lambda x, y, n: True),
        (where(5 * x - 1, 2001 - 10000 * x), lambda x, y, n: 2000 < 10000 * x < 2001),
        (where(x - 1000 * y, n - 50), lambda x, y, n: x > 1000 * y and n > 50),
        (
            where(x + y - 3, 301 - 100 * (x + y), x - y, 1 - 100 * (x - y)),
            lambda x, y, n: 0 < x - y < 0.01 < x + y - 2.99,
        ),
        (where(2 * exp(-x) - 1, 501 - 1000 * exp(-x)), lambda x, y, n: 0.5 < mpmath.exp(-x) < 0.501),
    ],
)
def test_samples_are_inside_and_repeatable(region, inside):
    points = list(islice(sample_points(region, [X, Y, N], 5), 20))
    assert points == list(islice(sample_points(region, [X, Y, N], 5), 20))
    assert len({tuple(point.values()) for point in points}) == 20
    assert all(inside(**in_mpmath(point)) and point[N].integer is not None for point in points)


def test_emptiness():
    assert is_empty(where(x - y, y - z, z - x))
    assert is_empty(where(n - 1, 2 - n))
    assert is_empty(where(1 - x - exp(-x)))
    assert not is_empty(where(x - 1, 1 + 1 / TRILLION - x))


@pytest.fixture
def _ticking_clock(monkeypatch):
    """Each look at the clock takes a second, so that a search can be cut short at any step."""
    monkeypatch.setattr(deadline, "process_time", count().__next__)


@pytest.mark.usefixtures("_ticking_clock")
@pytest.mark.parametrize("seconds", [0, 30, 100, 300, 1000])
def test_a_search_that_is_cut_short_gives_no_wrong_answer(seconds):
    for name in ("just below 1/e", "touches at one", "late", "one whole number", "across a pole"):
        value, region, _ = FALSE[name]
        assert not isinstance(establish(SignConstraint(value, POSITIVE), region, seconds), Proof)
    for name in ("just above 1/e", "voting early", "tangent", "powers of two"):
        value, signs, region = TRUE[name]
        assert not isinstance(establish(SignConstraint(value, signs), region, seconds), FailingPoint)
    assert not is_empty(where(2 * exp(-x) - 1, 501 - 1000 * exp(-x)), seconds)


@pytest.mark.usefixtures("_ticking_clock")
def test_a_crossing_is_given_only_once_it_has_all_its_digits():
    found = {text for seconds in range(0, 200, 10) for text in crossings(2 * exp(-x) - 1, X, where(), seconds)}
    assert found == {mpmath.nstr(mpmath.log(2), 15)}


def test_crossings_leave_out_poles_and_double_zeros():
    assert crossings((x - 3) * (x - 2) ** 2 / (x - 1), X, where()) == ["3"]
    assert crossings(3 * exp(-2 * x) - 2 * exp(-3 * x) - exp(-x), X, where()) == [mpmath.nstr(mpmath.log(2), 15)]
    assert crossings(x**2 - 2, X, where(x - 2)) == []
