"""A claim together with what the oracle knows of it, and the oracle's own formulas to make claims from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from random import Random

import sympy

from tests.campaign.course import NoOpinionError
from tests.campaign.examples import claim_entry
from tests.campaign.oracle import Oracle
from tests.campaign.questions import Question
from tests.campaign.system import Law, System
from tests.campaign.terms import Number, Point

NAMES = ("lambda", "mu", "c", "p", "q", "s", "z", "b")
SYMBOLS = dict(zip(NAMES, sympy.symbols(NAMES), strict=True))
_FIELD, *_GENERATORS = sympy.field(list(SYMBOLS.values()), sympy.ZZ)
GENERAL: Point = {"one": _FIELD.one, **dict(zip(NAMES, _GENERATORS, strict=True))}
_MOST_NODES = 7

Side = Callable[[Point], Number]


@dataclass(frozen=True)
class Statement:
    """A claim about a model. `truth` is None where it is not known, and only the evidence can be checked.

    `sides` gives the values of its sides at a point, `fails` says whether they are a counterexample, and `keys` are
    the claim's other keys. `verdict` is what it earns if it is true.
    """

    system: System
    printed: str
    truth: bool | None
    sides: tuple[Side, Side]
    fails: Callable[[Number, Number], bool]
    keys: Mapping[str, str] = field(default_factory=dict)
    at: Mapping[str, str] = field(default_factory=dict)
    verdict: str = "proved"
    allows: Callable[[Point], bool] = lambda point: True

    @property
    def entry(self) -> str:
        """The claim as it stands in a file."""
        return claim_entry(self.printed, self.keys, self.at)


def measured(system: System, question: Question) -> Side:
    """Return the side of a claim that is a measure."""
    return lambda point: question.answer(Oracle(system, point))


def evaluated(formula: sympy.Expr) -> Side:
    """Return the side of a claim that is a formula. It has no value where a denominator vanishes."""

    def value(point: Point) -> Fraction | None:
        found = formula.xreplace({x: sympy.Rational(point[x.name]) for x in formula.free_symbols})
        return Fraction(int(found.p), int(found.q)) if found.is_Rational else None

    return value


def formula_of(system: System, question: Question, laws: Mapping[str, Law], **fixed: Number) -> sympy.Expr:
    """Return the oracle's formula for a measure: infinity if it is that, and `nan` if it has no value."""
    oracle = Oracle(system, {**GENERAL, **laws, **fixed})
    if len(oracle.chain.rates) > _MOST_NODES:
        raise NoOpinionError
    value = question.answer(oracle)
    return sympy.nan if value is None else sympy.oo if value is inf else _FIELD(value).as_expr()


def restyled(random: Random, formula: sympy.Expr) -> sympy.Expr:
    """Return a formula as it is, or factored, or as a sum of fractions, or as 1 less its complement."""
    match random.randrange(5):
        case 0:
            return sympy.factor(formula)
        case 1 if sympy.count_ops(formula) < 40:
            top, bottom = sympy.fraction(formula)
            return sympy.Add(*(part / bottom for part in sympy.Add.make_args(top)))
        case 2:
            return 1 - _FIELD(1 - _FIELD(formula)).as_expr()
    return formula


def written(random: Random, formula: sympy.Expr) -> str:
    """Spell a formula in plain text or in LaTeX."""
    return random.choice((str, sympy.latex))(formula)


def leading_terms(formula: sympy.Expr, small: sympy.Symbol) -> sympy.Expr:
    """Return the expansion of a formula up to and including the first term that depends on `small`."""

    def first(value: sympy.Expr) -> sympy.Expr:
        (top, up), (bottom, down) = (
            min(((factor, power) for (power,), factor in sympy.Poly(part, small).terms()), key=lambda pair: pair[1])
            for part in sympy.fraction(value)
        )
        return sympy.cancel(top / bottom) * small ** (up - down)

    lead = first(formula)
    return lead if lead.has(small) else lead + first((_FIELD(formula) - _FIELD(lead)).as_expr())
