"""Dense matrices, and the built-in functions of them."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key
from typing import Any

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat, fmpq_poly

from symrel.second_opinion.effort import ImpreciseError, NoValueError, UnsureError, spend
from symrel.second_opinion.numbers import (
    LONGEST_FRACTION,
    ONE,
    ZERO,
    Matrix,
    Number,
    Value,
    alike,
    as_ball,
    at_most,
    entries,
    is_matrix,
    is_zero,
    matrix_of,
    scalar,
    sign,
    spend_on_products,
    unwrapped,
    whole,
)


def as_matrix(value: Value) -> Matrix:
    return value if is_matrix(value) else matrix_of([[scalar(value)]])


def identity(size: int, scale: Number = ONE) -> Matrix:
    """Return a multiple of the unit matrix."""
    spend(size * size / 50)
    matrix = (fmpq_mat if type(scale) is fmpq else acb_mat)(size, size)
    for i in range(size):
        matrix[i, i] = scale
    return matrix


def times(first: Matrix, second: Matrix | Number) -> Matrix:
    """Multiply a matrix by another or by a number. The product is a matrix, even if it has one entry."""
    spend_on_products(first.nrows() * first.ncols() * (second.ncols() if is_matrix(second) else 1))
    first, second = alike(first, second)
    return first * second


def plus(first: Matrix, second: Matrix) -> Matrix:
    """Add matrices. The sum is a matrix, even if it has one entry."""
    first, second = alike(first, second)
    return first + second


def solve(matrix: Matrix, right: Matrix) -> Matrix:
    """Return x with matrix x = right."""
    matrix, right = alike(matrix, right)
    size = matrix.nrows()
    # A fraction is solved for modulo a prime and lifted, which is far quicker than elimination in balls.
    spend_on_products(size * size * (size / (10 if type(matrix) is fmpq_mat else 1) + 20 * right.ncols()))
    try:
        return matrix.solve(right)
    except ZeroDivisionError:
        raise (NoValueError if type(matrix) is fmpq_mat else ImpreciseError) from None


def solve_row(row: Matrix, matrix: Matrix) -> Matrix:
    """Return the row x with x matrix = row."""
    return solve(matrix.transpose(), row.transpose()).transpose()


def exponential(matrix: Matrix) -> Matrix:
    """Return the matrix exponential, by scaling and squaring."""
    spend_on_products(matrix.nrows() ** 3 * (20 + int(at_most(matrix).ceil().fmpq().p).bit_length()) + 1000)
    return as_ball(matrix).exp()


def matrix_power(matrix: Matrix, exponent: int) -> Matrix:
    """Raise a matrix to a whole power, by squaring."""
    result = identity(matrix.nrows())
    if exponent < 0:
        matrix, exponent = solve(matrix, result), -exponent
    if type(matrix) is fmpq_mat and exponent * matrix.numer_denom()[1].bit_length() + exponent > LONGEST_FRACTION / 10:
        matrix = acb_mat(matrix)
    for digit in f"{exponent:b}":
        result = times(result, result)
        result = times(result, matrix) if digit == "1" else result
    return result


def joined(rows: Sequence[Sequence[Value]]) -> Matrix:
    """Join entries and blocks into one matrix. Among blocks, a 0 is as large as its neighbours."""
    if not any(is_matrix(part) for row in rows for part in row):
        return matrix_of([[scalar(part) for part in row] for row in rows])
    blocks = [[None if is_zero(unwrapped(part)) else as_matrix(part).tolist() for part in row] for row in rows]
    lines: list[list[Number]] = []
    for row in blocks:
        height = max((len(block) for block in row if block), default=1)
        columns = zip(*(other for other in blocks if len(other) == len(row)), strict=True)
        widths = [next((len(block[0]) for block in column if block), 1) for column in columns]
        filled = [block or [[ZERO] * width] * height for block, width in zip(row, widths, strict=True)]
        lines += [[entry for block in filled for entry in block[i]] for i in range(height)]
    return matrix_of(lines)


def block(matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
    """Return some rows and columns of a matrix, counted from 0."""
    return matrix_of([[matrix[i, j] for j in columns] for i in rows])


def roots(polynomial: Value) -> list[Number]:
    """Return the roots of an `fmpq_poly` or an `acb_poly`, each as often as it is repeated."""
    spend(20 * polynomial.degree() ** 2)
    if type(polynomial) is not fmpq_poly:
        try:
            return polynomial.roots(tol=arb(2) ** (-ctx.prec // 2), maxprec=2 * ctx.prec)
        except ValueError:
            raise ImpreciseError from None
    found: list[Number] = []
    factors: Any = polynomial.factor()[1]
    for factor, repeats in factors:
        simple = [-factor[0] / factor[1]] if factor.degree() == 1 else [root for root, _ in factor.complex_roots()]
        found += simple * repeats
    return found


def _order(first: Number, second: Number) -> int:
    return 0 if first is second else sign(first - second)


def real_roots(polynomial: Value) -> list[Number]:
    """Return the real roots of a real polynomial, in ascending order."""
    found = [root for root in roots(polynomial) if type(root) is fmpq or root.imag.contains(0)]
    ordered = sorted(found, key=cmp_to_key(_order))
    return [root if type(root) is fmpq else acb(root.real) for root in ordered]


def eigenvalues(matrix: Matrix) -> list[Number]:
    """Return the eigenvalues in ascending order. They must all be real."""
    spend_on_products(matrix.nrows() ** 4)
    found = real_roots(matrix.charpoly())
    if len(found) < matrix.nrows():
        raise NoValueError
    return found


def _determinant(value: Value) -> Number:
    spend_on_products(5 * as_matrix(value).nrows() ** 3)
    return as_matrix(value).det()


def _filled(height: Value, width: Value, entry: Number) -> Matrix:
    spend(whole(height) * whole(width) / 10)
    return matrix_of([[entry] * whole(width)] * whole(height))


def _diagonal(*parts: Value) -> Matrix:
    blocks = [as_matrix(part).tolist() for part in (entries(parts[0]) if len(parts) == 1 else parts)]
    width, left = sum(len(rows[0]) for rows in blocks), 0
    lines = []
    for rows in blocks:
        lines += [[ZERO] * left + row + [ZERO] * (width - left - len(row)) for row in rows]
        left += len(rows[0])
    return matrix_of(lines)


def _place(value: Value) -> int:
    if whole(value) < 1:
        raise UnsureError("a position is below 1")
    return whole(value) - 1


def _entry(value: Value, row: Value, column: Value = None) -> Number:
    return entries(value)[_place(row)] if column is None else as_matrix(value)[_place(row), _place(column)]


def _block(value: Value, top: Value, bottom: Value, left: Value, right: Value) -> Matrix:
    return block(as_matrix(value), range(_place(top), whole(bottom)), range(_place(left), whole(right)))


def _with_column(value: Value, place: Value, column: Value) -> Matrix:
    rows = as_matrix(value).tolist()
    for row, entry in zip(rows, entries(column), strict=True):
        row[_place(place)] = entry
    return matrix_of(rows)


OF_MATRICES: dict[str, Callable[..., Value]] = {
    "det": _determinant,
    "inverse": lambda value: matrix_power(as_matrix(value), -1),
    "transpose": lambda value: as_matrix(value).transpose(),
    "trace": lambda value: sum((row[i] for i, row in enumerate(as_matrix(value).tolist())), ZERO),
    "eigenvalues": lambda value: matrix_of([eigenvalues(as_matrix(value))]),
    "identity": lambda size: identity(whole(size)),
    "ones": lambda size: _filled(size, ONE, ONE),
    "zeros": lambda height, width: _filled(height, width, ZERO),
    "diag": _diagonal,
    "entry": _entry,
    "block": _block,
    "with_column": _with_column,
}
