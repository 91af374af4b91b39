"""What is left of a special function when its order of growth is taken out. These atoms occur only inside limits."""

from abc import abstractmethod
from collections.abc import Sequence
from math import factorial, prod

from flint import arb

from symrel.algebra.core.atom import Function
from symrel.algebra.core.exact import ONE, Exact, exact


class PowerSeries(Function):
    """Operands `a, x`: a function with a known series, perhaps only an asymptotic one, in a small quantity."""

    @abstractmethod
    def small(self) -> Exact:
        """Return the quantity, which tends to 0."""

    @abstractmethod
    def coefficient(self, k: int) -> Exact:
        """Return the coefficient of its k-th power, which depends on `a` alone."""

    @abstractmethod
    def enclosure(self, a: arb, small: arb) -> arb:
        """Return a ball around the value, given balls around `a` and the small quantity."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return exact(type(self)(*operands))


class GammaTail(PowerSeries):
    """uppergamma(a, x) exp(x)/x^(a - 1), which is 1 + (a - 1)/x + (a - 1)(a - 2)/x^2 + ... for large x."""

    def small(self) -> Exact:
        return 1 / self.operands[1]

    def coefficient(self, k: int) -> Exact:
        return prod((self.operands[0] - j for j in range(1, k + 1)), start=ONE)

    def enclosure(self, a: arb, small: arb) -> arb:
        # It is the mean of (1 + u/x)^(a - 1) for a unit exponential u, and that lies between 1 and exp((a - 1) u/x).
        return (1 / (1 - (a - 1) * small)).union(arb(1)) if (a - 1) * small < 1 else arb.nan()


class GammaHead(PowerSeries):
    """lowergamma(a, x)/x^a, which is the sum of (-x)^k/(k! (a + k))."""

    def small(self) -> Exact:
        return -self.operands[1]

    def coefficient(self, k: int) -> Exact:
        return 1 / (factorial(k) * (self.operands[0] + k))

    def enclosure(self, a: arb, small: arb) -> arb:
        return small.exp().union(arb(1)) / a if a > 0 else arb.nan()
