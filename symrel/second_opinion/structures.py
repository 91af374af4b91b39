"""Importance, minimal sets and signatures, from their definitions and a list of all states."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import comb, prod

from flint import fmpq

from symrel.models.terms import Term
from symrel.second_opinion.effort import NoValueError, spend
from symrel.second_opinion.numbers import ZERO, Number


class TruthTable:
    """A monotone structure, as the sets of failed units that bring it down. `fixed` units are in none of them."""

    def __init__(self, up: Term, size: int, fixed: dict[int, int]) -> None:
        self._places = frozenset(range(size)).difference(fixed)
        spend(2 ** len(self._places) * (1 + size / 4))
        axes = ([fixed[place]] if place in fixed else [0, 1] for place in range(size))
        self._is_down = {
            frozenset(place for place in self._places if not state[place]): not up.at(state) for state in product(*axes)
        }
        if any(self._is_down[failed - {k}] > down for failed, down in self._is_down.items() for k in failed):
            raise NoValueError

    @cached_property
    def cut_sets(self) -> list[frozenset[int]]:
        is_down = self._is_down
        return [one for one, down in is_down.items() if down and not any(is_down[one - {k}] for k in one)]

    @cached_property
    def path_sets(self) -> list[frozenset[int]]:
        working = (self._places - failed for failed, down in self._is_down.items() if not down)
        return [one for one in working if all(self._is_down[self._places - one | {k}] for k in one)]

    def signature(self, rank: int) -> Number:
        """Return the chance that a random set of rank - 1 failed units, and one more, take the system down."""
        size = len(self._places)
        if not 1 <= rank <= size:
            return ZERO
        before = (failed for failed, down in self._is_down.items() if len(failed) == rank - 1 and not down)
        fatal = sum(self._is_down[failed | {k}] for failed in before for k in self._places - failed)
        return fmpq(fatal, comb(size, rank - 1) * (size - rank + 1))

    def with_a_failed_cut(self, place: int) -> Iterator[frozenset[int]]:
        """Yield the sets of failed units that hold a minimal cut set with this unit."""
        cuts = [cut for cut in self.cut_sets if place in cut]
        spend(len(self._is_down) * len(cuts) / 20)
        return (failed for failed in self._is_down if any(cut <= failed for cut in cuts))


def chance_of(states: Sequence[frozenset[int]], chances: Sequence[Number]) -> Number:
    """Return the probability that the failed units are one of some sets."""
    spend(len(states) * len(chances) / 8)
    return sum((prod(1 - p if k in failed else p for k, p in enumerate(chances)) for failed in states), ZERO)
