"""Claims on optima, solutions and `at`. The true ones are textbook results, or follow from setting a slope to 0."""

import re
from pathlib import Path

import mpmath
import pytest
import sympy

import symrel
from symrel.claims.decide import decide
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.paper.load import read_document
from symrel.reader.read import read_formula
from symrel.report.steps.worked import worked_steps
from symrel.report.typesetting.mathml import mathml

# W is minimal repair, L age replacement, B block replacement, I inspection, and U availability under tests.
HEAD = """
distributions = { G = {mean="g"}, F = {mean="m"} }
sizes = {n=2}
[parameters]
lambda="positive"
mu="positive"
nu="nonnegative"
T="positive"
k="positive"
eta="positive"
a="positive"
b="positive"
c_p="positive"
c_f="positive"
p="probability"
x="real"
j="integer"
[models.unit]
up="y"
units={y={fail="lambda",repair="mu"}}
[models.par]
up="sum(z[i], i in 1..n) >= 1"
units={'z[1..n]'={works="p"}}
[models.spare]
variables = { w = "0..n" }
initial = "w = n"
up = "w > 0"
rules = [{ when = "w > 0", set = "w = w - 1", rate = "w*lambda" }]
[models.sb]
initial = "0"
up = "{0, 1}"
transitions = ["0 -> 1: lambda", "1 -> 2: lambda", "1 -> 0: after G", "2 -> 1: after G"]
[models.tri]
initial = "0"
up = "{0, 1,2}"
transitions = ["0 -> 1: 3", "1 -> 2: 2", "2 -> 3: 1", "1 -> 0: 1", "2 -> 1: 1"]
[notation]
Q="(c_f*cdf(F,T) + c_p*survival(F,T))/integral(survival(F,u),u,0,T)"
A="unit.availability"
C="a*mu + b*(1-A)"
K="a*n + b*(1-par.availability)"
'W(T)'="(c_p + c_f*(T/eta)^k)/T"
'S(t)'="exp(-(t/eta)^k)"
'h(t)'="k/eta*(t/eta)^(k-1)"
'L(T)'="(c_f*(1-S(T)) + c_p*S(T))/integral(S(u),u,0,T)"
'T^*'="argmin(L(T),T)"
'B(T)'="(c_p + c_f*(lambda*T/2 - 1/4 + exp(-2*lambda*T)/4))/T"
'I(T)'="(c_p + c_f*T)/(1-exp(-lambda*T)) - c_f/lambda"
'U(T)'="(1-exp(-lambda*T))/(lambda*(T+a))"
'R(t)'="spare.reliability(t)"
"""
CLAIMS = r"""
proved ## Q = (c_f-c_p)*hazard(F,T) ## where="diff(Q,T) = 0"
matches ## T^* = 493.05 ## at={k=2.5,c_f=5,c_p=1,eta=1000}
proved ## L(T) >= 0.003462 ## at={k=2.5,c_f=5,c_p=1,eta=1000}
refuted ## L(T) >= 0.003463 ## at={k=2.5,c_f=5,c_p=1,eta=1000}
proved ## argmin(T^2/2 + a*exp(-T), T) = LambertW(a)
proved ## solve(T*ln(T) = a, T) = a/LambertW(a)
approximates ## argmin(I(T),T) \approx sqrt(2*c_p/(lambda*c_f)) ## small="c_p"
refuted ## argmin(I(T),T) \approx sqrt(c_p/(lambda*c_f)) ## small="lambda"
proved ## \min_{i = 1, \ldots, 5} (i - 5/2)^2 = 1/4
proved ## argmin((j + 9/2)*Gamma(j)/Gamma(j + 1/2), j >= 1) = 5
proved ## argmin(C,mu) = sqrt(b*lambda/a) - lambda ## where="b > a*lambda"
refuted ## argmin(C,mu) = sqrt(b*lambda/a) - lambda
proved ## minimum(C,mu) = 2*sqrt(a*b*lambda) - a*lambda ## where="b > a*lambda"
refuted ## minimum(C,mu) = 2*sqrt(a*b*lambda) ## where="b > a*lambda"
proved ## \arg\min_{n = 1, 2, \ldots, 8} K = 4 ## at={p=0.7,a=1,b=100}
proved ## argmin(C,mu,0,inf) = max(0, sqrt(b*lambda/a) - lambda)
proved ## argmin(K,n,1,8) = 4 ## at={p=0.7,a=1,b=100}
proved ## argmin(K,n) = 4 ## at={p=0.7,a=1,b=100}
proved ## \arg\min_{n \ge 1} K = 4 ## at={p=0.7,a=1,b=100}
proved ## argmin(W(T),T) = eta*(c_p/((k-1)*c_f))^(1/k) ## where="k>1"
refuted ## argmin(W(T),T) = eta*(c_p/(k*c_f))^(1/k) ## where="k>1"
proved ## minimum(W(T),T) = c_f*h(argmin(W(T),T)) ## where="k>1"
proved ## argmin(W(T),T) = eta*(c_p/(1.5*c_f))^(2/5) ## at={k=2.5}
proved ## argmin(W(T),T) = eta*sqrt(c_p/c_f) ## at={k=2}
proved ## L(T^*) = (c_f-c_p)*h(T^*) ## where="k > 1 and c_f > c_p"
refuted ## T^* = 3 ## at={k=1,c_f=5,c_p=1,eta=1}
undecided ## T^* = inf ## at={k=1,c_f=5,c_p=1,eta=1}
matches ## argmin(B(T),T) = 0.688 ## at={lambda=1,c_p=1,c_f=10}
proved ## minimum(B(T),T) = c_f*lambda/2*(1-exp(-2*lambda*argmin(B(T),T))) ## where="c_f > 4*c_p"
refuted ## minimum(B(T),T) = c_f*lambda/2*(1-exp(-2*lambda*argmin(B(T),T)))
proved ## exp(lambda*argmin(I(T),T)) - 1 - lambda*argmin(I(T),T) = lambda*c_p/c_f
proved ## maximum(U(T),T) = exp(-lambda*argmax(U(T),T))
proved ## solve(A = 0.99, \mu) = 99\lambda
proved ## solve(R(t) = 1/2, t) = ln(2+sqrt(2))/lambda
refuted ## solve(R(t) = 1/2, t) = 2*ln(2)/lambda
proved ## solve(S(T) = p, T) = eta*(-ln(p))^(1/k)
proved ## solve(3*p^2-2*p^3 = p, p) = 1/2
refuted ## solve(3*p^2-2*p^3 = p, p, 0, 1) = 1/2
proved ## argmax(exp(-a*T)-exp(-b*T),T) = ln(b/a)/(b-a) ## where="b>a"
proved ## at(spare.mttf, n = 3) - at(spare.mttf, n = 2) = \frac{1}{3\lambda}
proved ## at(sb.mttf, G = deterministic(1/mu)) < at(sb.mttf, G = exponential(mu))
proved ## at(sb.mttf, G = exponential(mu), mu = 2) = (2*lambda+2)/lambda^2
proved ## sum(at(lst(G,1), G = erlang(i, 1)), i in 1..2) = 3/4
proved ## at(m, F = exponential(mu)) = 1/mu ## at={m=3}
proved ## at(lst(F,1), F = exponential(1/m)) = 1/(1+2/mu) ## at={F="erlang(2,mu)"}
proved ## \min_{x} \{|x-1| + |x-3|\} = 2
refuted ## \arg\min_{x} \{|x-1| + |x-3|\} = 2
proved ## \operatorname*{arg\,min}_{x} \{|x-1| + |x-3| + |x-4|\} = 3
proved ## \underset{x \in [0, 1]}{\arg\max} x^2 = 1
refuted ## \max_{x \in [0, 1)} x^2 = 1
refuted ## argmin(x^4-2*x^2,x) = 1
proved ## minimum(x^4-2*x^2,x) = -1
proved ## argmin(x^4-2*x^2+x/10,x) < 0
proved ## minimum(x*ln(x),x) = -1/e
proved ## argmax(sqrt(1-x^2),x) = 0
proved ## minimum(sqrt(1-x^2),x) = 0
refuted ## minimum(1/x^2 - 1/(x-1)^2,x) = 0
proved ## argmax(p^3*(1-p)^7,p) = 3/10
proved ## argmax(p^a*(1-p)^b,p) = a/(a+b)
proved ## argmax(lambda^5*exp(-lambda*T),lambda) = 5/T
proved ## argmin((a*n+b)/spare.mttf,n,1,20) = 7 ## at={a=1,b=12}
proved ## argmin(j + 110.5/j, j) = 11
refuted ## argmin(j + 110/j, j) = 11
proved ## solve(2^j = 1024, j) = 10
refuted ## solve(2^j = 1000, j) = 10
proved ## argmax(sin(x),x,0,3) = pi/2
matches ## argmin(cos(x)+x/5,x,0,10) = 2.940
proved ## minimum(minimum((x-T)^2 + T + 1/T, x), T) = 2
proved ## argmin(if(T<1, 2-T, T), T) = 1
refuted ## argmin(if(T<=1, 2-T, T-1/2), T) = 1
proved ## diff(minimum(I(T),T), c_p) = 1/(1-exp(-lambda*argmin(I(T),T)))
proved ## argmin(a*T + b/T^2 , T) = (2*b/a)^(1/3)
proved ## argmin(nu + 1/(1+nu), nu) = 0
proved ## minimum(C,mu) <= C ## where="b > a*lambda"
proved ## minimum(I(T),T) <= I(T)
"""
SPEC = read_document(HEAD, Path("paper.toml")).spec


def read(text):
    return read_formula(text, SPEC.vocabulary)


@pytest.mark.parametrize("line", CLAIMS.strip().splitlines())
def test_verdict(line):
    expected, printed, *keys = line.split(" ## ")
    document = read_document("\n".join([HEAD, "[[claims]]", f"printed = '{printed}'", *keys]), Path("paper.toml"))
    assert decide(Evaluator(document.spec), document.claims[0]).verdict == expected


@pytest.mark.parametrize(
    ("printed", "meant"),
    [
        (r"\min_{T > 0} W(T)", "minimum(W(T), T > 0)"),
        (r"\max\limits_{0 \le p \le 1} p(1 - p)", "maximum(p*(1 - p), p, 0, 1)"),
        (r"\arg\min_T W(T)", "argmin(W(T), T)"),
        (r"\mathop{\mathrm{arg\,min}}_{T \in (0, 5]} W(T)", "argmin(W(T), 0 < T <= 5)"),
        (r"\underset{n \in \{1, \dots, 8\}}{\operatorname{argmax}} K", "argmax(K, n, 1, 8)"),
        (r"2\min_{T < 3} \{a T + b/T\} + T", "2*minimum(a*T + b/T, T < 3) + T"),
        (r"\min_T W(T) - \min_T B(T)", "minimum(W(T), T) - minimum(B(T), T)"),
        (r"\operatorname{solve}(A = p, \mu > 1)", "solve(A = p, mu > 1)"),
        (r"\operatorname{at}(A, \mu = 2, G = erlang(2, \mu))", "at(A, mu = 2, G = erlang(2, mu))"),
        (r"\min_{i = 1, 2, \ldots, n} i", "minimum(i, i in 1..n)"),
        ("at(1 - p) + R(t)", "a*t*(1 - p) + R(t)"),
    ],
)
def test_spellings_mean_the_same_and_read_back(printed, meant):
    node = read(printed)
    assert node == read(meant) == read(plain_text(node)) == read(latex(node))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\min_T a T + b/T", "whole sum"),
        ("minimum(a, b, T)", "is written"),
        ("minimum(i + 9/i, i, 1, 8)", "whole values of i"),
        ("argmin(A, G)", "is a distribution"),
        ("solve(A, mu)", "one equation"),
        ("argmin(A, C)", "is notation"),
        ("at(A, mu = 1, mu = 2)", "two values"),
        ("at(A, G = 3)", "a law is expected"),
        ("at(A, mu = 2*lambda, lambda = 1)", "two readings"),
        ("at(spare.mttf, n = 1/2)", "outside its domain"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Evaluator(SPEC).scope().evaluate(read(text))


def test_mathml_sets_the_range_below_the_operator():
    assert re.search(r"<munder><mo[^>]*>arg min</mo>", mathml(latex(read("argmin(W(T), T > 1)"))))


def test_a_declared_name_hides_the_built_in():
    spec = read_document("""notation = { 'minimum(x, y)' = "x + y" }""", Path("paper.toml")).spec
    assert Evaluator(spec).scope().scalar(read_formula("minimum(2, 3)", spec.vocabulary)) == 5


def test_steps_show_the_slope_and_its_signs():
    steps = worked_steps(Evaluator(SPEC), read("argmin(a*T + b/T, T)"), {})
    assert any("negative up to T = sqrt(a*b)/a, and then positive" in step.words for step in steps)


def test_a_named_root_is_a_sympy_expression(tmp_path):
    (tmp_path / "paper.toml").write_text(HEAD)
    root = symrel.load(tmp_path / "paper.toml").derive("argmin(I(T), T)", at={"c_p": 1, "c_f": 10})
    (rate,) = root.free_symbols

    def expected(x):  # Barlow and Proschan's condition, exp(y) - 1 - y = lambda c_p/c_f for y = lambda T
        return mpmath.findroot(lambda y: mpmath.exp(y) - 1 - y - x / 10, 1) / x

    assert float(root.subs(rate, 2)) == pytest.approx(expected(2), rel=1e-13)
    assert sympy.lambdify(rate, root)(0.5) == pytest.approx(expected(0.5), rel=1e-13)
    assert float(root.diff(rate).subs(rate, 2)) == pytest.approx(mpmath.diff(expected, 2, h=1e-6), rel=1e-7)
