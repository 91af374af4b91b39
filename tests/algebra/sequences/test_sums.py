import pytest

from symrel.errors import DivergenceError, OutOfReachError
from tests.support.calculus import agree, close, number, value_of

POINT = {"p": "1/3", "q": "1/5", "a": 2}


@pytest.mark.parametrize(
    ("body", "ends"),
    [
        ("k^3", "1..m"),
        ("k*p^k + (-a)^k", "3..m"),
        ("p^k*q^(m - k)", "0..m - 1"),
        ("k*exp(-a*k)*cos(k)", "m..2*m"),
        ("a", "m..3"),
        ("if(k < 2, 5, k)", "0..m"),
        ("coin.availability(k)", "2..m"),
        ("k*coin.frequency(k)", "0..m"),
        ("delay.reliability(k)*coin.availability(2*k + 1)", "0..m"),
        ("k^2*binomial(m, k)*p^k*(1 - p)^(m - k)", "0..m"),
        ("k*binomial(m, k)*(-1)^k", "1..m"),
        ("binomial(m, k)*a^k", "2..m"),
        ("1/(k*(k + 1))", "1..m"),
        ("k*k!", "2..m"),
        ("a^k/k!", "0..m"),
        ("k*p^k", "m..m^2"),
        ("if(2*k < 5, a, k)", "0..m"),
        ("min(a, 1/p)^k", "1..m"),
    ],
)
def test_a_closed_sum_agrees_with_its_terms_also_where_it_is_empty(body, ends):
    closed = value_of(f"sum({body}, k in {ends})")
    for m in (0, 1, 2, 5):
        by_terms = value_of(f"sum({body.replace('(m', f'({m}')}, k in {ends.replace('m', str(m))})")
        assert close(number(closed, m=m, **POINT), number(by_terms, **POINT))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("sum(k*p^k, k in 0..inf)", "p/(1 - p)^2"),
        ("sum(p^k, k in m..inf)", "p^m/(1 - p)"),
        ("sum(2^k, k in 0..inf)", "inf"),
        ("sum(k^2*a^k/k!, k in 0..inf)", "a*(a + 1)*exp(a)"),
        ("sum(a^k/(k + 1)!, k in 0..inf)", "(exp(a) - 1)/a"),
        ("sum(a^k/k!, k in 2..inf)", "exp(a) - 1 - a"),
        ("sum(binomial(m + k, k)*p^k, k in 0..inf)", "1/(1 - p)^(m + 1)"),
        ("sum(coin.reliability(k), k in 0..inf)", "1/p"),
        ("sum(k*delay.frequency(k), k in 1..inf)", "2 + 1/p"),
        ("sum(coin.availability(k), k in 0..inf)", "inf"),
        ("sum(unit.reliability(k*c), k in 0..inf)", "1/(1 - exp(-a*c))"),
    ],
)
def test_infinite_sums(text, truth):
    assert agree(text, truth)


@pytest.mark.parametrize("text", ["sum(a^k, k in 0..inf)", "sum(k, k in 1..a)"])
def test_sums_that_are_not_certain(text):
    with pytest.raises(OutOfReachError):
        value_of(text)


def test_a_sum_that_oscillates():
    with pytest.raises(DivergenceError):
        value_of("sum((-1)^k, k in 0..inf)")
