"""Results from the textbooks, each beside a slip in it. The true ones were derived apart or checked in mpmath."""

import pytest

from symrel.check import check_claim
from symrel.claims.any_size.proof import Stuck, prove_for_all
from symrel.claims.decide import decide
from symrel.engines.evaluator import Evaluator
from tests.support.documents import read

MODELS = """
[parameters]
lambda = "positive"
mu = "positive"
p = "probability"

[sizes]
n = 3
c = 2

[distributions]
B = { mean = "b" }
C = { mean = "m" }

[models.queue]
variables = { x = "0..n" }
initial = "x = 0"
up = "x < n"
rules = [{ when = "x < n", set = "x = x + 1", rate = "lambda" }, { when = "x > 0", set = "x = x - 1", rate = "mu" }]

[models.servers]
variables = { x = "0..n" }
initial = "x = 0"
rules = [
  { when = "x < n", set = "x = x + 1", rate = "lambda" },
  { when = "x > 0", set = "x = x - 1", rate = "min(x, c)" },
]

[models.stages]
variables = { x = "0..n" }
initial = "x = 0"
up = "x < n"
rules = [{ when = "x < n", set = "x = x + 1", rate = "lambda" }]

[models.bank]
variables = { x = "0..n" }
initial = "x = n"
up = "x > 0"
rules = [{ when = "x > 0", set = "x = x - 1", rate = "x*lambda" }]

[models.spread]
variables = { x = "1..n" }
initial = "x = 1"
up = "x < n"
rules = [{ when = "x < n", set = "x = x + 1", rate = "x*(n - x)" }]

[models.walk]
time = "discrete"
variables = { x = "0..n" }
initial = "x = 0"
up = "x < n"
rules = [
  { when = "x = 0", set = "x = 1", rate = "1" },
  { when = "x = n", set = "x = n - 1", rate = "1" },
  { when = "0 < x < n", set = "x = x + 1", rate = "1/2" },
  { when = "0 < x < n", set = "x = x - 1", rate = "1/2" },
]

[models.coupons]
time = "discrete"
variables = { x = "0..3" }
initial = "x = 0"
up = "x < 3"
rules = [{ when = "x < 3", set = "x = x + 1", rate = "1 - x/3" }, { set = "x = x", rate = "rest" }]

[models.raid]
initial = "0"
up = "{0, 1}"
transitions = ["0 -> 1: n*lambda", "1 -> 0: mu", "1 -> 2: (n - 1)*lambda"]

[models.cycle]
initial = "0"
transitions = ["0 -> 1: 1", "1 -> 2: 1", "2 -> 0: 1"]

[models.unit]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda", "0 -> 1: after B"]
"""
EVERY = 'each = "n in 2.."'
SERVERS = 'each = "c in 1.., n in c.., k in 0..c"'
FIXED = 'at = { B = "deterministic(1)", lambda = 1 }'

# A claim with a blank, what makes it true, what makes it false, and its other keys.
RESULTS = [
    ("stages.frequency(t) = lambda^n*t^(n - 1)*exp(-lambda*t)/(_)!", "n - 1", "n", EVERY),
    ("laplace(stages.frequency(u), u, mu) = (lambda/(lambda + mu))^(_)", "n", "n - 1", EVERY),
    ("laplace(stages.reliability(u), u, mu) = (1 - (lambda/(lambda + mu))^n)/_", "mu", "lambda", EVERY),
    ("lambda*bank.mttf = sum((-1)^(k + 1)*binomial(n, k)/k, k in 1.._)", "n", "(n - 1)", EVERY),
    ("sum(binomial(n, k)^2, k in 0..n) = _*binomial(2*n, n)", "1", "2", EVERY),
    ("lambda*bank.mttf <= _", "n", "n/2 + 1/3", EVERY),
    ("stages.mttf*lambda/(n + 1) > _", "1/2", "2/3", EVERY),
    ("spread.mttf = 2/n*sum(1/k, k in 1.._)", "(n - 1)", "n", EVERY),
    ("walk.mttf = _", "n^2", "n*(n + 1)", EVERY),
    ("coupons.reliability(k) = 3*(2/3)^k - 3*(_)^k", "1/3", "1/4", 'each = "k in 1.."'),
    (r"raid.mttf \\approx mu/(n*(_)*lambda^2)", "n - 1", "n + 1", f'{EVERY}\nsmall = "lambda"'),
    ("queue.steady(x = 0) = if(lambda = mu, 1/(_), (1 - lambda/mu)/(1 - (lambda/mu)^(n + 1)))", "n + 1", "n", EVERY),
    ("queue.decay(k) = lambda + mu - 2*sqrt(lambda*mu)*cos(k*pi/(_))", "n + 1", "n", 'each = "n in 3..6, k in 1..n"'),
    ("cycle.probability({1}, t) = (1 + 2*exp(-3*t/2)*cos(sqrt(3)*t/2 _ 2*pi/3))/3", "-", "+", ""),
    ("lambda^(-mu^2) = 1/lambda^(_)", "mu*mu", "2*mu", ""),
    ("cos(pi/5) = (sqrt(5) _ 1)/4", "+", "-", ""),
    ("cos(pi/7) - cos(2*pi/7) + cos(3*pi/7) = _", "1/2", "1/3", ""),
    ("cos(pi*k) + sin(pi*k) = (_)^k", "-1", "1", 'each = "k in 0.."'),
    ("1 - (1 - 10^(-14))^(8*10^13) = _", "0.5507", "0.5505", ""),
    ("unit.availability(5/2) = exp(-5/2) + 3/2*exp(-3/2) + _*exp(-1/2)", "1/8", "1/4", FIXED),
    ("queue.uptime(t)/t _ queue.availability", ">", "<", "at = { n = 1 }"),
    ("servers.steady(x = k) = lambda^k/(_)!*servers.steady(x = 0)", "k", "k + 1", SERVERS),
    ("unit.availability(1) = exp(-1) + _", "0", "1/9", FIXED),
]


def checked(printed, keys):
    document = read(f'{MODELS}[[claims]]\nprinted = "{printed}"\n{keys}\n')
    return Evaluator(document.spec), document.claims[0]


@pytest.mark.parametrize(("printed", "right", "wrong", "keys"), RESULTS, ids=[result[0] for result in RESULTS])
def test_a_result_holds_and_its_slip_is_neither_proved_nor_missed(printed, right, wrong, keys):
    outcome = check_claim(*checked(printed.replace("_", right), keys))
    assert outcome.verdict in ("proved", "matches", "approximates"), outcome.method
    slip = checked(printed.replace("_", wrong), keys)
    assert decide(*slip).verdict == "refuted"
    if keys.startswith(EVERY):
        assert isinstance(prove_for_all(*slip), Stuck)


def test_a_finite_queue_tends_to_the_endless_one():
    printed = "limit(queue.steady(x = 0), n, inf) = 1 - lambda/mu"
    assert decide(*checked(printed, 'where = "lambda < mu"')).verdict == "proved"
    assert decide(*checked(printed, 'where = "lambda > mu"')).verdict != "proved"


def test_an_approximation_whose_leading_term_vanishes_at_one_size_is_not_proved():
    printed = r"(n - 70)*lambda + lambda^2 \\approx (n - 70)*lambda + 2*lambda^2"
    assert decide(*checked(printed, f'{EVERY}\nsmall = "lambda"')).verdict == "refuted"


def test_a_bound_on_the_harmonic_numbers_is_refuted_far_out():
    decision = decide(*checked("sum(1/k, k in 1..n) < 6", EVERY))
    assert (decision.verdict, str(decision.witness.instance)) == ("refuted", "n = 227")


def test_two_laws_with_one_mean_are_told_apart():
    assert decide(*checked("lst(B, mu) = lst(C, mu)", 'where = "b = m"')).verdict == "refuted"


def test_notation_that_squares_itself_again_and_again_is_refused():
    squares = "".join(f'X_{k + 1} = "X_{k}*X_{k}"\n' for k in range(60))
    outcome = check_claim(*checked("X_60 = 1", f'[notation]\nX_0 = "3"\n{squares}'))
    assert outcome.verdict == "unreadable"
    assert "too many digits" in outcome.method


@pytest.mark.parametrize("label", [r"\Pr(T > 1)", r"P\{T > 1\}", "P[X = 1]", r"\mathbb{E}_0[T]", r"E[\tau]"])
def test_a_probability_or_an_expectation_is_a_label(label):
    document = read(f"[notation]\n'{label}' = '1/3'\n[[claims]]\nprinted = '3 {label} = 1'")
    assert decide(Evaluator(document.spec), document.claims[0]).verdict == "proved"
