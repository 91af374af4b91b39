"""Trials of measures: with values given first, and as a formula that is printed, read back and given values then."""

from fractions import Fraction
from functools import partial
from math import inf
from random import Random

from benchmarks.campaign.models import random_system
from benchmarks.campaign.oracle import Oracle
from benchmarks.campaign.points import random_point, spelt
from benchmarks.campaign.questions import Question, properties, questions
from benchmarks.campaign.system import System
from benchmarks.campaign.terms import Number
from benchmarks.campaign.trial import Tally, WrongError, is_near, loaded
from symrel.algebra.exact import Exact
from symrel.claims.derive import Derived, derive_formula
from symrel.errors import DivergenceError, InputError, OutOfReachError, UndefinedError
from symrel.measures.evaluator import Evaluator
from symrel.paper.questions import setting_for


class _Bench:
    """One model in symrel, with a point at the edges of the domain and one inside it."""

    def __init__(self, random: Random, system: System) -> None:
        self.system, self.random = system, random
        self.evaluator = Evaluator(loaded(system).theory)
        self.edge, self.inner = (Oracle(system, random_point(random, system, edges=edges)) for edges in (True, False))
        self._general, self._at_edge, self._at_inner = (
            setting_for(self.evaluator.theory, [], at.items())
            for at in ({}, spelt(self.edge.point, system), spelt(self.inner.point, system))
        )

    def directly(self, question: Question) -> str:
        """Give the values first, as `at` does."""
        expected = question.answer(self.edge)
        try:
            derived = derive_formula(self.evaluator, self._at_edge.read(question.text), self._at_edge.at)
        except InputError as error:
            return _refused(error, expected, self.edge)
        _compare(derived, expected, question, self.edge)
        if derived.exact and isinstance(derived.value, Exact) and derived.value.rational is None:
            _compare(
                derive_formula(self.evaluator, self._general.read(derived.text), {}), expected, question, self.edge
            )
        return "right"

    def by_formula(self, question: Question, in_latex: bool) -> str:
        """Derive the formula, print it, read it back, and only then give the values."""
        expected = question.answer(self.inner)
        try:
            formula = derive_formula(self.evaluator, self._general.read(question.text), {})
        except InputError as error:
            return _refused(error, expected, self.inner)
        tree = self._general.read(formula.latex if in_latex else formula.text)
        try:
            derived = derive_formula(self.evaluator, tree, self._at_inner.at)
        except UndefinedError as error:
            # A formula with exponentials or transforms divides by differences of rates, which may be equal here.
            if expected is not None and (not question.rational or self.system.durations):
                return "singular"
            return _refused(error, expected, self.inner)
        _compare(derived, expected, question, self.inner)
        return "right"


def _refused(error: InputError, expected: Number, oracle: Oracle) -> str:
    if expected is None or (expected is inf and isinstance(error, DivergenceError)):
        return "right"
    raise WrongError(f"{error}, but it is {float(expected)} at {spelt(oracle.point, oracle.system)}")


def _compare(derived: Derived, expected: Number, question: Question, oracle: Oracle) -> None:
    if any("not rigorous" in remark for remark in derived.remarks):
        raise OutOfReachError("the digits are only an estimate")
    if derived.decimal is None:
        raise WrongError(f"{derived.text[:200]} has no decimal at {spelt(oracle.point, oracle.system)}")
    found = inf if derived.decimal == "inf" else Fraction(derived.decimal)
    is_right = expected is not None and is_near(found, expected)
    if is_right and found is not inf and oracle.has_phases and question.rational:
        is_right = derived.exact is not None and Fraction(derived.exact) == expected
    if not is_right:
        wanted = "no value" if expected is None else float(expected)
        raise WrongError(f"{derived.decimal}, not {wanted}, at {spelt(oracle.point, oracle.system)}")


def try_model(seed: str, tally: Tally, measures: int | None = None) -> None:
    """Put some measures of a random model, or all of them, to the test in both ways."""
    random = Random(seed)
    system = random_system(random)
    bench, asked = _Bench(random, system), [*questions(random, system), *properties(random, system)]
    tally.counts[system.kind]["models"] += 1
    ways = [(question, random.random() < 0.5) for question in random.sample(asked, len(asked))]
    for question, in_latex in ways[:measures]:
        label = f"{seed}, {system.kind}, {question.text}"
        tally.run(system.kind, f"{label} with at", partial(bench.directly, question))
        tally.run(system.kind, f"{label} by formula", partial(bench.by_formula, question, in_latex))
