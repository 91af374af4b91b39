"""Random claims made from the oracle's formulas: true ones, and ones that are only just false."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from random import Random

import sympy

from tests.campaign.course import NoOpinionError
from tests.campaign.models import KINDS, random_system
from tests.campaign.oracle import Oracle
from tests.campaign.points import ORDINARY
from tests.campaign.questions import Question, questions
from tests.campaign.statements import (
    GENERAL,
    SYMBOLS,
    Statement,
    evaluated,
    formula_of,
    leading_terms,
    measured,
    restyled,
    written,
)
from tests.campaign.system import System
from tests.campaign.terms import Number
from tests.campaign.trial import NOISE, failing, is_near

_LAMBDA, _MU, _C, _P = (SYMBOLS[name] for name in ("lambda", "mu", "c", "p"))
_LONGEST_FORMULA = 1500
_IN_LATEX = {"=": "=", "<": "<", ">": ">", "<=": r"\le", ">=": r"\ge"}


@dataclass(frozen=True)
class SignConstraint:
    """A measure and the oracle's formula for it, which holds where c > 0 and the laws are those of `at`."""

    random: Random
    system: System
    question: Question
    formula: sympy.Expr
    at: dict[str, str]

    def claim(self, sign: str, right: sympy.Expr, truth: bool | None, where: str = "c > 0") -> Statement:
        """Return the claim that the measure stands in a relation to a formula."""
        relation = self.random.choice((sign, _IN_LATEX[sign]))
        printed = f"{self.question.text} {relation} {written(self.random, right)}"
        sides = (measured(self.system, self.question), evaluated(right))
        statement = Statement(self.system, printed, truth, sides, failing(sign), at=self.at)
        return replace(statement, keys={"where": where}, allows=lambda point: point["c"] > 0) if where else statement


def _laws(random: Random, system: System) -> tuple[dict[str, tuple[Number, ...]], dict[str, str]]:
    mu, rate = GENERAL["mu"], GENERAL["lambda"]
    choices = [
        (("exponential", mu), "exponential(mu)"),
        (("erlang", 2, mu), "erlang(2, mu)"),
        (("hyperexponential", GENERAL["q"], mu, rate), "hyperexponential(q, mu, lambda)"),
    ]
    chosen = {name: random.choice(choices) for name in system.durations}
    return {name: law for name, (law, _) in chosen.items()}, {name: text for name, (_, text) in chosen.items()}


def _usable(formula: sympy.Expr) -> sympy.Expr:
    if not formula.free_symbols or len(str(formula)) > _LONGEST_FORMULA:
        raise NoOpinionError
    return formula


def _rational_question(random: Random, system: System) -> Question:
    """Choose a measure that the oracle has a formula for, and that seems to depend on the parameters."""
    asked = [question for question in questions(random, system) if question.rational]
    for question in random.sample(asked, 4):
        if question.answer(Oracle(system, ORDINARY)) not in (None, inf, 0, 1):
            return question
    raise NoOpinionError


def random_fact(random: Random) -> SignConstraint:
    """Return a measure of a random model, with its formula."""
    system = random_system(random)
    question, (laws, at) = _rational_question(random, system), _laws(random, system)
    return SignConstraint(random, system, question, _usable(formula_of(system, question, laws)), at)


def own_formula(random: Random) -> Statement:
    """The oracle's formula, restyled."""
    constraint = random_fact(random)
    return constraint.claim("=", restyled(random, constraint.formula), True)


def slip(random: Random) -> Statement:
    """The same with one symbol, number or sign changed."""
    constraint = random_fact(random)
    formula = restyled(random, constraint.formula)
    wrong = _slipped(random, formula)
    found, right = evaluated(wrong)(ORDINARY | {"b": 1}), evaluated(formula)(ORDINARY)
    if found is None or found == right:
        raise NoOpinionError
    return constraint.claim("=", wrong, False)


def _slipped(random: Random, formula: sympy.Expr) -> sympy.Expr:
    if formula.is_Pow:
        return _slipped(random, formula.base) ** formula.exp
    if formula.is_Atom:
        return random.choice((-formula, formula + 1, formula**2, _LAMBDA, _MU))
    parts = list(formula.args)
    place = random.randrange(len(parts))
    return formula.func(*parts[:place], _slipped(random, parts[place]), *parts[place + 1 :])


def perturbation(random: Random) -> Statement:
    """The same, off by 1e-30, or by a term that vanishes at small whole numbers and simple fractions."""
    constraint = random_fact(random)
    hidden = sympy.prod(_LAMBDA - k for k in (1, 2, 3)) * (2 * _P - 1) * (_LAMBDA - _MU)
    return constraint.claim("=", constraint.formula + random.choice((1, _MU, hidden)) / sympy.Integer(10) ** 30, False)


def boundary(random: Random) -> Statement:
    """The formula for c > 0, claimed for c = 0 too, where the chain has another shape."""
    system = random_system(random)
    laws, at = _laws(random, system)
    asked = [question for question in questions(random, system) if question.rational]
    inside, edge = Oracle(system, ORDINARY | {"c": NOISE}), Oracle(system, ORDINARY | {"c": Fraction(0)})
    if inside.chain.rates.keys() == edge.chain.rates.keys() and all(
        row.keys() == edge.chain.rates[node].keys() for node, row in inside.chain.rates.items()
    ):
        raise NoOpinionError
    pairs = [(question, question.answer(inside), question.answer(edge)) for question in random.sample(asked, 5)]
    jumps = [q for q, near, on in pairs if None not in (near, on) and abs(near) < 10**9 and not is_near(near, on)]
    question = (jumps or [pairs[0][0]])[0]
    formula, on_edge = formula_of(system, question, laws), formula_of(system, question, laws, c=0 * GENERAL["one"])
    if formula in (sympy.nan, sympy.oo) or len(str(formula)) > _LONGEST_FORMULA:
        raise NoOpinionError
    printed = formula.xreplace({_C: sympy.Integer(0)})
    is_gap = on_edge is sympy.nan or printed.has(sympy.nan, sympy.zoo)
    truth = is_gap or (on_edge is not sympy.oo and sympy.cancel(printed - on_edge) == 0)
    return SignConstraint(random, system, question, formula, at).claim("=", formula, truth, where="")


def any_law(random: Random) -> Statement:
    """The formula for an exponential duration, claimed for every law with that mean."""
    system = KINDS[random.choice(("listed, general durations", "rules, general durations"))](random)
    if system.durations != ["B"]:
        raise NoOpinionError
    question = _rational_question(random, system)
    formula = _usable(formula_of(system, question, {"B": ("exponential", 1 / GENERAL["b"])}))
    other = ORDINARY | {"B": ("erlang", 3, Fraction(2)), "b": Fraction(3, 2)}
    differs = measured(system, question)(other) != evaluated(formula)(other)
    sign = random.choice(("=", "=", "=", "<=", ">="))
    return SignConstraint(random, system, question, formula, {}).claim(
        sign, formula, not differs if sign == "=" else None
    )


def inequality(random: Random) -> Statement:
    """A bound that holds with little or nothing to spare, or fails on a narrow interval or on a line."""
    constraint = random_fact(random)
    x = random.choice(sorted(constraint.formula.free_symbols, key=str))
    centre = sympy.Rational(random.randint(1, 996), 997)
    square, narrow = (x - centre) ** 2, sympy.Integer(10) ** -random.choice((6, 12, 30))
    strict, gap, truth = random.choice(
        [
            (False, square, True),
            (True, square + narrow, True),
            (False, (_LAMBDA - _MU) ** 2 / (_LAMBDA + _MU), True),
            (False, square - narrow, False),
            (False, square + (_LAMBDA - _MU) ** 2 - narrow, False),
            (True, square, False),
            (False, 1 - narrow * _LAMBDA, False),
        ]
    )
    if random.random() < 0.5:
        return constraint.claim("<" if strict else "<=", constraint.formula + gap, truth)
    return constraint.claim(">" if strict else ">=", constraint.formula - gap, truth)


def conditional(random: Random) -> Statement:
    """A relation that holds just where `where` says, or on slightly less than that."""
    constraint = random_fact(random)
    edge, truth = sympy.Rational(random.randint(1, 40), 13), random.random() < 0.5
    stated = edge if truth else edge - sympy.Integer(10) ** -random.choice((2, 15))
    sign, right, where, allows = random.choice(
        [
            ("<", _LAMBDA - edge * _MU, f"lambda > {stated}*mu", lambda point: point["lambda"] > stated * point["mu"]),
            ("=", _LAMBDA - edge * _MU, f"lambda = {stated}*mu", lambda point: point["lambda"] == stated * point["mu"]),
            (">=", edge - _MU, f"{stated} <= mu < 9", lambda point: stated <= point["mu"] < 9),
        ]
    )
    statement = constraint.claim(sign, constraint.formula + right, truth, f"c > 0 and {where}")
    return replace(statement, allows=lambda point: point["c"] > 0 and allows(point))


def approximation(random: Random) -> Statement:
    """The leading terms for a small rate or chance, as they are or with the last of them off."""
    constraint = random_fact(random)
    small = random.choice(sorted(constraint.formula.free_symbols, key=str))
    leading, truth = leading_terms(constraint.formula, small), random.random() < 0.5
    constant, last = leading.as_independent(small, as_Add=True)
    factor = 1 if truth else random.choice((2, -1, small, 1 + sympy.Integer(10) ** -20))
    right = constant + last * factor
    statement = constraint.claim("=", right, truth)
    printed = f"{constraint.question.text} \\approx {written(random, right)}"
    # A wrong expansion is refuted by its terms, so the values at a point say nothing.
    return replace(statement, printed=printed, keys={**statement.keys, "small": small.name}, verdict="approximates")


MAKERS: dict[str, Callable[[Random], Statement]] = {
    "the oracle's formula": own_formula,
    "a slip": slip,
    "off by 1e-30": perturbation,
    "on a boundary": boundary,
    "for every law": any_law,
    "a tight inequality": inequality,
    "under a condition": conditional,
    "an approximation": approximation,
}
