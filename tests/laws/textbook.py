"""Statements about laws from textbooks, and slips in them: verdict | claim | keys."""

# ruff: noqa: E501

DECLARATIONS = """
[sizes]
n = 3

[parameters]
lambda = "positive"
mu = "positive"
beta = "positive"
eta = "positive"
sigma = "positive"
theta = "positive"
psi = "positive"
alpha = "positive"
T = "positive"
t = "positive"
x = "positive"
s = "positive"
c = "real"
p = "probability"

[distributions]
F = { mean = "a" }
G = { mean = "b" }
H = {}
K = { law = "F" }
W = { law = "weibull(beta, eta)" }
X = { law = "exponential(lambda)" }
D = { law = "deterministic(T)" }
U = { law = "uniform(0, T)" }
L = { law = "lomax(beta, eta)" }
'Y[1..n]' = { index = "i", law = "alpha^(i - 1)*F" }
'Z[1..n]' = { mean = "z" }

[notation]
'M(t)' = "renewal(F, t)"
'h(t)' = "hazard(F, t)"
'f(t)' = "pdf(F, t)"
'R(t)' = "survival(F, t)*survival(G, t)"
'J(t)' = "cdf(D, t)"
S = "[[-lambda, lambda], [0, -mu]]"
"""

NAMED = r"""
proved | \bar{W}(t) = e^{-(t/\eta)^\beta}
refuted | W(t) = e^{-(t/\eta)^\beta}
proved | W'(t) = \frac{\beta}{\eta}(t/\eta)^{\beta - 1} \overline{W}(t)
proved | quantile(W, p) = eta*(-ln(1 - p))^(1/beta)
proved | W(quantile(W, p)) = p
proved | X(-t) = 0
proved | hazard(X, t) = lambda
refuted | X(t) = 1 - e^{-t/\lambda}
proved | X^{(2)}(t) = 1 - (1 + \lambda t) e^{-\lambda t}
proved | X^{*3}(t) = cdf(erlang(3, lambda), t)
proved | X^{(0)}(t) = 1
proved | renewal(X, t) = lambda*t
proved | renewal(erlang(2, mu), t) = mu*t/2 - 1/4 + exp(-2*mu*t)/4
refuted | renewal(erlang(2, mu), t) = mu*t/2
proved | renewal(U, T/2) = exp(1/2) - 1
proved | renewal(D, 7*T/2) = 3
proved | hazard(erlang(2, mu), t) = mu^2*t/(1 + mu*t)
proved | cdf(gamma(beta, mu), t) = lowergamma(beta, mu*t)/Gamma(beta)
proved | hazard(rayleigh(sigma), t) = t/sigma^2
proved | duration_moment(rayleigh(sigma), 1) = sigma*sqrt(pi/2)
proved | quantile(rayleigh(sigma), 1/2) = sigma*sqrt(2*ln(2))
proved | hazard(L, t) = beta/(eta + t)
proved | duration_moment(L, 1) = eta/(beta - 1) | where = "beta > 1"
refuted | duration_moment(L, 1) = eta/(beta - 1)
proved | duration_moment(L, 2) = inf | where = "beta <= 2"
proved | duration_moment(lomax(3, eta), 2) = eta^2
proved | \int_0^\infty \bar{L}(u) du = \frac{\eta}{\beta - 1} | where = "beta > 1"
proved | duration_moment(geometric(p), 1) = (1 - p)/p
proved | duration_moment(geometric(p), 2) = (1 - p)*(2 - p)/p^2
proved | cdf(geometric(p), 2.5) = 1 - (1 - p)^3
proved | cdf(geometric(p), 0) = p
proved | quantile(geometric(1/2), 0.9) = 3
proved | lst(1 + 2*geometric(p), s) = p*exp(-s)/(1 - (1 - p)*exp(-2*s))
proved | survival(phase_type([[1, 0]], S), t) = (mu*exp(-lambda*t) - lambda*exp(-mu*t))/(mu - lambda)
proved | duration_moment(phase_type([[p, 1 - p]], S), 1) = p/lambda + 1/mu
proved | cdf(X + exponential(mu), t) = cdf(phase_type([[1, 0]], S), t)
proved | survival(psi + X, t) = exp(-lambda*(t - psi)) | where = "t >= psi"
refuted | survival(psi + X, t) = exp(-lambda*(t - psi))
proved | duration_moment(psi + X, 2) = psi^2 + 2*psi/lambda + 2/lambda^2
proved | quantile(psi + X/2, p) = psi - ln(1 - p)/(2*lambda)
proved | survival(2*W, t) = survival(weibull(beta, 2*eta), t)
proved | U^{(2)}(t) = t^2/(2 T^2) | where = "t < T"
proved | U^{(3)}(3T/2) = 1/2
proved | hazard(U, t) = 1/(T - t) | where = "t < T"
proved | D(T) = 1
proved | D(T - 0) = 0
proved | \int_0^\infty \bar{X}(u) dD(u) = e^{-\lambda T}
proved | \int_0^T u dD(u) = T
proved | \int_T^\infty u dD(u) = 0
refuted | \int_0^t u dD(u) = T
proved | \int_0^{2T} u^2 dJ(u) = T^2
proved | convolve(pdf(D, t), cdf(X, t), t) = cdf(T + X, t)
proved | convolve(cdf(X, t), pdf(D, t), t) = cdf(T + X, t)
proved | \int_0^\infty \bar{X}(u) dU(u) = \frac{1 - e^{-\lambda T}}{\lambda T}
proved | \int_0^t u^2 dX^{(0)}(u) + \int_0^t e^{-u} dX^{(0)}(u) = 1
proved | convolve(t, t^2, t) = t^4/12
refuted | convolve(exp(-t), exp(-t), t) = exp(-2*t)
proved | survival(with_hazard(lambda + mu*t, t), x) = exp(-lambda*x - mu*x^2/2)
proved | survival(with_hazard(lambda*exp(mu*u), u), t) = exp(-lambda*(exp(mu*t) - 1)/mu)
proved | hazard(with_survival(1/(1 + (u/eta)^beta), u), t) = beta*t^(beta - 1)/(eta^beta + t^beta)
proved | duration_moment(with_density(if(u < 1, 2*u, 0), u), 1) = 2/3
proved | duration_moment(with_survival(max(1 - u, 0)^2, u), 1) = 1/3
proved | duration_moment(with_survival(1/(1 + u), u), 1) = inf
proved | duration_moment(with_survival(survival(X, u)^2, u), 1) = 1/(2*lambda)
proved | theta = mu | at = { H = "with_density(theta*exp(-mu*u), u)" }
proved | quantile(lognormal(c, sigma), 1/2) = exp(c)
matches | quantile(erlang(2, 1), 1/2) = 1.6783
refuted | quantile(erlang(2, 1), 1/2) = 1.6883
matches | quantile(lognormal(0, 1), 0.95) = 5.180
proved | duration_moment(W, theta) = eta^theta*Gamma(1 + theta/beta)
"""

GENERAL = r"""
proved | F(t) + \bar{F}(t) = 1
proved | F(0) = 0
proved | F(\infty) = 1
proved | \frac{d}{dt} \bar{F}(t) = -f(t)
proved | \int_0^\infty \bar{F}(u) du = a
refuted | \int_0^\infty \bar{F}(u)^2 du = a/2
proved | \int_0^\infty (1 - H(u)) du = E[H]
proved | 2 \int_0^\infty u \bar{F}(u) du = duration_moment(F, 2)
proved | \int_0^\infty e^{-s u} F(u) du = F^*(s)/s
proved | \exp(-\int_0^t h(u) du) = \bar{F}(t)
refuted | \exp(-\int_0^t h(u) du) = F(t)
proved | \exp(-\int_t^{t + x} h(u) du) = \bar{F}(t + x)/\bar{F}(t)
proved | h(t) = -\frac{d}{dt} \ln \bar{F}(t)
proved | \exp(-\int_0^t (h(u) + hazard(G, u) + \lambda) du) = R(t) e^{-\lambda t}
refuted | \bar{F}(t + x) = \bar{F}(t) \bar{F}(x)
proved | \int_0^T u dF(u) + T \bar{F}(T) = \int_0^T \bar{F}(u) du
refuted | \int_0^T u dF(u) = \int_0^T \bar{F}(u) du
proved | \int_0^T dF(u) = F(T)
refuted | \int_T^\infty dF(u) = F(T)
proved | \int_t^\infty (u - t) dF(u) = \int_t^\infty \bar{F}(u) du
proved | \int_0^\infty \bar{F}(t + u) du = a - \int_0^t \bar{F}(u) du
proved | \int_0^\infty G(u) dF(u) + \int_0^\infty F(u) dG(u) = 1
refuted | \int_0^\infty G(u) dF(u) = \int_0^\infty F(u) dG(u)
refuted | \int_0^\infty \bar{G}(u) dF(u) = b/(a + b)
proved | \int_0^\infty F(u) dK(u) = 1/2
proved | \int_0^\infty F(u)^2 \bar{F}(u) dF(u) = 1/12
proved | \int_0^\infty u G(u) dF(u) + \int_0^\infty u F(u) dG(u) = a + b - \int_0^\infty R(u) du
proved | \int_0^\infty (1 - F(u) G(u)) du = a + b - \int_0^\infty R(u) du
proved | -\int_0^\infty u dR(u) = \int_0^\infty R(u) du
proved | -\int_0^\infty u \, d\bar{F}(u) = a
proved | \int_0^\infty e^{-su} \bar{G}(u) dF(u) + \int_0^\infty e^{-su} \bar{F}(u) dG(u) = 1 - s \int_0^\infty e^{-su} R(u) du
proved | \int_0^t \bar{G}(u) dF(u) + \int_0^t \bar{F}(u) dG(u) = 1 - R(t)
proved | \int_0^\infty \bar{F}(u) dG(u) = \int_0^\infty G(u) dF(u) | at = { G = "rayleigh(sigma)" }
proved | \int_0^\infty \bar{F}(u) dD(u) = \bar{F}(T)
proved | \int_0^\infty \bar{D}(u) \bar{F}(u) du = \int_0^T \bar{F}(u) du
proved | \int_0^\infty \bar{F}(u) dX(u) = 1 - F^*(\lambda)
proved | \int_0^\infty \bar{F}(u)^\theta dF(u) = 1/(1 + \theta)
proved | \int_0^t F(t - u) dG(u) = \int_0^t G(t - u) dF(u)
proved | \int_0^t F(t - u) dG(u) = cdf(F + G, t)
refuted | cdf(F + G, t) = F(t) G(t)
proved | F^{(3)}(t) = \int_0^t F^{(2)}(t - u) dF(u)
proved | F^{(3)}(t) = \int_0^t F(t - u) dF^{(2)}(u)
refuted | F^{(2)}(t) = F^2(t)
proved | survival(F + G, t) = survival(F, t) + convolve(pdf(F, t), survival(G, t), t)
proved | \int_0^\infty survival(F + G, u) du = a + b
proved | laplace(cdf(F, t, 2), t, s) = F^*(s)^2/s
proved | cdf(F + X, t) = F(t) - \int_0^t e^{-\lambda (t - u)} dF(u)
proved | M(t) = F(t) + \int_0^t M(t - u) dF(u)
proved | M(t) = F(t) + \int_0^t F(t - u) dM(u)
refuted | M(t) = \int_0^t M(t - u) dF(u)
refuted | M(t) = t/a
proved | M'(t) = f(t) + \int_0^t M'(t - u) f(u) du
proved | laplace(M(t), t, s) = \frac{F^*(s)}{s (1 - F^*(s))}
proved | \int_0^\infty e^{-su} dM(u) = \frac{F^*(s)}{1 - F^*(s)}
proved | \bar{F}(t) + \int_0^t \bar{F}(t - u) dM(u) = 1
proved | \lim_{T \to \infty} \int_0^T \bar{F}(u) du = a
proved | \lim_{t \to \infty} F(t) = 1
proved | \lim_{s \to 0} \int_0^\infty e^{-su} R(u) du = \int_0^\infty R(u) du
proved | \frac{d}{dT} \frac{1 + F(T)}{\int_0^T \bar{F}(u) du} = \bar{F}(T) \frac{h(T) \int_0^T \bar{F}(u) du - 1 - F(T)}{(\int_0^T \bar{F}(u) du)^2}
proved | duration_moment(F + G, 2) = duration_moment(F, 2) + 2 a b + duration_moment(G, 2)
proved | Y_3(t) = F(t/\alpha^2)
proved | \sum_{i=1}^n \int_0^\infty \bar{Y}_i(u) du = a (1 + \alpha + \alpha^2)
proved | \sum_{i=1}^n \int_0^\infty u \, dZ_i(u) = z_1 + z_2 + z_3
refuted | Z_1(t) = Z_2(t)
proved | \prod_{i=1}^2 Z_i^*(s) = lst(Z_1 + Z_2, s)
proved | Z_2(t) = X(t) | at = { Z_2 = "X" }
proved | 0 \le F(t) \le 1
refuted | F(t) < 1
proved | F(t) \le F(t + x)
proved | t \bar{F}(t) \le a
proved | T \bar{F}(T) \le \int_0^T \bar{F}(u) du \le T
proved | \int_0^T \bar{F}(u) du \le a
proved | \int_0^\infty R(u) du \le a
refuted | \int_0^\infty R(u) du \le a b/(a + b)
proved | \int_0^\infty G(u) dF(u) \le 1
refuted | duration_moment(F, 2) < 1000 a^2
refuted | quantile(F, 1/2) = a \ln 2
"""

MORE = r"""
proved | \int_0^\infty \bar{W}(u) du = \eta \Gamma(1 + 1/\beta)
proved | \exp(-\int_0^t hazard(W, u) du) = \bar{W}(t)
proved | \int_0^t hazard(L, u) du = \beta \ln(1 + t/\eta)
proved | \int_0^t hazard(erlang(2, mu), u) du = \mu t - \ln(1 + \mu t)
proved | \int_0^t h(u) du = -\ln(1 - F(t))
proved | \int_0^\infty h(u) du = \infty
proved | f(t) = h(t) \exp(-\int_0^t h(u) du)
proved | \exp(-\theta \int_0^t h(u) du) = \bar{F}(t)^\theta
proved | \int_0^t f(u) du = F(t)
proved | \int_t^\infty f(u) du = \bar{F}(t)
proved | \int_0^\infty f(u) du = 1
proved | \int_0^\infty (u - a)^2 dF(u) = duration_moment(F, 2) - a^2
proved | \int_0^\infty \min(u, T) dF(u) = \int_0^T \bar{F}(u) du
proved | \int_0^\infty \frac{(\lambda u)^2}{2} e^{-\lambda u} dF(u) = \lambda^2 F^{*\prime\prime}(\lambda)/2
proved | \int_0^\infty e^{-su} \frac{\bar{F}(u)}{a} du = \frac{1 - F^*(s)}{a s}
proved | \int_0^\infty e^{-\lambda u} e^{-s u} R(u) du = \int_0^\infty e^{-(s + \lambda) u} R(u) du
proved | \int_0^\infty \bar{F}(u/2) \bar{G}(u) du = 2 \int_0^\infty \bar{F}(u) \bar{G}(2u) du
proved | \int_0^\infty \bar{F}(u) \bar{F}(2u) du = \int_0^\infty \bar{F}(u/2) \bar{F}(u) du / 2
proved | \int_0^\infty F(2u) dF(u) + \int_0^\infty F(u/2) dF(u) = 1
proved | \int_0^\infty \bar{F}(u) \bar{G}(u) dH(u) + \int_0^\infty \bar{F}(u) \bar{H}(u) dG(u) + \int_0^\infty \bar{G}(u) \bar{H}(u) dF(u) = 1
proved | \int_0^\infty \bar{F}(u - \psi) du = \psi + a
proved | \int_0^T F(u) du = T - \int_0^T \bar{F}(u) du
proved | \int_0^\infty F(u) du = \infty
refuted | \int_0^\infty F(u) du = a
proved | \int_0^\infty F(u)^{n-1} dF(u) = 1/n
proved | \lim_{x \to 0} \frac{F(t + x) - F(t)}{x \bar{F}(t)} = h(t)
proved | \lim_{t \to \infty} t \bar{F}(t) = 0
proved | \lim_{t \to \infty} M(t)/t = 1/a
proved | M(0) = 0
proved | F^{(1)}(t) = F(t)
proved | F^{(k+1)}(t) = \int_0^t F^{(k)}(t - u) dF(u) | each = "k in 0..3"
proved | X^{(k)}(t) - X^{(k+1)}(t) = e^{-\lambda t} (\lambda t)^k/k! | each = "k in 0..4"
proved | X^{(k)}(t) - X^{(k+1)}(t) = e^{-\lambda t} (\lambda t)^k/k! | each = "k in 1.."
proved | \int_0^t \bar{F}(t - u) du + \int_0^t \bar{F}(t - u) M(u) du = t
proved | convolve(f(t), f(t), t) = diff(cdf(F, t, 2), t)
proved | convolve(F(t), 1, t) = \int_0^t F(u) du
proved | laplace(\bar{F}(t), t, s) = (1 - F^*(s))/s
proved | laplace(f(t), t, s) = F^*(s)
proved | laplace(R(t), t, s) = \int_0^\infty e^{-su} R(u) du
proved | tail_transform(F, 0, t, 0) = \bar{F}(t)
proved | tail_transform(F, s, t, 0) = \int_t^\infty e^{-s(u - t)} dF(u)
refuted | \int_0^\infty \bar{F}(u) \bar{G}(u) du = a b/(a + b)
refuted | \int_0^\infty u \bar{F}(u) du = a^2
refuted | h(t) = 1/a
refuted | \bar{F}(t) \le e^{-t/a}
refuted | F(a) = 1/2
refuted | \bar{F}(t + x) \le \bar{F}(t) \bar{F}(x)
refuted | \int_0^\infty \frac{1}{u} dF(u) = 1/a
refuted | \int_0^\infty e^{u} dF(u) = 1
refuted | F(t) > 0
refuted | \int_0^T \bar{F}(u) du < T
proved | \int_0^T \bar{F}(u) du > 0
proved | F(c) = 0 | where = "c < 0"
refuted | X(c) = 1 - e^{-\lambda c}
refuted | \int_c^0 \bar{F}(u) du = 0
proved | \int_{-1}^0 \bar{F}(u) du = 1
proved | \int_{-\infty}^\infty (1 - F(u)) F(u) du = a - \int_0^\infty \bar{F}(u)^2 du
proved | \int_x^t f(u) du = F(t) - F(x)
proved | at(\bar{F}(t), F = 2*X) = e^{-\lambda t/2}
proved | K(t) = 1 - e^{-\mu t} | at = { F = "exponential(mu)" }
proved | E(W) = \eta \Gamma(1 + 1/\beta)
proved | \frac{\partial}{\partial \lambda} E(X) = -1/\lambda^2
proved | a = \psi + 1/\mu | at = { F = "psi + exponential(mu)" }
matches | lst(lomax(2, 1), 1) = 0.5963
proved | survival(with_survival(survival(F, u)^2, u), t) = \bar{F}(t)^2
proved | survival(with_density(survival(F, u)/a, u), t) = \int_t^\infty \bar{F}(u) du/a
proved | survival(with_hazard(if(u < T, lambda, mu), u), 2*T) = exp(-(lambda + mu)*T)
proved | survival(with_hazard(beta*u^(beta - 1), u), t) = exp(-t^beta)
proved | duration_moment(with_density(p*lambda*exp(-lambda*u) + (1 - p)*mu*exp(-mu*u), u), 1) = p/lambda + (1 - p)/mu
proved | quantile(with_survival(1/(1 + u), u), p) = p/(1 - p)
"""
