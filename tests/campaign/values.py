"""Trials of measures: with values given first, and as a formula that is printed, read back and given values then."""

from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain
from math import inf
from random import Random

from symrel.algebra.core.balls import decimal
from symrel.algebra.core.exact import Exact
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.claims.derive import Derived, derive_formula
from symrel.engines.evaluator import Evaluator
from symrel.errors import DivergenceError, InputError, OutOfReachError, UndefinedError
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Matrix
from symrel.paper.questions import setting_for
from tests.campaign.matrices import matrices
from tests.campaign.models import random_system
from tests.campaign.oracle import Oracle
from tests.campaign.points import random_point, spelt
from tests.campaign.questions import Question, properties, questions
from tests.campaign.system import System
from tests.campaign.terms import Number
from tests.campaign.trial import Tally, WrongError, is_near, loaded


class _Bench:
    """One model in symrel, with a point at the edges of the domain and one inside it."""

    def __init__(self, random: Random, system: System) -> None:
        self.system, self.random = system, random
        self.evaluator = Evaluator(loaded(system).spec)
        self.edge, self.inner = (
            Oracle(system, random_point(random, system, edges=edges, rough=True), rough=True) for edges in (True, False)
        )
        self._general, self._at_edge, self._at_inner = (
            setting_for(self.evaluator.spec, [], at.items())
            for at in ({}, spelt(self.edge.point, system), spelt(self.inner.point, system))
        )

    def directly(self, question: Question) -> str:
        """Give the values first, as `at` does."""
        expected = question.answer(self.edge)
        try:
            derived = derive_formula(self.evaluator, self._at_edge.read(question.text), self._at_edge.at)
        except InputError as error:
            return _refused(error, expected, self.edge)
        for found, value in _entries(derived, expected):
            _compare(found, value, question, self.edge)
            if _is_worth_reading_back(found):
                _compare(self._derived(found.text), value, question, self.edge)
        return "right"

    def by_formula(self, question: Question, in_latex: bool) -> str:
        """Derive the formula, print it, read it back, and only then give the values."""
        expected = question.answer(self.inner)
        try:
            formula = self._derived(question.text)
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
        for found, value in _entries(derived, expected):
            _compare(found, value, question, self.inner)
        return "right"

    def _derived(self, formula: str) -> Derived:
        return derive_formula(self.evaluator, self._general.read(formula), {})


def _entries(derived: Derived, expected: Number) -> list[tuple[Derived, Number]]:
    """Pair each entry of a matrix with the oracle's. A number is its own only entry."""
    wanted = expected if isinstance(expected, list) else [[expected]]
    if (len(wanted), len(wanted[0])) != (derived.value.shape if isinstance(derived.value, ExactMatrix) else (1, 1)):
        raise WrongError(f"{derived.text[:200]} has not the shape of {_shown(expected)}")
    if not (isinstance(derived.value, ExactMatrix) and isinstance(derived.tree, Matrix)):
        return [(derived, wanted[0][0])]
    return [
        (Derived(entry, node, node, exact=plain_text(node), decimal=decimal(entry)), value)
        for entry, node, value in zip(derived.value.entries, chain(*derived.tree.rows), chain(*wanted), strict=True)
    ]


def _is_worth_reading_back(derived: Derived) -> bool:
    # The transform of a Weibull or lognormal law is printed as an integral, which symrel cannot evaluate as such.
    is_irrational = isinstance(derived.value, Exact) and derived.value.rational is None
    return is_irrational and derived.exact is not None and "integral" not in derived.exact


def _shown(expected: Number) -> str:
    if isinstance(expected, list):
        return f"[{', '.join(map(_shown, expected))}]"
    return "no value" if expected is None else str(float(expected))


def _refused(error: InputError, expected: Number, oracle: Oracle) -> str:
    if expected is None or (expected is inf and isinstance(error, DivergenceError)):
        return "right"
    raise WrongError(f"{error}, but it is {_shown(expected)} at {spelt(oracle.point, oracle.system)}")


def _compare(derived: Derived, expected: Number, question: Question, oracle: Oracle) -> None:
    if any("not rigorous" in remark for remark in derived.remarks):
        _compare_estimate(derived.decimal or "", expected, oracle)
        raise OutOfReachError("the digits are right, but only an estimate")
    if derived.decimal is None:
        raise WrongError(f"{derived.text[:200]} has no decimal at {spelt(oracle.point, oracle.system)}")
    found = inf if derived.decimal == "inf" else Fraction(derived.decimal)
    is_right = expected is not None and is_near(found, expected)
    if is_right and found is not inf and oracle.has_phases and question.rational:
        is_right = derived.exact is not None and Fraction(derived.exact) == expected
    if not is_right:
        raise WrongError(f"{derived.decimal}, not {_shown(expected)}, at {spelt(oracle.point, oracle.system)}")


def _compare_estimate(digits: str, expected: Number, oracle: Oracle) -> None:
    number = Decimal(digits)
    if abs(Fraction(number) - expected) > Fraction(10) ** int(number.as_tuple().exponent):
        raise WrongError(f"the estimate {digits} is not {_shown(expected)}, at {spelt(oracle.point, oracle.system)}")


def try_model(seed: str, tally: Tally, formulas: int) -> None:
    """Ask a random model every measure at a point, and some of them as formulas."""
    random = Random(seed)
    system = random_system(random)
    worker_state = _Bench(random, system)
    asked = [*questions(random, system), *matrices(random, system), *properties(random, system)]
    tally.counts[system.kind]["models"] += 1
    label = f"model {seed}, {system.kind}"
    for question in asked:
        tally.run(system.kind, f"{label}, {question.text} with at", partial(worker_state.directly, question))
    for question in random.sample(asked, len(asked))[:formulas]:
        trial = partial(worker_state.by_formula, question, in_latex=random.random() < 0.5)
        tally.run(system.kind, f"{label}, {question.text} by formula", trial)
