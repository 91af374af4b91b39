"""General durations as a user meets them."""

from pathlib import Path

import pytest

from symrel.check import check_claim
from symrel.claims.derive import derive_formula
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError
from symrel.formula.names import plain
from symrel.paper.load import read_document
from symrel.paper.questions import setting_for

FILE = """
[parameters]
a = "positive"
c = "positive"
s = "positive"
u = "nonnegative"

[distributions]
B = { mean = "b" }

[models.pair]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: a", "1 -> 0: a", "1 -> 2: after B", "0 -> 1: after B"]

[models.stages]
initial = "x"
transitions = ["x -> y: a", "y -> lost: c", "x -> done: after B", "y -> done: after B"]

[models.ring]
initial = "x"
transitions = ["x -> y: 1", "y -> z: 2", "z -> x: 3", "x -> done: after B", "y -> lost: after B", "z -> lost: after B"]

[notation]
'R(t)' = "pair.reliability(t)"
'P(u)' = "pair.remaining_density({1}, u)"
"""


def verdict(printed, rest=""):
    document = read_document(f"{FILE}\n[[claims]]\nprinted = '{printed}'\n{rest}", Path("pair.toml"))
    return check_claim(Evaluator(document.spec), document.claims[0], lambda *_, **__: None).verdict


def derived(formula):
    setting = setting_for(read_document(FILE, Path("pair.toml")).spec, [formula], [])
    return derive_formula(Evaluator(setting.spec), setting.read(formula), setting.at)


@pytest.mark.parametrize(
    ("printed", "rest", "expected"),
    [
        ("pair.mttf > 1/(a^2*b)", "", "proved"),
        ("integral(R(t), t, 0, inf) = (2 - lst(B, a))/(a*(1 - lst(B, a)))", "", "proved"),
        ("2*integral(t*R(t), t, 0, inf) = pair.moment(2)", "", "proved"),
        ("lst(B, s) = integral(exp(-s*x)*density(B, x), x, 0, inf)", "", "proved"),
        ("laplace(P(u), u, s) = pair.remaining_transform({1}, s)", "", "proved"),
        ("laplace(P(u), u, a) = pair.remaining_transform({1}, a)", "", "proved"),
        ("stages.reach({done}) = lst(B, a) + a*(lst(B, c) - lst(B, a))/(a - c)", "", "proved"),
        ("stages.reach({done}) = lst(B, a) - a*lst(B, a, 1)", "at = { c = 'a' }", "proved"),
        ("lst(B, a) <= 1/(1 + a*b)", "", "refuted"),
        ("duration_moment(B, 2) < 100*b^2", "", "refuted"),
        ("duration_moment(B, 2) > b^2", "", "refuted"),
        ("R(5) = 0.1292", "at = { B = 'deterministic(1)', a = 1 }", "matches"),
        ("R(5) = 0.9", "at = { B = 'deterministic(1)', a = 1 }", "refuted"),
        ("R(5) = 0.9", "at = { B = 'gamma(1/2, 1)', a = 1 }", "undecided"),
    ],
)
def test_verdicts(printed, rest, expected):
    assert verdict(printed, rest) == expected


@pytest.mark.parametrize("formula", ["pair.variance", "diff(P(u), u)", "ring.reach({done})", "duration_moment(B, 3)"])
def test_text_reads_back(formula):
    first = derived(formula)
    assert derived(first.text).value == first.value


@pytest.mark.parametrize("formula", ["duration_moment(B, -1)", "density(B, -1)", "density(a, 1)", "P(-1)"])
def test_bad_arguments(formula):
    with pytest.raises(InputError):
        derived(formula)


def test_a_distribution_has_no_value():
    spec = read_document(FILE, Path("pair.toml")).spec
    scope = Evaluator(spec).scope(setting_for(spec, [], [("B", "exponential(1)")]).at)
    with pytest.raises(InputError, match="is a distribution"):
        scope.value_of(plain("B"))


def test_an_inverse_too_small_to_write_down_is_out_of_reach():
    text = """
    distributions = { B = { mean = "b" }, C = { mean = "c" } }
    [models.late]
    initial = "0"
    up = "{2}"
    transitions = ["0 -> 1: 1 restart", "0 -> 1: after B", "1 -> 2: after B", "2 -> 0: after C", "2 -> 0: 1"]
    """
    formula = "availability(sqrt(2)*10^(-9))"
    laws = [("B", "uniform(2/3, 4/3)"), ("C", "gamma(1/2, 1)")]
    setting = setting_for(read_document(text, Path("late.toml")).spec, [formula], laws)
    with pytest.raises(OutOfReachError):
        derive_formula(Evaluator(setting.spec), setting.read(formula), setting.at)
