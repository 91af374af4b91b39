"""Relating running sums of one term that have different ends, by S(n + 1) = S(n) + term(n + 1)."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from symrel.algebra.core.atom import NEGATIVE, POSITIVE, Atom, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.elementary.functions import Exp, exp
from symrel.algebra.sequences.integers import Lattice, Split
from symrel.algebra.sequences.terms import RunningSum, canonical, is_regular, shifted, value_at
from symrel.errors import OutOfReachError

# For some terms, the ends at which their running sum is known, each with its value there.
Anchors = Mapping[Exact, Sequence[tuple[Exact, Exact]]]

_FURTHEST = 12
_BETWEEN = Variable("between", Domain.INTEGER, tag="gap")


def aligned(value: Exact, anchors: Anchors, region: Lattice) -> Exact:
    """Write running sums whose ends are a few steps apart through one of them, or through a known value."""
    value = canonical(value)
    while True:
        atoms = list(dict.fromkeys(_running_sums(value)))
        images = next((found for atom in reversed(atoms) if (found := _moved(atom, atoms, anchors, region))), None)
        if images is None:
            return value
        exponentials = [atom for atom in value.functions if isinstance(atom, Exp)]
        value = canonical(value.replaced(images | {a: exp(a.operands[0].replaced(images)) for a in exponentials}))


def _running_sums(value: Exact) -> Iterator[RunningSum]:
    for atom in value.functions:
        if isinstance(atom, RunningSum):
            yield atom
        elif isinstance(atom, Exp):
            yield from _running_sums(atom.operands[0])


def _moved(atom: RunningSum, atoms: list[RunningSum], anchors: Anchors, region: Lattice) -> dict[Atom, Exact] | None:
    lower = [
        (one.end, exact(one)) for one in atoms if one.term == atom.term and ((atom.end - one.end).integer or 0) > 0
    ]
    for end, known in (*anchors.get(atom.term, ()), *sorted(lower, key=lambda one: (atom.end - one[0]).integer or 0)):
        steps = (atom.end - end).integer
        if steps is not None and abs(steps) <= _FURTHEST:
            places = range(min(steps, 0) + 1, max(steps, 0) + 1)
            terms = [value_at(atom.term, atom.index, end + place, region) for place in places]
            if all(term is not None for term in terms):
                return {atom: known + (1 if steps > 0 else -1) * total(term for term in terms if term)}
    return None


def with_gaps(value: Exact, region: Lattice) -> Exact:
    """Write a running sum whose terms keep one sign as an earlier one, its last term, and an unknown of that sign."""
    while True:
        atoms = [atom for atom in value.functions if isinstance(atom, RunningSum)]
        pairs = ((late, early) for late in atoms for early in atoms if late.term == early.term and late != early)
        images = next((found for pair in pairs if (found := _gap(*pair, region))), None)
        if images is None:
            return value
        value = canonical(value.replaced(images))


def _gap(late: RunningSum, early: RunningSum, region: Lattice) -> dict[Atom, Exact] | None:
    before_last = region.signs(late.end - early.end - 1)
    if -1 in before_last:
        return None
    inside = region.at_least(exact(_BETWEEN) - early.end - 1, late.end - exact(_BETWEEN))
    with suppress(Split, OutOfReachError):
        term = shifted(late.term, late.index, exact(_BETWEEN))
        if -1 not in region.signs(early.end + 1) and is_regular(term, inside):
            signs, last = inside.signs(term), value_at(late.term, late.index, late.end, region)
            if signs in (POSITIVE, NEGATIVE) and last is not None:
                gap = Variable("gap", Domain.NONNEGATIVE if 0 in before_last else Domain.POSITIVE, tag=late.key)
                return {late: exact(early) + last + min(signs) * exact(gap)}
    return None
