"""A sign that is to be proved, and the search that tries one method after another on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from symrel.algebra.atom import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, Atom, Function, Signs, Variable
from symrel.algebra.calculus import substitute
from symrel.algebra.exact import ONE, Exact, exact
from symrel.algebra.inequalities.deadline import Deadline
from symrel.algebra.inequalities.points import sign_at, variables_of
from symrel.algebra.inequalities.sampling import sample_points
from symrel.algebra.region import Fact, Region
from symrel.algebra.signs import raised, signs_of, times
from symrel.errors import SymrelError

# The names of the methods that a proof used; None where there is no proof.
Steps = tuple[str, ...] | None
EVIDENT = ("signs of coefficients",)

_DEEPEST = 60
_SCREENING_POINTS = 20
_SCREENING_SECONDS = 0.3


@dataclass(frozen=True)
class Goal:
    """The statement that a value has one of these signs at each point of the region where it is defined."""

    value: Exact
    signs: Signs
    region: Region

    @property
    def variables(self) -> list[Variable]:
        return variables_of(self.region.facts, *self.value.variables)

    @property
    def values(self) -> list[Exact]:
        """The value, and those of the facts."""
        return [self.value, *(fact.value for fact in self.region.facts)]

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

    def about(self, value: Exact, signs: Signs) -> Goal:
        """Return another goal on the same region."""
        return Goal(value, signs, self.region)

    def given(self, *facts: Fact) -> Goal:
        """Return the goal on the part of the region where further facts hold."""
        return replace(self, region=self.region.given(*facts))

    def map(self, change: Callable[[Exact], Exact]) -> Goal:
        """Return the goal with a change made to its value and to its facts."""
        facts = tuple(Fact(change(fact.value), fact.signs) for fact in self.region.facts)
        return Goal(change(self.value), self.signs, Region(facts))

    def substituted(self, values: Mapping[Variable, Exact]) -> Goal:
        """Return the goal after a change of variables."""
        return self.map(lambda value: substitute(value, values))


Method = Callable[[Goal, "Search"], Steps]


@dataclass(frozen=True)
class Search:
    """A depth-first search for a proof. `plan` yields the methods to try on a goal."""

    plan: Callable[[Goal], Iterable[Method]]
    deadline: Deadline
    depth: int = 0
    proved: dict[Goal, Steps] = field(default_factory=dict)

    def within(self, share: float) -> Search:
        """Return the search with only a share of the time that is left."""
        return replace(self, deadline=self.deadline.within(share * self.deadline.left))

    def prove(self, goal: Goal) -> Steps:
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

    def prove_all(self, goals: Iterable[Goal], *names: str) -> Steps:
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

    def _attempt(self, goal: Goal) -> Steps:
        facts = [_plainer(fact) for fact in goal.region.facts]
        if any(signs_of(fact.value).isdisjoint(fact.signs) for fact in facts):
            return EVIDENT
        facts = [fact for fact in facts if not signs_of(fact.value) <= fact.signs]
        goal = replace(goal, region=Region().given(*_bearing_on(goal.value, facts)))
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


def _plainer(fact: Fact) -> Fact:
    """Return the fact without those factors whose sign is evident."""
    if not fact.value.atoms:
        return fact
    constant, factors = fact.value.factors()
    known, rest = signs_of(exact(constant)), ONE
    for factor, power in factors:
        if signs_of(factor) in (POSITIVE, NEGATIVE):
            known = times(known, raised(signs_of(factor), power))
        else:
            rest *= factor**power
    return Fact(rest, times(fact.signs, known))


def _bearing_on(value: Exact, facts: Sequence[Fact]) -> Sequence[Fact]:
    """Return the facts that are linked to the value by shared unknowns; for a number, all of them."""

    def unknowns(part: Exact) -> set[Atom]:
        return {*part.atoms, *part.variables}

    reached, count = unknowns(value), 0
    while len(reached) > count:
        count = len(reached)
        reached = reached.union(*(unknowns(fact.value) for fact in facts if reached & unknowns(fact.value)))
    return [fact for fact in facts if reached & unknowns(fact.value)] if value.atoms else facts
