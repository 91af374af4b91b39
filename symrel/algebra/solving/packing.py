"""The null vector of a dense matrix of polynomials in few variables, by Bareiss's elimination.

The variables are packed into one, as powers too far apart to meet, since FLINT multiplies and divides polynomials in
one variable in nearly linear time. If the matrix is homogeneous, one variable is left out and restored by degree.
"""

from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from flint import fmpz_mpoly, fmpz_poly

from symrel.algebra.solving.fraction_free import Equation


class PackedMatrix:
    """A matrix with one column more than it has rows.

    >>> from symrel.algebra.core.exact import ring
    >>> x, y = ring(2).gens()
    >>> PackedMatrix([{0: x, 1: y}, {1: x + y, 2: y}], [0, 1, 2], x).null_vector()
    {0: x1^2, 1: -x0*x1, 2: x0^2 + x0*x1}
    """

    def __init__(self, rows: Sequence[Equation], columns: Sequence[int], sample: fmpz_mpoly) -> None:
        self._rows, self._columns, self._ring = rows, columns, sample.context()
        self._degrees = _degrees_of_minors(rows, columns)
        each = [[max(powers) for powers in zip(*(e.degrees() for e in row.values()), strict=True)] for row in rows]
        self._spans = [1 + int(sum(powers)) for powers in zip(*each, strict=True)]
        self._dropped = self._spans.index(max(self._spans)) if self._degrees else None
        if self._dropped is not None:
            self._spans[self._dropped] = 1
        *self._strides, self._length = accumulate(self._spans, mul, initial=1)

    @property
    def work(self) -> float:
        """An estimate of the cost, in products of terms."""
        size = len(self._columns)
        bits = sum(
            max(e.leading_coefficient().bit_length() + e.total_degree() for e in row.values()) for row in self._rows
        )
        return (size**3 / 10 + size**2) * (min(self._length, 10**30) * (64 + int(bits)) / 3 + 300)

    def null_vector(self) -> dict[int, fmpz_mpoly]:
        """Return the largest minors, signed so that each row annuls them."""
        zero = fmpz_poly()
        rows = [[self._packed(row[j]) if j in row else zero for j in self._columns] for row in self._rows]
        values = _bareiss(rows, len(self._columns))
        return {column: self._unpacked(value, column) for column, value in zip(self._columns, values, strict=True)}

    def _packed(self, entry: fmpz_mpoly) -> fmpz_poly:
        strides = [0 if k == self._dropped else stride for k, stride in enumerate(self._strides)]
        terms = {int(sum(map(mul, powers, strides))): coefficient for powers, coefficient in entry.terms()}
        return fmpz_poly([terms.get(k, 0) for k in range(max(terms) + 1)])

    def _unpacked(self, value: fmpz_poly, column: int) -> fmpz_mpoly:
        terms = {}
        for place, coefficient in enumerate(value.coeffs()):
            if coefficient:
                powers = [place // stride % span for stride, span in zip(self._strides, self._spans, strict=True)]
                if self._degrees and self._dropped is not None:
                    powers[self._dropped] = self._degrees[column] - sum(powers)
                terms[tuple(powers)] = coefficient
        return self._ring.from_dict(terms)


def _degrees_of_minors(rows: Sequence[Equation], columns: Sequence[int]) -> dict[int, int] | None:
    """Return the degree of the minor without each column, if each entry is a form of its row's and column's degree."""
    by_column, by_rows, waiting = {columns[0]: 0}, 0, list(rows)
    while (row := next((row for row in waiting if row.keys() & by_column.keys()), None)) is not None:
        waiting.remove(row)
        shared = min(row.keys() & by_column.keys())
        own = int(row[shared].total_degree()) - by_column[shared]
        by_rows += own
        for column, entry in row.items():
            degree = int(entry.total_degree())
            if by_column.setdefault(column, degree - own) != degree - own or not _is_form(entry):
                return None
    if waiting or len(by_column) < len(columns):
        return None
    return {column: by_rows + sum(by_column.values()) - degree for column, degree in by_column.items()}


def _is_form(entry: fmpz_mpoly) -> bool:
    """Say whether all terms have one degree, by Euler's identity."""
    slopes = (x * entry.derivative(k) for k, x in enumerate(entry.context().gens()))
    return sum(slopes) == entry * entry.total_degree()


def _bareiss(rows: list[list[fmpz_poly]], width: int) -> list[fmpz_poly]:
    free, pivots, previous = set(range(width)), [], fmpz_poly([1])
    while rows:
        row = rows.pop(0)
        column = min((j for j in free if row[j]), key=lambda j: row[j].degree(), default=None)
        if column is None:
            return [fmpz_poly()] * width
        free.remove(column)
        for other in rows:
            for j in free:
                other[j] = (other[j] * row[column] - other[column] * row[j]) / previous
        pivots.append((column, row))
        previous = row[column]
    values = {free.pop(): previous}
    for column, row in reversed(pivots):
        values[column] = -sum((row[j] * value for j, value in values.items()), fmpz_poly()) / row[column]
    return [values[j] for j in range(width)]
