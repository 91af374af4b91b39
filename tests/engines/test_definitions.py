"""Measures that are formulas in other measures, against textbook results; and queries that no engine takes."""

from dataclasses import replace

import pytest
from sympy import Rational, exp, oo, symbols

from symrel.errors import OutOfReachError, UndefinedError
from symrel.formula.tree import Measure
from symrel.report.steps import worked_steps
from tests.support.models import derived, prepared, same, value_of

a, b, p, t = symbols("a b p t")
SPARE = 'initial = "2"\nup = "{1, 2}"\ntransitions = ["2 -> 1: a", "1 -> 0: a"]'
SERIES = """up = "x and y"\nunits = { x = { fail = "a", repair = "1" }, y = { fail = "b" } }"""
TIMED = 'initial = "1"\nup = "{1}"\ntransitions = ["1 -> 0: after B"]'
STEPS = 'time = "discrete"\ninitial = "1"\nup = "{1}"\ntransitions = ["1 -> 0: p", "1 -> 1: rest"]'


@pytest.mark.parametrize(
    ("text", "formula", "at", "expected"),
    [
        (SPARE, "failure_rate(t)", {}, a**2 * t / (1 + a * t)),
        (SPARE, "failure_rate(0)", {}, 0),
        (SPARE, "residual_life(t)", {}, (2 + a * t) / (a * (1 + a * t))),
        (SPARE, "starting({1}, residual_life(t))", {}, 1 / a),
        (SERIES, "failure_rate(t)", {}, a + b),
        (SERIES, "residual_life(3)", {}, 1 / (a + b)),
        (TIMED, "failure_rate(t)", {"B": "hyperexponential(1/2, 1, 2)"}, (1 + 2 * exp(-t)) / (1 + exp(-t))),
        (STEPS, "failure_rate(3)", {}, p),
        (STEPS, "residual_life(3)", {}, 1 / p),
        (SPARE.replace("1 -> 0", "2 -> 0"), "residual_life(1)", {"a": Rational(1, 2)}, oo),
    ],
)
def test_the_failure_rate_and_the_residual_life(text, formula, at, expected):
    assert same(derived(text, formula, **at), expected)


def test_a_definition_that_has_no_value_is_named():
    with pytest.raises(UndefinedError, match="mut is availability/frequency"):
        value_of(SPARE, "mut")


def test_a_declared_name_beats_a_measure():
    text = f'parameters = {{ a = "positive", failure_rate = "positive" }}\n[models.m]\n{SPARE}'
    assert derived(text, "failure_rate*mttf", failure_rate=3) == 6 / a


@pytest.mark.parametrize("formula", ["failure_rate(t)", "residual_life(t)"])
def test_the_steps_end_with_the_definition(formula):
    setting, evaluator, _ = prepared(SPARE, [formula], {})
    *_, last = worked_steps(evaluator, setting.read(formula), {})
    assert any(isinstance(node, Measure) and node.name == "reliability" for node in last.formulas[0].walk())


def test_a_query_that_no_engine_takes_has_no_value():
    _, evaluator, _ = prepared(SPARE, [], {})
    with pytest.raises(OutOfReachError, match="no method gives mttf"):
        replace(evaluator, engines=()).scope().evaluate(Measure("mttf"))
