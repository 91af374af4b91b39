"""What has one reading is read, and a claim that holds on a second reading is not refuted.

The unit has A = mu/(lambda + mu), R(t) = exp(-lambda t) and M = 1/lambda; P_j is geometric with ratio lambda/mu.
"""

import pytest

from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from tests.support.documents import read

PAPER = """
parameters = { lambda = "positive", mu = "positive", T = "positive", b = "positive" }
[models.unit]
initial = "ok"
up = "{ok}"
transitions = ["ok -> bad: (1  lambda)", "bad -> ok: mu"]
[notation]
A = "availability"
'A(t)' = "availability(t)"
U = "1 - availability"
'R(t)' = "reliability(t)"
'R^*(s)' = "laplace(R(t), t, s)"
M = "mttf"
Q = "generator({ok, bad})"
'P[j]' = "(1 - rho)*rho^j"
rho = "lambda/mu"
"""

CLAIMS = r"""
A\,(\lambda+\mu) = \mu ==> unreadable
A(1-U) = A^2 ==> unreadable
A(1+T) = 3 ==> refuted
A\left[\frac{\lambda+\mu}{\mu}\right] = 1 ==> holds
A[t] = A(t) ==> holds
\ln (\lambda+\mu)^2 = 2\ln(\lambda+\mu) ==> unreadable
M = 500\,\mathrm{s} @ at={lambda=0.002} ==> holds
R^*(\mathrm{s}) = 1/(\mathrm{s} + \lambda) ==> holds
\mathrm{s} R^*(\mathrm{s}) 2 = 2\mathrm{s}/(\mathrm{s} + \lambda) ==> holds
M = 500\,\mu\mathrm{s} @ at={lambda=0.002} ==> unreadable
R(t) = \frac{e^{-\lambda t}}{t} \quad t ==> unreadable
A = \frac{1}{3} \quad (\rho = 2) ==> unreadable
A = \frac{1}{4} \quad (\rho = 2) ==> refuted
A = 0.8, \quad \rho = 0.5 @ at={lambda=1,mu=4} ==> refuted
A = \frac{\mu}{\lambda+\mu} \qquad (b) ==> unreadable
(b) \quad A = \frac{\mu}{\lambda+\mu} ==> unreadable
A = \frac{\mu}{\lambda+\mu} \qquad (3-1) ==> unreadable
A = \frac{\mu}{\lambda+\mu} \qquad 12 ==> unreadable
U = 9.99\mathrm{e}-4 @ at={lambda=1,mu=1000} ==> holds
U = 9.99\text{E-}4 @ at={lambda=1,mu=1000} ==> holds
U = 9.99e{-}4 @ at={lambda=1,mu=1000} ==> holds
U = 9.99 × 10−4 @ at={lambda=1,mu=1000} ==> unreadable
M = 1.25 × 106 @ at={lambda=8e-7} ==> unreadable
M = 1,250,000 \text{ h} @ at={lambda=8e-7} ==> holds
M = 47,619.05 @ at={lambda=2.1e-5} ==> holds
M = 1\ 250\ 000 @ at={lambda=8e-7} ==> holds
M < 1, \quad \lambda = 100,200,300 ==> holds
P_j = \begin{cases} 1-\rho, & j = 0 \\ \rho P_{j-1}, & j = 1, 2, \ldots \end{cases} @ each="j in 0..3" ==> holds
P_j = \begin{cases} 1-\rho, & j = 0, 1 \\ \rho P_{j-1}, & j = 2, \ldots, 5 \end{cases} @ each="j in 0..3" ==> refuted
P_j = \begin{cases} 1-\rho, & \text{if } j = 0, \\ \rho P_{j-1}, & \text{for } j \ge 1. \end{cases} ==> holds
P_j = \begin{cases} -1+\rho, & j = 0 \\ \rho P_{j-1}, & j = 1, 2, \ldots \end{cases} ==> refuted
P_j = \begin{cases} 1-\rho & j = 0 \\ \rho P_{j+1} & j = 1, 2, \ldots \end{cases} ==> refuted
P_j = \begin{cases} 1 + \ldots + j, & j = 0 \end{cases} @ each="j in 0..3" ==> unreadable
\left\{\begin{array}{l} \lambda A = \mu U \\ A + U = 2 \end{array}\right. ==> refuted
\left\{\begin{array}{rcl} \lambda A &=& \mu U \\ A + U &=& 1 \end{array}\right. ==> holds
\frac{\partial A}{\partial\lambda} = -\frac{1}{4\lambda} \quad \text{at } \mu = \lambda ==> unreadable
(2  lambda + mu) = 2*lambda + mu ==> holds
\lambda^{(2)} = \lambda\lambda ==> holds
P_0^{(2)} = 1 ==> unreadable
1.10^2 = 1.21 ==> holds
\setlength{\jot}{3pt} A = 1 - U \qquad \square ==> holds
P_j = \begin{cases} 1-\rho & j = 0 \\ \rho P_{j-1} & j = 1, 2, \ldots \end{cases} @ each="j in 0..3" ==> holds
P_j = \begin{cases} 1-\rho & j = 0, 1 \\ \rho P_{j-1} & j = 2, \ldots, 5 \end{cases} @ each="j in 0..3" ==> refuted
A\left[\frac{t}{2}\right] = A(t/2) ==> holds
A(\lambda/\mu) = U ==> unreadable
M = 1/\lambda = 1,250,000 @ at={lambda=8e-7} ==> holds
\text{for } \lambda = 100,200,300, \quad M < 1/250 ==> refuted
0.5\mathrm{e}-1 = e/2 - 1 ==> holds
A = 1 - U (12) ==> unreadable
A = μ/(λ + μ). (12) ==> holds
R(t) = e−λt ==> unreadable
Q^\mathsf{T} = [[-\lambda, \mu], [\lambda, -\mu]] ==> holds
Q^T = [[-\lambda, \mu], [\lambda, -\mu]] ==> unreadable
\rho^T = \lambda^T/\mu^T ==> holds
\rho^T = \lambda^T ==> refuted
(2 - 5)^+ + [5 - 1]^{+} + (2)^+3 = 12 ==> holds
\sum_{i,j=1}^{2} ij + 1 = 10 ==> holds
\sum_{1 \le i < j \le 3} ij = 11 ==> holds
\prod_{1 \le i \le j < 3} (i + j) = 24 ==> holds
g(1; 4) = 5, \text{ where } g(x, y) = x + y ==> holds
rootsum(P[0], rho, rho^2 - 5*rho + 6) = -3 ==> unreadable
rootsum(rho, rho, rho^2 - 5*rho + 6) = 5 ==> holds
"""


@pytest.mark.parametrize(("claim", "expected"), [line.split(" ==> ") for line in CLAIMS.strip().splitlines()])
def test_verdict(claim, expected):
    printed, _, keys = claim.partition(" @ ")
    document = read(f"{PAPER}[[claims]]\nprinted = '''{printed}'''\n{keys}")
    verdict = check_claim(Evaluator(document.spec), document.claims[0]).verdict.name.lower()
    assert verdict in (("proved", "matches") if expected == "holds" else (expected,))
