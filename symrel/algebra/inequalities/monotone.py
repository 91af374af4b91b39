"""Monotonicity: if f(0) >= 0 and f' >= 0, then f >= 0. For whole numbers, induction."""

from collections.abc import Iterator
from dataclasses import replace

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, POSITIVE, Function, Signs, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, monomial
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.core.regularity import analytic_where
from symrel.algebra.elementary.functions import Exp, Log, Power
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.inequalities.coordinates import successor
from symrel.algebra.inequalities.goal import Analysis, ProofSearch, SignGoal, Steps
from symrel.algebra.inequalities.points import ball_at
from symrel.algebra.inequalities.sampling import sample_points
from symrel.errors import SymrelError

_MOST_SCALES = 3


def _along(goal: SignGoal, variable: Variable, search: ProofSearch) -> SignGoal | None:
    """Return the goal on whole lines of a variable, if its value is smooth all along them."""
    goal = replace(goal, region=Region(tuple(f for f in goal.region.constraints if variable not in f.value.variables)))
    conditions = (goal.about(constraint.value, constraint.signs) for constraint in analytic_where(goal.value, variable))
    return goal if search.prove_all(conditions) else None


def by_slope(goal: SignGoal, search: ProofSearch) -> Steps:
    """Divide by a positive scale, and prove the sign at one end of a variable's range and that of the derivative."""
    value = goal.upward
    if value is None:
        return None
    variables = [v for v in goal.variables if v.domain in (Domain.POSITIVE, Domain.PROBABILITY)]
    functions = {v: found for v in variables if (found := [atom for atom in value.functions if v in atom.variables])}
    # In a variable that exponents are linear in, such as the time, each step brings the end nearer. Others may not end.
    linear = [v for v, found in functions.items() if all(_grows_evenly(atom, v) for atom in found)]
    for variable in sorted(linear or functions, key=lambda v: -len(functions[v])):
        line = _along(goal, variable, search)
        for scale in _scales(value, variable, line.region) if line else ():
            if line and (steps := _from_an_end(replace(line, value=value / scale), variable, search.within(0.6))):
                return steps
    return None


def _grows_evenly(atom: Function, variable: Variable) -> bool:
    return isinstance(atom, Exp | Power) and variable not in (derivative(exact(atom), variable) / exact(atom)).variables


def _scales(value: Exact, variable: Variable, region: Region) -> Iterator[Exact]:
    """Yield positive divisors after which the derivative loses a logarithm, or the part that falls fastest."""
    for atom in value.functions:
        if isinstance(atom, Log) and variable in atom.variables:
            leading = value.coefficients(atom)[-1]
            if (signs := region.signs(leading)) in (POSITIVE, NEGATIVE):
                yield min(signs) * leading
    growing = [atom for atom in value.functions if isinstance(atom, (Exp, Power)) and variable in atom.variables]
    scales = [monomial(dict(zip(growing, powers, strict=True))) for powers in value.collected(growing)]
    point = next(sample_points(region, value.variables, attempts=3), {})
    scales.sort(key=lambda scale: float(ball_at(derivative(scale, variable) / scale, point).mid()))
    yield from dict.fromkeys([*scales[:_MOST_SCALES], ONE])


def _from_an_end(goal: SignGoal, variable: Variable, search: ProofSearch) -> Steps:
    """Prove that the goal's value is above zero, given that it is smooth along the variable."""
    slope = derivative(goal.value, variable)
    met = set(search.signs_met(slope, goal.region)) - {0}
    if len(met) != 1:
        return None
    (side,) = met
    end = ZERO if side > 0 else ONE if variable.domain is Domain.PROBABILITY else INFINITY
    start = _at_end(goal.value, variable, end, goal.region, search.analysis)
    if start is None:
        return None
    for at_start, of_slope in _ways(goal.strict):
        if steps := search.prove(goal.about(start, at_start)):
            return search.prove_all([goal.about(side * slope, of_slope)], "the sign of a derivative", *steps)
    return None


def _ways(strict: bool) -> list[tuple[Signs, Signs]]:
    return [(POSITIVE, NONNEGATIVE), (NONNEGATIVE, POSITIVE)] if strict else [(NONNEGATIVE, NONNEGATIVE)]


def _at_end(
    value: Exact, variable: Variable, end: Exact | Infinity, region: Region, analysis: Analysis
) -> Exact | None:
    """Return the limit at an end of the variable's range, if it is finite and holds for all values of the others."""
    try:
        if isinstance(end, Exact):
            conditions = analytic_where(value, variable)
            if all(
                region.signs(substitute(constraint.value, {variable: end})) <= constraint.signs
                for constraint in conditions
            ):
                return substitute(value, {variable: end})
        else:
            settled = value.replaced({atom: ZERO for atom in value.functions if _dies_out(atom, variable, region)})
            plain = all(variable not in atom.variables or _dies_out(atom, variable, region) for atom in value.functions)
            if plain and variable not in settled.variables | value.denominator.variables:
                return settled
    except SymrelError:
        pass  # The value is singular there, which leaves the general limit.
    if value.variables != {variable} or analysis.limit is None:
        return None
    try:
        found = analysis.limit(value, variable, end)
    except SymrelError:
        return None
    return found if isinstance(found, Exact) else None


def _dies_out(atom: Function, variable: Variable, region: Region) -> bool:
    if not isinstance(atom, Exp):
        return False
    rate = atom.operands[0] / exact(variable)
    return variable not in rate.variables and region.signs(rate) == NEGATIVE


def by_real_values(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove the goal for all real values of a whole variable."""
    variable = next(variable for variable in goal.variables if variable.domain is Domain.INTEGER)
    real = successor(variable, Domain.NONNEGATIVE)
    constraints = [
        f for f in goal.region.constraints if not any(variable in atom.variables for atom in f.value.functions)
    ]
    wider = replace(goal, region=Region(tuple(constraints))).substituted({variable: exact(real)})
    conditions = (
        SignConstraint(substitute(f.value, {variable: exact(real)}), f.signs)
        for f in analytic_where(goal.value, variable)
    )
    return search.within(0.5).prove_all(
        [*(wider.about(constraint.value, constraint.signs) for constraint in conditions), wider]
    )


def by_induction(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove the goal at 0, and that each next value is at least a positive multiple of the one before."""
    value = goal.upward
    variable = next(variable for variable in goal.variables if variable.domain is Domain.INTEGER)
    line = _along(goal, variable, search)
    if value is None or line is None:
        return None
    step = {variable: exact(variable) + 1}
    for scale in _scales(value, variable, line.region):
        ratio = substitute(scale, step) / scale
        cases = [(ratio, POSITIVE), (substitute(value, {variable: ZERO}), POSITIVE if goal.strict else NONNEGATIVE)]
        cases.append((substitute(value, step) - ratio * value, NONNEGATIVE))
        if steps := search.within(0.6).prove_all((line.about(*case) for case in cases), "induction"):
            return steps
    return None
