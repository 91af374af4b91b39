"""Independent units without their 2^n states, by pivotal decomposition (the factoring theorem)."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from itertools import product
from math import prod
from typing import Any, TypeAlias

from symrel.formula import tree
from symrel.formula.names import Name
from symrel.models import terms
from symrel.models.compiler import Compiler
from symrel.models.descriptions import BlockDiagram
from symrel.models.terms import Term
from symrel.models.units import rates_of, unit_processes
from symrel.second_opinion.effort import spend
from symrel.second_opinion.environment import Environment
from symrel.second_opinion.functions import exp, power
from symrel.second_opinion.numbers import ONE, ZERO, Number, is_zero, sign
from symrel.second_opinion.trusted import number_from, require_rational_names, trusted_scope

# The weight of each outcome. An outcome is a tuple: a value at one moment, or before and after a transition.
Outcomes: TypeAlias = Mapping[tuple[Any, ...], Number]


def outcomes(root: Term, units: Sequence[Outcomes]) -> Outcomes:
    """Return the law of a term, given those of the units.

    Operands that share no unit are independent. A unit that they share is fixed at each of its values in turn.
    """
    moments = range(len(next(iter(units[0]))))

    def of(term: Term, fixed: Mapping[int, tuple[int, ...]]) -> Outcomes:
        return worked_out(term, frozenset(pair for pair in fixed.items() if pair[0] in term.uses))

    @cache
    def worked_out(term: Term, pairs: frozenset[tuple[int, tuple[int, ...]]]) -> Outcomes:
        spend(3 + len(term.uses) / 4)
        fixed = dict(pairs)
        if term.kind == "variable" and not fixed:
            return units[min(term.uses)]
        if len(fixed) == len(term.uses):
            states: Any = [{place: values[k] for place, values in fixed.items()} for k in moments]
            return {tuple(map(term.at, states)): ONE}
        parts = [operand.uses for operand in term.operands] or [term.uses] * 2
        ((pivot, count),) = Counter(sorted(place for uses in parts for place in uses - fixed.keys())).most_common(1)
        if count > 1:
            return _gathered(
                (outcome, chance * weight)
                for values, chance in units[pivot].items()
                for outcome, weight in of(term, {**fixed, pivot: values}).items()
            )
        laws = [of(operand, fixed) for operand in term.operands]
        if term.kind in _OF_TWO:
            return reduce(lambda first, second: _combined(_OF_TWO[term.kind], [first, second]), laws)
        return _combined(term.combine, laws)

    return of(root, {})


_OF_TWO: dict[str, Callable[[Any, Any], Hashable]] = {
    "+": lambda a, b: a + b,
    "*": lambda a, b: a * b,
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
}


def _combined(function: Callable[..., Hashable], laws: Sequence[Outcomes]) -> Outcomes:
    spend(prod(map(len, laws)))
    return _gathered(
        (tuple(map(function, *(outcome for outcome, _ in choice))), prod(weight for _, weight in choice))
        for choice in product(*(law.items() for law in laws))
    )


def _gathered(pairs: Iterable[tuple[tuple[Any, ...], Number]]) -> Outcomes:
    total: dict[tuple[Any, ...], Number] = {}
    for outcome, weight in pairs:
        total[outcome] = total.get(outcome, ZERO) + weight
    return total


@dataclass(frozen=True, eq=False)
class Units:
    """The name and the rates of failure and repair of each unit, and the condition for the system to be up."""

    names: Sequence[Name]
    rates: Sequence[tuple[Number, Number]]
    up: Term
    discrete: bool

    def working(self, time: Number | None) -> list[Number]:
        """Return the chance that each unit works at a time, or for None in the long run."""
        chances = []
        for fail, repair in self.rates:
            total = fail + repair
            left = ZERO if time is None else power(1 - total, time) if self.discrete else exp(-total * time)
            chances.append(ONE if is_zero(fail) else (repair + fail * left) / total)
        return chances

    def mean(self, term: Term, time: Number | None, environment: Environment) -> Number:
        """Return the mean of a term."""
        law = outcomes(term, [{(1,): works, (0,): 1 - works} for works in self.working(time)])
        return sum((number_from(value, environment) * chance for (value,), chance in law.items()), ZERO)

    def frequency(self, time: Number | None) -> Number:
        """Return the rate of system failures; in discrete time, the chance of one in the next step."""
        chances = self.working(time)
        moves = [
            {(1, 0): p * fail, (0, 1): (1 - p) * repair} for p, (fail, repair) in zip(chances, self.rates, strict=True)
        ]
        if self.discrete:
            steps = [{**m, (1, 1): p - m[1, 0], (0, 0): 1 - p - m[0, 1]} for p, m in zip(chances, moves, strict=True)]
            return _weight_of(outcomes(self.up, steps), True, False)
        still = [{(1, 1): works, (0, 0): 1 - works} for works in chances]
        each = (outcomes(self.up, [*still[:i], moves[i], *still[i + 1 :]]) for i in sorted(self.up.uses))
        return sum((_weight_of(law, True, False) for law in each), ZERO)

    def until_failure(self) -> "Units | None":
        """Return units that move as these do until the system fails, and never bring it up again; if there are such."""
        either = [{(0, 0): ONE, (1, 1): ONE}] * len(self.rates)
        rates = list(self.rates)
        for i in sorted(self.up.uses):
            law = outcomes(self.up, [*either[:i], {(1, 0): ONE}, *either[i + 1 :]])
            if sign(_weight_of(law, False, True)) or (sign(_weight_of(law, True, True)) and not is_zero(rates[i][1])):
                return None
            rates[i] = rates[i][0], ZERO
        return replace(self, rates=rates)

    def compiled(self, node: tree.Node, environment: Environment, is_condition: bool = True) -> Term:
        """Return the term for a set of states or a reward."""
        if isinstance(node, tree.Status):
            return self.up if node.up else terms.negation(self.up)
        spend(30 * len(self.names))
        require_rational_names(node, environment)
        with trusted_scope(environment) as scope:
            compiler = Compiler(self.names, scope)
            return compiler.condition(node) if is_condition else compiler.number(node)


def _weight_of(law: Outcomes, before: bool, after: bool) -> Number:
    return sum((weight for (a, b), weight in law.items() if (bool(a), bool(b)) == (before, after)), ZERO)


def units_of(description: BlockDiagram, environment: Environment) -> Units:
    """Return the units of a block diagram at the environment's values."""
    outside = environment.outside()

    def work_out() -> Units:
        with trusted_scope(outside) as scope:
            found = {name: rates_of(name, unit) for name, unit in unit_processes(description, scope).items()}
        spend(40 * len(found))
        rates = [(number_from(one.fail, outside), number_from(one.repair, outside)) for one in found.values()]
        units = Units(tuple(found), rates, terms.constant(True), description.discrete)
        return replace(units, up=units.compiled(description.up, outside)) if description.up else units

    return outside.remembered((description, "units"), work_out)
