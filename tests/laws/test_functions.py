"""Laws as functions: statements from textbooks, bad input, and values against quadrature."""

from pathlib import Path

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel.algebra.core.balls import decimal
from symrel.check import check_claim
from symrel.claims.decide import _decide, decide
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.paper.load import read_document
from symrel.reader.read import read_formula
from symrel.writing.express import express
from tests.laws import textbook

ROWS = [row.split(" | ") for row in (textbook.NAMED + textbook.GENERAL + textbook.MORE).splitlines() if row]
SPEC = read_document(textbook.DECLARATIONS, Path("laws.toml")).spec


def claim_of(printed, keys="", declarations=textbook.DECLARATIONS):
    text = f"{declarations}\n[[claims]]\nid = 1\nprinted = '''{printed} '''\n{keys}"
    document = read_document(text, Path("laws.toml"))
    return Evaluator(document.spec), document.claims[0]


def verdict(printed, keys="", declarations=textbook.DECLARATIONS):
    return _decide(*claim_of(printed, keys, declarations), lambda evidence: None).verdict


def value(formula):
    return Evaluator(SPEC).scope().scalar(read_formula(formula, SPEC.vocabulary))


@pytest.mark.parametrize("row", ROWS, ids=[row[1] for row in ROWS])
def test_textbook(row):
    assert verdict(*row[1:]) == row[0]


@pytest.mark.parametrize(
    "printed",
    [
        r"\int_0^T u dF(u) + T \bar{F}(T) = \int_0^T \bar{F}(u) du",
        "renewal(erlang(2, mu), t) = mu*t/2 - 1/4 + exp(-2*mu*t)/4",
        r"Y_3(t) = F(t/\alpha^2)",
        "duration_moment(psi + X, 2) = psi^2 + 2*psi/lambda + 2/lambda^2",
        "survival(with_hazard(lambda + mu*t, t), x) = exp(-lambda*x - mu*x^2/2)",
    ],
)
def test_the_second_opinion_agrees(printed):
    outcome = decide(*claim_of(printed))
    assert outcome.verdict == "proved"
    assert "stood aside" not in outcome.method


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("cdf(with_density(2*exp(-u), u), t)", "integral of the density is not 1"),
        ("cdf(with_survival(exp(-u)/2, u), t)", "does not start at 1"),
        ("cdf(with_hazard(exp(-u), u), t)", "may never end"),
        ("cdf(F - G, t)", "only be added"),
        ("cdf(F*G, t)", "only be added"),
        ("cdf(0*F, t)", "not positive"),
        ("cdf(lambda, t)", "not a distribution"),
        ("cdf(weibul(1, 2), t)", "did you mean weibull"),
        ("cdf(phase_type([[1, 0]], [[1, 0], [0, -1]]), t)", "rate is negative"),
        ("cdf(phase_type(1, S), t)", "a row of 2"),
        ("Y_4(t)", "outside the range"),
        ("F^{*2}(s)", "two readings"),
        ("pdf(D, t)", "no density"),
        ("quantile(X, 2)", "between 0 and 1"),
        ("F^{(1/2)}(t)", "not whole"),
    ],
)
def test_what_is_no_law_is_refused(formula, cause):
    with pytest.raises(InputError, match=cause):
        value(formula)


@pytest.mark.parametrize(
    "formula",
    ["survival(F, t)*pdf(G, t/2)", "cdf(F + 2*G, t)", "cdf(F, t, 3)", "M(t)", r"\int_0^\infty Z_1(u) dH(u)", "E[H]"],
)
def test_a_result_reads_back(formula):
    result = value(formula)
    assert value(plain_text(express(result))) == result
    assert value(latex(express(result), clashes=SPEC.vocabulary.clashes)) == result


def test_a_declared_name_beats_a_printed_form():
    names = """parameters = { t = "positive" }
distributions = { B = { mean = "b" } }
notation = { 'B(t)' = "2*t", '\\bar{B}' = "b" }"""
    assert verdict(r"B(t) + \bar{B}(1 + t) = 2 t + b + b t", declarations=names) == "proved"
    vocabulary = claim_of("1 = 1", declarations=names)[0].spec.vocabulary
    formula = read_formula("cdf(B, t) + survival(B, t)", vocabulary)
    assert read_formula(latex(formula, clashes=vocabulary.clashes), vocabulary) == formula


def test_letters_that_spell_a_function_stay_a_product():
    names = 'parameters = { c = "positive", d = "positive", f = "positive" }\ndistributions = { B = {} }'
    assert verdict("cdf(1 + c) + cdf(B, 0) = c*d*f*(1 + c)", declarations=names) == "proved"


@pytest.mark.parametrize(
    ("printed", "slip"),
    [
        (r"R(t) = F(t) \bar{G}(t)", "the distribution function stands for the survival function"),
        (r"\bar{W}(t) = e^{-(\eta t)^\beta}", "a scale is taken for a rate"),
        (r"R(t) = \bar{F}(t) \bar{H}(t)", "a wrong law"),
    ],
)
def test_slips(printed, slip):
    assert check_claim(*claim_of(printed)).repairs[0].slip.startswith(slip)


MODELS = """
sizes = { n = 3 }
parameters = { lambda = "positive", T = "positive", alpha = "positive" }
distributions = { F = { mean = "a" }, 'X[1..n]' = { index = "i", law = "alpha^(i - 1)*F" } }
[models.fixed]
transitions = ["ok -> out: lambda", "out -> ok: after deterministic(T)"]
initial = "ok"
up = ["ok"]
[models.lattice]
transitions = ["ok -> out: after 2*F", "out -> ok: after F"]
initial = "ok"
up = ["ok"]
[models.worn]
variables = { k = "1..n + 1" }
initial = "k = 1"
up = "k <= n"
rules = [{ when = "k <= n", set = "k = k + 1", rate = "after X[k]" }]
"""


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("fixed.availability = 1/(1 + lambda*T)", "proved"),
        ("worn.mttf = a*(1 + alpha + alpha^2)", "proved"),
        ("lattice.availability = 2/3", "proved"),
    ],
)
def test_a_law_stands_after_after(printed, expected):
    assert verdict(printed, declarations=MODELS) == expected


def test_a_scaled_general_law_may_swing_for_ever():
    evaluator, claim = claim_of("limit(lattice.availability(t), t, inf) = 2/3", declarations=MODELS)
    with pytest.raises(OutOfReachError):
        evaluator.scope().evaluate(claim.statement.sides[0])


HALVES = st.integers(2, 7).map(lambda halves: halves / 2)


@st.composite
def laws(draw):
    """Draw a law as a formula, with its density and the places where that is not smooth."""
    a, b, exp = mpmath.mpf(draw(HALVES)), mpmath.mpf(draw(HALVES)), mpmath.exp
    text, density = draw(
        st.sampled_from(
            [
                (f"gamma({a}, {b})", lambda x: b**a * x ** (a - 1) * exp(-b * x) / mpmath.gamma(a)),
                (f"weibull({a}, {b})", lambda x: a / b * (x / b) ** (a - 1) * exp(-((x / b) ** a))),
                (f"rayleigh({a})", lambda x: x / a**2 * exp(-(x**2) / (2 * a**2))),
                (f"lomax({a + 2}, {b})", lambda x: (a + 2) / b * (1 + x / b) ** (-a - 3)),
                (f"lognormal({a - 2}, 1)", lambda x: mpmath.npdf(mpmath.log(x), a - 2, 1) / x),
                (f"with_density({a}^2*u*exp(-{a}*u), u)", lambda x: a**2 * x * exp(-a * x)),
                (f"with_hazard({a}*u, u)", lambda x: a * x * exp(-a * x**2 / 2)),
                ("phase_type([[1, 0]], [[-1, 1], [0, -2]])", lambda x: 2 * (exp(-x) - exp(-2 * x))),
            ]
        )
    )
    shift, scale = draw(st.sampled_from([0, 0.5])), draw(st.sampled_from([1, 2]))
    return f"{shift} + {scale}*{text}", lambda x: density((x - shift) / scale) / scale, shift


@settings(max_examples=25, derandomize=True, deadline=None)
@given(laws(), HALVES)
def test_functions_agree_with_quadrature(law, time):
    text, density, start = law
    ended = mpmath.quad(density, [start, time])
    expected = {
        f"cdf({text}, {time})": ended,
        f"hazard({text}, {time})": density(time) / (1 - ended),
        f"duration_moment({text}, 1)": mpmath.quad(lambda x: x * density(x), [start, 3, 30, mpmath.inf]),
        f"integral(u*pdf({text}, u), u, 0, {time})": mpmath.quad(lambda x: x * density(x), [start, time]),
    }
    for formula, number in expected.items():
        assert float(decimal(value(formula))) == pytest.approx(float(number), rel=1e-6), formula


def test_a_convolution_agrees_with_quadrature():
    expected = mpmath.quad(lambda x: 2 * x * mpmath.exp(-(x**2)) * (1 - mpmath.exp(-((1 - x) ** 2))), [0, 1])
    assert float(decimal(value("cdf(weibull(2, 1), 1, 2)"))) == pytest.approx(float(expected), rel=1e-10)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    st.tuples(*[st.integers(0, 2)] * 4),
    st.sampled_from(["1", "pdf(F, u)", "pdf(G, u)", "pdf(G, 2*u)"]),
    st.sampled_from([("0", "inf"), ("0", "2"), ("1", "inf"), ("1", "3")]),
)
def test_the_normal_form_keeps_the_value(powers, against, ends):
    """Put Erlang laws into the normal form of an integral, and compare with quadrature of the integrand."""
    i, j, k, rate = powers
    body = f"survival(F, u)^{i + 1}*cdf(G, u)^{j}*u^{k}*exp(-{rate}*u)*{against}"
    form = plain_text(express(value(f"integral({body}, u, {ends[0]}, {ends[1]})")))
    found = value(f"at({form}, F = erlang(2, 1), G = exponential(2))")
    exp = mpmath.exp
    weight = {
        "1": lambda u: 1,
        "pdf(F, u)": lambda u: u * exp(-u),
        "pdf(G, u)": lambda u: 2 * exp(-2 * u),
        "pdf(G, 2*u)": lambda u: 2 * exp(-4 * u),
    }[against]
    expected = mpmath.quad(
        lambda u: ((1 + u) * exp(-u)) ** (i + 1) * (1 - exp(-2 * u)) ** j * u**k * exp(-rate * u) * weight(u),
        [mpmath.mpf(end) for end in ends],
    )
    assert float(decimal(found)) == pytest.approx(float(expected), rel=1e-8)


def test_trial_numbers_that_pass_a_limit_do_not_make_a_claim_unreadable():
    log_logistic = "hazard(with_survival(1/(1 + (t/a)^k), t), t) = k*t^(k - 1)/(a^k + t^k)"
    assert verdict(log_logistic, "", 'parameters = { t = "positive", k = "positive", a = "positive" }') == "proved"
