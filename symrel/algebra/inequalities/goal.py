"""A sign that is to be proved, and the search that tries one method after another on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, Atom, Function, Signs, Variable
from symrel.algebra.core.exact import ONE, Exact, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.core.signs import raised, signs_of, times
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.inequalities.deadline import Deadline
from symrel.algebra.inequalities.points import sign_at, variables_of
from symrel.algebra.inequalities.sampling import sample_points
from symrel.errors import SymrelError

# The names of the methods that a proof used; None where there is no proof.
Steps = tuple[str, ...] | None
EVIDENT = ("signs of coefficients",)

_DEEPEST = 60
_SCREENING_POINTS = 20
_SCREENING_SECONDS = 0.3


@dataclass(frozen=True)
class SignGoal:
    """The statement that a value has one of these signs at each point of the region where it is defined."""

    value: Exact
    signs: Signs
    region: Region

    @property
    def variables(self) -> list[Variable]:
        return variables_of(self.region.constraints, *self.value.variables)

    @property
    def values(self) -> list[Exact]:
        """The value, and those of the facts."""
        return [self.value, *(constraint.value for constraint in self.region.constraints)]

    @property
    def functions(self) -> list[Function]:
        """The functions of the value and the facts, at any depth."""
        return list(dict.fromkeys(function for value in self.values for function in value.all_functions()))

    @property
    def strict(self) -> bool:
        return 0 not in self.signs

    @property
    def upward(self) -> Exact | None:
        """The value or its negative, whichever is to be above zero; None unless the goal is one-sided."""
        if self.signs in (POSITIVE, NONNEGATIVE):
            return self.value
        return -self.value if self.signs in (NEGATIVE, NONPOSITIVE) else None

    def about(self, value: Exact, signs: Signs) -> SignGoal:
        """Return another goal on the same region."""
        return SignGoal(value, signs, self.region)

    def given(self, *constraints: SignConstraint) -> SignGoal:
        """Return the goal on the part of the region where further facts hold."""
        return replace(self, region=self.region.given(*constraints))

    def map(self, change: Callable[[Exact], Exact]) -> SignGoal:
        """Return the goal with a change made to its value and to its facts."""
        constraints = tuple(
            SignConstraint(change(constraint.value), constraint.signs) for constraint in self.region.constraints
        )
        return SignGoal(change(self.value), self.signs, Region(constraints))

    def substituted(self, values: Mapping[Variable, Exact]) -> SignGoal:
        """Return the goal after a change of variables."""
        return self.map(lambda value: substitute(value, values))


Method = Callable[[SignGoal, "ProofSearch"], Steps]


@dataclass(frozen=True)
class Analysis:
    """Methods of the layers above, which a search is lent. They rely on signs, so `has_signs` does without them."""

    # The limit of a value of one variable at an end of its range.
    limit: Callable[[Exact, Variable, Exact | Infinity], Exact | Infinity] | None = None
    # The value with each sum over poles written as its slowest mode and a bound on the rest.
    with_envelopes: Callable[[Exact, Variable], Exact] | None = None
    # The real root of a polynomial that has a given rank.
    real_root: Callable[[Exact, Variable, int, Region], Exact] | None = None


@dataclass(frozen=True)
class ProofSearch:
    """A depth-first search for a proof. `plan` yields the methods to try on a goal."""

    plan: Callable[[SignGoal], Iterable[Method]]
    deadline: Deadline
    analysis: Analysis = Analysis()
    depth: int = 0
    proved: dict[SignGoal, Steps] = field(default_factory=dict)

    def within(self, share: float) -> ProofSearch:
        """Return the search with only a share of the time that is left."""
        return replace(self, deadline=self.deadline.within(share * self.deadline.left))

    def prove(self, goal: SignGoal) -> Steps:
        """Return the steps of a proof, if one is found."""
        if goal.region.signs(goal.value) <= goal.signs:
            return EVIDENT
        if self.deadline.passed or self.depth > _DEEPEST:
            return None
        if goal not in self.proved:
            # Until it is proved, the goal is of no use to its own proof.
            self.proved[goal] = None
            self.proved[goal] = self._attempt(goal)
            if self.deadline.passed:
                return self.proved.pop(goal)
        return self.proved[goal]

    def prove_all(self, goals: Iterable[SignGoal], *names: str) -> Steps:
        """Return the steps that prove every one of the goals, after the names of those that led to them."""
        steps = [*names, *EVIDENT]
        for goal in goals:
            if (more := self.prove(goal)) is None:
                return None
            steps += more
        return tuple(dict.fromkeys(steps))

    def signs_met(self, value: Exact, region: Region) -> Iterator[int]:
        """Yield the value's signs at a few points of the region. They guide the search, and prove nothing."""
        deadline = self.deadline.within(_SCREENING_SECONDS)
        for point in islice(sample_points(region, value.variables, 0, deadline, attempts=3), _SCREENING_POINTS):
            if (sign := sign_at(value, point)) is not None:
                yield sign

    def _attempt(self, goal: SignGoal) -> Steps:
        constraints = [_plainer(constraint) for constraint in goal.region.constraints]
        if any(signs_of(constraint.value).isdisjoint(constraint.signs) for constraint in constraints):
            return EVIDENT
        constraints = [constraint for constraint in constraints if not signs_of(constraint.value) <= constraint.signs]
        goal = replace(goal, region=Region().given(*_bearing_on(goal.value, constraints)))
        if goal.region.signs(goal.value) <= goal.signs:
            return EVIDENT
        if any(sign not in goal.signs for sign in self.signs_met(goal.value, goal.region)):
            return None
        deeper = replace(self, depth=self.depth + 1)
        for method in self.plan(goal):
            try:
                steps = None if self.deadline.passed else method(goal, deeper)
            except SymrelError:
                continue
            if steps:
                return steps
        return None


def _plainer(constraint: SignConstraint) -> SignConstraint:
    """Return the fact without those factors whose sign is evident."""
    if not constraint.value.atoms:
        return constraint
    constant, factors = constraint.value.factors()
    known, rest = signs_of(exact(constant)), ONE
    for factor, power in factors:
        if signs_of(factor) in (POSITIVE, NEGATIVE):
            known = times(known, raised(signs_of(factor), power))
        else:
            rest *= factor**power
    return SignConstraint(rest, times(constraint.signs, known))


def _bearing_on(value: Exact, constraints: Sequence[SignConstraint]) -> Sequence[SignConstraint]:
    """Return the facts that are linked to the value by shared unknowns; for a number, all of them."""

    def unknowns(part: Exact) -> set[Atom]:
        return {*part.atoms, *part.variables}

    reached, count = unknowns(value), 0
    while len(reached) > count:
        count = len(reached)
        reached = reached.union(
            *(unknowns(constraint.value) for constraint in constraints if reached & unknowns(constraint.value))
        )
    return (
        [constraint for constraint in constraints if reached & unknowns(constraint.value)]
        if value.atoms
        else constraints
    )
