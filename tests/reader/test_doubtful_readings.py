"""What could be taken for a factor, split or joined is read as authors mean it, refused, or noted in the verdict."""

from dataclasses import replace

import pytest

from symrel.errors import InputError
from symrel.formula.names import Stem
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Property
from symrel.formula.vocabulary import ModelWords
from symrel.reader.grammar import Grammar
from symrel.reader.names.lexicon import Lexicon
from symrel.reader.read import read_formula
from symrel.reader.scanning.scanner import scan
from tests.support.spelling import vocabulary_of

UNIT = ModelWords(states=frozenset(["0", "1", "01", "ok", "bad", "S_1", "F", "a"]))
KEYS = "a b p s t T x lambda mu mu[1..n] Q v A A(t) R(t) P[j] P[j](t) p[i,j] U"
VOCABULARY = replace(
    vocabulary_of(KEYS, {"n": 3, "k": 2}, ["B"], {"unit": UNIT}), notation=frozenset(map(Stem, "QvARPU"))
)


def table(text):
    return [tuple(line.split(" ==> ")) for line in text.strip().splitlines()]


def notes_on(written):
    scanned = scan(written)
    Grammar(scanned, Lexicon(VOCABULARY)).formula(scanned.tokens)
    return scanned.assumptions


READINGS = r"""
\begin{pmatrix} \frac{4}{5} \\ \frac{1}{5} \end{pmatrix} ==> [[4/5], [1/5]]
\begin{pmatrix} 1/n \\ k \end{pmatrix} ==> [[1/n], [k]]
\begin{pmatrix} 1 \\ n \end{pmatrix} ==> [[1], [n]]
\begin{pmatrix} n \\ -k \end{pmatrix} ==> [[n], [-k]]
\begin{pmatrix} n + k - 1 \\ 2 \end{pmatrix} ==> binomial(n + k - 1, 2)
\int_0^1 \begin{pmatrix} u \\ 2u \end{pmatrix} du ==> integral([[u], [2*u]], u, 0, 1)
\left({1/2 \atop 1/2}\right) ==> [[1/2], [1/2]]
(0,1/5,3/5) ==> [[0, 1/5, 3/5]]
(1/5,4/5) ==> [[1/5, 4/5]]
(0.2,0.8) ==> [[0.2, 0.8]]
(-1,1,0) ==> [[-1, 1, 0]]
Q\mathbf{1} + Q\bm 1 + Q{\bf 1} + Q\bf{1} ==> Q*ones() + Q*ones() + Q*ones() + Q*ones()
Q\vec{1} + Q𝟏 + Q𝟙 + Q\mathds{1} ==> Q*ones() + Q*ones() + Q*ones() + Q*ones()
\mathbf{1}^T Q + \mathbf{1}_n^\top ==> transpose(ones())*Q + transpose(ones(n))
v e^{Qt}\mathbf{e} + {\bf e}^T Q ==> v*exp(Q*t)*ones() + transpose(ones())*Q
\mathbf{0}^T + \mathbf{0}_{n \times k} ==> 0 + zeros(n, k)
\mathbf{10} + \mathbf{0.1} + P_{\mathbf{0}} ==> 10 + 0.1 + P_0
\mathbf{1}_{\{t > T\}} t ==> if(t > T, 1, 0)*t
\mathbb{1}\{t \le T\} + \mathbbm{1}(t < T) ==> if(t <= T, 1, 0) + if(t < T, 1, 0)
A[t] + A\{2t\} + A^2[t] + P_0[t] ==> A(t) + A(2*t) + A(t)**2 + P_0(t)
A[1 - p] ==> A*(1 - p)
availability[t] ==> availability(t)
\lim_{u \to -0} u ==> limit(u, u, 0, -)
\lim_{u \to +0} u ==> limit(u, u, 0, +)
\lim_{u \to 0_-} u ==> limit(u, u, 0, -)
\lim_{u \to T-0} u ==> limit(u, u, T, -)
\lim_{u \to (T-0)} u ==> limit(u, u, (T - 0))
\lim_{u \uparrow T} u ==> limit(u, u, T, -)
R(T-0) - R(T^+) ==> limit(R(u), u, T, -) - limit(R(u), u, T, +)
B^*(0+) ==> limit(lst(B, u), u, 0, +)
(n + 1) \bmod k ==> mod(n + 1, k)
(-1)^{2n \bmod k} ==> (-1)**mod(2*n, k)
[u^2]_0^1 ==> limit(u**2, u, 1, -) - limit(u**2, u, 0, +)
e^{-su}\Big|^T_a ==> limit(exp(-s*u), u, T) - limit(exp(-s*u), u, a)
\left. x t \right|_{x=a}^{b} ==> limit(x*t, x, b) - limit(x*t, x, a)
[\lambda R(t)]_a^\infty ==> limit(lambda*R(t), t, inf) - limit(lambda*R(t), t, a)
\frac{\partial^3 A}{\partial\lambda^2\,\partial\mu_1} ==> diff(diff(A, mu_1), lambda, 2)
\partial^2 A/\partial\lambda\partial\mu ==> diff(diff(A, mu), lambda)
\frac{d^2}{dxdt} U ==> diff(diff(U, t), x)
\int_0^1\int_0^a xt\,dxdt ==> integral(integral(x*t, x, 0, a), t, 0, 1)
P_{\mathrm{ok}} + P[bad] + P_{01} + P_{S_1} + P_a(t) ==> P_ok + P_bad + P_01 + P_S_1 + P_a(t)
p_{ok,bad} + p_{aF} + p_{01} ==> p_{ok, bad} + p_{a, F} + p[0, 1]
1 - S=? [ "down" ] ==> 1 - S=? [ "down" ]
8760 unit.S=? ["a" & x>1]/R{"c_1"}=? [C<=t] ==> 8760*unit.S=? ["a" & x>1]/R{"c_1"}=? [C<=t]
S=? ["a"]^2\lambda ==> S=? ["a"]**2*lambda
1 - P>=0.5 [ F "x" ] ==> 1 - (P>=0.5 [ F "x" ])
2*filter(max, P=? [ F[1,2] x=1 ], "init") ==> 2*filter(max, P=? [ F[1,2] x=1 ], "init")
"""


@pytest.mark.parametrize(("written", "meant"), table(READINGS))
def test_reading_and_reading_back(written, meant):
    node = read_formula(written, VOCABULARY)
    assert plain_text(node) == meant
    assert read_formula(meant, VOCABULARY) == node
    assert read_formula(latex(node, clashes=VOCABULARY.clashes), VOCABULARY) == node


@pytest.mark.parametrize("written", ['S=? ["a"] * e', '2 * H * S=? ["a"]', 'S=? ["a"] > 0.5 ? 1 : 0'])
def test_an_expression_that_may_use_the_constants_of_the_model_is_left_to_prism(written):
    assert read_formula(written, VOCABULARY) == Property(written)


REFUSALS = r"""
\mathbf{1}_{[0,T]}(t) ==> a condition
\mathbf{1}_{\{1\}} ==> a condition
\sum_{i=1}^n \mathbf{1}_i ==> its length
\mathbb{1}\{x\} ==> an indicator
\boldsymbol{\pi} Q ==> a bold pi is a vector
(1,5/2,5) ==> decimal comma
(0,5/0,25) ==> decimal comma
(1,250,500) ==> thousands
\min(0,05, x) ==> decimal comma
\lim_{u \downarrow 0^-} u ==> both from above and from below
\lim_{t \to \infty} 1 - R(t) ==> the limit of the whole sum
n + 1 \bmod k ==> two readings
n \bmod 2k ==> two readings
t + t^2\big|_0^1 ==> the whole sum
[a b]_0^1 ==> which variable
\frac{\partial^3 A}{\partial\lambda\partial\mu} ==> must add up
\frac{dP_0}{dt} ==> give it its argument
\int_0^\infty t\,dB ==> differential of a function
\int_0^1 x\,dx^2 ==> two readings
U(\infty) ==> not declared with an argument
e^λt ==> two readings
1.2 e-3 ==> a power of ten
(a + b)2 ==> (a + b)**2
[p \quad 1-p] ==> a row
\begin{pmatrix} \lambda \quad -\lambda \end{pmatrix} ==> a row
\begin{cases} a & p \\ b & 1 - p \end{cases} ==> a probability is none
2.10^{-3} ==> a power of ten
kappa ==> the word kappa
abs x ==> the function abs
1 - other.S=? ["a"] ==> no model named other
"""


@pytest.mark.parametrize(("written", "cause"), table(REFUSALS))
def test_refusal(written, cause):
    with pytest.raises(InputError) as refusal:
        read_formula(written, VOCABULARY)
    assert cause in refusal.value.cause


def test_a_function_that_is_not_built_in_is_no_product_of_its_letters():
    with pytest.raises(InputError, match="the function tan"):
        read_formula("tan(x)", vocabulary_of("t a n x"))


NOTES = r"""
\mu(x) ==> mu(x) is read as a product
2\mu^2(2t) ==> mu**2(2t) is read as a product
U(t - x) ==> U(t-x) is read as a product
A[1 - p] ==> A[1-p] is read as a product
A(1 - p) ==> is read as the function A
1.2(-3) ==> 1.2(-3) is read as a product
Q e ==> e is read as the number
\pi Q ==> pi is read as the number
1-e-λt ==> a difference
Q^T ==> is read as a power
R(t) \ast A(t) ==> not a convolution
\begin{pmatrix} n \\ k \end{pmatrix} ==> not as a vector
\sum_{i=0}^{[n/2]} i ==> does not round down
\prod_{i=1}^n \mu_i P_0 ==> P_0 is read as inside the product
\lim_{s \to 0} s + s^2 ==> ends at the next plus or minus
s + s^2|_{s=0} ==> only in the term before it
\exp(-t)^a ==> raising all of it
[p \; 1-p] ==> not as a row
\log 100 ==> natural logarithm
[\lambda t]_0^T ==> two ends of a bar or bracket is t
"""


@pytest.mark.parametrize(("written", "said"), table(NOTES))
def test_the_verdict_says_what_was_assumed(written, said):
    (note,) = notes_on(written)
    assert said in note


@pytest.mark.parametrize(
    "written",
    [
        r"\lambda(\lambda + \mu)",
        r"\lambda(\lambda t)^2 e^{-\mu(t - x)}",
        r"\mu \cdot (x) + 2(a + b) + a(-b) + a(b/p)",
        r"(a\,b + \int_0^1 x \; dx) (a \; - \; b) (a + {} \\ \quad b)",
        r"R(t)*A(t) + A(t - x)",
        r"P_0 \prod_{i=1}^n \mu_i + \prod_{i=1}^n (\mu_i t)",
        r"\lim_{s \to 0} s + \lim_{s \to 1} s^2",
    ],
)
def test_nothing_is_said_of_plain_formulas(written):
    assert not notes_on(written)


ADVICE = r"""
weibull(2, x) ==> a law is no number
\operatorname{sgn}(x) ==> no such function
F(t) ==> define 'F(t)' under [notation]
F*(s) ==> for a function
G_1'(t) ==> for a function
after B ==> [distributions]
x for t ==> words are no part
5 hours ==> a unit is no factor
100 h ==> if it is a unit
1 - S=? ==> a PRISM property
MTBF ==> [notation]
\bar{p} ==> [notation]
O(\lambda^2) ==> `small`
\Pr(T > t) ==> [notation]
I - Q ==> identity
ok ==> steady({ok})
P_{okk} ==> the state ok
P_i ==> the index i needs
p_{ij} ==> the index i needs
\lambda ht ==> h is missing
\Delta t ==> an increment
\delta_{ij} ==> Kronecker
"""


@pytest.mark.parametrize(("written", "advice"), table(ADVICE))
def test_what_cannot_be_a_parameter_gets_other_advice(written, advice):
    with pytest.raises(InputError) as refusal:
        read_formula(written, VOCABULARY)
    assert advice in refusal.value.cause
    assert '"positive"' not in refusal.value.cause


@pytest.mark.parametrize("written", [r"\kappa", r"\kappa(1 - p)", "2*kappa_1"])
def test_what_can_be_a_parameter_is_offered_as_one(written):
    with pytest.raises(InputError, match=r'add kappa(_1)? = "positive"'):
        read_formula(written, VOCABULARY)
