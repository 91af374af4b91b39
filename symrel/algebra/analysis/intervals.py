"""Conditions that must hold all along an interval."""

from collections.abc import Iterable

from symrel.algebra.analysis.certainty import has_signs
from symrel.algebra.atom import NONNEGATIVE, NONZERO, NULL, POSITIVE, Variable
from symrel.algebra.calculus import substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.algebra.infinity import Infinity
from symrel.algebra.region import Fact, Region
from symrel.algebra.univariate import linear_parts
from symrel.errors import OutOfReachError, UndefinedError

End = Exact | Infinity

_DISTANCE = exact(Variable("w", tag="along"))
_STEPS = exact(Variable("w", Domain.INTEGER, tag="along"))


def holds_between(fact: Fact, x: Variable, ends: tuple[End, End], region: Region) -> bool:
    """Say whether a fact is certain to hold strictly between two ends, in either order.

    A whole variable runs upwards, and takes the first end too.
    """
    if region.signs(fact.value) <= fact.signs:
        return True
    first, second = ends
    if isinstance(first, Exact) and isinstance(second, Exact):
        point = (first + second * _DISTANCE) / (1 + _DISTANCE)
        region = region.given(Fact(second - first, NONZERO)) if 0 in region.signs(second - first) else region
    elif isinstance(first, Exact) and isinstance(second, Infinity):
        point = first + second.sign * (_STEPS if x.domain is Domain.INTEGER else _DISTANCE)
    elif isinstance(second, Exact):
        return holds_between(fact, x, (second, first), region)
    else:
        return has_signs(fact.value, fact.signs, region)
    try:
        return has_signs(substitute(fact.value, {x: point}), fact.signs, region)
    except UndefinedError:
        return False


def needed_between(fact: Fact, x: Variable, ends: tuple[End, End], region: Region) -> list[Fact]:
    """Return the conditions on the other variables for a bound to hold between two ends.

    >>> x, a = Variable("x"), exact(Variable("a"))
    >>> [fact.value for fact in needed_between(Fact(a - exact(x), POSITIVE), x, (ONE, 2 * ONE), Region())]
    [a - 1, a - 2]
    """
    line = linear_parts(fact.value, x)
    is_bound = fact.signs in (POSITIVE, NONNEGATIVE)
    if region.signs(fact.value) <= fact.signs:
        return []
    if line is not None and is_bound:
        slope, offset = line
        values = (slope * end + offset if isinstance(end, Exact) else slope * end.sign for end in ends)
        return [Fact(value, fact.signs | NULL) for value in values]
    if holds_between(fact, x, ends, region):
        return []
    raise OutOfReachError(f"the formula is not certain to have a value for every {x!r} in its range")


def up_to_the_ends(facts: Iterable[Fact], x: Variable, low: Exact, high: Exact) -> list[Fact] | None:
    """Return conditions, free of a variable, under which facts hold on a closed interval of it. None is unknown."""
    found = []
    for fact in facts:
        if x not in fact.value.variables:
            found.append(fact)
            continue
        try:
            first, last = (substitute(fact.value, {x: end}) for end in (low, high))
        except UndefinedError:
            return None
        if linear_parts(fact.value, x) is not None and fact.signs == NONZERO:
            found.append(Fact(first * last, POSITIVE))
        elif linear_parts(fact.value, x) is not None or holds_between(fact, x, (low, high), Region()):
            found += [Fact(first, fact.signs), Fact(last, fact.signs)]
        else:
            return None
    return found
