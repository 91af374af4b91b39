"""Rounding a formula in symbols, against values worked out by hand."""

import pytest
import sympy

from symrel.errors import DivergenceError, OutOfReachError
from tests.support.models import derived, same

FILE = 'initial = "on"\ntransitions = ["on -> off: a"]'
a = sympy.Symbol("a")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("floor(p) + ceil(p)", 1),
        ("floor(a + 3) - floor(a)", 3),
        ("floor(mod(a, b)/b)", 0),
        ("floor(a/2)", sympy.floor(a / 2)),
        ("integral(floor(u/a), u, a/2, 7*a/2)", 9 * a / 2),
        ("integral(mod(u, a), u, 0, 5*a/2)", 9 * a**2 / 8),
        ("integral(floor(u)*floor(2*u), u, 0, 2)", sympy.Rational(5, 2)),
        ("limit(floor(u/a), u, 2*a, -)", 1),
        ("limit(floor(u/a), u, 2*a, +)", 2),
        ("at(diff(u*floor(u/a), u), u = 5*a/2)", 2),
    ],
)
def test_values(formula, value):
    assert same(derived(FILE, formula), value)


def test_there_is_no_limit_at_a_jump():
    with pytest.raises(DivergenceError):
        derived(FILE, "limit(floor(u), u, 1)")


@pytest.mark.parametrize("formula", ["diff(floor(a), a)", "integral(floor(u)*exp(-u), u, 0, inf)"])
def test_a_floor_is_not_taken_for_smooth(formula):
    with pytest.raises(OutOfReachError):
        derived(FILE, formula)
