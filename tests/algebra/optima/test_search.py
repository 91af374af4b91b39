"""Optima and solutions of random functions, against a dense grid refined by mpmath, and against enumeration."""

from fractions import Fraction
from pathlib import Path
from random import Random

import mpmath
import pytest

from symrel.algebra.core.balls import decimal
from symrel.engines.evaluator import Evaluator
from symrel.errors import NoOptimumError
from symrel.paper.load import read_document
from symrel.reader.read import read_formula

FILE = 'parameters = { T = "positive", j = "integer" }\nnotation = { A = "T" }'
FUNCTIONS = {"exp": mpmath.exp, "ln": mpmath.log, "cos": mpmath.cos, "sqrt": mpmath.sqrt}
SHAPES = [
    "({a} + {b}*T**{c})/T",
    "({a} + {b}*T)/(1 - exp(-{c}*T))",
    "({a}/10 + {b}*(2*T - 1 + exp(-2*T)))/T",
    "{a}*exp(-T) - {b}*exp(-T/2) + {c}*exp(-T/5)",
    "T*exp(-{a}*T) - {b}*T**2*exp(-{c}*T)",
    "abs(T - {a}) + {b}/T + T*ln(T)/{c}",
    "T**4 - 4*{a}*T**3 + {b}*{c}*T**2 - T",
    "cos({a}*T) + (T - {b})**2/{c}/10",
    "max({a}/T, sqrt(T)/{b}) + exp(-{c}*T)",
]


def value_of(text):
    spec = read_document(FILE, Path("paper.toml")).spec
    return Evaluator(spec).scope().scalar(read_formula(text, spec.vocabulary))


def drawn(shape, seed):
    random = Random(f"{shape} {seed}")
    numbers = {name: Fraction(random.randint(3, 16), 4) for name in "abc"}
    text = shape.format(**{name: f"({number})" for name, number in numbers.items()})
    return text, lambda x: eval(text, {**FUNCTIONS, "T": x})  # quarters are exact in floating point


def least_on_a_grid(function, low, high):
    for count in (400, *[8] * 45):
        points = mpmath.linspace(low, high, count + 1)
        best = min(range(count + 1), key=lambda k: function(points[k]))
        low, high = points[max(best - 1, 0)], points[min(best + 1, count)]
    return points[best]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", SHAPES)
def test_the_minimum_on_an_interval_has_15_right_digits(shape, seed):
    text, function = drawn(shape.replace("/10 +", "/8 +"), seed)
    with mpmath.workdps(60):
        place = least_on_a_grid(function, mpmath.mpf(1) / 8, mpmath.mpf(12))
        for kind, expected in (("argmin", place), ("minimum", function(place))):
            assert mpmath.almosteq(mpmath.mpf(decimal(value_of(f"{kind}({text}, T, 1/8, 12)"))), expected, 1e-14)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", SHAPES[:7])
def test_a_global_minimum_exists_unless_an_end_is_lower(shape, seed):
    text, function = drawn(shape, seed)
    with mpmath.workdps(60):
        logarithm = least_on_a_grid(lambda s: function(mpmath.exp(s)), mpmath.mpf(-12), mpmath.mpf(6))
        if -11.9 < logarithm < 5.9:
            found = mpmath.mpf(decimal(value_of(f"argmin({text}, T)")))
            assert mpmath.almosteq(found, mpmath.exp(logarithm), 1e-13)
        else:
            with pytest.raises(NoOptimumError):
                value_of(f"argmin({text}, T)")


@pytest.mark.parametrize("seed", range(3))
def test_a_solution_has_15_right_digits(seed):
    text, function = drawn("exp(-{a}*T) + exp(-T**2/{b}) - T/{c}", seed)
    with mpmath.workdps(40):
        expected = mpmath.findroot(function, (0, 20), solver="illinois")
        assert mpmath.almosteq(mpmath.mpf(decimal(value_of(f"solve({text} = 0, T)"))), expected, 1e-14)


@pytest.mark.parametrize("seed", range(6))
def test_the_best_whole_number_is_that_of_enumeration(seed):
    random = Random(seed)
    loss, chance = random.randint(2, 5000), Fraction(random.randint(30, 98), 101)
    expected = min(range(400), key=lambda j: j + loss * chance**j)
    assert value_of(f"argmin(j + {loss}*({chance})^j, j)") == expected
