"""Units with a general life or repair, against textbook formulas and quadrature."""

from itertools import product
from math import prod

import mpmath
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from symrel.algebra.elementary.zero import is_zero
from symrel.errors import OutOfReachError
from tests.engines.test_tested_units import STRUCTURES, model, number
from tests.support.models import value_of

REPAIRED = 'fail = "a", repair_time = "B"'
ALTERNATING = 'life = "B", repair_time = "C"'


@pytest.mark.parametrize(
    ("text", "measure", "printed"),
    [
        (model("x_0 or x_1", ALTERNATING, ALTERNATING), "availability", "1 - (c_1/(b_1 + c_1))^2"),
        (model("x_0 and x_1", ALTERNATING, REPAIRED), "mut", "1/(1/b_1 + a)"),
        (model("x_0 or x_1", REPAIRED, REPAIRED), "mdt", "b_1/2"),
        (model("x_0 and x_1", 'life = "B"', 'life = "C"'), "failure_rate(t)", "hazard(B, t) + hazard(C, t)"),
        (model("x_0", 'life = "geometric(p)"'), "mttf + reliability(0)", "(1 - p)/p + 1 - p"),
        (model("x_0 or x_1", *['life = "weibull(2, a)"'] * 2), "mttf", "a*(2 - 1/sqrt(2))*sqrt(pi)/2"),
        (model("x_0 and x_1", REPAIRED, REPAIRED), "reliability(t)", "exp(-2*a*t)"),
        # Gaver's parallel system.
        (model("x_0 or x_1", REPAIRED, REPAIRED), "mttf", "1/a + 1/(2*a*(1 - lst(B, a)))"),
        (
            model("x_0 or x_1", REPAIRED, REPAIRED),
            "starting(x_0 = 0, x_1 = 1, mttf)",
            "1/a + lst(B, a)/(2*a*(1 - lst(B, a)))",
        ),
        (model("x_0", ALTERNATING), "laplace(availability(t), t, s)", "(1 - lst(B, s))/(s*(1 - lst(B, s)*lst(C, s)))"),
        (model("x_0", ALTERNATING), "laplace(failures(t), t, s)", "lst(B, s)/(s*(1 - lst(B, s)*lst(C, s)))"),
        (model("x_0 and x_1", 'life = "B"', 'fail = "a"'), "mttf", "(1 - lst(B, a))/a"),
        (
            model("x_0 or x_1", *['life = "exponential(a)", repair_time = "exponential(b)"'] * 2),
            "mttf",
            "(3*a + b)/(2*a^2)",
        ),
    ],
)
def test_textbook_formulas(text, measure, printed):
    assert is_zero(value_of(text, f"{measure} - ({printed})"))


def test_units_with_erlang_repairs_in_time():
    text = model("x_0 or x_1", *['fail = "1", repair_time = "erlang(2, 3)"'] * 2)
    up, _, last = mpmath.expm(mpmath.matrix([[-1, 1, 0], [0, -3, 3], [3, 0, -3]]) / 2)[0, :]
    assert number(text, "availability(1/2)") == pytest.approx(float(1 - (1 - up) ** 2))
    assert number(text, "frequency(1/2)") == pytest.approx(float(2 * up * (1 - up)))
    denied = text.replace("x_0 or x_1", "not x_0")
    assert number(denied, "frequency(1/2)") == pytest.approx(float(3 * last))


LIVES = {
    "erlang(2, 3)": lambda t: mpmath.exp(-3 * t) * (1 + 3 * t),
    "hyperexponential(1/3, 1, 2)": lambda t: (mpmath.exp(-t) + 2 * mpmath.exp(-2 * t)) / 3,
    "uniform(1, 2)": lambda t: min(1, max(0, 2 - t)),
    "deterministic(1)": lambda t: t < 1,
    "exponential(1/2)": lambda t: mpmath.exp(-t / 2),
}


@settings(max_examples=8, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(st.sampled_from(list(STRUCTURES)[:3]), st.lists(st.sampled_from(list(LIVES)), min_size=3, max_size=3))
def test_random_lives_agree_with_quadrature(up, lives):
    def reliability(t):
        chances = [LIVES[life](t) for life in lives]
        states = filter(STRUCTURES[up], product((0, 1), repeat=3))
        return sum(prod(p if works else 1 - p for works, p in zip(x, chances, strict=True)) for x in states)

    text = model(up, *(f'life = "{life}"' for life in lives))
    assert number(text, "reliability(5/4)") == pytest.approx(float(reliability(1.25)))
    assert number(text, "mttf") == pytest.approx(float(mpmath.quad(reliability, [0, 1, 2, mpmath.inf])))


FIXED = 'life = "deterministic(1)", repair_time = "deterministic(1)"'


@pytest.mark.parametrize(
    ("text", "measure"),
    [
        # In step for ever, they are both down for a half of the time, and not for a quarter.
        (model("x_0 or x_1", FIXED, FIXED), "availability"),
        (model("x_0 or x_1", FIXED, 'fail = "a", test = "2"'), "availability"),
        (model("x_0 or x_1", ALTERNATING, ALTERNATING), "mttf"),
        (model("x_0 or x_1 or x_2", REPAIRED, REPAIRED, REPAIRED), "mttf"),
    ],
)
def test_what_is_not_solved_is_not_guessed(text, measure):
    with pytest.raises(OutOfReachError):
        value_of(text, measure)
