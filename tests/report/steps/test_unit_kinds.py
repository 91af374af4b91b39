"""The steps for every kind of unit pass their own checks, and say how the measure is found."""

import pytest

from symrel.report.steps.worked import worked_steps
from tests.support.models import prepared

TESTED = """up = "x or y"
units = { x = { fail = "a", test = "b" }, y = { fail = "a", test = "b from b/2" } }"""
TOGETHER = TESTED.replace(" from b/2", "")
FIXED = """up = "x_1 and (x_2 or x_3)"
units = { 'x[1..3]' = { works = "p" } }"""
GENERAL = """up = "x or y"
units = { x = { fail = "a", repair_time = "B" }, y = { fail = "a", repair_time = "C" } }"""
WORN = """up = "x or y"
units = { x = { life = "erlang(2, a)" }, y = { fail = "b" } }"""


@pytest.mark.parametrize(
    ("text", "formula", "words"),
    [
        (TESTED, "availability", "from each test to the next"),
        (TESTED, "frequency", "from each test to the next"),
        (TESTED, "birnbaum(x)", "from each test to the next"),
        (TESTED, "availability(t)", "since it was last new"),
        (TESTED, "uptime(2*b)", "no steps are shown"),
        (TOGETHER, "mttf", "the mean time lived in a period"),
        (FIXED, "given(x_2 = 0, availability)", "Take model m given x_2 = 0"),
        (FIXED, "criticality(x_2)", "derivative of the polynomial"),
        (FIXED, "fussell_vesely(x_2)", "are {x₂, x₃}."),
        (FIXED, "signature(2)", "random order of failure"),
        (FIXED, "path_sets", "{x₁, x₂} and {x₁, x₃}"),
        (GENERAL, "frequency", "its mean life over"),
        (GENERAL, "mttf", "regenerates"),
        (WORN, "mttf", "its life lasts longer"),
        (WORN, "birnbaum(x, t)", "derivative of the polynomial"),
    ],
)
def test_steps(text, formula, words):
    setting, evaluator, _ = prepared(text, [formula], {})
    assert words in " ".join(step.words for step in worked_steps(evaluator, setting.read(formula), {}))
