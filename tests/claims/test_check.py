"""Verdicts on claims whose truth was derived independently."""

from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import read_document
from tests.support.documents import SMALL_MODELS

HEAD = """
[parameters]
lambda = "positive"
mu = "positive"
nu = "nonnegative"
xi = "nonnegative"
x = "real"
c = "probability"
m = "integer"
'r[0..2, 0..2]' = "positive"

[sizes]
n = 3

[distributions]
B = { mean = "b" }

[models.lazy]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda", "0 -> 1: nu"]

[models.gap]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: mu - lambda"]

[models.flip]
time = "discrete"
initial = "1"
up = "{1}"
transitions = ["1 -> 0: 1", "0 -> 1: 1"]

[models.delay]
time = "discrete"
initial = "1"
up = "{1, 2}"
transitions = ["1 -> 2: 1", "2 -> 3: c", "2 -> 2: rest"]

[models.mended]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda", "0 -> 1: after B"]

[models.pool]
variables = { k = "0..n" }
initial = "k = n - 1"
up = "k > 0"
rules = [{ when = "k > 0", set = "k = k - 1", rate = "k*lambda" }]

[models.grid]
variables = { u = "0..3", v = "0..2" }
initial = "u = 0, v = 0"
rules = [
  { when = "u > 0", set = "u = u - 1", rate = "mu" },
  { when = "u < 3", set = "u = u + 1", rate = "(v + 1)*lambda" },
  { each = "j in 0..2", when = "j != v", set = "v = j", rate = "r[v, j]" },
]

[notation]
A = "unit.availability"
'G[i, j]' = "grid.steady(u = i and v = j)"
'T[n]' = "pool.mttf"
'f(lambda)' = "lambda*unit.mttf"
"""


def outcome_of(printed, more=""):
    document = read_document(
        f"{HEAD}{SMALL_MODELS}\n[[claims]]\nprinted = '''{printed} '''\n{more}", Path("paper.toml")
    )
    return check_claim(Evaluator(document.spec), document.claims[0])


VERDICTS = [
    # Where a rate may vanish, the chain there is checked on its own.
    ("lazy.availability = nu/(lambda + nu)", "", "proved"),
    ("lazy.availability > 0", "", "refuted"),
    ("lazy.availability > 0", "where = 'nu > 0'", "proved"),
    ("fork.availability = 0", "", "refuted"),
    ("fork.availability = 0", "where = 'nu != 0'", "proved"),
    ("fork.mttf = 1/nu + 1/lambda", "", "proved"),
    ("fork.mttf < inf", "", "refuted"),
    ("gap.reach({0}) = 1", "", "refuted"),
    ("gap.reach({0}) = 1", "where = 'mu > lambda'", "proved"),
    ("gap.mttf > 0", "", "proved"),
    ("gap.mttf = 1", "at = { mu = 1, lambda = 2 }", "unreadable"),
    # Conditions, equations among them.
    ("A = 1/2", "where = 'lambda = mu'", "proved"),
    ("A = 1/2", "where = 'lambda <= mu and mu <= lambda'", "proved"),
    ("A = 1/2", "where = 'lambda = mu or lambda = 2*mu'", "refuted"),
    ("A > 1/2", "where = 'not lambda >= mu'", "proved"),
    ("A > 1/2", "where = 'lambda <= mu'", "refuted"),
    ("A = 7", "where = 'lambda < 0'", "unreadable"),
    ("A = 7", "where = 'lambda > mu + 1 and mu > lambda'", "unreadable"),
    ("nu*xi*lambda = 0", "where = 'nu*xi = 0'", "proved"),
    ("nu = 0", "where = 'nu*xi = 0'", "refuted"),
    ("A < 1/2", "at = { mu = 'lambda - 1' }", "proved"),
    ("A = 1", "at = { lambda = -1 }", "unreadable"),
    ("c*(1 - c) = 0", "at = { c = 1 }", "proved"),
    # Formulas given by cases.
    ("min(lambda, mu) + max(lambda, mu) = lambda + mu", "", "proved"),
    ("min(lambda, 1000) = lambda", "", "refuted"),
    ("if(lambda = 17*mu, 0, 1) = 1", "", "refuted"),
    ("sqrt(x^2) = x", "", "refuted"),
    ("sqrt(x^2) = abs(x)", "", "proved"),
    ("sqrt((lambda - mu)^2) = lambda - mu", "where = 'lambda > mu'", "proved"),
    ("ln(x^2) = 2*ln(abs(x))", "", "proved"),
    ("(-1)^(2*m) = 1", "", "proved"),
    ("(-1)^m = 1", "", "refuted"),
    ("delay.reliability(t) = (1 - c)^(t - 1)", "", "refuted"),
    ("delay.reliability(t) = (1 - c)^(t - 1)", "where = 't >= 1'", "proved"),
    # A strict inequality that fails only where the derived formula breaks down.
    ("(stages.reliability(t) - (1 + lambda*t)*exp(-lambda*t))^2 > 0", "where = 't > 0'", "refuted"),
    ("0 <= grid.probability(u = 3, t) <= 1", "", "proved"),
    ("sum(c^j*flip.probability({0, 1}, m - j), j in 0..m) = (1 - c^(m + 1))/(1 - c)", "", "proved"),
    ("inf^nu = inf", "", "undecided"),
    # Decimals.
    ("A = 0.67", "at = { lambda = 1, mu = 2 }", "matches"),
    ("A = 0.66", "at = { lambda = 1, mu = 2 }", "matches"),
    ("A = 0.65", "at = { lambda = 1, mu = 2 }", "refuted"),
    ("A = 0.76", "at = { lambda = 1, mu = 3 }", "matches"),
    ("A = 0.761", "at = { lambda = 1, mu = 3 }", "refuted"),
    ("A = 3/4 = 0.75", "at = { lambda = 1, mu = 3 }", "matches"),
    ("A < 0.75", "at = { lambda = 1, mu = 3 }", "refuted"),
    ("A = 0.5", "", "refuted"),
    ("A = 1.0", "where = 'mu > 10*lambda'", "matches"),
    ("-exp(1) = -2.718", "", "matches"),
    (r"A \approx 1", "", "unreadable"),
    # Values are given after a derivative, an integral or a limit is taken.
    ("diff(A, mu) = 1/4", "at = { lambda = 1, mu = 1 }", "proved"),
    ("integral(unit.mttf, lambda, 1, 2) = ln(2)", "at = { lambda = 5 }", "proved"),
    ("limit(A, mu, inf) = 1", "at = { mu = 5 }", "proved"),
    ("limit(flip.availability(t), t, inf) = 1/2", "", "undecided"),
    ("f(2) + f(mu) = 2", "", "proved"),
    # Sizes, indices and starts.
    ("T[n + 1] - T[n] = 1/(n*lambda)", "each = 'n in 1..5'", "proved"),
    ("(n^2 - 1)/(n - 1) = n + 1", "each = 'n in 1..3'", "proved"),
    ("pool.starting(k = 3, mttf) = 11/(6*lambda)", "", "proved"),
    ("T[4] = T[3]", "", "refuted"),
    ("n < 3", "each = 'n in 1..5'\nwhere = 'n < 3'", "proved"),
    # Every law, or a named one.
    ("mended.availability = 1/(1 + lambda*b)", "", "proved"),
    ("lst(B, lambda) = 1/(1 + lambda*b)", "", "refuted"),
    ("lst(B, lambda) = 1/(1 + lambda*b)", "at = { B = 'exponential(1/b)' }", "proved"),
    ("lst(B, lambda) <= 1/(1 + lambda*b)", "", "refuted"),
    ("b = 2", "at = { B = 'exponential(1)', b = 2 }", "unreadable"),
    # Long-run identities of a model with many parameters.
    ("(lambda + r[0, 1] + r[0, 2])*G[0, 0] = mu*G[1, 0] + r[1, 0]*G[0, 1] + r[2, 0]*G[0, 2]", "", "proved"),
    ("(lambda + r[0, 1] + r[0, 2])*G[0, 0] = mu*G[1, 0] + r[0, 1]*G[0, 1] + r[2, 0]*G[0, 2]", "", "refuted"),
    ("mu*sum(G[i + 1, j], j in 0..2) = sum((j + 1)*lambda*G[i, j], j in 0..2)", "each = 'i in 0..2'", "proved"),
]


@pytest.mark.parametrize(("printed", "more", "verdict"), VERDICTS)
def test_verdict(printed, more, verdict):
    outcome = outcome_of(printed, more)
    assert outcome.verdict == verdict, outcome.method


def test_a_refutation_has_a_true_counterexample_and_the_correct_formula():
    outcome = outcome_of("A = lambda/(lambda + mu)")
    failure, repair = (Fraction(outcome.counterexample.at[name]) for name in ("lambda", "mu"))
    assert Fraction(outcome.counterexample.left) == repair / (failure + repair)
    assert Fraction(outcome.counterexample.right) == failure / (failure + repair)
    assert outcome.correct == "mu/(lambda + mu)"


def test_a_counterexample_on_a_boundary_names_it():
    assert outcome_of("fork.availability = 0").counterexample.at["nu"] == "0"


def test_a_general_law_is_refuted_by_a_named_one_with_that_mean():
    example = outcome_of("duration_moment(B, 2) = 2*b^2").counterexample
    mean = sympy.Rational(example.at["b"])
    assert example.at["B"] == f"erlang(2, {2 / mean})"
    assert sympy.Rational(example.left) == mean**2 * 3 / 2


def test_an_approximation_refuted_by_a_named_law_is_corrected_for_every_law():
    outcome = outcome_of(r"lst(B, lambda) - 1 + lambda*b \approx lambda^2*b^2", "small = 'lambda'")
    assert outcome.verdict == "refuted"
    assert "the right leading term is lambda**2*duration_moment(B, 2)/2" in outcome.method
    assert "B^*(lambda)" in outcome.correct or "lst(B, lambda)" in outcome.correct


def test_the_counterexample_of_an_approximation_in_time_is_in_lowest_terms():
    """The mean of 1 - exp(-lambda t) = lambda t - ... over [0, mu] starts with lambda mu/2."""
    example = outcome_of(
        r"1 - lazy.uptime(mu)/mu \approx lambda*mu", "small = 'lambda'\nat = { nu = 0 }"
    ).counterexample
    assert example.left == str(sympy.Symbol("lambda") * sympy.Rational(example.at["mu"]) / 2)


def test_an_approximation_for_each_size_gives_the_orders_of_the_first():
    outcome = outcome_of(r"(lambda + lambda^2)^n \approx lambda^n", "small = 'lambda'\neach = 'n in 2..5'")
    assert outcome.method == (
        "at n = 2, the expansions in lambda agree through order 2; the error is of order 3; "
        "it holds likewise for each of 4 values"
    )


def test_mut_is_the_measure_though_mu_and_t_are_declared():
    text = """
    parameters = { lambda = "positive", mu = "positive", t = "positive" }
    models.unit = { initial = "1", up = "{1}", transitions = ["1 -> 0: lambda", "0 -> 1: mu"] }
    claims = [{ printed = "mut = 1/lambda" }]
    """
    document = read_document(text, Path("paper.toml"))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == "proved"
