"""The global minimum of a function of one variable, and its one zero."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from flint import fmpq

from symrel.algebra.core.atom import Function, Variable
from symrel.algebra.core.balls import narrowing
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.choice import Choice
from symrel.algebra.elementary.gamma import Factorial
from symrel.algebra.elementary.logarithms import with_powers_merged
from symrel.algebra.elementary.radicals import Radical
from symrel.algebra.elementary.substitution import derivative, rewrite, substitute, unfold
from symrel.algebra.elementary.zero import reduced
from symrel.algebra.inequalities.points import as_fraction
from symrel.algebra.optima.charts import sign_chart
from symrel.algebra.optima.interval import Interval, is_null, order, sign_in
from symrel.algebra.optima.pieces import Piece, pieces
from symrel.algebra.optima.solution import End
from symrel.errors import OutOfReachError, UndefinedError

# The value at one point, worked out for that point alone; None if there is none.
ValueAt = Callable[[Exact], End | None]


@dataclass(frozen=True)
class Curve:
    """A function: its formula on an interval where some conditions hold, and its value at any one point.

    The formula is not trusted at the ends, nor where it or a condition changes. `ends` are those that count.
    """

    formula: Exact
    conditions: Sequence[SignConstraint]
    interval: Interval
    ends: Sequence[Exact]
    value_at: ValueAt

    def pieces(self) -> tuple[list[Piece], list[Exact]]:
        """Return the analytic pieces, and the points between them and at the ends."""
        conditions = [replace(constraint, value=unfold(constraint.value)) for constraint in self.conditions]
        found = list(pieces(unfold(self.formula), conditions, self.interval))
        cuts = [piece.interval.low for piece in found[1:]]
        return found, [*self.ends, *(cut for cut in cuts if isinstance(cut, Exact))]


@dataclass(frozen=True)
class Candidate:
    """A place where the least value may be: a point, a level stretch, or an end that is only approached."""

    place: End
    height: Callable[[], End]
    is_attained: bool = True
    is_level: bool = False


def at_points(points: Iterable[Exact], value_at: ValueAt) -> list[Candidate]:
    """Return a candidate for each point that has a value."""
    values = ((point, value_at(point)) for point in points)
    return [Candidate(point, partial(_itself, value)) for point, value in values if value is not None]


def on_the_kinks(value: Exact, region: Region) -> Exact:
    """Take the middle branch of each choice whose test is 0 in disguise, as it is at a kink that a search found."""

    def branch(atom: Function) -> Exact | None:
        return atom.branch(0) if isinstance(atom, Choice) and is_null(atom.operands[0], region) else None

    return rewrite(value, branch)


def _itself(value: End) -> End:
    return value


def least(candidates: Sequence[Candidate], region: Region) -> list[Candidate]:
    """Return the candidates of least height: those that are attained, if there are any."""
    if not candidates:
        raise UndefinedError("the formula has a value nowhere in the range that is searched")
    if not any(one.is_attained for one in candidates) and len(candidates) == 1:
        return list(candidates)
    best, lowest = [candidates[0]], candidates[0].height()
    for candidate in candidates[1:]:
        height = candidate.height()
        if (sign := order(height, lowest, region)) <= 0:
            best, lowest = [*(() if sign else best), candidate], height if sign else lowest
    return [one for one in best if one.is_attained] or best


def candidates(curve: Curve) -> list[Candidate]:
    """Return all the places where a function may be least: where its slope turns upward, and where pieces end."""
    parts, points = curve.pieces()
    singles = {one.place: one for one in at_points(points, curve.value_at)}
    found: list[Candidate] = []
    passed: set[End] = set()
    for interval, value in ((piece.interval, piece.value) for piece in parts if piece.value is not None):
        chart = sign_chart(derivative(value, interval.x), interval)
        if chart.signs == (0,):
            found.append(Candidate(interval.low, partial(_level, value, interval), is_level=True))
            continue
        for zero, turn in zip(chart.zeros, pairwise(chart.signs), strict=True):
            if turn == (-1, 1):
                found.append(Candidate(zero, partial(_height, value, interval, zero)))
        for side, end, slope in ((-1, interval.low, chart.signs[0]), (1, interval.high, chart.signs[-1])):
            is_joined = end in singles and _tends_to(value, interval, side, singles[end].height())
            if side * slope > 0 and is_joined:
                passed.add(end)  # There are lower values beside it.
            elif side * slope < 0 and not is_joined:
                found.append(Candidate(end, partial(interval.limit, value, side), is_attained=False))
    return [*(one for place, one in singles.items() if place not in passed), *found]


def _height(value: Exact, interval: Interval, point: Exact) -> Exact:
    """Return the value at a point, with square roots taken out of its denominator."""
    height = reduced(substitute(value, {interval.x: point}))
    for atom in height.denominator.functions:
        if isinstance(atom, Radical) and atom.degree == 2 and len(parts := height.denominator.coefficients(atom)) == 2:
            conjugate = parts[0] - parts[1] * exact(atom)
            if 0 not in signs_of(conjugate):
                height = reduced(height.numerator * conjugate) / reduced(height.denominator * conjugate)
    return with_powers_merged(height, interval.region)


def _level(value: Exact, interval: Interval) -> End:
    return interval.limit(value, -1)


def _tends_to(value: Exact, interval: Interval, side: int, height: End) -> bool:
    with suppress(OutOfReachError):
        end = interval.limit(value, side)
        if isinstance(end, Exact) and isinstance(height, Exact):
            return is_null(end - unfold(height), interval.region)
        return end == height
    return False


def zeros(curve: Curve) -> list[Candidate]:
    """Return all the zeros of a function."""
    parts, points = curve.pieces()
    found = zeros_among(at_points(points, curve.value_at), curve.interval.region)
    for piece in parts:
        if piece.value is not None:
            chart, height = sign_chart(piece.value, piece.interval), partial(_itself, exact(0))
            found += [Candidate(zero, height) for zero in chart.zeros]
            found += [Candidate(piece.interval.low, height, is_level=True)] * (chart.signs == (0,))
    return found


def zeros_among(points: Sequence[Candidate], region: Region) -> list[Candidate]:
    """Return the points of height 0."""
    return [one for one in points if not sign_in(one.height(), region)]


def whole_candidates(curve: Curve, for_zeros: bool) -> list[Candidate]:
    """Return the whole numbers beside each zero, or each turn, of a formula that holds for real numbers too."""
    parts, points = curve.pieces()
    tails = []
    for piece in parts:
        interval, value = piece.interval, piece.value
        if value is None:
            raise OutOfReachError("the formula has no value between some whole numbers")
        chart = sign_chart(value if for_zeros else _trend(value, interval.x), interval)
        points += chart.zeros
        if not for_zeros and isinstance(interval.high, Infinity) and chart.signs[-1] < 0:
            tails.append(Candidate(interval.high, partial(interval.limit, value, 1), is_attained=False))
    low, high, region = curve.interval.low, curve.interval.high, curve.interval.region
    near = sorted({whole + step for whole in map(_near, points) for step in range(-2, 3)})
    inside = [n for n in map(exact, near) if order(n, low, region) >= 0 and order(n, high, region) <= 0]
    return at_points(inside, curve.value_at) + tails


def _trend(value: Exact, x: Variable) -> Exact:
    """Return the derivative, or for a formula with factorials the difference to the next whole number."""
    if any(isinstance(atom, Factorial) and x in atom.variables for atom in value.all_functions()):
        return substitute(value, {x: exact(x) + 1}) - value
    return derivative(value, x)


def _near(point: Exact) -> int:
    """Return a whole number that is less than 1 away from a constant."""
    for ball in () if point.variables else narrowing(point):
        if ball.is_finite() and ball.rad() < 0.25:
            return int((as_fraction(ball) + fmpq(1, 2)).floor())
    raise OutOfReachError("the best whole number depends on the parameters; give them values, or give it a range")
