"""The bold 1 of matrix formulas: a column of ones whose length its neighbours decide."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from symrel.algebra.core.exact import ONE, Exact
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.errors import InputError

UNKNOWN_LENGTH = "nothing here shows how long the bold 1 is; write ones(n)"


@dataclass(frozen=True)
class Broadcast(ExactMatrix):
    """A matrix that repeats one row to any height, or one column to any width, as NumPy broadcasts.

    Until a neighbour fixes its size it is square: the ones times a row of n entries are n by n, and the ones alone
    are the number 1.
    """

    any_height: bool
    any_width: bool

    def map(self, change: Callable[[Exact], Exact]) -> ExactMatrix:
        """Return the matrix with each entry changed."""
        return Broadcast(super().map(change).rows, self.any_height, self.any_width)

    def transposed(self) -> ExactMatrix:
        """Return the transpose."""
        return Broadcast(super().transposed().rows, self.any_width, self.any_height)


ONES = Broadcast(((ONE,),), any_height=True, any_width=False)


def open_sizes(matrix: ExactMatrix) -> tuple[bool, bool]:
    """Say whether the height, and whether the width, is still to be decided."""
    return (matrix.any_height, matrix.any_width) if isinstance(matrix, Broadcast) else (False, False)


def stretched(matrix: ExactMatrix, height: int, width: int) -> ExactMatrix:
    """Give a matrix those of these sizes that it has left open."""
    any_height, any_width = open_sizes(matrix)
    if not (any_height or any_width):
        return matrix
    shape = height if any_height else matrix.shape[0], width if any_width else matrix.shape[1]
    return ExactMatrix.filled(*shape, lambda i, j: matrix.rows[0 if any_height else i][0 if any_width else j])


def _left_open(matrix: ExactMatrix, any_height: bool, any_width: bool) -> ExactMatrix:
    if not (any_height or any_width):
        return matrix
    size = 1 if any_height and any_width else matrix.shape[any_height]
    return Broadcast(stretched(Broadcast(matrix.rows, any_height, any_width), size, size).rows, any_height, any_width)


def of_one_shape(matrices: Sequence[ExactMatrix]) -> list[ExactMatrix]:
    """Stretch matrices that are to be added or compared. Beside a row, the ones are a row."""
    if any(each.shape[0] == 1 < each.shape[1] for each in matrices):
        is_ones = [each.shape == (1, 1) and open_sizes(each) == (True, False) for each in matrices]
        matrices = [each.transposed() if ones else each for each, ones in zip(matrices, is_ones, strict=True)]
    height, width = (max((each.shape[k] for each in matrices if not open_sizes(each)[k]), default=0) for k in (0, 1))
    return [stretched(each, height or width or 1, width or height or 1) for each in matrices]


def plus(left: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    """Add two matrices. A size stays open if both leave it open."""
    first, second = of_one_shape([left, right])
    return _left_open(first + second, *map(all, zip(open_sizes(left), open_sizes(right), strict=True)))


def times(left: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    """Multiply two matrices, either of which may fix the inner size of the other.

    >>> times(ExactMatrix.of([[ONE, ONE + 1]]), ONES).rows
    ((3,),)
    """
    for single, other in ((left, right), (right, left)):
        if single.shape == (1, 1) and not isinstance(single, Broadcast):
            return other * single.rows[0][0]
    (any_height, left_is_open), (right_is_open, any_width) = open_sizes(left), open_sizes(right)
    if left_is_open and right_is_open:
        raise InputError(UNKNOWN_LENGTH)
    first, second = stretched(left, 1, right.shape[0]), stretched(right, left.shape[1], 1)
    if first.shape[1] != second.shape[0] and (any_height or any_width):
        other = right if any_height else left
        raise InputError(f"a bold 1 is a column of ones, and does not fit {other.describe()} on this side of it")
    return _left_open(first * second, any_height, any_width)
