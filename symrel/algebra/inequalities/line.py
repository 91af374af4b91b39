"""Line search: the points at which constraints change sign along one variable, with the others fixed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, fmpq

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.inequalities.deadline import NEVER, Deadline
from symrel.algebra.inequalities.isolation import Zero, gaps, isolate
from symrel.algebra.inequalities.points import Ends, Point, ball_at, ends_of, satisfies, simplest_between
from symrel.errors import UndefinedError

# Distances from the end of an interval at which a function is looked at: close together near 1, and far out too.
_NEAR = [fmpq(2) ** k * step for k in range(-5, 5) for step in (1, fmpq(3, 2))]
_FAR = [fmpq(2) ** k for k in (5, 6, 7, 8, 10, 12, 15, 18, 22, 27, 33, 40, 60)]
_DISTANCES = sorted({*_NEAR, *_FAR, *(1 / distance for distance in _FAR)})
_HALVINGS = 90


@dataclass(frozen=True)
class Line:
    """The points that differ from `point` only in `variable`."""

    variable: Variable
    point: Point
    deadline: Deadline = NEVER

    def at(self, number: fmpq) -> Point:
        """Return one point of the line."""
        return {**self.point, self.variable: exact(number)}

    def pieces(self, constraints: Sequence[SignConstraint]) -> tuple[list[Ends], list[Zero]]:
        """Return intervals in which the facts seem not to change, and the zeros between them.

        For rational functions that is exact. For others, a change between two points of a grid may be missed.
        """
        rational = [constraint for constraint in constraints if not constraint.value.functions]
        try:
            zeros = isolate([exact(self.variable), *(constraint.value.replaced(self.point) for constraint in rational)])
        except UndefinedError:
            return [], []
        intervals = gaps(zeros, ends_of(self.variable))
        intervals = [ends for ends in intervals if satisfies(self.at(simplest_between(*ends)), rational)]
        for constraint in constraints:
            if constraint.value.functions:
                found = [zero for ends in intervals for zero in self.zeros(constraint.value, ends)]
                intervals = [gap for ends in intervals for gap in gaps(found, ends)]
                zeros += found
        return intervals, zeros

    def zeros(self, value: Exact, ends: Ends) -> Iterator[Zero]:
        """Yield short intervals where the value changes sign, and points where it comes near to doing so."""
        grid = sorted({self._allowed(number) for number in _grid(ends)})
        heights = [(number, self._height(value, number)) for number in grid if not self.deadline.passed]
        heights = [(number, height) for number, height in heights if height > 0 or height < 0]
        for (low, first), (high, second) in pairwise(heights):
            if first * second < 0:
                yield self._bisected(value, low, high)
        dips = [
            (low, lowest, high)
            for (low, first), (lowest, second), (high, third) in zip(heights, heights[1:], heights[2:], strict=False)
            if first / second > 1 and third / second > 1
        ]
        for low, lowest, high in dips[:4]:
            yield from self._dip(value, low, lowest, high)

    def _allowed(self, number: fmpq) -> fmpq:
        return fmpq(number.floor()) if self.variable.domain is Domain.INTEGER else number

    def _height(self, value: Exact, number: fmpq) -> arb:
        ball = ball_at(value, self.at(number), 192)
        return ball if ball > 0 or ball < 0 else ball_at(value, self.at(number), 1024)

    def _between(self, low: fmpq, high: fmpq) -> fmpq | None:
        """Return a simple number near the middle, so that a zero at a simple number is met exactly."""
        third = (high - low) / 3
        middle = self._allowed(simplest_between(low + third, high - third))
        return middle if low < middle < high and not self.deadline.passed else None

    def _bisected(self, value: Exact, low: fmpq, high: fmpq) -> Zero:
        start = self._height(value, low)
        for _ in range(2 * _HALVINGS):
            if (middle := self._between(low, high)) is None or (high - low) * 2**_HALVINGS < abs(high):
                break
            ratio = self._height(value, middle) / start
            if not (ratio > 0 or ratio < 0):
                return Zero(middle, middle)
            low, high = (middle, high) if ratio > 0 else (low, middle)
        return Zero(low, high)

    def _dip(self, value: Exact, low: fmpq, lowest: fmpq, high: fmpq) -> Iterator[Zero]:
        """Close in on the least magnitude between two points, as the value may touch or cross zero there."""
        least = self._height(value, lowest)
        for _ in range(_HALVINGS):
            trial = self._between(*((low, lowest) if lowest - low > high - lowest else (lowest, high)))
            if trial is None:
                break
            height = self._height(value, trial)
            if height / least < 0:
                yield from (self._bisected(value, low, trial), self._bisected(value, trial, high))
                return
            if not height / least > 0:
                lowest = trial
                break
            if height / least < 1:
                (low, high), lowest, least = (low, lowest) if trial < lowest else (lowest, high), trial, height
            else:
                low, high = (trial, high) if trial < lowest else (low, trial)
        yield Zero(lowest, lowest)


def _grid(ends: Ends) -> list[fmpq]:
    low, high = ends
    if low is None:
        return [-number for number in _grid((fmpq(0) if high is None else -high, None))]
    return [low + (step if high is None else (high - low) * step / (1 + step)) for step in _DISTANCES]
