"""Which transitions are said to abandon a running duration."""

import pytest

from symrel.claims.assumptions import assumptions_of
from symrel.engines.evaluator import Evaluator
from tests.support.documents import read

HEAD = """
parameters = { lambda = "positive", mu = "positive" }
sizes = { n = 1 }
distributions = { B = { mean = "b" }, G = { mean = "g" } }
"""
ABANDONS = ("the transition 1 -> 0 abandons the running duration B, which starts afresh the next time",)


def assumed(model, printed, keys=""):
    document = read(f"{HEAD}{model}\n[notation]\nU = '1 - m.availability'\n[[claims]]\nprinted = '{printed}'\n{keys}")
    return assumptions_of(Evaluator(document.spec), document.claims[0])


def pair(*more):
    return f"[models.m]\ninitial = '2'\nup = '{{1, 2}}'\ntransitions = {['2 -> 1: lambda', '1 -> 2: after B', *more]}"


@pytest.mark.parametrize(
    ("transitions", "printed", "keys", "expected"),
    [
        (["1 -> 0: lambda", "0 -> 2: mu"], "U > 0", "", ABANDONS),
        (["1 -> 0: lambda", "0 -> 2: after G"], "U > 0", "", ABANDONS),
        (["1 -> 0: lambda", "0 -> 2: mu"], "U > 0", "at = { B = 'deterministic(b)' }", ABANDONS),
        (["1 -> 0: lambda", "0 -> 1: after B"], "U > 0", "", ()),
        (["1 -> 0: lambda restart", "0 -> 2: mu"], "U > 0", "", ()),
        (["1 -> 0: lambda"], "U > 0", "", ()),
        (["1 -> 0: lambda", "0 -> 2: mu"], "mttf > 0", "", ()),
        (["1 -> 0: lambda", "0 -> 2: mu"], "lambda > 0", "", ()),
        (["1 -> 0: lambda", "0 -> 2: mu"], "U > 0", "at = { B = 'exponential(mu)' }", ()),
    ],
)
def test_an_abandoned_duration_is_named_where_it_can_matter(transitions, printed, keys, expected):
    assert assumed(pair(*transitions), printed, keys) == expected


def test_only_the_model_that_a_claim_uses_is_spoken_of():
    models = pair("1 -> 0: lambda", "0 -> 2: mu") + "\n" + pair("1 -> 0: mu", "0 -> 1: after B").replace(".m]", ".k]")
    assert assumed(models, "U > 0") == (f"in model m, {ABANDONS[0]}",)
    assert assumed(models, "k.availability > 0") == ()


def test_a_transition_that_the_smallest_size_lacks_is_found():
    model = """
[models.m]
variables = { x = "0..n" }
initial = "x = 0"
up = "x = 0"
rules = [
  { when = "x < n", set = "x = x + 1", rate = "lambda" },
  { when = "x > 0", set = "x = x - 1", rate = "after B" },
  { when = "x > 1", set = "x = 0", rate = "mu" },
]
"""
    assert assumed(model, "U > 0") == ()
    (sentence,) = assumed(model, "U > 0", "each = 'n in 1..'")
    assert sentence.startswith("the transition (x = 2) -> (x = 0) abandons the running duration B")


def test_a_hazard_is_named():
    model = "[models.m]\ninitial = '1'\nup = '{1}'\ntransitions = ['1 -> 0: 2*lambda*t']"
    assert assumed(model, "reliability(t) < 2") == ("a rate that holds t is a hazard in the time since the start",)
