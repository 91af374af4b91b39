"""Claims that fail only at rare places, which the first points that are tried do not find."""

from pathlib import Path

import pytest

from symrel.check import check_claim
from symrel.claims.decide import decide
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError
from symrel.paper.load import read_document
from tests.support.documents import SMALL_MODELS

HEAD = """
[parameters]
lambda = "positive"
mu = "positive"
nu = "nonnegative"
x = "real"
m = "integer"
c = "probability"

[sizes]
n = 3

[models.gap]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda - mu"]

[models.counted]
initial = "1"
up = "{1, 2}"
transitions = ["1 -> 2: m + 1", "2 -> 3: 91"]
"""


def read(printed, more):
    document = read_document(f"{HEAD}{SMALL_MODELS}\n[[claims]]\nprinted = '{printed}'\n{more}", Path("paper.toml"))
    return Evaluator(document.spec), document.claims[0]


def verdict_on(printed, more):
    try:
        return decide(*read(printed, more)).verdict
    except InputError:
        return "unreadable"
    except OutOfReachError:
        return "undecided"


VERDICTS = [
    # A condition holds where its closed form does not. At equal rates, R(1) = (1 + lambda)/e^lambda; the integral is 1.
    ("(lambda - mu)^2 > 0", "where = 'stages.reliability(1) > 1/2'", "refuted"),
    ("if(lambda = mu, 1, 0) = 0", "where = 'stages.reliability(1) < 2'", "refuted"),
    ("(lambda - mu)^2 > 0", "where = 'integral(exp((lambda - mu)*u), u, 0, 1) > 1/2'", "refuted"),
    ("(lambda - mu)^2 > 0", "where = 'integral(exp((lambda - mu)*u), u, 0, 1) > 1'", "proved"),
    # A branch of a formula by cases has a domain of its own.
    ("if(lambda > 100, inf, 1) = 1", "where = 'lambda < 50 or lambda > 60'", "refuted"),
    ("if(lambda > 100, inf, 1) >= 1", "", "proved"),
    (r"\begin{cases} x & x > 0 \\ -x & x \le 0 \end{cases} = abs(x)", "", "proved"),
    (r"\begin{cases} x & x < 100 \\ 0 & x \ge 100 \end{cases} = x", "where = 'x < 50 or x > 60'", "refuted"),
    (r"integral(\begin{cases} u & u < 1 \\ 1 & u \ge 1 \end{cases}, u, 0, 2) = 3/2", "", "proved"),
    ("if(lambda < 100, unit.availability(100 - lambda), 0)*0 + if(lambda > 1000, 1, 0) = 0", "", "refuted"),
    ("if(x = 17, -1, abs(1/(x - 17))) >= 0", "", "refuted"),
    ("if(lambda < 100, max(ln(100 - lambda), 0) - max(0, ln(100 - lambda)), 1) = 0", "", "refuted"),
    # The sign of sin(u) is no property of the domain. The integral is 4.
    ("integral(abs(sin(u)), u, 0, 2*pi) = 0", "", "refuted"),
    # An expansion or a limit is another where the leading term of a denominator vanishes.
    (r"lambda/(lambda + nu) \approx 0", "small = 'lambda'", "refuted"),
    (r"lambda/(lambda + nu) \approx 0", "small = 'lambda'\nwhere = 'nu > 0'", "approximates"),
    (r"(lambda + (mu - 17)^2)/(2*lambda + (mu - 17)^2) \approx 1", "small = 'lambda'", "refuted"),
    ("1/limit((nu + 2*u^2)/(nu^2 + u^2), u, 0) = nu", "", "refuted"),
    ("limit(1/(nu + u^2), u, 0) < inf", "", "refuted"),
    ("limit(abs(1 - c)/(1 - c), c, 1, +) = -1", "", "proved"),
    # The other parameters stand still while mu tends to 0, so it is soon below lambda.
    (r"gap.reach({0}) \approx 1", "small = 'mu'", "approximates"),
    (r"gap.mttf \approx 1/lambda + mu/lambda^2", "small = 'mu'", "approximates"),
    (r"if(mu < lambda, gap.mttf, 0) \approx 1/lambda", "small = 'mu'", "approximates"),
    (r"gap.reach({0}) \approx 1", "small = ['lambda', 'mu']", "refuted"),
    # Where a closed form breaks down, the value itself may not. Two stages of rate r last until 1/r with chance 2/e.
    ("(counted.reliability(1/91) - 2/e)^2 >= 1/10^9", "where = '80 <= m <= 100'", "refuted"),
    ("(1/integral(exp(x*u), u, 0, 1) - 1)^2 > 0", "", "refuted"),
    ("(50 - m)! > 1", "where = 'm <= 50'", "refuted"),
    ("product(lambda - 17*k*mu, k in 1..n)^2 > 0", "each = 'n in 0..'", "refuted"),
    (r"lambda/(lambda + (mu - 17)^2 + (n - 2)^2) \approx 0", "small = 'lambda'\neach = 'n in 1..'", "refuted"),
    ("integral(cos(2*pi*(m - 90)*u), u, 0, 1) = 0", "", "undecided"),
    ("integral(cos(2*pi*m*u), u, 0, 1) = 0", "where = 'm > 0'", "proved"),
    ("rootsum(1, u, nu*u^2 + u + 1) = 2", "", "refuted"),
    # No part of the domain is passed over because the rest has no value, or is not meant.
    ("nu > 0", "where = 'fork.reach({z}) < 1 or nu > 1'", "refuted"),
    ("j > 0", "each = 'j in 0..3'\nwhere = 'j = 0 or lambda/j > 1'", "refuted"),
    ("1/fork.availability = 2", "", "refuted"),
    ("sqrt(x - x^2 - 1) >= 0", "", "unreadable"),
    # An integral with no closed form may diverge.
    ("integral(e^u/u, u, 0, 1) < inf", "", "undecided"),
    ("integral(e^u/u, u, 0, 1) = inf", "", "undecided"),
    ("integral(e^(u^2), u, 0, 1) < inf", "", "proved"),
]


@pytest.mark.parametrize(("printed", "more", "verdict"), VERDICTS)
def test_verdict(printed, more, verdict):
    assert verdict_on(printed, more) == verdict


@pytest.mark.parametrize(
    ("printed", "where", "correct"),
    [
        ("fork.reach({z}) = 1/2", "nu = 0", "0"),
        ("stages.reliability(t) = 1/2", "lambda = mu", "(mu*t + 1)*exp(-mu*t)"),
        ("unit.availability = 1/3", "lambda = mu", "mu/(lambda + mu)"),
    ],
)
def test_the_correct_formula_holds_where_the_claim_is_made(printed, where, correct):
    assert check_claim(*read(printed, f"where = '{where}'")).correct == correct


WALK = """
[models.walk]
variables = { y = "0..n" }
initial = "y = 0"
rules = [{ when = "y < n", set = "y = y + 1", rate = "lambda*(y - m)^2" }]
"""


def outcome_of_walk(printed, extra=""):
    return check_claim(*read(printed, extra + WALK))


def test_a_rate_that_is_0_at_the_counterexample_is_0_in_the_correct_formula():
    # The walk stops at y = m, so it reaches 3 only if m is 3 or more.
    outcome = outcome_of_walk("walk.reach(y = n) = 1")
    assert int(outcome.counterexample.at["m"]) < 3
    assert (outcome.correct, outcome.correct_for) == ("0", {"m": outcome.counterexample.at["m"]})
    assert not any("leading order" in hint for hint in outcome.hints)


def test_a_rate_that_is_0_for_one_whole_number_refutes_the_first_size():
    outcome = outcome_of_walk("walk.reach(y = n) = 1", "each = 'n in 1..'")
    assert outcome.correct_for == {"n": "1", "m": "0"}


def test_a_rate_that_is_0_far_out_refutes_the_next_size():
    outcome = outcome_of_walk("walk.reach(y = n) = 1", "each = 'n in 1..'\nat = { m = 80 }")
    assert outcome.counterexample.at["n"] == "81"


@pytest.mark.parametrize(("m", "chosen"), [(0, 1), (1, 4), (2, 6), (3, 4), (4, 1), (5, 0)])
def test_a_printed_binomial_coefficient_has_its_value_at_each_whole_number(m, chosen):
    correct = check_claim(*read("binomial(4, m) = 7", "")).correct
    assert verdict_on(f"{correct} = {chosen}", f"at = {{ m = {m} }}") == "proved"


def test_a_term_that_is_zero_in_disguise_is_no_error_of_an_approximation():
    decision = decide(*read(r"1 - stages.reliability(t) \approx lambda*mu*t^2/2", "small = ['lambda', 'mu']"))
    assert "the error is of order 3" in decision.method


def test_the_true_side_of_an_approximation_is_found_through_deep_notation():
    # The availability mu/(lambda + mu) tends to 1, and the printed side asks for no more than that.
    notation = "[notation]\nA_0 = 'unit.availability'\n" + "".join(f"A_{k + 1} = 'A_{k}'\n" for k in range(9))
    assert verdict_on(r"1 \approx A_9", f"small = 'lambda'\n{notation}") == "approximates"


def test_the_terms_of_an_expansion_in_time_are_quoted_in_lowest_terms():
    # The mean of 1 - exp(-lambda u) over 0..x^2 is lambda x^2/2 - ...
    evaluator, claim = read(r"integral(1 - unit.reliability(u), u, 0, x^2)/x^2 \approx lambda", "small = 'lambda'")
    assert decide(evaluator, claim).method.endswith("the right leading term is lambda*x**2/2")


@pytest.mark.parametrize(("printed", "verdict"), [("r_1 + r_2", "approximates"), ("r_1 + 2 r_2", "refuted")])
def test_a_whole_family_may_be_small(printed, verdict):
    text = f"[parameters]\n'r[1..2]' = 'positive'\n[[claims]]\nprinted = '1 - exp(-r_1 - r_2) ≈ {printed}'\nsmall = 'r'"
    document = read_document(text, Path("paper.toml"))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == verdict
