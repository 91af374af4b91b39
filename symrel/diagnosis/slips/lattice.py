"""Integer relation detection by LLL reduction, for many targets against rows that are reduced only once.

See Lenstra, Lenstra and Lovász, "Factoring polynomials with rational coefficients".
"""

from collections.abc import Sequence
from operator import mul

from flint import arb, fmpz_mat

Values = Sequence[arb]

_BITS = 64
_FRACTION_BITS = 256
_LARGEST_MULTIPLE = 12


class Relations:
    """Finds small whole multiples of some rows of numbers that add up to another row. A heavy row is used sparingly.

    >>> from flint import ctx
    >>> with ctx.workprec(256):
    ...     Relations([[arb(2).log()], [arb(3).log()]], [1, 1]).multiples([(arb(8) / 9).log()])
    [3, -2]
    """

    def __init__(self, rows: Sequence[Values], weights: Sequence[int]) -> None:
        self._rows, self._weights, count = rows, weights, len(rows)
        lattice = [[*(weights[i] * (i == j) for j in range(count)), *_fixed(row)] for i, row in enumerate(rows)]
        self._basis = fmpz_mat(lattice).lll()
        gram = self._basis * self._basis.transpose()
        # This takes a target to its coordinates in the reduced basis, in fixed point.
        exact = gram.solve(fmpz_mat([row[count:] for row in self._basis.tolist()])) * 2**_FRACTION_BITS
        self._to_coordinates = fmpz_mat([[entry.floor() for entry in row] for row in exact.tolist()])
        self._shares = _gram_schmidt([[float(int(entry)) for entry in row] for row in gram.tolist()])

    def multiples(self, target: Values) -> list[int] | None:
        """Return the multiple of each row, if small ones fit."""
        if not all(_is_usable(ball) for ball in target):
            return None
        point = (fmpz_mat([self._nearest(target)]) * self._basis).entries()
        multiples = [int(entry) // weight for entry, weight in zip(point, self._weights, strict=False)]
        if max(map(abs, multiples)) > _LARGEST_MULTIPLE:
            return None
        for place, ball in enumerate(target):
            gap = ball - sum((k * row[place] for k, row in zip(multiples, self._rows, strict=True) if k), arb(0))
            if not abs(gap) * 2**_BITS < 16:
                return None
        return multiples

    def _nearest(self, target: Values) -> list[int]:
        """Return the coordinates of a lattice point near a target, by Babai's nearest plane."""
        coordinates = (self._to_coordinates * fmpz_mat([[entry] for entry in _fixed(target)])).entries()
        wholes: list[int] = []
        errors: list[float] = []
        for coordinate, shares in zip(reversed(coordinates), reversed(self._shares), strict=True):
            whole, rest = divmod(int(coordinate), 1 << _FRACTION_BITS)
            fraction = rest / (1 << _FRACTION_BITS)
            step = round(fraction + sum(map(mul, shares, errors)))
            wholes.append(whole + step)
            errors.append(fraction - step)
        return wholes[::-1]


def _gram_schmidt(gram: list[list[float]]) -> list[list[float]]:
    """Return for each orthogonalised vector its share in the later vectors of the basis, the last first."""
    shares: list[list[float]] = []
    squares: list[float] = []
    for place, row in enumerate(gram):
        products: list[float] = []
        for earlier in range(place):
            products.append(row[earlier] - sum(map(mul, shares[earlier], products)))
        shares.append([product / square for product, square in zip(products, squares, strict=True)])
        squares.append(row[place] - sum(map(mul, shares[place], products)) or 1.0)
    return [[later[place] for later in shares[:place:-1]] for place in range(len(gram))]


def _is_usable(ball: arb) -> bool:
    return ball.is_finite() and ball.rad() * 2**_BITS < 1 and abs(ball) < 2 ** (2 * _BITS)


def _fixed(row: Values) -> list[int]:
    """Return a row in fixed point. One that is of no use counts as zeros, and no relation with it passes the check."""
    return [int((ball * 2**_BITS).mid().floor().unique_fmpz() or 0) if _is_usable(ball) else 0 for ball in row]
