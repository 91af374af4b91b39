"""Proving that a value keeps to some signs on a region, or finding a point where it does not."""

from dataclasses import dataclass

from symrel.algebra.atom import ANY_SIGN
from symrel.algebra.inequalities.deadline import NEVER
from symrel.algebra.inequalities.points import Point
from symrel.algebra.inequalities.sampling import sample_points
from symrel.algebra.inequalities.solver import is_contradictory
from symrel.algebra.region import Fact, Region

__all__ = ["Proof", "Witness", "establish", "is_empty", "sample_points"]


@dataclass(frozen=True)
class Proof:
    """How a fact was shown to hold."""

    method: str


@dataclass(frozen=True)
class Witness:
    """A point of the region at which a fact fails."""

    point: Point


def establish(fact: Fact, region: Region, seconds: float = 10) -> Proof | Witness | None:
    """Prove a fact on the whole region, or find a point where it fails, or give up."""
    if region.signs(fact.value) <= fact.signs:
        return Proof("signs of coefficients")
    deadline = NEVER.within(seconds)
    failing = region.given(Fact(fact.value, ANY_SIGN - fact.signs))
    for point in sample_points(failing, deadline=deadline.within(seconds / 2)):
        return Witness(point)
    return Proof("real algebraic decision (z3)") if is_contradictory(failing.facts, deadline) else None


def is_empty(region: Region) -> bool:
    """Say whether the region is certain to have no point."""
    return next(sample_points(region), None) is None and is_contradictory(region.facts, NEVER.within(2))
