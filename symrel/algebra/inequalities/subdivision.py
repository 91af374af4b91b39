"""Proof by balls, on pieces of a bounded box and on the tail of a half-line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import arb, ctx, fmpq

from symrel.algebra.atom import NONNEGATIVE, POSITIVE, Atom, Variable
from symrel.algebra.balls import enclose
from symrel.algebra.calculus import derivative, substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ZERO, Exact, exact, monomial, total
from symrel.algebra.functions import Cos, Exp, Power, Sin
from symrel.algebra.inequalities.coordinates import faces, moved, successor
from symrel.algebra.inequalities.goal import Goal, Search, Steps
from symrel.algebra.inequalities.line import Line
from symrel.algebra.inequalities.monotone import smoothness
from symrel.algebra.inequalities.points import ends_of, sign_at
from symrel.algebra.radicals import Radical
from symrel.algebra.region import Fact
from symrel.algebra.signs import signs_of
from symrel.algebra.zero import is_zero, sign_of_constant
from symrel.errors import OutOfReachError, SymrelError

Box = tuple[tuple[fmpq, fmpq], ...]

_PRECISION = 192
_NARROWEST = fmpq(1, 2**70)
_HIGHEST_CONTACT = 10
_FARTHEST_DOUBLING = 64
_MOST_CUTS = 5


@dataclass(frozen=True)
class _Contact:
    """A face of the unit box on which a value vanishes, and its first derivative inward that does not."""

    place: int
    end: int
    derivative: Exact
    conditions: list[Fact]


def by_subdivision(goal: Goal, search: Search) -> Steps:
    """Halve the unit box until a ball shows the sign on each piece, or that the piece is outside the region."""
    value, variables, search = goal.upward, goal.variables, search.within(0.5)
    if value is None:
        return None
    try:
        contacts = list(_contacts(value, variables))
        slopes = [derivative(value, variable) for variable in variables]
    except SymrelError:
        contacts, slopes = [], []
    waiting: list[Box] = [((fmpq(0), fmpq(1)),) * len(variables)]
    with ctx.workprec(_PRECISION):
        while waiting:
            box = waiting.pop()
            balls = {variable: _ball(*ends) for variable, ends in zip(variables, box, strict=True)}
            if any(_fails(fact, balls) for fact in goal.region.facts) or _leaves_a_face(contacts, box, balls):
                continue
            ball = enclose(value, balls)
            if ball > 0:
                continue
            centre = {variable: arb((low + high) / 2) for variable, (low, high) in zip(variables, box, strict=True)}
            changes = [
                enclose(slope, balls) * (balls[v] - centre[v]) for v, slope in zip(variables, slopes, strict=False)
            ]
            if changes and ball.is_finite() and enclose(value, centre) + sum(changes) > 0:
                continue
            place = max(range(len(box)), key=lambda i: box[i][1] - box[i][0])
            low, high = box[place]
            if ball < 0 or high - low < _NARROWEST or search.deadline.passed:
                return None
            halves = ((low, (low + high) / 2), ((low + high) / 2, high))
            waiting += [(*box[:place], half, *box[place + 1 :]) for half in halves]
    return ("ball subdivision",)


def _ball(low: fmpq, high: fmpq) -> arb:
    return arb(low).union(arb(high))


def _fails(fact: Fact, balls: dict[Variable, arb]) -> bool:
    ball = enclose(fact.value, balls)
    return bool((ball > 0 and 1 not in fact.signs) or (ball < 0 and -1 not in fact.signs))


def _contacts(value: Exact, variables: Sequence[Variable]) -> Iterator[_Contact]:
    for place, variable in enumerate(variables):
        conditions = smoothness(value, variable)
        for end, inward in ((0, 1), (1, -1)):
            current = value
            for order in range(_HIGHEST_CONTACT):
                if not _vanishes(current, variable, end):
                    yield from [_Contact(place, end, current, conditions)] if order else []
                    break
                current = inward * derivative(current, variable)


def _vanishes(value: Exact, variable: Variable, end: int) -> bool:
    try:
        return is_zero(substitute(value, {variable: exact(end)}))
    except SymrelError:
        return False


def _leaves_a_face(contacts: Sequence[_Contact], box: Box, balls: dict[Variable, arb]) -> bool:
    """Say whether Taylor's theorem, from a face where the value vanishes, shows that it is positive in the box."""
    for contact in contacts:
        low, high = box[contact.place]
        reach = balls | {list(balls)[contact.place]: _ball(min(low, contact.end), max(high, contact.end))}
        if enclose(contact.derivative, reach) > 0 and all(_holds(fact, reach) for fact in contact.conditions):
            return True
    return False


def _holds(fact: Fact, balls: dict[Variable, arb]) -> bool:
    ball = enclose(fact.value, balls)
    return bool((ball > 0 and 1 in fact.signs) or (ball < 0 and -1 in fact.signs))


def by_dominance(goal: Goal, search: Search) -> Steps:
    """Find a point beyond which the leading term outweighs the others, and prove the goal up to there."""
    value, (variable,) = goal.upward, goal.variables
    if value is None or (start := _tail_start(value, variable)) is None:
        return None
    return search.prove_all([goal.given(Fact(start - exact(variable), NONNEGATIVE))], "a dominant term")


def _tail_start(value: Exact, variable: Variable) -> Exact | None:
    """Return a number from which on a sum of terms c x^k exp(r x) is positive, where c may hold sines and cosines."""
    waves = [atom for atom in value.functions if isinstance(atom, (Sin, Cos)) and atom.variables]
    if any(smoothness(exact(wave), variable) for wave in waves):
        return None
    growing = [atom for atom in value.atoms if atom.variables and atom not in waves]
    growths = [_growth(atom, variable) for atom in growing]
    terms = []
    for powers, coefficient in value.collected(growing).items():
        rate, power = (total(k * growth[i] for k, growth in zip(powers, growths, strict=True)) for i in (0, 1))
        terms.append((rate, power, coefficient, monomial(dict(zip(growing, powers, strict=True)))))
    top_rate, top_power, _, top = terms[0]
    for rate, power, _, term in terms:
        if (sign_of_constant(rate - top_rate) or sign_of_constant(power - top_power)) == 1:
            top_rate, top_power, top = rate, power, term
    for start in (exact(2**k) for k in range(_FARTHEST_DOUBLING)):
        bound = arb(0)
        for rate, power, coefficient, term in terms:
            # The ratio to the leading term must not rise again: its logarithm has slope (rate x + power)/x.
            slopes = sign_of_constant(rate - top_rate), sign_of_constant((rate - top_rate) * start + power - top_power)
            if not set(slopes) <= {-1, 0}:
                break
            with ctx.workprec(_PRECISION):
                ratio = enclose(term / top, {variable: enclose(start)})
                size = enclose(coefficient, {variable: arb(0, float("inf"))})
                bound += size * (ratio if slopes == (0, 0) else ratio.union(arb(0)))
        else:
            if bound > 0:
                return start
    return None


def _growth(atom: Atom, variable: Variable) -> tuple[Exact, Exact]:
    """Return the constants r and k of an atom that is a positive multiple of x^k exp(r x)."""
    positive = atom == variable or (isinstance(atom, (Exp, Power, Radical)) and signs_of(exact(atom)) == POSITIVE)
    if positive and all(signs_of(fact.value) <= fact.signs for fact in smoothness(exact(atom), variable)):
        slope = exact(variable) * derivative(exact(atom), variable) / exact(atom)
        rate = derivative(slope, variable)
        if not rate.variables and not (power := slope - rate * exact(variable)).variables:
            return rate, power
    raise OutOfReachError(f"the growth of {atom!r} is not known")


def touching_point(goal: Goal, search: Search) -> Exact | None:
    """Return a rational point inside the range of the one variable at which the value is zero."""
    (variable,) = goal.variables
    for zero in Line(variable, {}, search.within(0.2).deadline).zeros(goal.value, ends_of(variable)):
        if zero.low == zero.high and sign_at(goal.value, {variable: exact(zero.low)}) == 0:
            return exact(zero.low)
    return None


def by_cutting(goal: Goal, search: Search) -> Steps:
    """Cut the range of a variable in two, at a zero if there is one, as each part may yield to a method of its own."""
    variables = [v for v in goal.variables if v.domain in (Domain.POSITIVE, Domain.PROBABILITY)]
    variable = min(variables, key=lambda v: (v.domain is not Domain.POSITIVE, v.tag.count("|")), default=None)
    if variable is None or variable.tag.count("|") > _MOST_CUTS:
        return None
    bounded = variable.domain is Domain.PROBABILITY
    cut = (touching_point(goal, search) if len(goal.variables) == 1 else ZERO) or exact(fmpq(1, 2) if bounded else 4)
    share, beyond = (exact(successor(variable, domain)) for domain in (Domain.PROBABILITY, variable.domain))
    images = [cut + ((1 - cut) * beyond if bounded else beyond), cut * share]
    return search.prove_all([*faces(goal, variable, cut), *(moved(goal, variable, image) for image in images)])
