"""What any law of a duration can tell."""

from abc import ABC, abstractmethod

from symrel.algebra.exact import Exact


class Law(ABC):
    """The law of a positive duration. Laws compare and hash by value."""

    @abstractmethod
    def transform(self, s: Exact, order: int = 0) -> Exact:
        """Return the Laplace-Stieltjes transform at s, differentiated `order` times."""

    @abstractmethod
    def moment(self, k: int) -> Exact:
        """Return the k-th raw moment."""
