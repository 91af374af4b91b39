"""Claims about a state that is out of reach where a rate is 0."""

from pathlib import Path

import pytest

from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import read_document

MODEL = """
parameters = { c = "nonnegative", mu = "positive" }
[models.unit]
variables = { x = "0..2" }
initial = "x = 0"
rules = [{ when = "x = 0", set = "x = 1", rate = "c" }, { when = "x = 1", set = "x = 0", rate = "mu" }]
"""


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("sojourn(x = 1) = 1/mu", "proved"),
        ("jump(x = 1, x = 0) = 1", "proved"),
        ("sojourn(x = 2) = 1/mu", "unreadable"),
        ("sojourn(x < 2) = 1/c", "unreadable"),
    ],
)
def test_a_claim_is_judged_where_its_state_exists(printed, verdict):
    document = read_document(f'{MODEL}[[claims]]\nprinted = "{printed}"', Path("unit.toml"))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == verdict
