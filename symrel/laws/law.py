"""What any law of a duration can tell."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import SignConstraint
from symrel.errors import OutOfReachError


@dataclass(frozen=True)
class Phase:
    """An exponential stage, which is the first with probability `entry`. The next one follows, unless it is `last`."""

    entry: Exact
    rate: Exact
    last: bool


class Law(ABC):
    """The law of a positive duration B. Laws compare and hash by value."""

    @abstractmethod
    def transform(self, s: Exact, order: int = 0) -> Exact:
        """Return the Laplace-Stieltjes transform at s, differentiated `order` times."""

    def convergence(self, s: Exact) -> list[SignConstraint]:
        """Return conditions without which the transform is certain to diverge at a real s."""
        return []

    @abstractmethod
    def moment(self, k: int) -> Exact:
        """Return the k-th raw moment."""

    @abstractmethod
    def density(self, u: Exact) -> Exact:
        """Return the probability density at u, which is not negative."""

    def tail(self, s: Exact, u: Exact, order: int = 0) -> Exact:
        """Return E[exp(-s (B - u)); B > u] for u not negative, differentiated `order` times by s."""
        if u:
            raise OutOfReachError("the tail of this law has no closed form")
        return self.transform(s, order)

    def complex_transform(self, s: Exact, order: int = 0) -> Exact:
        """Return the transform in a form that holds for complex s too."""
        return self.transform(s, order)

    def phases(self) -> tuple[Phase, ...] | None:
        """Return the exponential stages that make up the duration, if it is of phase type."""
        return None
