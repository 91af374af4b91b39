"""Exported Python against mpmath at 300 digits, for rates from 1e-12 to 1e3."""

import math
from pathlib import Path
from random import Random

import mpmath
import numpy as np
import pytest
import sympy
from mpmath import mpf

from symrel.engines.evaluator import Evaluator
from symrel.paper.load import read_document
from symrel.paper.questions import setting_for
from symrel.report.exports.python import python_module

NAMES = """
parameters = { a = "positive", b = "positive", c = "positive", x = "real", p = "probability", k = "integer" }
"""


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(300):
        yield


def exported(notation, model="", at=()):
    text = NAMES + model + "\n[notation]\n" + "\n".join(f"'{key}' = '{value}'" for key, value in notation.items())
    document = read_document(text, Path("paper.toml"))
    evaluator = Evaluator(document.spec)
    values = setting_for(document.spec, [], at, []).at
    export = python_module(document, lambda task, *arguments: task(evaluator, *arguments), values, None)
    assert not export.gaps
    exec(export.text, module := {})
    return module


def chain(transitions, up, time="continuous"):
    arrows = [f"{source} -> {target}: {rate}" for (source, target), rate in transitions.items()]
    return f"models.m = {{ time = '{time}', initial = '0', up = '{{{up}}}', transitions = {arrows} }}"


def call(function, **values):
    code = function.__wrapped__.__code__
    return function(**{name: values[name] for name in code.co_varnames[: code.co_argcount]})


def near(expected):
    return pytest.approx(float(expected), rel=1e-12, abs=1e-300)


def test_the_mean_unavailability_of_two_reliable_units():
    pair = exported({"U(T)": "1 - uptime(T)/T"}, chain({(0, 1): "2*a", (1, 2): "a"}, "0, 1"))
    with mpmath.workdps(30):
        expected = mpmath.quad(lambda t: mpmath.expm1(-mpf("2e-9") * t) ** 2, [0, 730]) / 730
    assert pair["U_T"](730, 2e-9) == near(expected)
    assert pair["U_T"](0, 2e-9) == 0


@pytest.mark.parametrize("states", [2, 3])
def test_a_slow_decay_beside_a_fast_repair(states):
    rates = {(i, i + 1): "a" for i in range(states)} | {(i, i - 1): "b" for i in range(1, states)}
    decay = exported({"d": "survival_decay(1)"}, chain(rates, ", ".join(map(str, range(states)))))["d"]
    for a, b in [(1e-9, 1), (1e-12, 1e3), (1e3, 1e-12), (1, 1)]:
        block = generator(rates, {"a": a, "b": b}, states + 1)[:states, :states]
        assert decay(a, b) == near(min(map(abs, mpmath.eig(block)[0])))


def generator(rates, values, size):
    matrix = mpmath.zeros(size)
    for (source, target), name in rates.items():
        matrix[source, target] = mpf(str(values[name]))
        matrix[source, source] -= matrix[source, target]
    return matrix


@pytest.mark.parametrize("seed", range(8))
def test_random_chains_at_random_rates(seed):
    random = Random(seed)
    size = random.choice([3, 4])
    rates = {(i, i + 1): random.choice("abc") for i in range(size - 1)}
    rates |= {tuple(random.sample(range(size), 2)): random.choice("abc") for _ in range(seed % 4)}
    notation = {"F(t)": "1 - reliability(t)", "R(t)": "reliability(t)", "U(t)": "1 - availability(t)", "M": "mttf"}
    module = exported(notation, chain(rates, ", ".join(map(str, range(size - 1)))))
    for _ in range(6):
        pool = [float(f"{10 ** random.uniform(-12, 3):.3g}") for _ in range(random.choice([1, 2, 9]))]
        values = {name: random.choice(pool) for name in "abc"} | {"t": random.choice([1e-3, 1, 8760, 1e9])}
        whole, t = generator(rates, values, size), mpf(str(values["t"]))
        block = whole[: size - 1, : size - 1]
        survival = sum(mpmath.expm(block * t)[0, :])
        assert call(module["R_t"], **values) == near(survival)
        assert call(module["F_t"], **values) == near(1 - survival)
        assert call(module["U_t"], **values) == near(mpmath.expm(whole * t)[0, size - 1])
        assert call(module["M"], **values) == near(sum((-(block**-1))[0, :]))


@pytest.mark.parametrize(
    ("rates", "values"),
    [
        ({(0, 1): "a", (1, 2): "b", (2, 3): "c"}, {"a": 1e-12, "b": 1e-12, "c": 1e-12}),
        ({(0, 1): "a", (1, 2): "b", (2, 3): "c"}, {"a": 1, "b": 1 + 2**-52, "c": 1}),
        ({(0, 1): "a", (1, 2): "b", (2, 3): "c", (2, 0): "b"}, {"a": 2, "b": 1, "c": 0}),
        # The roots are -1, -3 and -3, and then three times -1.
        ({(0, 1): "a", (1, 2): "a", (2, 0): "b", (2, 3): "c"}, {"a": 1, "b": 4, "c": 0}),
        ({(0, 1): "a", (1, 2): "a", (2, 0): "b", (2, 3): "c"}, {"a": 1, "b": 0, "c": 1}),
    ],
)
def test_equal_rates_and_repeated_roots(rates, values):
    function = exported({"P(t)": "probability({2}, t)"}, chain(rates, "0, 1, 2"))["P_t"]
    assert function(2, **values) == near(mpmath.expm(2 * generator(rates, values, 4))[0, 2])


def test_equal_probabilities_in_discrete_time():
    steps = {(0, 1): "p", (0, 0): "1 - p", (1, 2): "3/4", (1, 1): "1/4", (2, 2): "1"}
    function = exported({"P(n)": "probability({1}, n)"}, chain(steps, "0, 1", "discrete"))["P_n"]
    assert function(5, 0.75) == near(5 * 0.75 * 0.25**4)
    assert function(1, 1) == 1


@pytest.mark.parametrize(
    ("formula", "values", "expected"),
    [
        ("root(x, 3)", {"x": -8}, lambda: -2),
        ("sqrt(1 + a) - 1", {"a": 1e-12}, lambda: mpmath.sqrt(1 + mpf("1e-12")) - 1),
        ("a - sin(a)", {"a": 1e-12}, lambda: mpf("1e-12") - mpmath.sin(mpf("1e-12"))),
        ("cos(pi*a)", {"a": 1e15 + 0.25}, lambda: mpmath.cospi(mpf("0.2"))),
        ("ln(1 + a)/a - 1", {"a": 1e-12}, lambda: mpmath.log1p(mpf("1e-12")) * 10**12 - 1),
        ("1 - (b/(a + b))^c", {"a": 1e-12, "b": 1e3, "c": 0.5}, lambda: 1 - (1 + mpf("1e-15")) ** -0.5),
        ("1 + (1 - exp(-a^9))/a^9", {"a": 1e-12}, lambda: 2),
        ("factorial(a) - 1", {"a": 1e-12}, lambda: mpmath.gamma(1 + mpf("1e-12")) - 1),
        (
            "a^k*exp(-a)/factorial(k)",
            {"a": 1e3, "k": 1000},
            lambda: mpf(1000) ** 1000 / mpmath.e**1000 / mpmath.fac(1000),
        ),
        ("if(3*a <= b, 1/3, 2)", {"a": 0.1, "b": 0.3}, lambda: 1 / 3),
        ("realroot(r^3 - 3*r + x, r, 3)", {"x": 2}, lambda: 1),
        ("1 - integral(exp(-(a*u)^3), u, 0, 1)", {"a": 1e-6}, lambda: mpf("1e-18") / 4),
        ("Gamma(a) - 1/a", {"a": 1e-12}, lambda: mpmath.gamma(mpf("1e-12")) - 10**12),
        ("Gamma(x)", {"x": -2.5}, lambda: mpmath.gamma(-2.5)),
        ("exp(-a*b)", {"a": 1e-3, "b": math.inf}, lambda: 0),
    ],
)
def test_each_kind_of_function(formula, values, expected):
    value = exported({"f": formula})["f"](**values)
    assert isinstance(value, float)
    assert value == near(expected())


def test_a_formula_without_a_value_raises():
    module = exported({"f": "1/(a - b)", "g": "a/(a + b)", "h": "sqrt(x)"})
    with pytest.raises(ZeroDivisionError):
        module["f"](1, 1)
    with pytest.raises(ZeroDivisionError):
        module["g"](0, 0)
    with pytest.raises(ValueError, match="domain"):
        module["h"](-1)


def test_arrays_symbols_complex_numbers_and_matrices():
    module = exported({"f": "a/(a + b)", "len": "generator"}, chain({(0, 1): "a", (1, 0): "b"}, "0"))
    assert list(module["f"](np.array([1, 3]), b=1)) == [0.5, 0.75]
    assert module["f"](y := sympy.Symbol("y"), 1) == y / (y + 1)
    assert module["f"](1, 1j) == 0.5 - 0.5j
    assert module["len_"](1, 2) == [[-1, 1], [2, -2]]


def test_a_transform_without_a_closed_form():
    model = "distributions.B.mean = 'm'\n" + chain({(0, 1): "a", (1, 2): "a", (1, 0): "after B"}, "0, 1")
    mttf = exported({"M": "mttf"}, model, [("B", "weibull(2, b)")])["M"]
    z = mpf("1e-9") * 5 / 2
    caught = mpmath.sqrt(mpmath.pi) * z * mpmath.exp(z**2) * mpmath.erfc(z)  # the chance of a failure during a repair
    assert mttf(1e-9, 5) == near((1 + 1 / caught) * 10**9)


def test_a_transform_in_plain_arithmetic_keeps_its_digits_and_one_in_floats_warns():
    model = "distributions.B.mean = 'm'\n" + chain({(0, 1): "a", (1, 2): "a", (1, 0): "after B"}, "0, 1")
    mttf = exported({"M": "mttf"}, model)["M"]
    assert mttf(1e-12, B_lst=lambda s, k: 2 / (2 + s)) == near((2e-12 + 2) / 1e-24)
    with pytest.warns(UserWarning, match="digits are lost"):
        assert mttf(1e-9, B_lst=lambda s, k: math.exp(-s)) == pytest.approx(1e18, rel=1e-6)
