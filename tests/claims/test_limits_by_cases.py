"""Limits whose form depends on a sign among the parameters. Each value is that of the dominant term."""

import pytest

from tests.claims.test_calculus import verdict_on


@pytest.mark.parametrize(
    ("limit", "right", "wrong"),
    [
        ("limit(-ln(exp(-d*u) + exp(-k*u))/u, u, inf)", "min(d, k)", "d"),
        ("limit((1 - k)/(2 - k^n), n, inf)", "max(0, 1 - k)/2", "(1 - k)/2"),
        ("limit(1/(1 + exp(x*u)), u, inf)", "if(x < 0, 1, if(x = 0, 1/2, 0))", "if(x < 0, 1, 0)"),
        ("limit((2^n + k^n)^(1/n), n, inf)", "max(2, k)", "2"),
        ("integral(limit(1/(1 + exp(u*(v - d))), u, inf), v, 0, 3*d)", "d", "3*d"),
        ("limit(u/(u + d - k), u, 0)", "if(d = k, 1, 0)", "0"),
        ("limit(1/(1 + exp(-d*u)/exp(-k*u)), u, inf)", "if(d < k, 0, if(d = k, 1/2, 1))", "if(d < k, 0, 1)"),
        ("limit(if((d - k)/(d - k + u) > 1/2, 1, 0), u, 0)", "if(d = k, 0, 1)", "1"),
        ("limit(n*d/(2 + n*d), d, inf)", "min(n, 1)", "1"),
        ("limit((mu - k)/(mu - k + d), d, 0)", "if(mu = k, 0, 1)", "1"),
    ],
)
def test_a_limit_is_taken_for_each_sign(limit, right, wrong):
    assert [verdict_on(f"{limit} = {value}") for value in (right, wrong)] == ["proved", "refuted"]


def test_an_expansion_is_taken_for_each_sign():
    printed = ("d*abs(1 - k)", "d*(1 - k)")
    verdicts = [verdict_on(f"abs(d - k*d) ≈ {side}", more='small = "d"') for side in printed]
    assert verdicts == ["approximates", "refuted"]


def test_a_transform_may_have_a_double_pole():
    # For erlang(2, 1) the transform at u - 1 is 1/u^2.
    assert verdict_on("limit(u^2*lst(B, u - 1), u, 0) = 0") == "refuted"
