"""Methods that take a goal apart: by factors, by cases, and by coefficients."""

from dataclasses import replace
from math import prod

from symrel.algebra.core.atom import ANY_SIGN, NEGATIVE, NONNEGATIVE, NONZERO, NULL, POSITIVE, Signs
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.core.signs import raised, signs_of, times
from symrel.algebra.elementary.choice import outermost_choices
from symrel.algebra.elementary.substitution import rewrite, unfold
from symrel.algebra.elementary.zero import is_zero, reduced
from symrel.algebra.inequalities.goal import ProofSearch, SignGoal, Steps


def is_irreducible(value: Exact) -> bool:
    """Say whether the value is a polynomial that `by_factors` would leave as it is."""
    return value.factors() == (1, [(value, 1)])


def by_factors(goal: SignGoal, search: ProofSearch) -> Steps:
    """Take out the factors whose sign is evident, then settle the simplest of the others, by cases if need be."""
    constant, factors = goal.value.factors()
    wanted, unsure = times(goal.signs, signs_of(exact(constant))), []
    for factor, power in factors:
        signs = raised(goal.region.signs(factor), power)
        if len(signs - NULL) == 1 and (0 not in signs or 0 in wanted):
            wanted = times(wanted, signs - NULL)
        else:
            unsure.append((factor, power))
    if not unsure:
        return search.prove(goal.about(exact(1), wanted))
    (factor, power), *others = sorted(unsure, key=lambda pair: (len(pair[0].functions), pair[0].size))
    harmless = NULL if power < 0 or 0 in wanted else frozenset()
    if not others:
        return search.prove(goal.about(factor, frozenset(s for s in NONZERO if s ** abs(power) in wanted) | harmless))
    rest = prod((other**k for other, k in others), start=exact(1))
    if power % 2 == 0:
        apart = goal.about(rest, wanted).given(SignConstraint(factor, NONZERO))
        return search.prove_all([goal.about(factor, NONZERO | harmless), apart])
    met = frozenset(search.signs_met(factor, goal.region)) - NULL
    if len(met) == 1 and (steps := search.within(0.6).prove(goal.about(factor, met | harmless))):
        return search.prove_all([goal.about(rest, times(wanted, met)).given(SignConstraint(factor, NONZERO))], *steps)
    cases = [goal.about(rest, times(wanted, side)).given(SignConstraint(factor, side)) for side in (POSITIVE, NEGATIVE)]
    return search.prove_all([goal.about(factor, NONZERO | harmless), *cases])


def by_branches(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove the goal for each branch of a conditional, minimum or absolute value."""
    choice = next(choice for value in goal.values for choice in outermost_choices(value))

    def case(sign: int) -> SignGoal:
        taken = goal.map(lambda value: rewrite(value, lambda atom: choice.branch(sign) if atom == choice else None))
        return taken.given(SignConstraint(choice.operands[0], frozenset({sign})))

    return search.prove_all(map(case, sorted(goal.region.signs(choice.operands[0]))), "cases")


def by_unfolding(goal: SignGoal, search: ProofSearch) -> Steps:
    """Work out the deferred atoms."""
    return search.prove(goal.map(unfold))


def by_relations(goal: SignGoal, search: ProofSearch) -> Steps:
    """Bring down the powers of algebraic atoms, and notice a zero in disguise."""
    if is_zero(goal.value):
        return search.prove(replace(goal, value=exact(0)))
    simpler = reduced(goal.value)
    return search.prove(replace(goal, value=simpler)) if simpler != goal.value else None


def by_emptiness(goal: SignGoal, search: ProofSearch) -> Steps:
    """Show that one fact of the region fails wherever the others hold."""
    constraints = goal.region.constraints
    for constraint in reversed(constraints):
        others = Region(tuple(other for other in constraints if other != constraint))
        if steps := search.within(0.5).prove(SignGoal(constraint.value, ANY_SIGN - constraint.signs, others)):
            return steps
    return None


def by_one_side(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove that a value is not zero by proving the sign that it seems to have."""
    sign = next(search.signs_met(goal.value, goal.region), 0)
    return search.prove(replace(goal, signs=goal.signs & {sign}))


def by_widening(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove the goal on the whole of the variables' domains, where it often has more symmetry."""
    return search.within(0.4).prove(replace(goal, region=EVERYWHERE))


def by_coefficients(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove the sign of each coefficient of the powers of the positive variables that no function depends on."""
    value = goal.upward
    inside = frozenset().union(*(function.variables for function in goal.value.functions))
    free = [v for v in goal.variables if v not in inside and v in goal.value.atoms and v.signs(signs_of) == POSITIVE]
    if value is None or not free:
        return None
    coefficients = sorted(value.collected(free).values(), key=lambda coefficient: coefficient.size)
    if not all(set(search.signs_met(part, goal.region)) <= NONNEGATIVE for part in coefficients):
        return None
    signs: Signs = POSITIVE if goal.strict else NONNEGATIVE
    search = search.within(0.5)
    steps = search.prove_all(goal.about(part, NONNEGATIVE) for part in coefficients)
    return steps if steps and any(search.prove(goal.about(part, signs)) for part in coefficients) else None
