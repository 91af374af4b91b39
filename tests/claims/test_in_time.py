"""Inequalities between measures in time that need no closed form."""

from pathlib import Path

import pytest

from symrel.claims.decide import decide
from symrel.diagnosis.explain import counterexample
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import read_document

RING = ["0 -> 1: a", "1 -> 2: b", "2 -> 3: a + b", "3 -> 0: 1", "2 -> 0: b"]
DISCRETE_RING = ["0 -> 1: p", "0 -> 0: rest", "1 -> 2: 1", "2 -> 3: p", "2 -> 0: rest", "3 -> 0: 1"]
REPAIRED = ["0 -> 1: a", "1 -> 2: a", "2 -> 3: a", "1 -> 0: after B", "2 -> 1: after B", "3 -> 2: after B"]


def decision(transitions, printed):
    text = f"""
    parameters = {{ a = "positive", b = "positive", p = "probability" }}
    distributions = {{ B = {{ mean = "m" }} }}
    claims = [{{ printed = "{printed}" }}]
    [models.ring]
    time = "{"discrete" if transitions is DISCRETE_RING else "continuous"}"
    initial = "0"
    up = "{{0, 1, 2}}"
    transitions = {transitions}
    """
    document = read_document(text, Path("ring.toml"))
    return decide(Evaluator(document.spec), document.claims[0])


@pytest.mark.parametrize("transitions", [RING, DISCRETE_RING])
@pytest.mark.parametrize(
    "printed",
    [
        "reliability(t) <= availability(t)",
        "probability({0, 1}, t) >= surviving({1}, t)",
        "probability({1}, t) < 1 + probability({1, 3}, t)",
    ],
)
def test_a_measure_that_counts_more_paths_is_the_larger(transitions, printed):
    assert decision(transitions, printed).verdict == "proved"


@pytest.mark.parametrize(
    "printed",
    [
        "reliability(t) >= availability(t)",
        "probability({1}, t) <= surviving({0, 1}, t)",
        "probability({1}, 2*t) <= probability({1, 2}, t)",
        "starting({1}, probability({1}, t)) <= probability({1, 2}, t)",
    ],
)
def test_other_paths_times_and_starts_are_not_ordered(printed):
    assert decision(RING, printed).verdict == "refuted"


@pytest.mark.parametrize(
    ("transitions", "printed"), [(RING, "reliability(t) < availability(t)"), (REPAIRED, "availability(t) < 1")]
)
def test_a_strict_inequality_fails_at_the_start(transitions, printed):
    found = counterexample(decision(transitions, printed).witness)
    assert (found.at["t"], found.left, found.right) == ("0", "1", "1")
