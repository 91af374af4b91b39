"""Verdicts on claims with bound names. Every value was worked out by hand from the formulas in the comments."""

from contextlib import suppress
from pathlib import Path

import pytest

from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import exact
from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from symrel.errors import DomainError
from symrel.evaluation.binding import function_of
from symrel.formula.names import plain
from symrel.paper.load import load_document, read_document
from symrel.reader.read import read_formula
from tests.support.documents import read, saved

FILE = r"""
parameters = { lambda = "positive", mu = "positive", nu = "positive", T = "positive", 'r[1..n]' = "positive" }
sizes = { n = 3, k = 2, N = 2 }
distributions = { B = { mean = "b" } }

[models.unit]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda", "0 -> 1: mu"]

[models.spares]
variables = { x = "0..n" }
initial = "x = n"
up = "x > 0"
rules = [{ when = "x > 0", set = "x = x - 1", rate = "lambda" }]

[models.ring]
variables = { y = "0..n" }
initial = "y = 0"
rules = [{ when = "y < n", set = "y = y + 1", rate = "k" }, { when = "y = n", set = "y = 0", rate = "1" }]

[models.standby]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: lambda", "1 -> 0: lambda", "1 -> 2: after B", "0 -> 1: after B"]

[models.pair]
up = "u and v"
units = { u = { fail = "k*lambda" }, v = { fail = "mu" } }

[models.keyed]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: c[1]*mu"]

[notation]
'c[n]' = "n + 1"
q = "n*mu"
w = "mu^2 - 4*mu + 2"
A = "unit.availability"             # mu/(lambda + mu)
'A(mu)' = "unit.availability"
'C(lambda, mu)' = "A"
'R(t)' = "unit.reliability(t)"
G = "R(t)"
'G(t)' = "G"
M = "spares.mttf"                   # n/lambda
'M[n]' = "M"
'P[j]' = "ring.steady({j})"         # 1/(n + k) for j < n, and k/(n + k) for j = n
S = "standby.mttf"                  # (2 - B*(lambda))/(lambda (1 - B*(lambda)))
'S(b)' = "S"
L = "pair.mttf"                     # 1/(k lambda + mu)
'rho[j]' = "r[j]/mu"
"""


def outcome_of(printed, more=""):
    document = read_document(f"{FILE}\n[[claims]]\nprinted = '''{printed} '''\n{more}", Path("paper.toml"))
    return check_claim(Evaluator(document.spec), document.claims[0])


def law(text):
    return f'at = {{ B = "{text}" }}'


VALUES = [
    # An index that the terms do not write can only set the size or parameter.
    ("sum(M, n in 1..2)", "3/lambda", ""),
    ("product(M, n in 1..n)", "6/lambda^3", ""),
    ("vector(M, n in 1..2)*transpose(vector(q, n in 1..2))", "5*mu/lambda", ""),
    ("sum(A, mu in 1..2)", "1/(lambda + 1) + 2/(lambda + 2)", ""),
    ("sum(L, k in 1..2)", "1/(lambda + mu) + 1/(2*lambda + mu)", ""),
    ("sum(sum(M, n in 1..i), i in 1..2)", "4/lambda", ""),
    ("sum(sum(M, n in 1..n), n in 1..2)", "4/lambda", ""),
    ("sum(M, n in 1..2) + M", "6/lambda", ""),
    ("M + sum(M*sum(n, n in 1..2), n in 1..2)", "12/lambda", ""),
    ("sum(G, t in 0..inf)", "1/(1 - exp(-lambda))", ""),
    ("sum(nu, n in 1..2)", "3*mu", 'at = { nu = "n*mu" }'),
    ("sum(b, n in 1..2)", "3/mu", law("erlang(n, mu)")),
    ("sum(rho_1, r_1 in 1..3)", "6/mu", ""),
    # One that they do write is a dummy, if nothing else in them rests on the name.
    ("sum(n*A, n in 1..2)", "3*mu/(lambda + mu)", ""),
    ("sum(n*M[n], n in 1..2)", "5/lambda", ""),
    ("sum(rho[n + 1], n in 1..2)", "(r_2 + r_3)/mu", ""),
    ("sum(n*limit(M, n, n + 1), n in 1..2)", "8/lambda", ""),
    ("sum(mu*diff(w, mu), mu in 1..3)", "4", ""),
    ("sum(t*R(t), t in 0..1)", "exp(-lambda)", ""),
    ("sum(k*P[k], k in 0..n)", "9/5", ""),
    ("sum(n*P[n], n in 0..n)", "9/5", ""),
    ("sum(j*nu, j in 1..2)", "3*j*mu", 'each = "j in 1..2"\nat = { nu = "j*mu" }'),
    # Variables of a model, which an index hides, and which hide it inside a measure.
    ("ring.mean(sum(y, y in 1..2))", "3", ""),
    ("sum(y*ring.mean(y), y in 1..2)", "27/5", ""),
    ("sum(ring.steady({y}), y in 2..3)", "3/5", ""),
    ("sum(ring.mean(y), n in 1..2)", "2/3 + 5/4", ""),
    ("ring.mean(sum(y*q, n in 1..2))", "27*mu/5", ""),
    ("sum(spares.starting(x = 1, M), n in 1..2)", "2/lambda", ""),
    # Roots.
    ("rootsum(mu^2, mu, w)", "12", ""),
    ("rootsum(q, mu, w)", "12", ""),
    ("rootsum(A, mu, w)", "(4*lambda + 4)/(lambda^2 + 4*lambda + 2)", ""),
    ("realroot(w, mu, 2)", "2 + sqrt(2)", ""),
    ("realroot((A - 9/10)*(lambda + mu), mu, 1)", "9*lambda", ""),
    ("realroot(q - realroot(w, mu, 2), mu, 1)", "(2 + sqrt(2))/3", ""),
    ("sum(realroot(q - 6, mu, 1), n in 1..2)", "9", ""),
    ("diff(realroot((A - 1/2)*(lambda + mu), mu, 1)^2, lambda)", "2*lambda", ""),
    # Keys set all their names at once, to values found outside.
    ("A(2*lambda)", "2/3", ""),
    ("C(mu, lambda)", "lambda/(lambda + mu)", ""),
    ("A(A(lambda))", "1/(2*lambda + 1)", ""),
    ("A'(lambda)", "1/(4*lambda)", ""),
    ("diff(A(lambda*mu), lambda)", "0", ""),
    ("integral(C(mu, 1), mu, 0, 1)", "ln(2)", ""),
    ("G(2*t)", "exp(-2*lambda*t)", ""),
    ("M[n - 1] + M[k]", "(n - 1 + k)/lambda", 'each = "n in 1.."'),
    # `at` follows an operator, but its t is not the dummy of an integral.
    ("diff(A, lambda)", "0", 'at = { mu = "2*lambda" }'),
    ("diff(A, mu)", "1/(9*lambda)", 'at = { mu = "2*lambda" }'),
    ("A(mu)", "1/3", 'at = { lambda = "2*mu" }'),
    ("integral(T*t, t, 0, T)", "4*t^3", 'at = { T = "2*t" }'),
    ("laplace(T*t, t, 1)", "2*t", 'at = { T = "2*t" }'),
    ("integral(T, t, 0, 1)", "1", 'at = { T = "2*t" }'),
    ("R(2*t)", "exp(-2)", 'at = { lambda = "1/t" }'),
    # The mean of a named law.
    ("diff(S, b)", "-mu^2/lambda^2", law("exponential(mu)")),
    ("diff(S, mu)", "1/lambda^2", law("exponential(mu)")),
    ("diff(S, b)", "-1/(lambda*b)^2", 'at = { B = "exponential(mu)", mu = "1/b" }'),
    ("diff(S, mu)", "1/lambda^2", 'at = { B = "exponential(mu)", b = 0.5 }'),
    ("S(2)", "2/lambda + 1/(2*lambda^2)", law("exponential(mu)")),
    ("sum(S, b in 1..2)", "4/lambda + 3/(2*lambda^2)", law("exponential(mu)")),
    ("limit(S, b, inf)", "2/lambda", law("erlang(2, mu)")),
    ("integral(B^*(1), b, 0, 1)", "1 - 1/e", law("deterministic(T)")),
    ("diff(B^*(1), b)", "-1/(1 + 1/mu)^3", law("erlang(2, mu)")),
    ("diff(mu*b^2, b)", "2*nu", law("gamma(nu, mu)")),
    ("diff(duration_moment(B, 2), b)", "8*b/3", law("uniform(0, 2*b)")),
    ("S(b)", "S", law("gamma(nu, mu)")),
    # For all sizes.
    ("sum(M, n in 1..N)", "N*(N + 1)/(2*lambda)", 'each = "N in 1.."'),
    ("sum(sum(q, n in 1..i), i in 1..N)", "mu*N*(N + 1)*(N + 2)/6", 'each = "N in 1.."'),
    ("sum(n*mu, n in 1..n)", "q*(n + 1)/2", 'each = "n in 1.."'),
]


@pytest.mark.parametrize(("formula", "value", "more"), VALUES)
def test_values(formula, value, more):
    outcome = outcome_of(f"{formula} = {value}", more)
    assert outcome.verdict == "proved", outcome.method


@pytest.mark.parametrize(
    ("printed", "more"),
    [
        ("sum(M, n in 1..2) = 2*M", ""),
        ("sum(M, n in 1..N) = N*M", 'each = "N in 1.."'),
        ("rootsum(q, mu, mu^2 - 1) = 2*q", ""),
        ("diff(S, b) = 0", law("deterministic(T)")),
        ("S(2) = S", law("exponential(mu)")),
        ("A(2) = 2*A", ""),
    ],
)
def test_a_bound_name_is_not_left_at_its_outer_value(printed, more):
    assert outcome_of(printed, more).verdict == "refuted"


@pytest.mark.parametrize(
    ("printed", "more", "readings"),
    [
        ("sum(n*M, n in 1..2) = 1", "", "sum(i*M, i in 1..2) and sum(limit(n*M, n, i), i in 1..2)"),
        ("sum(P[n], n in 1..2) = 1", "", "sum(P[i], i in 1..2) and sum(limit(P[n], n, i), i in 1..2)"),
        ("sum(n*M, n in 1..n) = 1", "", "two readings"),
        ("sum(mu*keyed.mttf, mu in 1..2) = 1", "", "two readings"),
        ("sum(k*L, k in 1..2) = 1", "", "two readings"),
        ("sum(n*b, n in 1..2) = 1", law("erlang(n, mu)"), "two readings"),
        ("ring.mean(sum(n*y*q, n in 1..2)) = 1", "", "two readings"),
        ("A(2*lambda) = 2/3", 'at = { lambda = "mu" }', "lambda follows the new mu, or stays as it is"),
        ("diff(S, b) = 0", law("uniform(nu, nu + T)"), "the scale of the law changes, or its shape does"),
        ("S(2) = 1", law("gamma(nu, mu)"), "the scale of the law changes, or its shape does"),
    ],
)
def test_two_readings_are_shown(printed, more, readings):
    outcome = outcome_of(printed, more)
    assert outcome.verdict == "unreadable"
    assert readings in outcome.method


@pytest.mark.parametrize("formula", ["rootsum(A, mu, mu^2 - 2)", "rootsum(A, mu, mu^2 + 2)"])
def test_a_root_that_is_no_rate_proves_nothing(formula):
    # The values are what the formula mu/(lambda + mu) would give.
    value = "4/(2 - lambda^2)" if "-" in formula else "4/(2 + lambda^2)"
    assert outcome_of(f"{formula} = {value}").verdict in ("unreadable", "undecided")


def test_labels_that_only_their_brackets_tell_apart_stay_labels():
    text = """parameters = { p = "positive", q = "positive" }\nnotation = { 'Z(p)' = "1", 'Z(q)' = "2" }"""
    assert [entry.signature.stem.suffix for entry in read(text).spec.declarations.notation] == ["p", "q"]


@pytest.mark.parametrize(
    "printed",
    ["integral(1 - Q, t, 0, inf) = 1/a", "diff(Q, t) = a*exp(-a*t)", "limit(Q, t, inf) = 1", "M(2) = 1/2"],
)
def test_binders_reach_the_times_and_constants_of_prism(printed, tmp_path):
    saved(tmp_path, "ctmc const double a; module m x : [0..1]; [] x=0 -> a : (x'=1); endmodule", "unit.sm")
    text = f"""
        models.unit.prism = "unit.sm"
        notation = {{ Q = 'P=? [ F<=t x=1 ]', M = 'T=? [ F x=1 ]', 'M(a)' = 'M' }}
        claims = [{{ printed = '{printed}' }}]
    """
    document = load_document(saved(tmp_path, text))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == "proved"


@pytest.mark.parametrize(
    ("formula", "allowed"),
    [
        ("if(t > 1, R(t - 1), 0)", [0, 2, 4]),
        ("if(t > 1, R(t - 1), 0) + R(t - 1)", [2, 4]),
        ("if(t > 3 or t < 1, R(t - 3), 0)", [2, 4]),
    ],
)
def test_a_condition_in_a_branch_holds_only_where_that_is_taken(formula, allowed):
    spec = read(FILE).spec
    node, scope = read_formula(formula, spec.vocabulary), Evaluator(spec).scope()
    function = function_of(plain("t"), Domain.POSITIVE, lambda inside: inside.evaluate(node), scope)

    def is_allowed(time):
        with suppress(DomainError):
            function.require_at(exact(time), scope)
            return True

    assert list(filter(is_allowed, [0, 2, 4])) == allowed
