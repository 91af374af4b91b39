"""Working on a region case by case, where no proof is at hand to split it."""

from collections.abc import Callable
from contextlib import suppress

from symrel.algebra.core.exact import Exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.choice import choose
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.sequences.integers import Lattice, Split
from symrel.algebra.sequences.terms import need
from symrel.errors import OutOfReachError, UndefinedError

_DEEPEST = 8
# A case that is at most so many values of a form wide is dropped, if the other's formula holds at each.
_THIN = 4


def by_cases(work: Callable[[Lattice], Exact | Infinity], region: Lattice, depth: int = 0) -> Exact | Infinity:
    """Return the result of some work, as a choice between two formulas wherever it asks for a split."""
    try:
        return work(region)
    except Split as split:
        form = split.form
    except UndefinedError as error:
        # That one case has no value must not take the others out of the domain.
        raise OutOfReachError(f"in one case of a sum, {error.cause}") if depth else error from None
    need(depth < _DEEPEST, "a sum falls into too many cases")
    above, below = (by_cases(work, region.at_least(side), depth + 1) for side in (form, -form - 1))
    if isinstance(above, Infinity) or isinstance(below, Infinity):
        need(above == below, "whether a sum is finite depends on a whole number")
        return above
    if _agree(above, below, -form - 1, region):
        return above
    return below if _agree(above, below, form, region) else choose(form, below, above, above)


def _agree(first: Exact, second: Exact, form: Exact, region: Lattice) -> bool:
    """Say whether a form that is not negative has just a few values, and two formulas are equal at each."""
    if max(region.signs(form - _THIN)) >= 0:
        return False
    layers = (region.at_least(form - level, level - form) for level in range(_THIN))
    with suppress(UndefinedError):
        points = (layer.solved() for layer in layers if not layer.is_empty())
        return all(is_zero(substitute(first, point) - substitute(second, point)) for point in points)
    return False
