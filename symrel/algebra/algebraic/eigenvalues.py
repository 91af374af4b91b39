"""The eigenvalues of a sparse matrix, where they are certain to be real."""

from collections.abc import Mapping, Sequence
from math import prod

from flint import fmpq_mat

from symrel.algebra.algebraic.roots import ranked_root, real_root_count
from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, POSITIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.functions import PI, cos
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.univariate import Polynomial, evaluated, factors_in, monic
from symrel.algebra.elementary.zero import is_zero, reduced
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.solving.graph import strong_components
from symrel.algebra.solving.lumping import Rates, Row
from symrel.errors import OutOfReachError, UndefinedError

_X = Variable("x", Domain.REAL, tag="eigenvalue")
# Fewer eigenvalues are written in square roots. Cosines are looked for only where a and b have few terms.
_FEWEST_COSINES = 4
_MOST_TERMS = 8


class Spectrum:
    """The eigenvalues of a matrix; without 0, if `nonzero`. In a `chain`, no two jumps have opposite signs.

    >>> from symrel.algebra.core.region import EVERYWHERE
    >>> a, b = exact(Variable("a")), exact(Variable("b"))
    >>> Spectrum([{0: a, 1: -a}, {0: -b, 1: b}], EVERYWHERE).smallest(2)
    a + b
    """

    def __init__(self, rows: Sequence[Row] | Rates, region: Region, nonzero: bool = False, chain: bool = False) -> None:
        rows = rows if isinstance(rows, Mapping) else dict(enumerate(rows))
        self._region = region
        self._factors: dict[Exact, int] = {}
        for states in strong_components(rows, rows):
            members = set(states)
            block = {i: {j: entry for j, entry in rows[i].items() if j in members} for i in states}
            symmetric = _is_like_symmetric(block, region, chain)
            for factor, times in factors_in(_characteristic_polynomial(block), _X):
                if not symmetric:
                    _check_real(monic(factor.coefficients(_X)), region)
                if not (nonzero and factor == exact(_X)):
                    self._factors[factor] = self._factors.get(factor, 0) + times
        self.count = sum((len(factor.coefficients(_X)) - 1) * times for factor, times in self._factors.items())

    def smallest(self, k: int) -> Exact:
        """Return the k-th smallest, counted from 1 and with repeats."""
        if 1 <= k <= self.count and (cosine := self._by_cosine(k)) is not None:
            return cosine
        factors = [(monic(factor.coefficients(_X)), times) for factor, times in self._factors.items()]
        return ranked_root(factors, k, self._region, all_real=True)

    def _by_cosine(self, k: int) -> Exact | None:
        """Return a - 2 sqrt(b) cos(k pi/(n + 1)) if those are the eigenvalues, as they are for a finite queue."""
        if self.count < _FEWEST_COSINES or set(self._factors.values()) != {1}:
            return None
        *_, second, first, _ = polynomial = monic(prod(self._factors, start=ONE).coefficients(_X))
        n, centre = self.count, -first / self.count
        square = (n * (n - 1) * centre**2 / 2 - second) / (n - 1)
        if self._region.signs(square) != POSITIVE or max(centre.size, square.size) > _MOST_TERMS:
            return None
        before, chebyshev = ZERO, ONE
        for _ in range(n):
            before, chebyshev = chebyshev, (exact(_X) - centre) * chebyshev - square * before
        if chebyshev != evaluated(polynomial, exact(_X)):
            return None
        return centre - 2 * root(square) * cos(k * PI / (n + 1))


def _characteristic_polynomial(block: Rates) -> Exact:
    states = list(block)
    matrix = ExactMatrix.filled(len(states), len(states), lambda i, j: block[states[i]].get(states[j], ZERO))
    numbers = [entry.rational for entry in matrix.entries if entry.rational is not None]
    if len(numbers) == len(states) ** 2:
        return evaluated([exact(c) for c in fmpq_mat(*matrix.shape, numbers).charpoly().coeffs()], exact(_X))
    return reduced((ExactMatrix.identity(len(states)) * exact(_X) - matrix).determinant())


def _is_like_symmetric(block: Rates, region: Region, chain: bool) -> bool:
    """Say whether a diagonal scaling makes an irreducible block symmetric, as it does for a reversible chain."""
    order = [next(iter(block))]
    weight = {order[0]: ONE}
    for i in order:
        for j, forward in block[i].items():
            back = block[j].get(i)
            if back is None or not (chain or forward == back or has_signs(forward * back, NONNEGATIVE, region)):
                return False
            if j not in weight:
                weight[j] = weight[i] * forward / back
                order.append(j)
            elif not is_zero(weight[i] * forward - weight[j] * back):
                return False
    return True


def _check_real(polynomial: Polynomial, region: Region) -> None:
    degree, count = len(polynomial) - 1, real_root_count(evaluated(polynomial, exact(_X)), _X)
    if degree in (1, count):
        return
    discriminant = _discriminant(polynomial) if count is None and degree <= 3 else None
    if count is not None or (discriminant is not None and has_signs(discriminant, NEGATIVE, region)):
        raise UndefinedError("the eigenvalues are not all real")
    if discriminant is None or not has_signs(discriminant, NONNEGATIVE, region):
        raise OutOfReachError("the eigenvalues are not certain to be real for all values of the parameters")


def _discriminant(polynomial: Polynomial) -> Exact:
    if len(polynomial) == 3:
        return polynomial[1] ** 2 - 4 * polynomial[0]
    d, c, b, _ = polynomial
    return 18 * b * c * d - 4 * b**3 * d + b**2 * c**2 - 4 * c**3 - 27 * d**2
