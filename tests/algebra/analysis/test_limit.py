import pytest

from symrel.errors import DivergenceError, OutOfReachError
from tests.support.calculus import agree, value_of


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("limit(sin(y)/y, y, 0)", "1"),
        ("limit((1 - p^a)/(1 - p), p, 1)", "a"),
        ("limit(1/x, x, 0)", "inf"),
        ("limit(x^x, x, 0)", "1"),
        ("limit(ln(x), x, 0)", "-inf"),
        ("limit(exp(-1/x)/x^5, x, 0)", "0"),
        ("limit(x^a*exp(-x), x, inf)", "0"),
        ("limit(x^x*exp(-x), x, inf)", "inf"),
        ("limit(sqrt(x^2 + a*x) - x, x, inf)", "a/2"),
        ("limit((1 + a/x)^x, x, inf)", "exp(a)"),
        ("limit(sin(x)/x, x, inf)", "0"),
        ("limit(ln(1 + exp(x))/x, x, inf)", "1"),
        ("limit(exp(-(x/a)^b), x, inf)", "0"),
        ("limit(exp(y), y, -inf)", "0"),
        ("limit(m^2*(1 - p - q)^m, m, inf)", "0"),
        ("limit((1 - 2^m)/(1 + 2^(m + 1)), m, inf)", "-1/2"),
        ("limit(integral(exp(y)/y, y, a + x, a + 3*x)/x, x, 0)", "2*exp(a)/a"),
        ("limit(min(x, a), x, inf)", "a"),
        # Where a parameter is 0, the limit is another.
        ("limit(x/(x + u), x, 0)", "if(u <= 0, 1, 0)"),
        ("limit(exp(x/(x + u)), x, 0)", "if(u <= 0, e, 1)"),
        ("limit(if(u/(u + x) > 1/2, 1, 0), x, 0)", "if(u <= 0, 0, 1)"),
        ("limit(ln(u + exp(-x))/x, x, inf)", "if(u <= 0, -1, 0)"),
        ("limit(unit.reliability(t), a, inf)", "if(t <= 0, 1, 0)"),
        ("limit(unit.availability(t), b, inf)", "1"),
        ("limit(unit.availability(t), t, inf)", "b/(a + b)"),
        ("limit(unit.uptime(t), t, inf)", "inf"),
        ("limit(unit.uptime(t) - b*t/(a + b), t, inf)", "a/(a + b)^2"),
        ("limit(loop.availability(t), t, inf)", "(1/a + 1/b)/(1/a + 1/b + 1/c)"),
        ("limit((1 - pair.reliability(t))/t^2, t, 0)", "a*b/2"),
        ("limit(-ln(unit.reliability(t)^2 + unit.reliability(t))/t, t, inf)", "a"),
        ("limit(coin.frequency(m), m, inf)", "p*q/(p + q)"),
        ("limit(clock.uptime(m)/m, m, inf)", "1/2"),
        ("limit(clock.availability(m) + clock.availability(m + 1), m, inf)", "1"),
    ],
)
def test_limits(text, truth):
    assert agree(text, truth)


@pytest.mark.parametrize("text", ["limit(1/y, y, 0)", "limit(abs(y)/y, y, 0)", "limit(clock.availability(m), m, inf)"])
def test_limits_that_do_not_exist(text):
    with pytest.raises(DivergenceError):
        value_of(text)


@pytest.mark.parametrize(
    "text",
    [
        "limit(sin(x), x, inf)",
        "limit(a^m, m, inf)",
        "limit(exp(y*x), x, inf)",
        "limit(entry(exp([[0, 1], [-1, 0]]*t), 1, 1), t, inf)",
        # These are not 0, though their intervals shrink to a point.
        "limit(integral(exp(y)/y, y, x, 2*x), x, 0)",
        "limit(integral(exp(y)*y^w, y, x, 2*x), x, 0)",
        "limit(integral(exp(y)/y, y, u + x, u + 2*x), x, 0)",
        "limit(floor(x), x, a)",
    ],
)
def test_limits_that_are_not_certain(text):
    with pytest.raises(OutOfReachError):
        value_of(text)
