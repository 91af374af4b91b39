"""Bounds on long-run probabilities that follow from the graph of a model."""

import pytest

from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from tests.support.documents import claims, read

MODEL = """
parameters = { a = "positive", b = "positive", mu = "positive", c = "nonnegative" }
distributions = { V = { mean = "v" } }
[models.inspected]
initial = "new"
up = "{new, ok, hidden, waiting, repair}"
transitions = [
  "new -> ok: a", "ok -> hidden: b", "ok -> waiting: a", "ok -> ok: after V",
  "hidden -> dead: a", "hidden -> repair: after V", "waiting -> dead: a", "waiting -> repair: after V",
  "dead -> both: after V", "repair -> ok: mu", "repair -> both: a", "both -> repair: mu",
]
[models.unit]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: a", "0 -> 1: c"]
"""


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("0 < inspected.availability < 1", "proved"),
        ("1 - inspected.steady({dead}) > 0", "proved"),
        ("inspected.availability < 1/2", "refuted"),
        # The first state is left for good.
        ("inspected.steady({new}) > 0", "refuted"),
        ("inspected.steady({ok, hidden, waiting, dead, repair, both}) < 1", "refuted"),
        # With c = 0 the unit stays failed, and as c grows it is always up.
        ("unit.availability > 0", "refuted"),
        ("unit.availability < 1", "proved"),
        ("limit(unit.availability, c, inf) < 1", "refuted"),
    ],
)
def test_a_set_that_is_entered_and_left_for_ever_has_a_share_strictly_between_0_and_1(printed, verdict):
    document = read(MODEL + claims(printed))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == verdict
