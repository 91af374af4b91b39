"""Comparing two measures of one chain without solving it: one that counts fewer paths, for less, is the smaller."""

from itertools import permutations

from symrel.algebra.core.atom import NONNEGATIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ZERO, exact
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.time.response import Response

_GAP = exact(Variable("gap", Domain.NONNEGATIVE, tag="ordering"))
_MOST_MEASURES = 6


def follows_from_order(constraint: SignConstraint, region: Region) -> bool:
    """Say whether a fact holds because one of its measures is at least another, as A(t) is at least R(t)."""
    measures = [atom for atom in constraint.value.atoms if isinstance(atom, Response)]
    return len(measures) <= _MOST_MEASURES and any(
        region.signs(constraint.value.replaced({larger: exact(smaller) + _GAP})) <= constraint.signs
        for smaller, larger in permutations(measures, 2)
        if _is_at_most(smaller, larger, region)
    )


def _is_at_most(smaller: Response, larger: Response, region: Region) -> bool:
    if (smaller.time, smaller.integrals, smaller.discrete) != (larger.time, larger.integrals, larger.discrete):
        return False
    part, whole = smaller.signal, larger.signal
    if not whole.system.markov or not part.system.rows.keys() <= whole.system.rows.keys():
        return False
    margins = {smaller.time, *whole.start.values(), *whole.reward.values(), *part.reward.values()}
    margins |= {whole.reward.get(state, ZERO) - value for state, value in part.reward.items()}
    return (
        whole.system.restricted(part.system.rows) == part.system
        and all(whole.start.get(state) == chance for state, chance in part.start.items())
        and all(region.signs(margin) <= NONNEGATIVE for margin in margins)
    )
