"""Asymptotic dominance: a sum of terms c x^k exp(r x) has the sign of its leading term from some x0 on.

The bounded interval up to x0 is left to the other methods.
"""

from flint import arb, ctx

from symrel.algebra.core.atom import NONNEGATIVE, POSITIVE, Atom, Variable
from symrel.algebra.core.balls import enclose
from symrel.algebra.core.exact import Exact, exact, monomial, total
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.regularity import analytic_where
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import Cos, Exp, Power, Sin
from symrel.algebra.elementary.radicals import Radical
from symrel.algebra.elementary.substitution import derivative
from symrel.algebra.elementary.zero import sign_of_constant
from symrel.algebra.inequalities.goal import ProofSearch, SignGoal, Steps
from symrel.errors import OutOfReachError

_PRECISION = 192
_FARTHEST_DOUBLING = 64


def by_dominance(goal: SignGoal, search: ProofSearch) -> Steps:
    """Find a point beyond which the leading term outweighs the others, and prove the goal up to there."""
    value, (variable,) = goal.upward, goal.variables
    if value is not None and search.analysis.with_envelopes:
        value = search.analysis.with_envelopes(value, variable)
    if value is None or (start := _tail_start(value, variable)) is None:
        return None
    return search.prove_all([goal.given(SignConstraint(start - exact(variable), NONNEGATIVE))], "a dominant term")


def _tail_start(value: Exact, variable: Variable) -> Exact | None:
    """Return a number from which on a sum of terms c x^k exp(r x) is positive, where c may swing.

    It may hold sines, cosines, and other variables, which lie in [-1, 1].
    """
    waves = [atom for atom in value.functions if isinstance(atom, (Sin, Cos)) and atom.variables]
    if any(analytic_where(exact(wave), variable) for wave in waves):
        return None
    box = {unknown: arb(0, float("inf")) if unknown == variable else arb(0, 1) for unknown in value.variables}
    growing = [atom for atom in value.atoms if variable in atom.variables and atom not in waves]
    growths = [_growth(atom, variable) for atom in growing]
    terms = []
    for powers, coefficient in value.collected(growing).items():
        rate, power = (total(k * growth[i] for k, growth in zip(powers, growths, strict=True)) for i in (0, 1))
        terms.append((rate, power, coefficient, monomial(dict(zip(growing, powers, strict=True)))))
    top_rate, top_power, _, top = terms[0]
    for rate, power, _, term in terms:
        if (sign_of_constant(rate - top_rate) or sign_of_constant(power - top_power)) == 1:
            top_rate, top_power, top = rate, power, term
    for start in (exact(2**k) for k in range(_FARTHEST_DOUBLING)):
        bound = arb(0)
        for rate, power, coefficient, term in terms:
            # The ratio to the leading term must not rise again: its logarithm has slope (rate x + power)/x.
            slopes = sign_of_constant(rate - top_rate), sign_of_constant((rate - top_rate) * start + power - top_power)
            if not set(slopes) <= {-1, 0}:
                break
            with ctx.workprec(_PRECISION):
                ratio = enclose(term / top, {variable: enclose(start)})
                size = enclose(coefficient, box)
                bound += size * (ratio if slopes == (0, 0) else ratio.union(arb(0)))
        else:
            if bound > 0:
                return start
    return None


def _growth(atom: Atom, variable: Variable) -> tuple[Exact, Exact]:
    """Return the constants r and k of an atom that is a positive multiple of x^k exp(r x)."""
    positive = atom == variable or (isinstance(atom, (Exp, Power, Radical)) and signs_of(exact(atom)) == POSITIVE)
    if positive and all(
        signs_of(constraint.value) <= constraint.signs for constraint in analytic_where(exact(atom), variable)
    ):
        slope = exact(variable) * derivative(exact(atom), variable) / exact(atom)
        rate = derivative(slope, variable)
        if not rate.variables and not (power := slope - rate * exact(variable)).variables:
            return rate, power
    raise OutOfReachError(f"the growth of {atom!r} is not known")
