"""Periodically tested units, against quadrature over a list of all states, and against textbook formulas."""

from fractions import Fraction
from itertools import product
from math import exp, prod

import mpmath
import pytest
import sympy
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from symrel.algebra.core.balls import decimal
from symrel.errors import OutOfReachError
from tests.support.models import derived, same, value_of

a, b = sympy.symbols("a b")
STRUCTURES = {
    "x_0 or x_1 or x_2": any,
    "x_0 + x_1 + x_2 >= 2": lambda x: sum(x) >= 2,
    "x_0 and (x_1 or x_2)": lambda x: x[0] and (x[1] or x[2]),
    "x_0 + x_1 + x_2 = 1": lambda x: sum(x) == 1,
}
HALF, CYCLE = Fraction(1, 2), 6


def model(up, *units):
    return f'up = "{up}"\n' + "\n".join(f"units.x_{k} = {{ {keys} }}" for k, keys in enumerate(units))


def number(text, formula):
    return float(decimal(value_of(text, formula)))


class Simulated:
    """Units as (rate, period, offset), whose tests all fall on multiples of a half."""

    def __init__(self, up, units):
        self.works, self.units = STRUCTURES[up], units
        self.text = model(up, *(f'fail = "{rate}", test = "{period} from {offset}"' for rate, period, offset in units))

    def law(self, t):
        chances = [exp(-rate * (t if t < offset else (t - offset) % period)) for rate, period, offset in self.units]
        return {
            x: prod(p if up else 1 - p for up, p in zip(x, chances, strict=True)) for x in product((0, 1), repeat=3)
        }

    def availability(self, t):
        return sum(chance for x, chance in self.law(t).items() if self.works(x))

    def failing(self, t):
        return sum(
            chance * self.units[k][0]
            for x, chance in self.law(t).items()
            for k in range(3)
            if self.works(x) and not self.works((*x[:k], 0, *x[k + 1 :]))
        )

    def failing_at_tests(self, t):
        tested = [t >= offset and (t - offset) % period == 0 for _, period, offset in self.units]
        before = self.law(float(t) - 1e-13).items()
        return sum(chance for x, chance in before if self.works(x) and not self.works([*map(max, x, tested)]))

    def total(self, function, start, end):
        nodes = [float(start + k * HALF) for k in range(int(2 * (end - start)) + 1)]
        return float(mpmath.quad(lambda t: function(float(t)), nodes, method="gauss-legendre", maxdegree=2))

    def failures(self, start, end):
        tests = (start + k * HALF for k in range(1, int(2 * (end - start)) + 1))
        return self.total(self.failing, start, end) + sum(map(self.failing_at_tests, tests))


UNITS = st.tuples(
    st.sampled_from([Fraction(1, 10), Fraction(1, 3)]),
    st.sampled_from([1, Fraction(3, 2), 2, 3]),
    st.integers(0, 7).map(lambda k: k * HALF),
)


@settings(max_examples=8, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(st.sampled_from(sorted(STRUCTURES)), st.lists(UNITS, min_size=3, max_size=3))
def test_random_schedules_agree_with_quadrature(up, units):
    system = Simulated(up, units)
    for formula, expected in [
        ("availability", system.total(system.availability, CYCLE, 2 * CYCLE) / CYCLE),
        ("frequency", system.failures(CYCLE, 2 * CYCLE) / CYCLE),
        ("flow(down, up)", system.failures(CYCLE, 2 * CYCLE) / CYCLE),
        ("availability(3)", system.availability(3)),
        ("availability(17/4)", system.availability(4.25)),
        ("uptime(7/2)", system.total(system.availability, 0, 7 * HALF)),
        ("failures(3)", system.failures(0, 3)),
    ]:
        assert number(system.text, formula) == pytest.approx(expected, abs=1e-7), formula


def test_one_tested_unit():
    text = model("x_0", 'fail = "a", test = "b"')
    assert same(derived(text, "availability"), (1 - sympy.exp(-a * b)) / (a * b))
    assert same(derived(text, "mut"), 1 / a)
    assert same(derived(text, "mttf"), 1 / a)
    assert same(derived(text, "flow(up, up)"), 0)
    assert same(derived(text, "availability(7*b/2)"), sympy.exp(-a * b / 2))


def test_the_failure_rate_of_a_pair_starts_afresh_at_a_test():
    text, failed = model("x_0 or x_1", *['fail = "a", test = "b"'] * 2), 1 - sympy.exp(-a * b / 2)
    assert derived(text, "failure_rate(b)") == 0
    assert same(derived(text, "failure_rate(3*b/2)"), 2 * a * failed / (1 + failed))


def test_a_tested_unit_beside_others():
    text = model("(x_0 or x_1) and x_2", 'fail = "1/2", test = "2"', 'fail = "1", repair = "3"', 'works = "9/10"')
    assert number(text, "availability") == pytest.approx(0.9 * (1 - (1 - (1 - exp(-1))) / 4))
    assert number(text, "birnbaum(x_1)") == pytest.approx(0.9 * exp(-1))


@pytest.mark.parametrize("offset", [0, Fraction(1, 2), 3])
def test_the_life_of_a_pair_that_is_tested_together(offset):
    text = model("(x_0 or x_1) and x_2", *[f'fail = "1", test = "2 from {offset}"'] * 2, 'fail = "1/2", repair = "1"')

    def untested(u):
        return (2 * mpmath.exp(-u) - mpmath.exp(-2 * u)) * mpmath.exp(-u / 2)

    def reliability(t):
        periods, age = divmod(t - float(offset), 2)
        return untested(t) if t < float(offset) else untested(float(offset)) * untested(2) ** periods * untested(age)

    nodes = [0, *(float(offset) + 2 * k for k in range(12))]
    assert number(text, "reliability(21/4)") == pytest.approx(float(reliability(5.25)))
    for k in (1, 2):
        moment = mpmath.quad(
            lambda t, k=k: k * t ** (k - 1) * reliability(float(t)), nodes, method="gauss-legendre", maxdegree=3
        )
        assert number(text, f"moment({k})") == pytest.approx(float(moment))


@pytest.mark.parametrize(
    ("second", "measure"),
    [
        ("a", "availability"),
        ("b from a", "availability"),
        ("b from b/2", "mttf"),
        ("b", "generator"),
        ("b", "reach(x_0 = 0)"),
        ("b", "starting(x_0 = 0, x_1 = 1, availability(1))"),
    ],
)
def test_what_is_not_solved_is_not_taken_for_exponential(second, measure):
    with pytest.raises(OutOfReachError):
        value_of(model("x_0 or x_1", 'fail = "a", test = "b"', f'fail = "a", test = "{second}"'), measure)


def test_the_integral_of_the_sawtooth_is_the_time_average():
    text = model("x_0 or x_1", 'fail = "a", test = "b"', 'fail = "a", test = "b from b/2"')
    staggered = (1 - sympy.exp(-a * b)) * (2 - sympy.exp(-a * b / 2)) / a
    assert same(derived(text, "integral(availability(u), u, 2*b, 3*b)"), staggered)
    assert same(derived(text, "limit(probability(x_1 = 1, u), u, 3*b/2, -)"), sympy.exp(-a * b))
