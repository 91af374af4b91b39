"""Linear identities between long-run probabilities are proved without solving the chain."""

import pytest

from symrel.algebra.solving.stationary import Stationary
from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from tests.support.documents import claims, read

RING = """
parameters = { 'a[0..9]' = "positive", b = "positive" }
[models.ring]
variables = { x = "0..9" }
initial = "x = 0"
rules = [{ set = "x = mod(x + 1, 10)", rate = "a[x]" }, { when = "x > 1", set = "x = x - 2", rate = "b" }]
"""


@pytest.mark.parametrize(
    "printed", ["steady_vector*generator = zeros(1, 10)", "flow(x < 5, x > 4) = flow(x > 4, x < 5)"]
)
def test_balance_is_verified_in_place_of_a_solve_in_symbols(printed, monkeypatch):
    mean = Stationary.mean

    def in_numbers_only(self, reward):
        value = mean(self, reward)
        assert not value.variables
        return value

    monkeypatch.setattr(Stationary, "mean", in_numbers_only)
    document = read(RING + claims(printed))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == "proved"
