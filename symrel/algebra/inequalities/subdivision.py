"""Interval branch and bound: a box is halved until ball arithmetic shows the sign on each piece."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import arb, ctx, fmpq

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.balls import enclose
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.regularity import analytic_where
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.inequalities.coordinates import faces, moved, successor
from symrel.algebra.inequalities.goal import ProofSearch, SignGoal, Steps
from symrel.algebra.inequalities.line import Line
from symrel.algebra.inequalities.points import ends_of, sign_at
from symrel.errors import SymrelError

Box = tuple[tuple[fmpq, fmpq], ...]

_PRECISION = 192
_NARROWEST = fmpq(1, 2**70)
_HIGHEST_CONTACT = 10
_MOST_CUTS = 5


@dataclass(frozen=True)
class _Contact:
    """A face of the unit box on which a value vanishes, and its first derivative inward that does not."""

    place: int
    end: int
    derivative: Exact
    conditions: list[SignConstraint]


def by_subdivision(goal: SignGoal, search: ProofSearch) -> Steps:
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
            if any(_fails(constraint, balls) for constraint in goal.region.constraints) or _leaves_a_face(
                contacts, box, balls
            ):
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


def _fails(constraint: SignConstraint, balls: dict[Variable, arb]) -> bool:
    ball = enclose(constraint.value, balls)
    return bool((ball > 0 and 1 not in constraint.signs) or (ball < 0 and -1 not in constraint.signs))


def _contacts(value: Exact, variables: Sequence[Variable]) -> Iterator[_Contact]:
    for place, variable in enumerate(variables):
        conditions = analytic_where(value, variable)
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
        end = fmpq(contact.end)
        span = _ball(low if low <= end else end, high if high >= end else end)
        reach = balls | {list(balls)[contact.place]: span}
        if enclose(contact.derivative, reach) > 0 and all(
            _holds(constraint, reach) for constraint in contact.conditions
        ):
            return True
    return False


def _holds(constraint: SignConstraint, balls: dict[Variable, arb]) -> bool:
    ball = enclose(constraint.value, balls)
    return bool((ball > 0 and 1 in constraint.signs) or (ball < 0 and -1 in constraint.signs))


def touching_point(goal: SignGoal, search: ProofSearch) -> Exact | None:
    """Return a rational point inside the range of the one variable at which the value is zero."""
    (variable,) = goal.variables
    for zero in Line(variable, {}, search.within(0.2).deadline).zeros(goal.value, ends_of(variable)):
        if zero.low == zero.high and sign_at(goal.value, {variable: exact(zero.low)}) == 0:
            return exact(zero.low)
    return None


def by_cutting(goal: SignGoal, search: ProofSearch) -> Steps:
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
