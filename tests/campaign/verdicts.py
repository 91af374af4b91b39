"""Trials of claims: the verdict against the truth, and the counterexample against the oracle."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import inf
from random import Random

from symrel.claims.claim import Counterexample, Verdict
from symrel.claims.decide import decide
from symrel.claims.explain import counterexample
from symrel.errors import OutOfReachError
from symrel.formula.depth import room_to_recurse
from symrel.measures.evaluator import Evaluator
from tests.campaign import claims, identities, numbers
from tests.campaign.course import NoOpinionError
from tests.campaign.points import random_point, read_point
from tests.campaign.statements import Statement
from tests.campaign.terms import Number, Point
from tests.campaign.trial import Tally, TimeIsUp, WrongError, is_near, loaded, within

MAKERS = claims.MAKERS | numbers.MAKERS | identities.MAKERS
_POINTS_AFTER_PROOF = 12
# The oracle's algebra is slow on a few models, which are passed over.
_SECONDS_TO_MAKE = 0.5


def random_statement(seed: str, kind: str) -> Statement:
    """Return a claim of some kind."""
    attempt = 0
    while True:
        attempt += 1
        with suppress(NoOpinionError, TimeIsUp):
            return within(_SECONDS_TO_MAKE, partial(MAKERS[kind], Random(f"{seed}/{attempt}")))


def try_claim(seed: str, tally: Tally) -> None:
    """Have a random claim decided, and judge the verdict."""
    kind = Random(seed).choice(list(MAKERS))
    statement = random_statement(seed, kind)
    tally.run(kind, f"claim {seed}, {kind}, {statement.printed[:100]}", partial(judged, statement, Random(seed)))


def judged(statement: Statement, random: Random) -> str:
    """Return whether a claim was rightly upheld or rightly refuted. Any other verdict is an error."""
    document = loaded(statement.system, statement.entry)
    with room_to_recurse():
        decision = decide(Evaluator(document.theory), document.claims[0])
        if decision.verdict is Verdict.UNDECIDED:
            raise OutOfReachError(decision.method)
        if decision.witness:
            found = counterexample(decision.witness)
            if statement.truth:
                raise WrongError(f"it is true, but was refuted by {found}")
            _confirm(statement, found)
            return "refuted"
    if statement.truth is False or decision.verdict != statement.verdict:
        raise WrongError(f"{decision.verdict} by {decision.method}, but its truth is {statement.truth}")
    if statement.truth is None:
        _search(statement, random)
    return "upheld"


def _confirm(statement: Statement, found: Counterexample) -> None:
    # An expansion is refuted by its terms, not by its value at a point.
    if statement.verdict == "approximates":
        return
    point = read_point(dict(found.at))
    values = [side(point) for side in statement.sides]
    if None not in values and values[0] != values[1] and is_near(*values, 70):
        raise NoOpinionError
    if not statement.allows(point) or None in values or not statement.fails(*values):
        raise WrongError(f"{found} is no counterexample, as the sides are {_shown(values)}")
    for text, value in zip((found.left, found.right), values, strict=True):
        # A side may be given in closed form, which the trials of measures cover.
        with suppress(ValueError):
            if not is_near(inf if text == "inf" else Fraction(text), value):
                raise WrongError(f"{found} should have the sides {_shown(values)}")


def _search(statement: Statement, random: Random) -> None:
    """Try a claim that was proved, and whose truth is not known, at some points."""
    for _ in range(_POINTS_AFTER_PROOF):
        point = random_point(random, statement.system, edges=False)
        given = {name: value for name, value in read_point(dict(statement.at)).items() if name in statement.at}
        point = _with_means({**point, "c": point["c"] * random.randint(0, 1), **given})
        with suppress(NoOpinionError):
            values = [side(point) for side in statement.sides]
            if statement.allows(point) and None not in values and _clearly(statement.fails, *values):
                raise WrongError(f"it was proved, but the sides are {_shown(values)} at {point}")


def _clearly(fails: Callable[[Number, Number], bool], left: Number, right: Number) -> bool:
    return fails(left, right) and (left == right or not is_near(left, right, 70))


def _with_means(point: Point) -> Point:
    match point["B"]:
        case "exponential", rate:
            mean = 1 / rate
        case "erlang" | "gamma", shape, rate:
            mean = shape / rate
        case "hyperexponential", chance, first, second:
            mean = chance / first + (1 - chance) / second
        case _, *ends:
            mean = sum(ends) / len(ends)
    return {**point, "b": mean}


def _shown(values: list[Number]) -> list[float | None]:
    return [None if value is None else float(value) for value in values]
