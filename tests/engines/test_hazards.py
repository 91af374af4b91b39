"""Rates that hold the time t, against textbook formulas and numerical integration of the forward equations."""

import mpmath
import pytest
from sympy import Rational, exp, pi, sqrt, symbols

from symrel.algebra.core.balls import decimal
from symrel.errors import InputError, OutOfReachError
from symrel.report.steps import worked_steps
from tests.support.models import derived, prepared, same, value_of

a, b, t, T = symbols("a b t T")
NAMES = 'parameters = { a = "positive", b = "positive", t = "positive", T = "positive" }\n'


def listed(*transitions, names=NAMES, extra=""):
    return f'{names}[models.m]\ninitial = "2"\nup = "{{1, 2}}"\ntransitions = {list(transitions)}\n{extra}'


def units(up, **rates):
    entries = "\n".join(f"{name} = {{ {keys} }}" for name, keys in rates.items())
    return f'{NAMES}[models.m]\nup = "{up}"\n[models.m.units]\n{entries}'


WEARING = listed("2 -> 0: 2*a*t", "1 -> 0: b")
STAGES = listed("2 -> 1: 2*a*t", "1 -> 0: b*t^2 + 1", "0 -> 3: b")
PAIR = units("x or y", x='fail = "2*a*t"', y='fail = "b"')


@pytest.mark.parametrize(
    ("text", "formula", "expected"),
    [
        (WEARING, "reliability(t)", exp(-a * t**2)),
        (WEARING, "reliability(2*t)", exp(-4 * a * t**2)),
        (WEARING, "reliability(T) + 0*reliability(t)", exp(-a * T**2)),
        (WEARING, "frequency(t)", 2 * a * t * exp(-a * t**2)),
        (WEARING, "failure_rate(t)", 2 * a * t),
        (WEARING, "mttf^2 + 0*reliability(t)", pi / (4 * a)),
        (WEARING, "moment(2) + 0*reliability(t)", 1 / a),
        (listed("2 -> 0: t", "2 -> 1: 3*t"), "reach({1}) + 0*reliability(t)", Rational(3, 4)),
        (listed("2 -> 1: 2*t", "1 -> 0: 2*t", "0 -> 2: 1"), "reliability(t)", (1 + t**2) * exp(-(t**2))),
        (PAIR, "reliability(t)", 1 - (1 - exp(-a * t**2)) * (1 - exp(-b * t))),
        (units("x", x='fail = "1/(2*sqrt(t))"'), "reliability(t)", exp(-sqrt(t))),
        (units("x", x='fail = "1/(2*sqrt(t))"'), "reliability(0) + 0*reliability(t)", 1),
        (units("x", x='fail = "2*t", repair = "2*t"'), "availability(t)", (1 + exp(-2 * t**2)) / 2),
    ],
)
def test_a_rate_in_t_is_a_hazard(text, formula, expected):
    assert same(derived(text, formula), expected)


def test_a_chain_of_unlike_hazards_agrees_with_its_forward_equations():
    law = mpmath.odefun(lambda u, p: [-2 * u * p[0], 2 * u * p[0] - (3 * u**2 + 1) * p[1]], 0, [1, 0])
    text = STAGES.replace("[models.m]", "notation = { 'R(t)' = 'reliability(t)' }\n[models.m]")
    assert float(decimal(value_of(text, "R(3/2)", a=1, b=3))) == pytest.approx(float(sum(law(1.5))), rel=1e-12)


@pytest.mark.parametrize("rate", ["2*a*t", "h(t)", "g"])
def test_t_needs_no_declaration_and_may_lie_in_notation(rate):
    names = """parameters = { a = "positive" }
notation = { 'R(t)' = "reliability(t)", 'h(x)' = "2*a*x", g = "2*a*t" }\n"""
    assert same(derived(listed(f"2 -> 0: {rate}", "1 -> 0: 1", names=names), "R(t)"), exp(-a * t**2))


def test_t_is_a_constant_where_no_measure_has_that_time():
    assert same(derived(WEARING, "mttf"), 1 / (2 * a * t))
    assert same(derived(listed("2 -> 0: 2/T", "1 -> 0: 1"), "reliability(T)"), exp(-2))


@pytest.mark.parametrize(
    ("text", "formula", "words"),
    [
        (listed("2 -> 1: a*t", "1 -> 2: b", "1 -> 0: b"), "reliability(t)", "cycle"),
        (STAGES, "availability + availability(t)", "only measures in time"),
        (PAIR, "availability + availability(t)", "long run"),
        (listed("2 -> 0: a - b*t", "1 -> 0: 1"), "reliability(t)", "not certain to be at least 0"),
        (listed("2 -> 0: 1/t", "1 -> 0: 1"), "reliability(t)", "infinite"),
    ],
)
def test_what_is_not_solved_is_never_taken_for_constant_rates(text, formula, words):
    with pytest.raises(OutOfReachError, match=words):
        value_of(text, formula)


def test_a_probability_that_holds_the_step_is_refused_unless_that_is_a_size():
    def chain(names):
        return listed("2 -> 0: 1/(n + 1)", "2 -> 2: rest", "1 -> 0: 1", names=names, extra='time = "discrete"')

    with pytest.raises(InputError, match="also the step"):
        value_of(chain('parameters = { n = "integer" }\n'), "reliability(n)")
    assert derived(chain("sizes = { n = 2 }\n"), "reliability(n)") == Rational(4, 9)


@pytest.mark.parametrize("text", [STAGES, PAIR])
@pytest.mark.parametrize("formula", ["reliability(t)", "frequency(t)"])
def test_the_steps_pass_their_checks(text, formula):
    setting, evaluator, _ = prepared(text, [formula], {})
    steps = worked_steps(evaluator, setting.read(formula), {})
    assert len(steps) > 2 and not any("No more steps" in step.words for step in steps)
