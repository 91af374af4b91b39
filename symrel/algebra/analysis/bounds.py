"""Deciding an inequality with every method: those of `inequalities`, and limits, roots and poles too."""

from typing import Any

from flint import acb_poly, arb, ctx, fmpq

from symrel.algebra.algebraic.roots import real_root
from symrel.algebra.analysis.limit import limit
from symrel.algebra.core.atom import POSITIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import exp
from symrel.algebra.inequalities.goal import Analysis
from symrel.algebra.inequalities.isolation import univariate
from symrel.algebra.inequalities.points import bounds_of
from symrel.algebra.inequalities.prove import FailingPoint, Proof, prove_or_refute
from symrel.algebra.time.inverse import Inverse
from symrel.algebra.time.system import FREQUENCY
from symrel.errors import OutOfReachError

_PRECISION = 192


def establish(constraint: SignConstraint, region: Region, seconds: float = 10) -> Proof | FailingPoint | None:
    """Prove a constraint wherever in the region its value is real, or find a point where it fails, or give up."""
    return prove_or_refute(constraint, region, seconds, Analysis(_limit_at_end, _with_envelopes, real_root))


def _limit_at_end(value: Exact, variable: Variable, end: Exact | Infinity) -> Exact | Infinity:
    return limit(value, variable, end, 1 if end == ZERO else -1, EVERYWHERE)


def _with_envelopes(value: Exact, variable: Variable) -> Exact:
    sums = [atom for atom in value.functions if isinstance(atom, Inverse) and atom.variables]
    return value.replaced({atom: _envelope(atom, variable) for atom in sums})


def _envelope(atom: Inverse, variable: Variable) -> Exact:
    """Write a sum over simple poles as its slowest mode, if real, and an unknown share of a bound on the rest."""
    if atom.discrete or atom.fraction.atoms != (FREQUENCY,) or signs_of(atom.time / exact(variable)) != POSITIVE:
        raise OutOfReachError(f"the growth of {atom!r} is not known")
    top, bottom = univariate(atom.fraction)
    with ctx.workprec(_PRECISION):
        roots: Any = bottom.complex_roots()  # The stubs leave out the multiplicities.
        poles = sorted(roots, key=lambda pole: bounds_of(pole[0].real))
        if any(times > 1 for _, times in poles):
            raise OutOfReachError(f"{atom!r} has repeated poles")
        mode = ZERO
        if poles[-1][0].imag.is_zero():
            rank = sum(pole.imag.is_zero() for pole, _ in poles)
            slowest = real_root(atom.fraction.denominator, FREQUENCY, rank, EVERYWHERE)
            residue = atom.fraction.numerator / atom.fraction.denominator.partial(FREQUENCY)
            mode = residue.replaced({FREQUENCY: slowest}) * exp(slowest * atom.time)
            poles.pop()
        rate = max((bounds_of(pole.real)[1] for pole, _ in poles), default=fmpq(0))
        above: Any = acb_poly(top)
        residues = (abs(above(pole) / acb_poly(bottom.derivative())(pole)) for pole, _ in poles)
        reach = sum(residues, arb(0))
    if not reach.is_finite():
        raise OutOfReachError(f"the modes of {atom!r} could not be bounded")
    return mode + exact(Variable("share", Domain.REAL, atom.key)) * bounds_of(reach)[1] * exp(rate * atom.time)
