"""The range of an index between linear forms, cut into stretches on which a term keeps one form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.sequences.integers import Lattice, Split, is_linear
from symrel.algebra.sequences.terms import need

Result = TypeVar("Result")
# A term, given its index and the region that says where the index lies.
Term = Callable[[Exact, Lattice], Exact]

_MOST_SPLITS = 10


@dataclass(frozen=True)
class Stretch:
    """An index, its ends, and the region around it."""

    index: Variable
    low: Exact
    high: Exact
    outside: Lattice

    @property
    def inside(self) -> Lattice:
        return self.outside.at_least(exact(self.index) - self.low, self.high - exact(self.index))


@dataclass(frozen=True)
class Tail:
    """An index from `low` to infinity, the region around it, and the means to sum a value between ends or all along."""

    index: Variable
    low: Exact
    outside: Lattice
    finite_sum: Callable[[Exact, Exact, Exact], Exact]
    series: Callable[[Exact], Exact | Infinity]

    @property
    def inside(self) -> Lattice:
        return self.outside.at_least(exact(self.index) - self.low)


def is_index(variable: Variable) -> bool:
    """Say whether a variable is the index of a stretch."""
    return variable.tag.startswith("bound index")


def indices_around(region: Lattice) -> set[Variable]:
    """Return the indices of the sums that enclose a region."""
    return {
        variable for constraint in region.constraints for variable in constraint.value.variables if is_index(variable)
    }


def next_index(region: Lattice, letters: Sequence[str], splits: int) -> Variable:
    """Return the index for a sum in a region, which is apart from those of the sums around it."""
    depth = len(indices_around(region))
    need(depth < len(letters) and splits < _MOST_SPLITS, "a sum falls into too many parts")
    return Variable(letters[depth], Domain.INTEGER, tag=f"bound index {depth}")


def last_before(split: Split, index: Variable) -> Exact:
    """Return the last index before the form of a split changes its sign. One that is free of the index is passed on."""
    if not (slope := split.form.partial(index).integer):
        raise split
    # With a slope of either sign, one side of the split is where |slope| k <= bound.
    bound = (-split.form - 1 if slope > 0 else split.form).replaced({index: ZERO})
    constant = bound.replaced(dict.fromkeys(bound.variables, ZERO)).integer or 0
    last = (bound - constant % abs(slope)) / abs(slope)
    need(is_linear(last), "a condition cuts a sum at a fraction")
    return last


def ends_of(way: Exact, stretch: Stretch) -> tuple[Exact, Exact]:
    """Return the lowest and the highest value of a linear form along a stretch."""
    first, last = (way.replaced({stretch.index: end}) for end in (stretch.low, stretch.high))
    return (first, last) if way.partial(stretch.index) == 1 else (last, first)


def stretches(
    low: Exact, high: Exact, region: Lattice, letters: Sequence[str], work: Callable[[Stretch], Result], splits: int = 0
) -> list[Result]:
    """Do some work on a range, cut wherever the work asks for a split along it. Empty parts are left out."""
    need(is_linear(low) and is_linear(high), "the ends of a sum or product are not linear in the sizes")
    if max(region.signs(high - low), default=-1) < 0 or not region.holds(high - low + 1):
        return []
    need(region.holds(low), "an index may be negative")
    stretch = Stretch(next_index(region, letters, splits), low, high, region)
    try:
        return [work(stretch)]
    except Split as split:
        last = last_before(split, stretch.index)
    need(region.holds(last - low + 1) and region.holds(high - last), "a sum could not be cut")
    parts = ((low, last), (last + 1, high))
    return [result for ends in parts for result in stretches(*ends, region, letters, work, splits + 1)]
