"""Changes of variable: to the bounds of the region, and along a symmetry of scale."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpz_mat

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, Atom, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, atoms_of, exact
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.core.signs import is_whole, signs_of, times
from symrel.algebra.elementary.functions import Exp
from symrel.algebra.elementary.radicals import Radical
from symrel.algebra.inequalities.goal import ProofSearch, SignGoal, Steps
from symrel.algebra.inequalities.points import domain_facts
from symrel.errors import UndefinedError

_MOST_INTEGERS = 1000
_MOST_SHIFTS = 3


@dataclass(frozen=True)
class Bound:
    """A value that a variable lies above (`side` is 1) or below (-1), and may equal if it is `closed`."""

    value: Exact
    side: int
    closed: bool


def successor(variable: Variable, domain: Domain) -> Variable:
    """Return the variable that takes the place of another."""
    return Variable(variable.name, domain, f"{variable.tag}|{variable.domain}")


def moved(goal: SignGoal, variable: Variable, image: Exact) -> SignGoal:
    """Return the goal with a variable written in others, and its domain kept as facts."""
    return goal.given(*domain_facts(variable)).substituted({variable: image})


def faces(goal: SignGoal, variable: Variable, *values: Exact) -> Iterator[SignGoal]:
    """Yield the goal at each of some values of a variable, but for those where it is not defined."""
    for value in values:
        try:
            yield moved(goal, variable, value)
        except UndefinedError:
            continue


def _bounds(variable: Variable, constraint: SignConstraint) -> Iterator[Bound]:
    """Yield the bounds that a fact puts on a variable in which it is linear."""
    if (
        variable not in constraint.value.atoms
        or variable in constraint.value.denominator.variables
        or constraint.signs >= NONZERO
    ):
        return
    if any(variable in function.variables for function in constraint.value.functions):
        return
    rest, slope, *higher = constraint.value.coefficients(variable)
    if higher or signs_of(slope) not in (POSITIVE, NEGATIVE):
        return
    signs, value = times(constraint.signs, signs_of(slope)), -rest / slope
    for side in (side for side in (1, -1) if -side not in signs):
        if variable.domain is not Domain.INTEGER:
            yield Bound(value, side, 0 in signs)
        elif value.rational is not None:
            inward = (side * value.rational).ceil() if 0 in signs else (side * value.rational).floor() + 1
            yield Bound(exact(side * inward), side, True)
        elif is_whole(value):
            yield Bound(value if 0 in signs else value + side, side, True)


def _tightest(bounds: list[Bound], side: int, region: Region) -> tuple[Bound | None, int]:
    """Return the best bound on one side, and the number of others that it is not known to imply."""
    bounds = [bound for bound in bounds if bound.side == side]

    def missed(bound: Bound) -> int:
        return sum(not region.signs(side * (bound.value - other.value)) <= NONNEGATIVE for other in bounds)

    best = min(bounds, key=lambda bound: (missed(bound), bound.closed), default=None)
    return best, 0 if best is None else missed(best)


def choose_shift(goal: SignGoal) -> tuple[Variable, Bound | None, Bound | None] | None:
    """Return the variable to move to its bounds first, with these; None if all range over plain open domains."""
    options = []
    for variable in goal.variables:
        stated = [bound for constraint in goal.region.constraints for bound in _bounds(variable, constraint)]
        if variable.tag.count("|") > _MOST_SHIFTS or not (stated or variable.domain is Domain.NONNEGATIVE):
            continue
        bounds = stated + [bound for constraint in domain_facts(variable) for bound in _bounds(variable, constraint)]
        (low, missed_low), (high, missed_high) = (_tightest(bounds, side, goal.region) for side in (1, -1))
        ends = [bound.value for bound in (low, high) if bound is not None]
        pinned = len(ends) == 2 and ends[0] == ends[1]
        if variable.domain is Domain.INTEGER and not (pinned or ends[0] or _count(low, high)):
            continue
        rank = (not pinned, missed_low + missed_high, not any(end.variables for end in ends), len(ends))
        options.append((rank, (variable, low, high)))
    return min(options, key=lambda option: option[0])[1] if options else None


def _count(low: Bound | None, high: Bound | None) -> range | None:
    """Return the whole numbers between two bounds, if they are few."""
    if low is None or high is None or low.value.integer is None or high.value.integer is None:
        return None
    few = high.value.integer - low.value.integer < _MOST_INTEGERS
    return range(low.value.integer, high.value.integer + 1) if few else None


def by_shifting(goal: SignGoal, search: ProofSearch) -> Steps:
    """Measure a variable from its bounds, so that it ranges over (0, 1) or (0, inf). Closed ends are cases."""
    shift = choose_shift(goal)
    return None if shift is None else search.prove_all(_shifted(goal, *shift))


def _shifted(goal: SignGoal, variable: Variable, low: Bound | None, high: Bound | None) -> Iterator[SignGoal]:
    ends = [bound for bound in (low, high) if bound is not None]
    if low is not None and high is not None and low.value == high.value:
        yield from faces(goal, variable, low.value)
    elif variable.domain is Domain.INTEGER:
        if (numbers := _count(low, high)) is not None:
            yield from faces(goal, variable, *map(exact, numbers))
        else:
            yield moved(goal, variable, ends[0].value + exact(successor(variable, Domain.INTEGER)))
    else:
        if low is not None and high is not None:
            image = low.value + (high.value - low.value) * exact(successor(variable, Domain.PROBABILITY))
        else:
            image = ends[0].value + ends[0].side * exact(successor(variable, Domain.POSITIVE))
        inside = goal.given(*(SignConstraint(end.side * (exact(variable) - end.value), POSITIVE) for end in ends))
        yield moved(inside, variable, image)
        yield from faces(goal, variable, *(end.value for end in ends if end.closed))


def by_half_lines(goal: SignGoal, search: ProofSearch) -> Steps:
    """Prove the goal on each side of zero, for a variable that may have either sign."""
    variable = next(variable for variable in goal.variables if variable.domain is Domain.REAL)
    size = exact(successor(variable, Domain.POSITIVE))
    return search.prove_all([*(moved(goal, variable, side * size) for side in (1, -1)), *faces(goal, variable, ZERO)])


def scalable(goal: SignGoal) -> Variable | None:
    """Return a variable that can be scaled to 1, along with others, without changing any sign.

    That takes weights for the atoms under which each polynomial is homogeneous, a root has its share of the weight of
    its radicand, and all other functions and their operands have none.
    """
    functions = goal.functions
    parts = [*goal.values, *(operand for function in functions for operand in function.operands)]
    atoms = atoms_of(parts)
    movable = [atom for atom in atoms if isinstance(atom, Variable) and atom.domain is Domain.POSITIVE]
    if not movable or any(function.hidden for function in functions):
        return None
    columns: list[Atom] = [*movable, *(atom for atom in atoms if isinstance(atom, Radical) and atom.variables)]
    places = [atoms.index(atom) for atom in columns]

    def powers(value: Exact, side: int) -> list[list[int]]:
        return [[int(term[place]) for place in places] for term in value.polynomials(atoms)[side].monoms()]

    pairs = [pair for value in parts for side in (0, 1) for pair in pairwise(powers(value, side))]
    for function in functions:
        for operand in function.operands:
            own = exact(function) ** function.degree if isinstance(function, Radical) else ONE
            pairs += [(powers(operand / own, 0)[0], powers(operand / own, 1)[0])] if operand else []
    rows = {tuple(a - b for a, b in zip(*pair, strict=True)) for pair in pairs} | {(0,) * len(columns)}
    matrix = fmpz_mat([list(row) for row in rows])
    weights, count = (matrix.transpose() * matrix).nullspace()
    exponents = [function.operands[0] for function in functions if isinstance(function, Exp) and function.variables]

    def is_time(variable: Variable) -> bool:
        return all(variable not in (exponent / exact(variable)).variables for exponent in exponents)

    # The time is kept if it can be, since the slope in it is what gets rid of exponentials.
    found = [variable for i, variable in enumerate(movable) if any(weights[i, k] for k in range(count))]
    return min(reversed(found), key=is_time, default=None)


def by_scaling(goal: SignGoal, search: ProofSearch) -> Steps:
    """Set a variable to 1, where only ratios or products of variables matter."""
    variable = scalable(goal)
    return None if variable is None else search.prove(goal.substituted({variable: ONE}))


def by_exponent(goal: SignGoal, search: ProofSearch) -> Steps:
    """Take the common exponent as a variable, as u for (lambda + mu) t, so that the exponentials have only that."""
    exponents = [atom.operands[0] for atom in goal.value.functions if isinstance(atom, Exp) and atom.variables]
    if not exponents or any((exponent / exponents[0]).variables for exponent in exponents):
        return None
    for variable in goal.variables:
        rate = -exponents[0] / exact(variable)
        simple = variable.domain is Domain.POSITIVE and rate.variables and variable not in rate.variables
        if simple and signs_of(rate) == POSITIVE:
            image = exact(successor(variable, Domain.POSITIVE)) / rate
            return search.within(0.5).prove(moved(goal, variable, image))
    return None
