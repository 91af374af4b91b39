"""Random claims made from the oracle's values, so that they may be about any measure, in time too."""

from collections.abc import Callable
from decimal import Decimal, localcontext
from fractions import Fraction
from math import inf
from random import Random

from tests.campaign.course import NoOpinionError
from tests.campaign.models import random_system
from tests.campaign.oracle import Oracle
from tests.campaign.points import ORDINARY, random_point, spelt
from tests.campaign.questions import Question, questions
from tests.campaign.statements import Statement, measured
from tests.campaign.terms import Point
from tests.campaign.trial import failing, is_near


def decimal(random: Random) -> Statement:
    """A value at a point to 2 to 30 digits: rounded, almost a unit off, or just over a unit off."""
    system = random_system(random)
    question, point = random.choice(questions(random, system)), random_point(random, system, edges=True)
    value = question.answer(Oracle(system, point))
    if value in (None, inf) or not 10**-40 < value < 10**40:
        raise NoOpinionError
    with localcontext(prec=60):
        place = (Decimal(value.numerator) / value.denominator).adjusted() - random.choice((1, 2, 3, 5, 9, 29))
    unit = Fraction(10) ** place
    digits = round(value / unit) + random.choice((0, 0, 1, -1, 1, -1, 2))
    excess = abs(digits * unit - value) - unit
    if abs(excess) < unit / 10**25 and not (question.rational and Oracle(system, point).has_phases):
        raise NoOpinionError
    if digits < 10 and place >= 0:
        raise NoOpinionError  # It would be a whole number, which is no decimal.
    number = Decimal(f"{digits}e{place}")
    text = format(number, "f" if -12 < place < 0 else "e")
    if "e" in text and random.random() < 0.5:
        text = "{} \\times 10^{{{}}}".format(*text.replace("+", "").split("e"))
    printed = random.choice(("{} = {}", "{} \\approx {}", "{1} = {0}")).format(question.text, text)
    sides = (measured(system, question), lambda point: digits * unit)
    return Statement(
        system,
        printed,
        excess <= 0,
        sides[::-1] if printed.startswith(text) else sides,
        lambda left, right: abs(left - right) > unit,
        at=spelt(point, system),
        verdict="matches",
        allows=lambda other: all(other[name] == value for name, value in point.items()),
    )


def comparison(random: Random) -> Statement:
    """Two measures of one model, or one and a number, in the order that they have at some point."""
    system = random_system(random)
    first, second = random.sample([one for one in questions(random, system) if "decay" not in one.name], 2)
    bound = random.choice((Fraction(0), Fraction(1), Fraction(1, 2), Fraction(999, 1000)))
    second = random.choice((second, Question("number", str(bound), lambda oracle: bound)))
    sides = measured(system, first), measured(system, second)
    left, right = (side(ORDINARY) for side in sides)
    if None in (left, right):
        raise NoOpinionError
    sign = "=" if is_near(left, right) else ("<" if left < right else ">") + random.choice(("", "=", "="))
    return Statement(system, f"{first.text} {sign} {second.text}", None, sides, failing(sign))


def dip(random: Random) -> Statement:
    """A bound in one or two variables that fails close to one point, or is given some room there."""
    system = random_system(random)
    asked = [one for one in questions(random, system) if not one.rational or random.random() < 0.2]
    question, point = random.choice(asked), random_point(random, system, edges=True)
    free = random.sample(("t", "t", "lambda", "mu"), random.choice((1, 1, 2)))
    value, side = question.answer(Oracle(system, point)), random.choice((1, -1))
    if value in (None, inf, 0, 1):
        raise NoOpinionError
    is_false, steepness = random.random() < 0.6, 10 ** random.choice((3, 8))
    level = round(value, 20) + side * (-Fraction(1, 10**15) if is_false else Fraction(1, 10))

    def bound(other: Point) -> Fraction:
        return level + side * steepness * sum((other[name] - point[name]) ** 2 for name in free)

    distance, sign = " + ".join(f"({name} - {point[name]})^2" for name in free), "<=" if side > 0 else ">="
    return Statement(
        system,
        f"{question.text} {sign} {level} + ({side * steepness})*({distance})",
        False if is_false else None,
        (measured(system, question), bound),
        failing(sign),
        at={name: text for name, text in spelt(point, system).items() if name not in free},
        allows=lambda other: all(other[name] == value for name, value in point.items() if name not in free),
    )


MAKERS: dict[str, Callable[[Random], Statement]] = {
    "a decimal": decimal,
    "two measures compared": comparison,
    "a narrow dip": dip,
}
