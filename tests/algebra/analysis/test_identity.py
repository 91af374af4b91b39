import pytest

from symrel.algebra.analysis.identity import vanishes
from symrel.algebra.elementary.matrix import ExactMatrix
from tests.support.calculus import value_of

UNSOLVED, TRANSFORM = "linear equations of the chain", "Laplace transform"
SPECTRAL = "d_1*d_2*d_3*(1/product(triple.decay(k), k in 1..3) - sum(exp(-triple.decay(i)*{t})/(triple.decay(i)*{gaps})"
GAPS = "product(if(k = i, 1, triple.decay(k) - triple.decay(i)), k in 1..3)"
LEAVING = "sum(f[k]*weather.{}(i = 2 and j = k, t), k in 0..3)"


def spectral(time):
    return SPECTRAL.format(t=time, gaps=GAPS) + ", i in 1..3))"


IDENTITIES = [
    # Sixteen states with twenty symbols could not be solved.
    ("weather.frequency(t)", LEAVING.format("probability"), UNSOLVED),
    ("-diff(ln(weather.reliability(t)), t)", LEAVING.format("surviving") + "/weather.reliability(t)", UNSOLVED),
    ("weather.reliability(t)", "weather.initial_vector(up)*exp(weather.generator(up)*t)*ones(12)", UNSOLVED),
    ("weather.probability_vector(2)*ones(16)", "1", UNSOLVED),
    ("weather.uptime(t) + integral(weather.probability(down, u), u, 0, t)", "t", UNSOLVED),
    ("diff(loop.probability({1}, t), t)", "a*loop.probability({0}, t) - b*loop.probability({1}, t)", UNSOLVED),
    ("loop.probability({1}, t)", "1 - loop.probability({0, 2}, t)", UNSOLVED),
    ("loop.availability(2)", "[[0, 1 - p, p]]*exp([[-c, 0, c], [b, -b, 0], [0, a, -a]]*2)*[[0], [1], [1]]", UNSOLVED),
    ("coin.availability(m + 2)", "q + (1 - p - q)*coin.availability(m + 1)", UNSOLVED),
    ("coin.failures(m + 1) - coin.failures(m)", "p*coin.availability(m)", UNSOLVED),
    ("triple.probability({0}, t)", spectral("t"), TRANSFORM),
    ("triple.probability({0}, 2)", spectral("2"), TRANSFORM),
    ("ring.availability(t)", "1/3 + 2/3*exp(-3*a*t/2)*cos(sqrt(3)*a*t/2)", TRANSFORM),
    ("unit.availability(t)", "exp(-(a+b)*t/2)*(cosh((a+b)*t/2) + (b - a)/(a + b)*sinh((a+b)*t/2))", TRANSFORM),
    ("unit.availability(t + u)", "b/(a + b) + (unit.availability(t) - b/(a + b))*exp(-(a + b)*u)", TRANSFORM),
    ("coin.availability(2*m)", "(q + p*((1 - p - q)^2)^m)/(p + q)", "generating function"),
    ("delay.frequency(m)", "if(m < 3, 0, p*(1 - p)^(m - 3))", "generating function"),
    ("unit.availability(t)^2", "((b + a*exp(-(a + b)*t))/(a + b))^2", "closed form"),
]


@pytest.mark.parametrize(("left", "right", "method"), IDENTITIES)
def test_identities_are_proved_by_the_cheapest_method(left, right, method):
    assert vanishes(value_of(f"{left} - ({right})")) == method


@pytest.mark.parametrize(("left", "right"), [pair[:2] for pair in IDENTITIES if "weather" not in pair[0]])
def test_they_are_not_proved_with_a_slip(left, right):
    assert vanishes(value_of(f"{left} - 1.001*({right})")) is None


@pytest.mark.parametrize(
    "text",
    [
        "unit.availability(t) - unit.availability(u)",
        "unit.availability(t) - unit.availability(2*t)",
        "unit.availability(t) - unit.reliability(t)",
        "loop.availability(t) - loop.starting({0}, loop.availability(t))",
        "coin.availability(m) - coin.availability(m + 1)",
        "delay.frequency(m) - p*(1 - p)^(m - 3)",
        "entry(exp([[0, 1], [0, 0]]*y), 1, 2) - abs(y)",
        "integral(abs(w), w, 0, y) - y^2/2",
    ],
)
def test_near_misses(text):
    assert vanishes(value_of(text)) is None


def test_the_chapman_kolmogorov_equation():
    difference = value_of("loop.probability_vector(t + u) - loop.probability_vector(t)*exp(loop.generator*u)")
    assert isinstance(difference, ExactMatrix)
    assert all(not entry or vanishes(entry) for entry in difference.entries)
