"""An array of independent units, with conditions on how many of a range of them work."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from math import prod

from symrel.algebra.atom import POSITIVE
from symrel.algebra.exact import ONE, ZERO, Exact, exact
from symrel.algebra.functions import exp, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.sums import Stretch, Term, stretches
from symrel.algebra.sequences.terms import by_factorials, need
from symrel.errors import OutOfReachError
from symrel.formula import tree
from symrel.formula.names import plain
from symrel.formula.scope import Scope
from symrel.formula.vocabulary import Index, signature_for
from symrel.measures.any_size.ladder import as_condition, lattice_of
from symrel.models.descriptions import BlockDiagram, Rate, Rule, Rules, StateVariable, Unit

# How many units of a group work. No file can spell this name.
_COUNT = plain("number working")
_TOO_GENERAL = "a condition is not about how many units of a range work"


@dataclass(frozen=True)
class _Group:
    """The units of one array from `low` to `high`. A lone unit is numbered 0."""

    unit: Unit
    low: tree.Node
    high: tree.Node

    @property
    def is_alike(self) -> bool:
        """Whether no rate mentions the index."""
        rates = [rate for rate in (self.unit.fail, self.unit.repair) if rate is not None]
        return self.unit.index is None or all(tree.symbol_for(self.unit.index) not in rate.walk() for rate in rates)


def _counted(formula: tree.Node, model: BlockDiagram) -> tuple[tree.Node, set[_Group]]:
    """Write each unit, and each sum or product of units, through the number that work. Return their groups too."""
    groups: set[_Group] = set()
    count = tree.symbol_for(_COUNT)

    def unit_of(node: tree.Node) -> Unit | None:
        if not isinstance(node, tree.Symbol):
            return None
        alike = [unit for unit in model.units if unit.signature.stem == node.stem]
        need((len(alike) <= 1 and len(node.subscripts) <= 1) or not alike, "the units do not form plain arrays")
        return alike[0] if alike else None

    def rewritten(node: tree.Node) -> tree.Node:
        if (unit := unit_of(node)) and isinstance(node, tree.Symbol):
            place = next((part for part in node.subscripts if isinstance(part, tree.Node)), tree.whole(0))
            groups.add(_Group(unit, place, place))
            return count
        if isinstance(node, tree.Repeated) and any(map(unit_of, node.body.walk())):
            member = next(part for part in node.body.walk() if unit_of(part))
            need(isinstance(member, tree.Symbol) and member.subscripts == (tree.symbol_for(node.index),), _TOO_GENERAL)
            failed = node.body == tree.Sum((tree.whole(1), tree.Negative(member)))
            need((failed or node.body == member) and node.condition is None, _TOO_GENERAL)
            groups.add(_Group(unit_of(member) or model.units[0], node.low, node.high))
            size = tree.Sum((node.high, tree.Negative(node.low), tree.whole(1)))
            number = tree.Sum((size, tree.Negative(count))) if failed else count
            return number if node.operation == "sum" else as_condition(tree.Relation((number, size), ("=",)))
        return node.map(rewritten)

    return rewritten(formula), groups


def _spelt_out(where: tree.Node, model: BlockDiagram) -> tree.Node:
    if not isinstance(where, tree.Status):
        return where
    up = as_condition(model.up or tree.Constant("true"))
    return up if where.up else tree.Logic("not", (up,))


class Units:
    """The units of a model, at one time or, with no time, in the long run."""

    def __init__(self, model: BlockDiagram, scope: Scope, time: Exact | None) -> None:
        need(not model.discrete, "the units move in discrete time")
        self.model, self.scope, self.time = model, scope, time
        self.region, self.sums = lattice_of(scope)

    def mean(self, formula: tree.Node) -> Exact:
        """Return the mean of a formula. Parts of it that are about different units are independent."""
        formula = _spelt_out(formula, self.model)
        counted, groups = _counted(formula, self.model)
        if len(groups) <= 1:
            return self._mean_over(groups.pop(), counted) if groups else self.region.settled(self.scope.scalar(counted))
        match formula:
            case tree.Negative(operand):
                return -self.mean(operand)
            case tree.Sum(terms):
                return sum(map(self.mean, terms), start=ZERO)
            case tree.Logic("not", (operand,)):
                return 1 - self.mean(as_condition(operand))
            case tree.Logic(operator, operands):
                if len(operands) == 1 and isinstance(operands[0], tree.Logic):
                    return self.mean(operands[0])
                need(len(operands) > 1 and self._are_apart(operands), "conditions share units")
                chances = [self.mean(as_condition(operand)) for operand in operands]
                if operator == "and":
                    return prod(chances, start=ONE)
                return 1 - prod((1 - chance for chance in chances), start=ONE)
        raise OutOfReachError(_TOO_GENERAL)

    def _are_apart(self, parts: tuple[tree.Node, ...]) -> bool:
        value = self.scope.scalar
        for first, second in combinations((_counted(part, self.model)[1] for part in parts), 2):
            for a, b in ((a, b) for a in first for b in second if a.unit == b.unit):
                ends = [(value(one.high) - value(other.low)) for one in (a, b) for other in (a, b)]
                if not self.region.at_least(*ends).is_empty():
                    return False
        return True

    def rates(self, unit: Unit, index: Exact, region: Lattice) -> tuple[Exact, Exact]:
        """Return a unit's rates of failure and repair. The first is positive, and the second positive or 0."""
        scope = replace(self.scope, local={unit.index: index} if unit.index else {}).narrowed(region)
        fail, repair = (region.settled(scope.scalar(rate)) if rate else ZERO for rate in (unit.fail, unit.repair))
        need(region.sign(fail) > 0 and region.sign(repair) >= 0, "a rate is not positive")
        return fail, repair

    def _working(self, unit: Unit) -> Term:
        def chance(index: Exact, region: Lattice) -> Exact:
            fail, repair = self.rates(unit, index, region)
            fading = ZERO if self.time is None else fail * exp(-(fail + repair) * self.time)
            return (repair + fading) / (fail + repair)

        return chance

    def _mean_over(self, group: _Group, formula: tree.Node) -> Exact:
        region, sums = self.region, self.sums
        low, high = self.scope.scalar(group.low), self.scope.scalar(group.high)
        size, working = high - low + 1, self._working(group.unit)

        def reward(count: Exact, inside: Lattice) -> Exact:
            return inside.settled(self.scope.narrowed(inside).binding({_COUNT: count}).scalar(formula))

        if not region.holds(size - 1):
            return reward(ZERO, region)
        if group.is_alike or size == 1:
            chance = working(low, region)

            def term(count: Exact, inside: Lattice) -> Exact:
                shares = (power(chance, count), power(1 - chance, size - count))
                value = reward(count, inside)
                return value and value * by_factorials(inside, size, count) * inside.settled(prod(shares, start=ONE))

            return sums.total(term, ZERO, size, region)
        return self._mean_of_unlike(reward, working, low, high)

    def _mean_of_unlike(self, reward: Term, working: Term, low: Exact, high: Exact) -> Exact:
        """Take a reward that is linear in the count, but for the counts at and next to either end."""
        region, sums, size = self.region, self.sums, high - low + 1

        def look(stretch: Stretch) -> tuple[Stretch, Exact]:
            return stretch, reward(exact(stretch.index), stretch.inside)

        parts = stretches(ZERO, size, region, sums.letters, look)
        stretch, usual = max(parts, key=lambda part: (part[0].high - part[0].low).integer is None)
        slope = usual.partial(stretch.index)
        level = usual - slope * exact(stretch.index)
        need(stretch.index not in slope.variables | level.variables, "the reward is not linear in the number working")
        mean = level + (slope and slope * sums.total(working, low, high, region))

        def failed(index: Exact, inside: Lattice) -> Exact:
            return 1 - working(index, inside)

        def odds_against(chance: Term) -> Term:
            return lambda index, inside: 1 / chance(index, inside) - 1

        sides: list[tuple[Exact, Callable[[int], Exact], Term]] = [
            (stretch.low, exact, failed),
            (size - stretch.high, lambda steps: size - steps, working),
        ]
        for outside, count_at, rest in sides:
            need(outside.integer in (0, 1, 2), "unlike units are known for any size only near all or none working")
            for steps in range(outside.integer or 0):
                count = count_at(steps)
                chance = sums.product(rest, low, high, region)
                if steps:
                    chance *= sums.total(odds_against(rest), low, high, region)
                mean += (reward(count, region) - level - slope * count) * chance
        return mean

    def _threshold(self) -> tuple[_Group, Exact] | None:
        """Return a group and a number, if the system works just when at least so many of the group do."""
        up, groups = _counted(_spelt_out(tree.Status(True), self.model), self.model)
        if len(groups) != 1:
            return None
        group, scope = groups.pop(), replace(self.scope, local={})

        def look(stretch: Stretch) -> tuple[Exact, bool]:
            inside = scope.narrowed(stretch.inside).binding({_COUNT: exact(stretch.index)})
            return stretch.low, bool(stretch.inside.settled(inside.scalar(up)))

        parts = stretches(
            ZERO, scope.scalar(group.high) - scope.scalar(group.low) + 1, self.region, self.sums.letters, look
        )
        working = [works for _, works in parts]
        return (group, parts[working.index(True)][0]) if any(working) and working == sorted(working) else None

    def fails_for_good(self) -> bool:
        """Say whether the system stays down once it has failed."""
        found = self._threshold()
        return found is not None and found[0].unit.repair is None

    def series_rate(self) -> Exact | None:
        """Return the total rate of failure, if the system works just when all its units do."""
        if (found := self._threshold()) is None:
            return None
        (group, needed), scope = found, replace(self.scope, local={})
        low, high = scope.scalar(group.low), scope.scalar(group.high)
        if needed != high - low + 1 or self.region.signs(needed) != POSITIVE:
            return None
        return self.sums.total(lambda k, r: self.rates(group.unit, k, r)[0], low, high, self.region)


def counting_rules(model: BlockDiagram, formulas: list[tree.Node], scope: Scope) -> tuple[Rules, list[tree.Node]]:
    """Return the chain of the number of like units that work, and some formulas written in that number."""
    found = [_counted(_spelt_out(formula, model), model) for formula in (tree.Status(True), *formulas)]
    groups = {(one.unit, scope.scalar(one.low), scope.scalar(one.high)): one for _, some in found for one in some}
    need(len(groups) == 1 and not model.discrete, _TOO_GENERAL)
    (group,) = groups.values()
    need(group.is_alike, "the units are not alike")
    bounds = [slot for slot in group.unit.signature.subscripts if isinstance(slot, Index)]
    ends = [replace(scope, local={}).scalar(end) for slot in bounds for end in (slot.low, slot.high) if end]
    need(ends == [scope.scalar(group.low), scope.scalar(group.high)], _TOO_GENERAL)
    assert bounds[0].low and bounds[0].high
    count, one = tree.symbol_for(_COUNT), tree.whole(1)
    size = tree.Sum((bounds[0].high, tree.Negative(bounds[0].low), one))

    def rule(step: tree.Node, number: tree.Node, rate: tree.Node) -> Rule:
        change = tree.Assignment(count, tree.Sum((count, step)))
        return Rule((), tree.Relation((number, one), (">=",)), (change,), Rate(tree.Product((number, rate))))

    rules = [rule(tree.Negative(one), count, group.unit.fail)]
    if group.unit.repair is not None:
        rules.append(rule(one, tree.Sum((size, tree.Negative(count))), group.unit.repair))
    chain = Rules(
        name=model.name,
        up=found[0][0],
        variables=(StateVariable(signature_for(_COUNT), tree.whole(0), size),),
        rules=tuple(rules),
        initial=(((tree.Assignment(count, size),), one),),
    )
    return chain, [formula for formula, _ in found[1:]]
