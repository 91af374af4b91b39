"""Calculus at jumps, kinks, branch points and poles. The values are worked out from the laws' definitions."""

from pathlib import Path

import pytest

from symrel.claims.finite import decide_instances
from symrel.claims.instances import instances
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError
from symrel.paper.load import read_document

# R is the survival function of B, and S that of the earlier of B and a shock. A unit that is inspected after each B
# has the availability A, and one whose repair takes B has G. M is the reliability of a Markov pair.
HEAD = """
distributions = { B = { mean = "b" } }
[parameters]
lambda = "positive"
mu = "positive"
d = "positive"
k = "positive"
rho = "nonnegative"
x = "real"
m = "integer"
n = "integer"
[models.part]
initial = "on"
up = "{on}"
transitions = ["on -> off: after B"]
[models.shocked]
initial = "on"
up = "{on}"
transitions = ["on -> off: after B", "on -> off: lambda"]
[models.inspected]
initial = "on"
up = "{on}"
transitions = ["on -> off: lambda", "on -> on: after B", "off -> on: after B"]
[models.repaired]
initial = "on"
up = "{on}"
transitions = ["on -> off: lambda", "off -> on: after B"]
[models.unit]
initial = "on"
up = "{on}"
transitions = ["on -> off: lambda", "off -> on: mu"]
[models.pair]
initial = "two"
up = "{two, one}"
transitions = ["two -> one: 2*lambda", "one -> two: mu", "one -> none: lambda"]
[notation]
'R(t)' = "part.reliability(t)"
'S(t)' = "shocked.reliability(t)"
'A(t)' = "inspected.availability(t)"
'G(t)' = "repaired.availability(t)"
'U(t)' = "unit.reliability(t)"
'M(t)' = "pair.reliability(t)"
'f(x)' = "abs(x)"
"""


def verdict_on(printed, law="", more=""):
    """Return the verdict before the second opinion, which would hide a fault of calculus."""
    at = f'at = {{ B = "{law}" }}' if law else ""
    try:
        document = read_document(f'{HEAD}[[claims]]\nprinted = "{printed}"\n{at}\n{more}', Path("paper.toml"))
        evaluator = Evaluator(document.spec)
        return decide_instances(evaluator, list(instances(evaluator, document.claims[0])), print).verdict
    except InputError:
        return "unreadable"
    except OutOfReachError:
        return "undecided"


# A formula, the law of B, its value, and what one gets by taking it for smooth or by coming from the other side.
VALUES = [
    # Jumps and kinks
    ("integral(A(t), t, 0, 2*d)", "deterministic(d)", "2*(1 - exp(-lambda*d))/lambda", "(1 - exp(-2*lambda*d))/lambda"),
    ("integral(-R'(t), t, 0, inf)", "deterministic(d)", "1", "0"),
    ("limit(-sqrt(t)*R'(t)/R(t), t, inf)", "weibull(1/2, 1)", "1/2", "0"),
    ("limit(A(t), t, d, -)", "deterministic(d)", "exp(-lambda*d)", "1"),
    ("limit(A(t), t, 3*d, +)", "deterministic(d)", "1", "exp(-lambda*d)"),
    ("limit(A(t), t, d/2)", "deterministic(d)", "exp(-lambda*d/2)", "1"),
    ("limit(R(2*d - t), t, d, +)", "deterministic(d)", "1", "0"),
    ("limit(R(1), d, 1, +)", "deterministic(d)", "1", "0"),
    ("limit(shocked.failures(t), t, d, -)", "deterministic(d)", "1 - exp(-lambda*d)", "1"),
    ("limit(part.frequency(t), t, d, -)", "uniform(d, 3*d)", "0", "1/(2*d)"),
    ("limit(part.frequency(t), t, d, +)", "uniform(d, 3*d)", "1/(2*d)", "0"),
    ("limit(part.frequency(t), t, d, +)", "uniform(d, d + k)", "1/k", "0"),
    ("limit(R(t)/(3*d - t), t, 3*d, -)", "uniform(d, 3*d)", "1/(2*d)", "0"),
    ("limit((part.uptime(d) - part.uptime(t))/(d - t), t, d, -)", "deterministic(d)", "1", "0"),
    ("limit(density(B, u), u, 3*d, -)", "uniform(d, 3*d)", "1/(2*d)", "0"),
    ("limit(tail_transform(B, 0, u, 0), u, d, -)", "deterministic(d)", "1", "0"),
    ("limit(R(t - d), t, d)", "deterministic(d)", "1", "0"),
    ("R'(2*d)", "uniform(d, 3*d)", "-1/(2*d)", "0"),
    ("R'(0)", "uniform(0, d)", "-1/d", "0"),
    ("A'(d/2)", "deterministic(d)", "-lambda*exp(-lambda*d/2)", "0"),
    ("limit(R(t), t, 20, -)", "deterministic(20)", "1", "0"),
    ("limit(S(t), t, 1)", "weibull(2, 1)", "exp(-1 - lambda)", "1"),
    ("part.frequency(1)", "lognormal(0, 1)", "1/sqrt(2*pi)", "0"),
    ("f'(-2)", "", "-1", "1"),
    # Fractional powers
    ("limit((1 - R(t))/sqrt(t), t, 0)", "weibull(1/2, 1)", "1", "0"),
    ("limit((1 - R(t))/t, t, 0)", "weibull(1/2, 1)", "inf", "0"),
    ("limit((1 - R(t))/t^2, t, 0)", "weibull(2, d)", "1/d^2", "0"),
    ("limit((R(t) - 1 + sqrt(t))/t, t, 0)", "weibull(1/2, 1)", "1/2", "0"),
    ("limit((1 - R(t))/sqrt(t), t, 0)", "gamma(1/2, mu)", "2*sqrt(mu/pi)", "0"),
    ("limit((1 - R(t))/t^k, t, 0)", "weibull(k, d)", "1/d^k", "0"),
    ("limit((1 - R(t))/t^k, t, 0)", "gamma(k, mu)", "mu^k/Gamma(k + 1)", "0"),
    ("limit((1 - R(t))/t^3, t, 0)", "lognormal(0, 1)", "0", "1"),
    ("limit((1 - S(t))/t^(1/3), t, 0)", "weibull(1/3, 8)", "1/2", "lambda"),
    ("limit((1 - S(t))/t, t, 0)", "weibull(3/2, 8)", "lambda", "0"),
    ("limit((G(t) - exp(-lambda*t))/t^(3/2), t, 0)", "weibull(1/2, 1)", "2*lambda/3", "0"),
    ("limit(sqrt(t)*part.frequency(t), t, 0)", "weibull(1/2, 1)", "1/2", "0"),
    ("limit((t - part.uptime(t))/t^(3/2), t, 0)", "weibull(1/2, 1)", "2/3", "0"),
    ("limit(sqrt(u)*density(B, u), u, 0)", "gamma(1/2, 1)", "1/sqrt(pi)", "0"),
    ("limit(density(B, u), u, 0)", "lognormal(0, 1)", "0", "1"),
    ("limit((1 - exp(-(u/d)^k))/u^k, u, 0, +)", "", "1/d^k", "0"),
    ("limit((u - integral(exp(-sqrt(v)), v, 0, u))/u^(3/2), u, 0, +)", "", "2/3", "0"),
    ("limit(integral(exp(-v^k), v, 0, u)/u, u, 0, +)", "", "1", "0"),
    # What holds for every law
    ("limit(R(t), t, 0)", "", "1", "0"),
    ("limit(part.uptime(t)/t, t, 0)", "", "1", "0"),
    ("limit((1 - G(t))/t, t, 0)", "", "lambda", "0"),
    ("limit(lst(B, s), s, inf)", "", "0", "1"),
    ("limit((1 - lst(B, s))/s, s, 0)", "", "b", "0"),
    # Transforms at their poles and at infinity
    ("limit(s*lst(B, s - 1), s, 0)", "weibull(1, 1)", "1", "0"),
    ("limit(s*lst(B, s - 1), s, 0)", "weibull(2, 1)", "0", "1"),
    ("limit(sqrt(s)*lst(B, s - mu), s, 0)", "gamma(1/2, mu)", "sqrt(mu)", "0"),
    ("limit(sqrt(s)*lst(B, s), s, inf)", "weibull(1/2, 1)", "sqrt(pi)/2", "0"),
    ("limit(s^k*lst(B, s), s, inf)", "weibull(k, d)", "Gamma(k + 1)/d^k", "0"),
    ("limit(s^2*lst(B, s), s, inf)", "lognormal(0, 1)", "0", "1"),
    ("limit(s*laplace(R(t), t, s), s, inf)", "weibull(1/2, 1)", "1", "0"),
    ("laplace(integral(R(u), u, 0, t), t, s)", "", "(1 - lst(B, s))/s^2", "(1 - lst(B, s))/s"),
    ("limit((s + lambda)*laplace(U(t), t, s), s, -lambda)", "", "1", "0"),
    ("laplace(U(t), t, -2*lambda)", "", "-1/lambda", "1/lambda"),
    ("laplace(exp(t), t, s)", "", "1/(s - 1)", "1/(s + 1)"),
    ("laplace(M(t), t, 0)", "", "(3*lambda + mu)/(2*lambda^2)", "1/lambda"),
    ("laplace(U(t), t, -lambda/2)", "", "2/lambda", "1/lambda"),
    ("laplace(if(t > 1, U(t - 1), 0), t, s)", "", "exp(-s)/(s + lambda)", "exp(lambda)/(s + lambda)"),
    ("integral(U(d - t), t, 0, d)", "", "(1 - exp(-lambda*d))/lambda", "1/lambda"),
    ("integral(U(max(t, 0)), t, -1, 0)", "", "1", "(exp(lambda) - 1)/lambda"),
    # The gamma function
    ("Gamma(k + 1)", "", "k*Gamma(k)", "Gamma(k)"),
    ("Gamma(n + 1)", "", "n!", "(n + 1)!"),
    ("Gamma(-3/2)", "", "4*sqrt(pi)/3", "-4*sqrt(pi)/3"),
    ("limit(Gamma(k), k, 0)", "", "inf", "1"),
    ("limit(x*Gamma(x), x, 0)", "", "1", "0"),
    ("limit((x + 2)*Gamma(x), x, -2)", "", "1/2", "0"),
    ("limit(Gamma(1 + 1/k), k, inf)", "", "1", "0"),
    ("integral(exp(-(u/d)^k), u, 0, inf)", "", "d*Gamma(1 + 1/k)", "d*Gamma(1/k)"),
    ("integral(u^rho*exp(-(mu*u)^k), u, 0, inf)", "", "Gamma((rho + 1)/k)/(k*mu^(rho + 1))", "Gamma(rho + 1)/k"),
    ("integral(u^(k - 1)*exp(-mu*u), u, 0, inf)", "", "Gamma(k)/mu^k", "Gamma(k + 1)/mu^k"),
    ("integral(exp(-1/u)/u^3, u, 0, inf)", "", "1", "-1"),
    ("integral(exp(-u)/u^(3/2), u, 0, inf)", "", "inf", "Gamma(-1/2)"),
    ("laplace(t^k, t, s)", "", "Gamma(k + 1)/s^(k + 1)", "Gamma(k)/s^k"),
    ("part.mttf", "weibull(k, d)", "d*Gamma(1 + 1/k)", "d*Gamma(1/k)"),
    # Integrals under a derivative
    ("diff(integral(exp(-u)/sqrt(u), u, 0, d), d)", "", "exp(-d)/sqrt(d)", "exp(-d)"),
    ("diff(integral(exp(-u^k), u, 0, d), d)", "", "exp(-d^k)", "exp(-d)"),
    ("diff(integral(R(t), t, 0, d), d)", "", "R(d)", "1"),
]


@pytest.mark.parametrize(("formula", "law", "right", "wrong"), VALUES)
def test_the_right_value_is_proved_and_the_wrong_one_is_refuted(formula, law, right, wrong):
    assert [verdict_on(f"{formula} = {value}", law) for value in (right, wrong)] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("printed", "law"),
    [
        ("limit(A(t), t, d) = 1", "deterministic(d)"),
        ("limit(A(t), t, d) = exp(-lambda*d)", "deterministic(d)"),
        ("limit(R(t), t, b, -) = R(b)", ""),
        ("limit(s*lst(B, s - 1), s, 0) = 0", ""),
        ("limit(s*lst(B, s - 7*lambda), s, 0) = 0", ""),
        ("limit((1 - R(t))/t, t, 0) = 0", ""),
        ("rho^(n - m) > 0", ""),
        ("rho^(m - n) > 0", ""),
        ("rho^(n - 1) > 0", ""),
        ("-rho^(x - 2) < 0", ""),
        ("(x^2)^(k - mu) > 0", ""),
        ("if(rho^(n - m) > 0, 1, 0) = 1", ""),
        ("if(rho^(m - n) > 0, 1, 0) = 1", ""),
        ("Gamma(x) > 0", ""),
    ],
)
def test_a_claim_that_fails_only_at_a_jump_a_pole_or_a_zero_is_refuted(printed, law):
    assert verdict_on(printed, law) == "refuted"


@pytest.mark.parametrize(
    ("printed", "law"),
    [
        ("integral(U(t), t, -1, 0) = (exp(lambda) - 1)/lambda", ""),
        ("integral(U(1 - t), t, 0, 2) = (exp(lambda) - exp(-lambda))/lambda", ""),
        ("laplace(U(t - 1), t, s) = exp(lambda)/(s + lambda)", ""),
        ("generating(U(n - 1), n, 1/2) = exp(lambda)/(1 - exp(-lambda)/2)", ""),
        ("limit(U(t), t, -1) = exp(lambda)", ""),
        ("limit(U(t), t, 0, -) = 1", ""),
        ("limit(U(1 - t), t, inf) = inf", ""),
        ("limit(unit.availability, mu, -2*lambda) = 2", ""),
        ("integral(density(B, u), u, -1, 0) = exp(1) - 1", "exponential(1)"),
        ("integral(lst(B, s), s, -3, -2) = -ln(2)", "exponential(1)"),
        ("limit(lst(B, s), s, -2) = -1", "exponential(1)"),
        ("limit(s*lst(B, s - 1), s, 0) = 0", "lognormal(0, 1)"),
        ("limit(s*lst(B, s - 1), s, 0) = 0", "weibull(1/2, 1)"),
        ("integral(1/x^2, x, -1, 1) = -2", ""),
        ("integral(sqrt(x)^2, x, -1, 1) = 0", ""),
        ("integral(exp(u)/u, u, -1, 1) - integral(exp(u)/u, u, -1, 1) = 0", ""),
        ("diff(integral(exp(-u)/u, u, 0, d), d) = exp(-d)/d", ""),
        ("diff(integral(exp(u)/(u - 1)^2, u, 0, 2 + d), d) = exp(2 + d)/(1 + d)^2", ""),
        ("limit(d*integral(exp(-u)/u, u, 0, 1), d, 0) = 0", ""),
        ("limit(integral(d/(d^2 + u^2), u, 0, 1), d, 0) = 0", ""),
        ("limit(d*integral(exp(-u)/u^2, u, d, 1), d, 0) = 0", ""),
        ("limit(x*ln(x)^0 + sqrt(x)^2, x, -1) = -2", ""),
        ("f'(0) = 1", ""),
        ("f'(0) = 0", ""),
        ("R'(d) = -1/(2*d)", "uniform(d, 3*d)"),
    ],
)
def test_what_has_no_value_is_not_proved(printed, law):
    assert verdict_on(printed, law) != "proved"


@pytest.mark.parametrize(
    ("printed", "law"),
    [
        ("lst(B, -k) > 1", "exponential(mu)"),
        ("rho^(n - m) >= 0", ""),
    ],
)
def test_a_bound_is_judged_only_where_the_formula_has_a_value(printed, law):
    assert verdict_on(printed, law) == "proved"


@pytest.mark.parametrize("law", ["weibull(1/2, d)", "gamma(1/2, pi/(4*d))"])
def test_an_approximation_may_have_fractional_powers(law):
    verdicts = [verdict_on(f"R(t) ≈ 1 - {term}", law, 'small = "t"') for term in ("sqrt(t/d)", "t/d")]
    assert verdicts == ["approximates", "refuted"]


def test_nothing_is_expanded_at_a_negative_time():
    assert verdict_on("U(t - 1) ≈ exp(lambda)", more='small = "t"') == "undecided"
