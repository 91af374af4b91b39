"""What a derivation says, in which symbols, and that a wrong step is never shown."""

import json
from dataclasses import replace
from itertools import count

import pytest

from symrel.engines.markov import passage
from symrel.formula import tree
from symrel.formula.printers.plain import plain_text
from symrel.report.steps.layout.worksheet import UnconfirmedStepError, Worksheet
from tests.support.command import run_symrel
from tests.support.displayed import steps_of
from tests.support.models import prism_spec

STANDBY = """
parameters = { lambda = "positive", mu = "positive" }
distributions = { B = { mean = "b" } }
[models.standby]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: lambda", "1 -> 0: lambda", "1 -> 2: mu", "0 -> 1: mu"]
[notation]
A = "availability"
U = "1 - A"
'P[j]' = "steady({j})"
'R(t)' = "reliability(t)"
"""
GENERAL = STANDBY.replace(": mu", ": after B")
DISCRETE = """
parameters = { p = "probability", r = "probability" }
[models.unit]
time = "discrete"
initial = "at_work"
up = "{at_work}"
transitions = ["at_work -> off: p", "at_work -> at_work: rest", "off -> at_work: r", "off -> off: rest"]
"""
UNITS = """
parameters = { lambda = "positive" }
sizes = { n = 3 }
[models.voter]
up = "sum(x[i], i in 1..n) >= 2"
units = { 'x[1..n]' = { index = "i", fail = "lambda*i" } }
"""


PRISM = "ctmc module unit x : [0..1]; [] x=0 -> 2 : (x'=1); [] x=1 -> 3 : (x'=0); endmodule"


def lines(steps):
    return [plain_text(formula) for step in steps for formula in step.formulas]


def test_the_balance_equations_are_in_the_symbols_of_the_paper():
    shown = lines(steps_of(STANDBY, "A"))
    assert shown[:3] == ["mu*P_0 = lambda*P_1", "(lambda + mu)*P_1 = mu*P_0 + lambda*P_2", "lambda*P_2 = mu*P_1"]
    assert shown[-1].startswith("A = P_1 + P_2 = ")


def test_a_symbol_that_means_something_else_is_not_borrowed():
    shown = lines(steps_of(STANDBY.replace('"steady({j})"', '"2*steady({j})"'), "A"))
    assert shown[0] == "mu*pi_0 = lambda*pi_1"


def test_a_new_letter_is_not_a_declared_one():
    text = STANDBY.replace("{ lambda", '{ m = "positive", T = "positive", lambda')
    assert lines(steps_of(text, "mttf"))[1] == "E_2 = 1/lambda + E_1"


def test_the_symbols_of_the_paper_serve_for_densities_and_transforms():
    text = GENERAL + """'W[j](u)' = "if(j = 2, 0, remaining_density({j}, u))"\n"""
    assert "lambda*P_2 = W_1(0)" in lines(steps_of(text, "A"))
    text = STANDBY + """'X[j](s)' = "laplace(probability({j}, t), t, s)"\n"""
    assert "(s + mu)*X_0(s) - lambda*X_1(s) = 0" in lines(steps_of(text, "availability(t)"))


def test_named_states_make_subscripts():
    assert steps_of(DISCRETE, "mttf")[1].formulas[0].sides[0].subscripts == ("atWork",)


def test_measures_share_equal_steps():
    first, second = steps_of(STANDBY, "A"), steps_of(STANDBY, "mut")
    assert first[:-1] == second[: len(first) - 1]
    assert first[-1] != second[-1]


def test_notation_is_followed_to_its_measures():
    steps = steps_of(STANDBY, "U")
    assert steps[:-2] == steps_of(STANDBY, "A")
    assert lines(steps[-2:]) == ["U = 1 - A", "U = lambda**2/(lambda**2 + lambda*mu + mu**2)"]


def test_notation_in_a_bound_time_is_not_evaluated_outside_its_transform():
    notation = """[notation]\n'W(t)' = "1 - availability(t)"\n'G(z)' = "generating(W(t), t, z)"\n"""
    shown = lines(steps_of(DISCRETE.replace("{ p", '{ t = "nonnegative", p') + notation, "G(z)"))
    assert shown[-2] == "G(z) = generating(W(t), t, z)"


def test_a_long_run_mean_in_discrete_time_is_found_by_the_rule_of_l_hospital():
    assert "-N(1)/D'(1) = r/(p + r)" in lines(steps_of(DISCRETE, "availability"))[-1]


@pytest.mark.parametrize(
    ("text", "formula", "at", "ending"),
    [
        (STANDBY, "starting({1}, mttf)", {}, "(lambda + mu)/lambda**2"),
        (STANDBY, "sojourn({1})", {}, "1/(lambda + mu)"),
        (STANDBY, "jump({1}, {0})", {}, "lambda/(lambda + mu)"),
        (STANDBY, "reach(down)", {}, "= 1"),
        (STANDBY.replace('up = "{1, 2}"', ""), "mttf", {}, "= inf"),
        (GENERAL, "jump({1}, {2})", {}, "lst(B, lambda)"),
        (GENERAL, "jump({1}, {2})", {"B": "weibull(2, 1)", "lambda": 1}, "lst(B, 1)"),
        (DISCRETE, "frequency(n)", {"p": "1/2", "r": "1/4"}, "if(n = 0, 1, 0)"),
        (UNITS, "mttf", {"n": 2}, "1/(3*lambda)"),
        (UNITS.replace('"lambda*i"', '"if(i = 1, lambda, 1)"'), "decay(1)", {"n": 2}, "min(lambda, 1)"),
    ],
)
def test_other_measures_end_in_their_value(text, formula, at, ending):
    assert ending in lines(steps_of(text, formula, **at))[-1]


@pytest.mark.parametrize(
    ("text", "formula", "at", "words"),
    [
        (STANDBY, "generator", {}, "No steps are shown for the matrix"),
        (prism_spec(PRISM), "S=? [ x=0 ]", {}, "No steps are shown"),
        (UNITS, "availability", {"n": 50}, "50 independent units"),
    ],
)
def test_what_is_not_worked_through_is_said(text, formula, at, words):
    assert words in steps_of(text, formula, **at)[0].words


@pytest.mark.parametrize(
    ("text", "formula"),
    [(STANDBY, "U"), (STANDBY, "R(t)"), (GENERAL, "A"), (DISCRETE, "availability"), (UNITS, "mttf")],
)
def test_any_tampered_formula_is_caught(text, formula, monkeypatch):
    show, shown = Worksheet.show, len(lines(steps_of(text, formula)))
    for victim in range(shown - (formula == "U")):
        numbers = count()

        def tampered(worksheet, words, formulas=(), reading=None, victim=victim, numbers=numbers):
            formulas = [
                replace(one, sides=(*one.sides[:-1], tree.Sum((one.sides[-1], tree.whole(1)))))
                if one.operators and next(numbers) == victim
                else one
                for one in formulas
            ]
            show(worksheet, words, formulas, reading)

        monkeypatch.setattr(Worksheet, "show", tampered)
        with pytest.raises(UnconfirmedStepError):
            steps_of(text, formula)


def test_steps_that_end_elsewhere_than_the_kernel_are_refused(monkeypatch):
    moment = passage.passage_moment
    monkeypatch.setattr(passage, "passage_moment", lambda *arguments: 2 * moment(*arguments))
    with pytest.raises(UnconfirmedStepError):
        steps_of(STANDBY, "mttf")


def test_the_command_gives_steps_in_each_format(tmp_path):
    (tmp_path / "standby.toml").write_text(STANDBY)

    def derive(*options):
        return run_symrel("derive", "standby.toml", "A", "mut", "--steps", *options, cwd=tmp_path).stdout

    text = derive()
    assert text.count("μ⋅P₀ = λ⋅P₁") == 1
    assert "This uses steps 1-4 above." in text
    assert r"&\mu P_{0} = \lambda P_{1} \\" in derive("--latex")
    balance = [result["steps"][1]["formulas"][0] for result in json.loads(derive("--json"))["results"]]
    assert balance == [{"text": "mu*P_0 = lambda*P_1", "latex": r"\mu P_{0} = \lambda P_{1}"}] * 2


def test_an_exponential_in_a_step_is_no_power_of_a_declared_e(tmp_path):
    (tmp_path / "unit.toml").write_text(UNITS.replace("{ lambda", '{ e = "positive", lambda'))
    (result,) = json.loads(run_symrel("derive", "unit.toml", "mttf", "--steps", "--json", cwd=tmp_path).stdout)[
        "results"
    ]
    shown = " ".join(formula["latex"] for step in result["steps"] for formula in step["formulas"])
    assert r"\exp(-\lambda t)" in shown and "e^" not in shown
