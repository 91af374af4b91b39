"""A slice of `python -m tests.mutation`, and the other routes by which a result leaves symrel."""

import pkgutil

import pytest

import symrel
from symrel.check import check_claim
from symrel.claims.claim import Verdict
from symrel.claims.confirm import FAULT
from symrel.engines.evaluator import Evaluator
from symrel.errors import FaultError, OutOfReachError
from symrel.report.samples import table_rows
from tests.mutation.corruption import corrupted
from tests.mutation.mutants import TARGETS, Target
from tests.mutation.trial import IdleTargetError, Trial
from tests.support.documents import claims, read, saved

PASSAGE = "engines.markov.passage.passage_moment"
SPARE = """
parameters = { a = "positive" }
tables = [{ over = { a = [2] }, columns = ["mttf"] }]

[models.spare]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: a", "1 -> 0: a"]
"""


@pytest.mark.parametrize("target", TARGETS[3::16], ids=lambda target: target.function)
def test_no_wrong_answer_gets_through(target, tmp_path):
    wrong = Trial(target, tmp_path).run()
    assert {kind: count for (is_asked, kind), count in wrong.items() if is_asked and count} == {}


def test_every_target_exists():
    assert all(callable(pkgutil.resolve_name(f"symrel.{target.function}")) for target in TARGETS)


def test_a_mutant_that_is_never_reached_is_an_error(tmp_path):
    with pytest.raises(IdleTargetError, match="never called"):
        Trial(Target(PASSAGE, "unit.availability", "b/(a + b)"), tmp_path).run()


@pytest.mark.parametrize("printed", ["mttf = 4/a", "mttf = 2/a", "mttf > 3/a", r"a \cdot mttf = 4.00"])
def test_no_verdict_is_published_before_its_second_opinion(printed):
    document, published = read(SPARE + claims(printed)), []
    with corrupted(PASSAGE, "doubled"):
        outcome = check_claim(Evaluator(document.spec), document.claims[0], lambda one, *_: published.append(one))
    assert outcome.method.startswith(FAULT)
    assert {one.verdict for one in (*published, outcome)} == {Verdict.UNDECIDED}


def test_a_refutation_gives_no_wrong_correct_formula():
    document = read(SPARE + claims("reliability(t) = exp(-a*t)"))
    with corrupted("algebra.time.partial_fractions.partial_fractions", "doubled"):
        outcome = check_claim(Evaluator(document.spec), document.claims[0])
    assert (outcome.verdict, outcome.correct) == (Verdict.REFUTED, None)
    assert FAULT in outcome.method


def test_python_gives_no_wrong_formula(tmp_path):
    with corrupted(PASSAGE, "doubled"), pytest.raises(OutOfReachError, match=FAULT):
        symrel.load(saved(tmp_path, SPARE)).derive("mttf")
    with corrupted(PASSAGE, "sign"), pytest.raises(OutOfReachError, match=FAULT):
        symrel.Chain({("on", "off"): 2}, "on", up=["on"]).derive("mttf")


def test_a_table_has_no_wrong_number():
    document = read(SPARE)
    assert table_rows(Evaluator(document.spec), document.tables[0]) == [["1"]]
    with corrupted(PASSAGE, "doubled"), pytest.raises(FaultError):
        table_rows(Evaluator(document.spec), document.tables[0])
