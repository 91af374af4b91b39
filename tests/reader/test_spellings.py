"""Each spelling reads as the plain text beside it, and what has no single reading is refused."""

import pytest

from symrel.errors import InputError
from symrel.formula.printers.plain import plain_text
from symrel.reader import read
from tests.support.spelling import VOCABULARY


def table(text):
    return [tuple(part.strip() for part in line.split(" ==> ")) for line in text.strip().splitlines()]


SPELLINGS = r"""
\cfrac{1}{1+\cfrac{a}{b}} ==> 1/(1 + a/b)
\frac12\lambda + \frac ab c ==> 1/2*lambda + a/b*c
{a \over b + c} p ==> a/(b + c)*p
{n \choose m} + \tbinom n2 ==> binomial(n, m) + binomial(n, 2)
2\frac{a}{b} ==> 2*(a/b)
a/b/c + a/b*c + ab/c ==> a/b/c + a/b*c + a*b/c
1/{2\lambda} ==> 1/(2*lambda)
-a^2 - -b ==> -a**2 - (-b)
9^9^9 ==> 9**(9**9)
a**-b*c ==> a**(-b)*c
(0.5)   *   a ==> 0.5*a
2^10 + \lambda^2\mu + p^ab ==> 2**10 + lambda**2*mu + p**a*b
\rho^n(1-\rho) + \rho^{n}(1-\rho) ==> rho**n*(1 - rho) + rho**n*(1 - rho)
rho^n(1-rho) ==> rho**n*(1 - rho)
a^lambda_1 + a^\frac12 ==> a**lambda_1 + a**(1/2)
(1-p)^2(1+p)^n p ==> (1 - p)**2*(1 + p)**n*p
\mu_1c + \mu_12 ==> mu_1*c + mu_1*2
\mu_12^n ==> mu_1*2**n
n2^n ==> n*2**n
\lambda_DUt + lambda_Dt + \lambda_\text{DU} + \lambda_{\rm D U} ==> lambda_DU*t + lambda_D*t + lambda_DU + lambda_DU
mu_repair_time + \mu_{\text{repair\_time}} ==> mu_repair_time + mu_repair_time
\lambda^2_1 + {\lambda_1}^2 + {\lambda}_{1} + \lambda[1] ==> lambda_1**2 + lambda_1**2 + lambda_1 + lambda_1
\lambda^n_1 ==> lambda_1**n
\lambda[1-p] + \mu\left[a+b\right] ==> lambda*(1 - p) + mu*(a + b)
lambda[n - 1] + \lambda_{n-1} + \lambda_n ==> lambda[n - 1] + lambda[n - 1] + lambda[n]
\nu_{01} + \nu_{1 0} + nu_12 + \nu_{n0} + \nu_{m,n-1} ==> nu[0, 1] + nu[1, 0] + nu[1, 2] + nu[n, 0] + nu[m, n - 1]
h_{13} + q_{01} + q_01 + r_m ==> h_13 + q_01 + q_01 + r_m
v_{01} + v_{01}(t) ==> v_01 + v[0, 1](t)
P0 + Lq + \mathrm{P0}Lq ==> P0 + Lq + P0*Lq
\alpha_{3,1} + \alpha_{21} ==> alpha[3, 1] + alpha[2, 1]
M T T F + \mathrm{M T T F} + {\rm MTTF} + \operatorname{MTTF} ==> MTTF + MTTF + MTTF + MTTF
\mathbf{Q} + \boldsymbol{\lambda}_1 + \mathbf Q + {\bf Q} ==> Q + lambda_1 + Q + Q
\mathrm{\lambda t} + \mathbf{ab} ==> lambda*t + a*b
\varepsilon + ϵ + varepsilon ==> epsilon + epsilon + epsilon
\overline{p} + \bar p^2 + p̄ + \widehat\lambda ==> \bar{p} + \bar{p}**2 + \bar{p} + \hat{lambda}
\lambda^\prime + λ′ + {\lambda'}^2 + \lambda'^2 ==> lambda' + lambda' + lambda'**2 + lambda'**2
\sigma^2 + σ² ==> sigma^{2} + sigma^{2}
A + A(t) + A\left(\infty\right) + A(inf) + A(0) ==> A + A(t) + A(inf) + A(inf) + A(0)
R^2(t) + R''(t) + R^{(3)}(t) + R{\left(t \right)} ==> R(t)**2 + R''(t) + R'''(t) + R(t)
P_n^*(s) + P^{*}_{1}(0) + P^*[2](s) ==> P[n]^*(s) + P_1^*(0) + P_2^*(s)
P_1^{*(1)}(0) + P_1^{*\prime}(0) + {P_1^*}'(0) + P_1^{*'}(0) ==> P_1^*'(0) + P_1^*'(0) + P_1^*'(0) + P_1^*'(0)
q_{01}^*(s) + D_2^{\prime}(1) + N_2(1) + N_2'(1) ==> q[0, 1]^*(s) + D_2'(1) + N_2(1) + N_2'(1)
\mathrm E(T) + \mathbb{E}[T] + f(a, 2t) ==> E(T) + E(T) + f(a, 2*t)
B^\star(s) + B*(s) + G_1^*(s) + G^*_1(s) ==> lst(B, s) + lst(B, s) + lst(G_1, s) + lst(G_1, s)
B^{*(n)}(s) + \sum_{i=1}^n2i ==> tail_transform(B, s, 0, n) + sum(2*i, i in 1..n)
B^{*\prime\prime}(0) + B^*(s)^2 + {B^*}(s) ==> lst(B, 0, 2) + lst(B, s)**2 + lst(B, s)
te^{-t} + {\rm e}^{t} + \exp\{-t\} + \exp{(t)} + Exp[t] ==> t*exp(-t) + exp(t) + exp(-t) + exp(t) + exp(t)
e^(-lambda*t) + e^-t + e^t + e^\lambda t ==> exp(-lambda*t) + exp(-t) + exp(t) + exp(lambda)*t
\ln 2 + \ln\frac ab + \log_2 x + \sin^2 t ==> ln(2) + ln(a/b) + ln(x)/ln(2) + sin(t)**2
\sin a \cos b + \ln 2 \cdot a + \ln x^2 ==> sin(a)*cos(b) + ln(2)*a + ln(x**2)
\ln2 + ln 2 + \operatorname{ln}(2) ==> ln(2) + ln(2) + ln(2)
\min\{a, b\} + \max(a,b,1) + \min(0,5) ==> min(a, b) + max(a, b, 1) + min(0, 5)
\sqrt[3]{x} + √2 + √(a+b) + \sqrt{a}b ==> root(x, 3) + sqrt(2) + sqrt(a + b) + sqrt(a)*b
|a - b| + \left|a\right| + \lvert a\rvert |b| ==> abs(a - b) + abs(a) + abs(a)*abs(b)
\lfloor n/2 \rfloor + \left\lceil a \right\rceil ==> floor(n/2) + ceil(a)
n! (n-m)! + n!^2 ==> factorial(n)*factorial(n - m) + factorial(n)**2
1e-9 + 1\,000 + .5 + 5\% + 0.123\,456 + 2.5E3 ==> 1e-9 + 1000 + 0.5 + 1/20 + 0.123456 + 2.5e3
½λ + 3·10⁻² + 1.5*10**3 ==> 1/2*lambda + 0.03 + 1.5e3
ρⁿ⁺¹ + λₙ₋₁ – 𝜇 ==> rho**(n + 1) + lambda[n - 1] - mu
\sum^n_{i=1} \lambda_i + a ==> sum(lambda[i], i in 1..n) + a
\sum_{0\le i< n} i + \sum_{k\ge1} p^k ==> sum(i, i in 0..n - 1) + sum(p**k, k in 1..inf)
{\sum_{i=m}^n}\binom{n}{i}p^i ==> sum(binomial(n, i)*p**i, i in m..n)
\sum_{i=1}^n\prod_{\substack{k=1\\k\ne i}}^n k ==> sum(product(k, k in 1..n, k != i), i in 1..n)
\sum_{k=1, k \neq m}^{k=n} k ==> sum(k, k in 1..n, k != m)
\sum_{i=1}^ni\mu_i ==> sum(i*mu[i], i in 1..n)
\sum_{i=1}^2 2^i + \sum_{i=1}^10 i ==> sum(2**i, i in 1..2) + sum(i, i in 1..10)
\prod_{k=1}^m k \prod_{k=m}^n k ==> product(k, k in 1..m)*product(k, k in m..n)
\prod_{k=1}^m k / \prod_{k=m}^n k ==> product(k, k in 1..m)/product(k, k in m..n)
1/\sum_{i=1}^n ia ==> 1/sum(i*a, i in 1..n)
sum(nu[i, j], i in 0..n, j in 0..i) ==> sum(sum(nu[i, j], j in 0..i), i in 0..n)
\sum_{i=0}^n\sum_{j=0}^n \nu_{ij}\nu_{1j} ==> sum(sum(nu[i, j]*nu[1, j], j in 0..n), i in 0..n)
\int_0^\infty e^{-su}R(u)du ==> integral(exp(-s*u)*R(u), u, 0, inf)
\int^t_0 1 + \tau\,{\rm d}\tau + a ==> integral(1 + tau, tau, 0, t) + a
\int_0^\infty e^{-su}\,dB(u) + \int_0^\infty u^2 dG_1(u) ==> lst(B, s) + duration_moment(G_1, 2)
{\frac {d}{dt}}R(t) + {d^2 \over dt^2}R(t) + {dR(t) \over dt} ==> diff(R(t), t) + diff(R(t), t, 2) + diff(R(t), t)
\int\limits_0^\infty {R(t)dt} + \int_0^t {R(u)} du ==> integral(R(t), t, 0, inf) + integral(R(u), u, 0, t)
\underset{t\to\infty}{\mathop{\lim}}\,A(t) + \mathop{\lim}\limits_{s\to0} s ==> limit(A(t), t, inf) + limit(s, s, 0)
\left(\begin{array}{l} n \\ m-1 \end{array}\right) + ({n \atop 2}) ==> binomial(n, m - 1) + binomial(n, 2)
\begin{pmatrix} 1 \\ 0 \end{pmatrix} + \begin{pmatrix} a \\ n \end{pmatrix} ==> [[1], [0]] + [[a], [n]]
{\lambda^2}_1 + {{\lambda }_{1}}^{2} + B^{*^{\prime}}(0) + t_{\max} ==> lambda_1**2 + lambda_1**2 + lst(B, 0, 1) + t_max
∑ⱼ₌₁ⁿ j ==> sum(j, j in 1..n)
\int_0^t udu + \int_0^t u^2 d u ==> integral(u, u, 0, t) + integral(u**2, u, 0, t)
\int_0^t\int_0^u v\,\mathrm{d}v\,\mathrm{du} ==> integral(integral(v, v, 0, u), u, 0, t)
\int_0^1 \frac{dx}{1+x} + \int_0^t dx ==> integral(1/(1 + x), x, 0, 1) + integral(1, x, 0, t)
\int_0^t lambda \mathrm{~d} u ==> integral(lambda, u, 0, t)
\frac{d}{dt}te^{-t} + \frac{d R(t)}{d t} ==> diff(t*exp(-t), t) + diff(R(t), t)
\frac{\partial^2 f(x,t)}{\partial x^2} + \frac{d^2}{du^2}u^3 ==> diff(f(x, t), x, 2) + diff(u**3, u, 2)
\frac{\partial A}{\partial\lambda_1} + \frac{dP_0(t)}{dt} ==> diff(A, lambda_1) + diff(P_0(t), t)
dR(t)/dt + ∂A/∂μ + d^2P_0(t)/dt^2 + d/dt R(t) ==> diff(R(t), t) + diff(A, mu) + diff(P_0(t), t, 2) + diff(R(t), t)
\int_0^\infty e^{-su}\frac{d}{du}R(u)du ==> integral(exp(-s*u)*diff(R(u), u), u, 0, inf)
\int_0^t \frac{dR(u)}{du}du ==> integral(diff(R(u), u), u, 0, t)
-\left.\frac{d}{du}B^*(u)\right|_{u=0} ==> -limit(diff(lst(B, u), u), u, 0)
\frac{dR(t)}{dt}\Big|_{t=0} ==> limit(diff(R(t), t), t, 0)
\frac{d}{dt}R(t)\Big|_{t=0} ==> limit(diff(R(t), t), t, 0)
\frac{d}{dt}\frac{1}{t+a}\Big|_{t=0} ==> limit(diff(1/(t + a), t), t, 0)
\cos\lambda t + \sinh 2t\sin t ==> cos(lambda*t) + sinh(2*t)*sin(t)
\underbrace{a+b}_{\text{both}} c + \overbrace{a}^{2} ==> (a + b)*c + a
\lim_{s\to0^+} sA + \lim\limits_{u\uparrow 1}u ==> limit(s*A, s, 0, +) + limit(u, u, 1, -)
lim_{t→+∞} A(t) + \operatorname*{lim}_{t \to \infty} A(t) ==> limit(A(t), t, inf) + limit(A(t), t, inf)
\begin{cases} a, & \text{if } n = 1, \\ b & \text{otherwise}.\end{cases} ==> if(n = 1, a, b)
\left\{\begin{array}{ll} a & n<1 \\ b & n\ge1 \end{array}\right. ==> if(n < 1, a, if(n >= 1, b, 0/0))
\begin{bmatrix} -a & a \\ b & -b \\ \end{bmatrix}^T ==> transpose([[-a, a], [b, -b]])
\left(\begin{array}{c|c} a & 0 \end{array}\right) Q^\top ==> [[a, 0]]*transpose(Q)
\begin{vmatrix} a \end{vmatrix} + \det Q + \operatorname{diag}(a, b) ==> det([[a]]) + det(Q) + diag(a, b)
(1,0,0) Q^{-1} vector(i, i in 1..n)^{\mathsf T} ==> [[1, 0, 0]]*Q**(-1)*transpose(vector(i, i in 1..n))
a + {} \\ &+ b \times \\[2mm] \times c \nonumber ==> a + b*c
a \hspace{1cm} {-} \phantom{1} \textcolor{red}{b}\;. ==> a - b
\bigg\{ a \Big[ b \big( c \big) \Big] \bigg\} ==> a*(b*c)
pool.steady(y = 0 and w[1]) + pool.mean(y > 1) ==> pool.steady(y = 0 and w_1) + pool.mean(if(y > 1, 1, 0))
pair_2.time_to({working, S_{1}, under_repair}) ==> pair_2.time_to({working, S_1, under_repair})
pair_2.starting({1}, mttf + reach(down)) ==> pair_2.starting({1}, pair_2.mttf + pair_2.reach(down))
pool.mttf(1 + a) + pool.Availability(t) ==> pool.mttf*(1 + a) + pool.availability(t)
laplace(pool.reliability(u), u, s) ==> laplace(pool.reliability(u), u, s)
\left[\frac{d}{ds}B^*(s)\right]_{s=0} + s(a+s)_{s=1} ==> limit(diff(lst(B, s), s), s, 0) + s*limit(a + s, s, 1)
\frac{d}{ds}\left[B^*(s)\right]_{s=0} a ==> limit(diff(lst(B, s), s), s, 0)*a
\frac{d^2}{du^2}{\left. R(u) \right|_{u=0}} ==> limit(diff(R(u), u, 2), u, 0)
\frac{d}{dt}[f(s, t)]_{s=0} ==> diff(limit(f(s, t), s, 0), t)
\frac{d}{dt}(R(t) - [R(t)]_{t=0}) ==> diff(R(t) - limit(R(t), t, 0), t)
\dot{P}_0(t) + \ddot R(0) ==> P_0'(t) + R''(0)
\tanh at + tanh(a) + \log_10(x) ==> tanh(a*t) + tanh(a) + ln(x)/ln(10)
{}^nC_m p^m {}_{n-1}\mathrm{C}_{2} + ⁵C₂ ==> binomial(n, m)*p**m*binomial(n - 1, 2) + binomial(5, 2)
p\,^{n}C_{m} ==> p*binomial(n, m)
p^2\,120 + 2·3 ==> p**2*120 + 2*3
P_0*(1 - p) + pi() ==> P_0*(1 - p) + pi
"""

REFUSALS = r"""
a/bc ==> a/(b*c) and (a/b)*c
1/2\lambda ==> 1/(2*lambda) and (1/2)*lambda
a/b(1+c) ==> two readings
a/1.5\times10^{3} ==> two readings
\ln 2x ==> ln(2*x) and ln(2)*x
\ln 2/\lambda ==> two readings
√2λ ==> two readings
\cos a b ==> two readings
\cos a t/2 ==> two readings
2\frac12 ==> 2 + 1/2 and 2*(1/2)
2½ ==> two readings
\lambda^2^3 ==> two readings
x^{2}^{3} ==> two readings
e^-\lambda t ==> two readings
n!! ==> two readings
2{a+b}\mu ==> two readings
{a+b}\mu ==> two readings
\mu-{a+b} ==> two readings
{\lambda\mu}^2 ==> two readings
\mu{-a} ==> two readings
\lambda[n-1] ==> two readings
R^{-1}(t) ==> two readings
R^{(n)}(t) ==> two readings
\sin^{-1} x ==> two readings
λ2 ==> two readings
\prod_{i=1}^n i \prod_{j=1}^n j ==> two readings
\frac{d}{dt}R(t)A(t) ==> two readings
a \quad (7.1) ==> equation's number
a \qquad (3a) ==> equation's number
(3.36) \quad a ==> equation's number
0,5 ==> decimal comma
1{,}5\lambda ==> decimal comma
a(0,5) ==> decimal comma
2 3 ==> side by side
1.2.3 ==> side by side
a + \cdots + b ==> ellipsis
a + … + b ==> ellipsis
(a + b] ==> where ) is due
a + b) ==> no bracket is open
a + ==> missing
\frac{a} ==> missing
a \pm b ==> \pm is not
\input{secret} ==> \input is not
__import__("os") ==> not expected
lamda ==> did you mean lambda?
kappa_1 ==> add kappa_1 = "positive" under [parameters]
mu_3 ==> mu_3 is not declared
mu_11 ==> mu_11 is not declared
\mu_s ==> mu_s is not declared
lambda_DD ==> is not declared
\tilde{p} ==> is not declared
R ==> declared only as R(t)
\Sigma_{i=1}^n i ==> write \sum
\sum_i \lambda_i ==> both its ends
\sum_{m=1}^n r_m ==> one name
a**bc ==> put brackets
a^lamda ==> did you mean lambda?
\int_0^1 x ==> no differential
\int x\,dx ==> both its limits
a (t > 0) ==> not expected
mttf ==> several models
pol.mttf ==> no model named pol
pool.mtff ==> did you mean mttf?
pair_2.steady({workng}) ==> did you mean working?
pair_2.steady(a > 1) ==> no variables
pool.steady(y = 1) + y ==> y is not declared
pool.flow(up) ==> flow(STATES, STATES)
binomial(n) ==> takes 2 arguments
\begin{pmatrix} a & b \\ c \end{pmatrix} ==> differ in length
\begin{pmatrix} a & \\ c & b \end{pmatrix} ==> blank
\frac{1}{2e-1} ==> two readings
1.2\times 10^2\% ==> two readings
5x10^-3 ==> times sign
5.9 x 10⁻³ ==> times sign
6{,}00 ==> decimal comma
exp(0,5) ==> decimal comma
“0.5” ==> curly quotes
\sum_{j=1}^{K-1} j ==> add K = 3 under [sizes]
sum(j, j in 1..K) ==> add K = 3 under [sizes]
0·95 ==> 0.95 and 0*95
P_0*(s) ==> two readings
0.9\mathbf{5} ==> side by side
a + b     (3.1) ==> equation's number
a \qquad (12) \\ + b ==> equation's number
\frac{d}{ds} 2[B^*(s)]_{s=0} ==> before the derivative
if(t = 0, 1, 2)|_{t=0} ==> give the point in `at`
C_n^m ==> \binom{n}{k}
p^nC_m ==> \binom{n}{k}
\dot{a} ==> is not declared
pool.steady(y > 0 & (w_1 = 1 or w_2 = 1)) ==> join conditions with `and`
pool.steady(y = 1 & !w_1) ==> join conditions with `and`
pool.steady(w_1 | w_2 | w_3) ==> write `or`
pool.steady(y = 1 or 2) ==> or y = 2
pool.steady(2) ==> no set of states
sum(pool.steady(j), j in 0..1) ==> no set of states
"""


@pytest.mark.parametrize(("written", "meant"), table(SPELLINGS))
def test_spelling(written, meant):
    assert plain_text(read.read_formula(written, VOCABULARY)) == meant


@pytest.mark.parametrize(("written", "cause"), table(REFUSALS))
def test_refusal(written, cause):
    with pytest.raises(InputError) as refusal:
        read.read_formula(written, VOCABULARY)
    assert cause in refusal.value.cause
