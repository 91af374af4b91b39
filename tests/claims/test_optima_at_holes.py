"""A divisor that cancels still leaves a point where the formula has no value."""

import pytest

from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from tests.support.documents import read


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("solve((x^2 - 1)/(x - 1) = 2, x) = 1", "undecided"),
        ("solve((x^2 - a^2)/(x - a) = 2*a, x) = a", "undecided"),
        ("minimum((x - 1)^3/(x - 1), x) = 0", "undecided"),
        ("solve((x^2 - 2)^2/(x^2 - 2) = 0, x > 0) = sqrt(2)", "undecided"),
        ("solve((x^3 - x - 1)^2*(x^3 - x - 1)^(-1) = 0, x) > 1", "undecided"),
        ("solve((exp(x) - 2)^2/(exp(x) - 2) = 0, x) = ln(2)", "undecided"),
        ("solve((cos(x) - x)^2/(cos(x) - x) = 0, x) = 0.7391", "undecided"),
        ("solve((exp(x) + x^3 - 3)^2/(exp(x) + x^3 - 3) = 0, x) > 0", "undecided"),
        ("solve((x^2 - 1)/(x - 1) = 3, x) = 2", "proved"),
    ],
)
def test_no_optimum_or_solution_is_placed_in_a_hole(printed, verdict):
    document = read(f'parameters = {{ x = "real", a = "positive" }}\n[[claims]]\nprinted = "{printed}"')
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == verdict
