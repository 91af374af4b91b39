"""Named laws against numerical integrals of their densities."""

import mpmath as mp
import pytest
from flint import acb, arb, ctx

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.balls import decimal, enclose
from symrel.algebra.core.exact import ONE, ZERO, exact
from symrel.algebra.elementary.functions import exp
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.errors import DomainError, UndefinedError
from symrel.laws.named import named_law
from symrel.laws.quadrature import Weibull

HALF = ONE / 2
DENSITIES = {
    "exponential": ([3], lambda x: 3 * mp.exp(-3 * x)),
    "erlang": ([3, 2], lambda x: 4 * x**2 * mp.exp(-2 * x)),
    "gamma": ([5 * HALF, 2], lambda x: 2**2.5 * x**1.5 * mp.exp(-2 * x) / mp.gamma(2.5)),
    "uniform": ([1, 3], lambda x: 0.5 * (1 < x < 3)),
    "hyperexponential": ([HALF / 2, 1, 5], lambda x: 0.25 * mp.exp(-x) + 3.75 * mp.exp(-5 * x)),
    "weibull": ([3 * HALF, 2], lambda x: 0.75 * mp.sqrt(x / 2) * mp.exp(-((x / 2) ** 1.5))),
    "lognormal": ([-HALF, HALF], lambda x: mp.npdf(mp.log(x), -0.5, 0.5) / x),
}


def law(name, *arguments):
    return named_law(name, [exact(argument) for argument in arguments])[0]


def close(value, expected):
    return float(decimal(value)) == pytest.approx(float(expected), rel=1e-9)


@pytest.mark.parametrize("name", DENSITIES)
@pytest.mark.parametrize(("s", "order"), [(0, 0), (0, 1), (0, 3), (2, 0), (2, 1), (2, 3)])
def test_transforms_and_moments(name, s, order):
    arguments, density = DENSITIES[name]
    expected = mp.quad(lambda x: x**order * mp.exp(-s * x) * density(x), [0, 1, 3, 10, mp.inf])
    assert close((-1) ** order * law(name, *arguments).transform(exact(s), order), expected)
    assert s or close(law(name, *arguments).moment(order), expected)


@pytest.mark.parametrize("name", DENSITIES)
def test_densities(name):
    arguments, density = DENSITIES[name]
    assert close(law(name, *arguments).density(exact(2)), density(mp.mpf(2)))


@pytest.mark.parametrize("name", ["exponential", "erlang", "uniform", "hyperexponential"])
@pytest.mark.parametrize(("s", "order", "u"), [(0, 0, 2), (2, 2, 2), (2, 1, 0.5)])
def test_tails(name, s, order, u):
    arguments, density = DENSITIES[name]
    expected = mp.quad(lambda x: (u - x) ** order * mp.exp(s * (u - x)) * density(x), [u, max(u, 1), 3, mp.inf])
    assert close(law(name, *arguments).tail(exact(s), int(2 * u) * HALF, order), expected)


def test_a_fixed_duration():
    fixed = law("deterministic", 3)
    assert is_zero(fixed.transform(exact(2), 1) + 3 * exp(exact(-6)))
    assert (fixed.tail(ZERO, ONE, 1), fixed.tail(ONE, exact(4))) == (-2, 0)
    with pytest.raises(UndefinedError):
        fixed.density(ONE)


@pytest.mark.parametrize("s", [ONE / 10, exact(10**6)])
@pytest.mark.parametrize("scale", [ONE / 10**6, exact(10**4)])
def test_quadrature_holds_a_known_value_with_a_singular_density(s, scale):
    with ctx.workprec(128):
        ball = enclose(law("weibull", HALF, scale).transform(s))
    with ctx.workprec(400):
        x = 1 / (2 * arb((s * scale).rational).sqrt())
        assert ball.contains(arb.pi().sqrt() * x * (x * x).exp() * x.erfc())
    assert ball.rel_accuracy_bits() > 70


def test_quadrature_at_a_complex_argument_and_over_an_interval():
    s = Variable("s")
    value = Weibull(exact(1), exact(2)).transform(exact(s))  # the exponential law, whose transform is known
    ball = value.atom.complex_ball(lambda part: acb(1, 3) if part.variables else acb(part.rational))
    assert ball.contains(1 / (1 + 2 * acb(1, 3))) and ball.rel_accuracy_bits() > 20
    over = enclose(value, {s: arb(1.5, 0.5)})
    assert over.contains(arb(1) / 5) and over.contains(arb(1) / 3) and over.rad() < 0.07
    assert not enclose(value, {s: arb(-1)}).is_finite()


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_quadrature_is_differentiated_by_scale(name):
    x, step = Variable("x"), ONE / 10**7
    value = law(name, *((2, exact(x)) if name == "weibull" else (exact(x), HALF))).transform(exact(x), 1)
    secant = (substitute(value, {x: 1 + step}) - substitute(value, {x: 1 - step})) / (2 * step)
    assert close(substitute(derivative(value, x), {x: ONE}), float(decimal(secant)))


@pytest.mark.parametrize(
    "call",
    [("exponential", 0), ("erlang", HALF, 1), ("uniform", -1, 1), ("hyperexponential", 2, 1, 1), ("weibull", 1, -1)],
)
def test_arguments_out_of_range(call):
    with pytest.raises(DomainError):
        law(*call)
