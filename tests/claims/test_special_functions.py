"""Textbook identities of the special functions, of Euler's integrals and of roots, and slips in them."""

from pathlib import Path

import pytest

from symrel.claims.finite import decide_instances
from symrel.claims.instances import instances
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError
from symrel.paper.load import read_document

DOMAINS = {
    "positive": "a b k eta lambda sigma T",
    "nonnegative": "t r",
    "real": "mu x",
    "probability": "p",
    "integer": "m n",
}
HEAD = "[parameters]\n" + "".join(f'{name} = "{kind}"\n' for kind, names in DOMAINS.items() for name in names.split())

TRUE = """
integral(u*(1-u)^n, u, 0, 1) = 1/((n+1)*(n+2))
integral(u^m*(1-u)^n, u, 0, 1) = m!*n!/(m+n+1)!
integral(u^(a-1)*(1-u)^(b-1), u, 0, 1) = Beta(a, b)
integral(u^(a-1)*(T-u)^(b-1), u, 0, T) = Beta(a, b)*T^(a+b-1)
integral(u^(a-1)/(1+u)^(a+b), u, 0, inf) = Beta(a, b)
integral(exp(-a*u)*(1-exp(-lambda*u))^n, u, 0, inf) = Beta(a/lambda, n+1)/lambda
integral(exp(-(m+1)*lambda*u)*(1-exp(-lambda*u))^n, u, 0, inf) = m!*n!/(lambda*(m+n+1)!)
integral((1-u^2)^n, u, 0, 1) = sqrt(pi)*n!/(2*Gamma(n+3/2))
integral((1-u^2)^n, u, 0, 1) = 4^n*(n!)^2/(2*n+1)!
integral(1/sqrt(u*(1-u)), u, 0, 1) = pi
integral((u-a)^2*(a+b-u)^n, u, a, a+b) = 2*b^(n+3)/((n+1)*(n+2)*(n+3))
integral(1/(1+u^4), u, 0, inf) = pi/(2*sqrt(2))
integral(1/(1+u^3), u, 0, inf) = 2*pi/(3*sqrt(3))
integral(1/(1+(u/eta)^k), u, 0, inf) = eta*pi/(k*sin(pi/k))  where  k > 1
integral(1/(1+u^2), u, 0, T) = arctan(T)
integral(1/(a^2+u^2), u, -inf, inf) = pi/a
integral(1/(1+u^2)^2, u, 0, 1) = 1/4+pi/8
integral(u/(u^2+u+1), u, 0, 1) = ln(3)/2-pi/(6*sqrt(3))
integral(arctan(u), u, 0, 1) = pi/4-ln(2)/2
integral(exp(-u^2), u, 0, x) = sqrt(pi)/2*erf(x)
integral(exp(-u^2/2), u, -inf, x)/sqrt(2*pi) = Phi(x)
integral(exp(-(u-mu)^2/(2*sigma^2)), u, -inf, inf) = sigma*sqrt(2*pi)
integral(u^2*exp(-(u-mu)^2/(2*sigma^2)), u, -inf, inf)/(sigma*sqrt(2*pi)) = mu^2+sigma^2
integral(exp(-lambda*u-u^2/(2*sigma^2)), u, 0, inf) = sigma*sqrt(2*pi)*exp(lambda^2*sigma^2/2)*Phi(-lambda*sigma)
integral(exp(-u^2/(2*sigma^2)), u, t, inf) = sigma*sqrt(pi/2)*erfc(t/(sigma*sqrt(2)))
integral(exp(-(u/eta)^k), u, t, inf) = eta/k*uppergamma(1/k, (t/eta)^k)
integral(exp(-(u/eta)^k), u, 0, T) = eta/k*lowergamma(1/k, (T/eta)^k)
integral(exp(-((T+u)/eta)^k), u, 0, inf) = eta/k*uppergamma(1/k, (T/eta)^k)
integral(exp(-(u/a)^k)*exp(-(u/b)^k), u, 0, inf) = Gamma(1+1/k)*(a^(-k)+b^(-k))^(-1/k)
integral(exp(-(u/a)^k)*k/b*(u/b)^(k-1)*exp(-(u/b)^k), u, 0, inf) = a^k/(a^k+b^k)
integral(1-(1-exp(-(u/eta)^k))^2, u, 0, inf) = eta*Gamma(1+1/k)*(2-2^(-1/k))
integral(exp(-n*(u/eta)^k), u, 0, inf) = eta*Gamma(1+1/k)/n^(1/k)  where  n >= 1
integral(exp(-(u/1000)^1.5), u, 0, inf) = 1000*(2/3)!
integral(exp(-(ln(u)-mu)^2/(2*sigma^2)), u, 0, inf)/(sigma*sqrt(2*pi)) = exp(mu+sigma^2/2)
integral(exp(-(ln(u)-mu)^2/(2*sigma^2))/u, u, 0, T)/(sigma*sqrt(2*pi)) = Phi((ln(T)-mu)/sigma)
integral(Phi((mu-ln(u))/sigma), u, 0, inf) = exp(mu+sigma^2/2)
integral(1-Phi((ln(u)-mu)/sigma), u, T, inf) = exp(mu+sigma^2/2)*Phi((mu+sigma^2-ln(T))/sigma)-T*Phi((mu-ln(T))/sigma)
integral(erfc(u), u, 0, inf) = 1/sqrt(pi)
integral(uppergamma(a, lambda*u), u, 0, inf) = Gamma(a+1)/lambda
integral((1+u/eta)^(-k), u, t, inf) = (eta+t)/(k-1)*(1+t/eta)^(-k)  where  k > 1
integral(u*(1+u/eta)^(-k), u, 0, inf) = eta^2/((k-1)*(k-2))  where  k > 2
integral(u*(1+u/eta)^(-k), u, 0, inf) = inf  where  k <= 2
integral(exp(-a*u)*(1+u/eta)^(-k), u, 0, inf) = eta*(a*eta)^(k-1)*exp(a*eta)*uppergamma(1-k, a*eta)
integral(exp(-u)/u, u, T, inf) = uppergamma(0, T)
integral(exp(-a*(exp(b*u)-1)), u, 0, inf) = exp(a)*uppergamma(0, a)/b
integral(u^n*exp(-u), u, T, inf) = uppergamma(n+1, T)
integral(u^(a-1)*exp(-lambda*u)*(T-u)^(b-1)*exp(-lambda*(T-u)), u, 0, T) = Beta(a, b)*T^(a+b-1)*exp(-lambda*T)
integral((-ln(u))^a, u, 0, 1) = Gamma(a+1)
integral(u^a*ln(u), u, 0, 1) = -1/(a+1)^2
integral(1/(1+exp(u)), u, 0, inf) = ln(2)
integral(exp(-abs(u-a)), u, 0, inf) = 2-exp(-a)
integral(exp(-abs(u)), u, -inf, inf) = 2
integral(exp(-lambda*min(u, T)), u, 0, 2*T) = (1-exp(-lambda*T))/lambda+T*exp(-lambda*T)
integral(exp(-lambda*max(u-a, 0)), u, 0, T) = min(a, T)+(1-exp(-lambda*max(T-a, 0)))/lambda
integral(exp(-(max(u-a, 0)/eta)^k), u, 0, inf) = a+eta*Gamma(1+1/k)
integral(abs(u^2-2), u, 0, 2) = (8*sqrt(2)-4)/3
integral(abs((u-1)*(u-2)), u, 0, 3) = 11/6
integral(max(exp(-u), 1/2), u, 0, 1) = 1-ln(2)/2
integral(min(exp(-u), 2*exp(-2*u)), u, 0, inf) = 3/4
integral(min(1, (eta/u)^k), u, 0, inf) = eta*k/(k-1)  where  k > 1
integral(abs(ln(u)), u, 0, 2) = 2*ln(2)
integral(1/sqrt(abs(u-1)), u, 0, 2) = 4
integral(max(u, u^2), u, 0, 2) = 17/6
integral(exp(-max(u, 2*u-1, 3*u-3)), u, 0, inf) = 1-exp(-1)/2-exp(-3)/6
sqrt(3+2*sqrt(2)) = 1+sqrt(2)
sqrt(2+sqrt(3)) = (sqrt(6)+sqrt(2))/2
root(2+sqrt(5), 3)+root(2-sqrt(5), 3) = 1
root(root(2, 3)-1, 3) = root(1/9, 3)-root(2/9, 3)+root(4/9, 3)
sqrt(a+b+2*sqrt(a*b)) = sqrt(a)+sqrt(b)
sqrt(a+sqrt(b))*sqrt(a-sqrt(b)) = sqrt(a^2-b)  where  a^2 > b
sqrt(sqrt(a)) = a^(1/4)
sqrt(exp(x)) = exp(x/2)
sqrt(a^x) = a^(x/2)
(a*b)^x*a^(-x) = b^x
(a^k)^(1/k) = a
(t^k)^(1/k) = t
(t^2)^k = t^(2*k)
(t*r)^k = t^k*r^k
sqrt(t*r) = sqrt(t)*sqrt(r)
sqrt(t)^k = t^(k/2)
4^x*9^x = 6^(2*x)
(a^k+b^k)^(1/k) = a*(1+(b/a)^k)^(1/k)
exp(-(t/1000)^1.5) = exp(-t*sqrt(t)/(10000*sqrt(10)))
(-1)^(n*(n+1)) = 1
(-1)^(n^2) = (-1)^n
n = 1  where  0 < n < 2
n^2 = 3*n-2  where  0 < n < 3
erf(x)+erfc(x) = 1
Phi(x)+Phi(-x) = 1
Phi(x) = (1+erf(x/sqrt(2)))/2
Phi((mu-ln(T))/sigma) = erfc((ln(T)-mu)/(sigma*sqrt(2)))/2
lowergamma(a, t)+uppergamma(a, t) = Gamma(a)
uppergamma(a+1, t) = a*uppergamma(a, t)+t^a*exp(-t)
lowergamma(a+1, t) = a*lowergamma(a, t)-t^a*exp(-t)
uppergamma(1/2, x^2) = sqrt(pi)*erfc(abs(x))
lowergamma(3/2, T) = sqrt(pi)*erf(sqrt(T))/2-sqrt(T)*exp(-T)
Gamma(a)*Gamma(a+1/2) = 2^(1-2*a)*sqrt(pi)*Gamma(2*a)
Gamma(n+1/2) = (2*n)!*sqrt(pi)/(4^n*n!)
Gamma(p)*Gamma(1-p) = pi/sin(pi*p)
Gamma(1/3)*Gamma(2/3) = 2*pi/sqrt(3)
Gamma(1/6) = Gamma(1/3)^2*sqrt(3/pi)/2^(1/3)
Beta(a+1, b) = a/(a+b)*Beta(a, b)
LambertW(a)*exp(LambertW(a)) = a
LambertW(a)+ln(LambertW(a)) = ln(a)
LambertW(a*exp(a)) = a
diff(LambertW(a), a) = LambertW(a)/(a*(1+LambertW(a)))
arctan(a)+arctan(1/a) = pi/2
arctan(1/2)+arctan(1/3) = pi/4
diff(Phi(x), x) = exp(-x^2/2)/sqrt(2*pi)
limit(u*exp(u^2)*erfc(u), u, inf) = 1/sqrt(pi)
limit(Phi(u), u, -inf) = 0
limit(lowergamma(a, u), u, inf) = Gamma(a)
limit(lowergamma(a, u)/u^a, u, 0) = 1/a
limit(uppergamma(a, u)*exp(u)/u^(a-1), u, inf) = 1
limit(lowergamma(1/k, (u/eta)^k), u, inf) = Gamma(1/k)
limit(exp((u/eta)^k)*uppergamma(1/k, (u/eta)^k), u, inf) = 0  where  k > 1
limit((erf(u)*sqrt(pi)/2-u)/u^3, u, 0) = -1/3
limit(u*(pi/2-arctan(u)), u, inf) = 1
limit((LambertW(u)-u)/u^2, u, 0) = -1
limit(LambertW(u), u, inf) = inf
limit(uppergamma(0, u), u, 0) = inf
Phi(inf) = 1
arctan(inf) = pi/2
erf(a) < 1
Phi(a) > 1/2
"""
FALSE = """
integral(u^m*(1-u)^n, u, 0, 1) = m!*n!/(m+n)!
integral(exp(-(u/eta)^k), u, 0, T) = eta*lowergamma(1/k, (T/eta)^k)
integral(u*(1+u/eta)^(-k), u, 0, inf) = eta^2/((k-1)*(k-2))
sqrt(3-2*sqrt(2)) = 1-sqrt(2)
sqrt(a+b-2*sqrt(a*b)) = sqrt(a)-sqrt(b)
(x^2)^(1/2) = x
(-1)^(n^2+1) = (-1)^n
n = 1  where  0 < n < 3
LambertW(x*exp(x)) = x
arctan(x)+arctan(1/x) = pi/2
"""
ROUNDED = """
Phi(1.96) = 0.9750
LambertW(1) = 0.567143
uppergamma(0, 1) = 0.219384
"""
WITHOUT_VALUE = """
LambertW(-1) < 0
lowergamma(-1/2, 1) < 0
uppergamma(1, -1) = e
Beta(-1/2, 1) = -2
"""


def verdict_on(line):
    """Return the verdict before the second opinion, which would hide a fault of the algebra."""
    printed, _, where = line.partition("  where  ")
    text = f"{HEAD}[[claims]]\nprinted = '{printed}'\n" + (f"where = '{where}'" if where else "")
    document = read_document(text, Path("paper.toml"))
    evaluator = Evaluator(document.spec)
    return decide_instances(evaluator, list(instances(evaluator, document.claims[0])), lambda *_: None).verdict


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (line, verdict)
        for lines, verdict in ((TRUE, "proved"), (FALSE, "refuted"), (ROUNDED, "matches"))
        for line in lines.strip().splitlines()
    ],
)
def test_verdicts(line, verdict):
    assert verdict_on(line) == verdict


@pytest.mark.parametrize("line", WITHOUT_VALUE.strip().splitlines())
def test_an_argument_outside_the_domain_is_refused(line):
    with pytest.raises(InputError):
        verdict_on(line)
