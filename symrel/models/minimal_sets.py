"""The minimal cut sets and path sets of a monotone structure, counted without being listed.

Those of independent modules combine by sums and products. Those of a decision diagram are kept in a zero-suppressed
one (ZDD), which Rauzy's recursion builds: the minimal solutions with an input are those of the function with it true
that are not also minimal solutions of the function with it false.
"""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from operator import add, mul
from typing import TypeVar

from flint import fmpz_poly

from symrel.errors import InputError
from symrel.formula.names import Name
from symrel.models.diagram import LEAF, Diagram
from symrel.models.structure import NEVER, Not, Series, Structure, Table, Works, directions, in_series, opposite

Total = TypeVar("Total")
_NONE, _EMPTY_SET = 0, 1


def monotone(structure: Structure, names: Sequence[Name]) -> Structure:
    """Return a structure that must be monotone: no failure of a unit brings it up."""
    if harmful := [place for place, sign in directions(structure) if sign < 0]:
        cause = f"the failure of {names[min(harmful)]} can bring the system up"
        raise InputError(f"cut sets, path sets and signatures need a monotone structure, but {cause}")
    return structure


class Families:
    """Families of sets of levels, as a ZDD. A node has the sets of `low`, and those of `high` with its level added."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self.nodes = [(LEAF, _NONE, _NONE), (LEAF, _EMPTY_SET, _EMPTY_SET)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._differences: dict[tuple[int, int], int] = {}
        self._spend = spend

    def node(self, level: int, low: int, high: int) -> int:
        """Return the family with these sets that lack a level, and these others that have it."""
        if high == _NONE:
            return low
        number = self._numbers.setdefault((level, low, high), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((level, low, high))
        return number

    def difference(self, first: int, second: int) -> int:
        """Return the sets of the first family that are not in the second."""
        if _NONE in (first, second) or first == second:
            return _NONE if first == second else first
        if (first, second) not in self._differences:
            self._spend(1)
            (level, low, high), (other, other_low, other_high) = self.nodes[first], self.nodes[second]
            if other < level:
                found = self.difference(first, other_low)
            elif level < other:
                found = self.node(level, self.difference(low, second), high)
            else:
                found = self.node(level, self.difference(low, other_low), self.difference(high, other_high))
            self._differences[first, second] = found
        return self._differences[first, second]

    def folded(self, root: int, none: Total, empty_set: Total, joined: Callable[[int, Total, Total], Total]) -> Total:
        """Return a value of a family, given how those of its two branches are joined."""

        @cache
        def value(node: int) -> Total:
            level, low, high = self.nodes[node]
            return (none, empty_set)[node] if level == LEAF else joined(level, value(low), value(high))

        return value(root)


class MinimalSets:
    """The smallest sets of units whose working keeps a monotone structure up; or whose failure brings it down.

    >>> x, y, z = map(Works, range(3))
    >>> structure = in_series([x, opposite(in_series([opposite(y), opposite(z)]))])
    >>> MinimalSets(structure, working=False).listed(), MinimalSets(structure, working=True).counts()
    ([(0,), (1, 2)], [0, 0, 2])
    """

    def __init__(self, structure: Structure, working: bool) -> None:
        self._structure, self._working = structure, working
        self._extremes: dict[int, bool] = {}
        self._tables: dict[Table, tuple[Families, int]] = {}

    def counts(self) -> list[int]:
        """Return the number of sets of each size from 0, up to the largest."""
        polynomial = self._total(lambda _: fmpz_poly([0, 1]), fmpz_poly(0), fmpz_poly(1), add, mul)
        return [int(count) for count in polynomial.coeffs()]

    def listed(self) -> list[tuple[int, ...]]:
        """Return the places in each set, the smallest sets first. Count them before, as they may be very many."""
        found: list[tuple[int, ...]] = self._total(
            lambda place: [(place,)], [], [()], add, lambda first, second: [x + y for x in first for y in second]
        )
        return sorted((tuple(sorted(places)) for places in found), key=lambda places: (len(places), places))

    def some_set_with(self, place: int) -> Structure:
        """Return the event that all the units of some set that has this one are failed, or all working."""
        return self._some_set_with(self._structure, place)

    def _extreme(self, module: Structure) -> bool:
        """Return the value of a module when all its units work, or all have failed. Its minimal sets force that."""
        match module:
            case Works():
                return self._working
            case Not(part):
                return not self._extreme(part)
        if id(module) not in self._extremes:
            if isinstance(module, Series):
                value = all(map(self._extreme, module.parts))
            else:
                inputs = dict(enumerate(map(self._extreme, module.parts)))
                value = bool(module.diagram.value(module.diagram.fixed(module.root, inputs)))
            self._extremes[id(module)] = value
        return self._extremes[id(module)]

    def _forced(self, module: Structure) -> Structure:
        return module if self._extreme(module) else opposite(module)

    def _family(self, table: Table) -> tuple[Families, int]:
        """Return the minimal sets of a table's inputs."""
        if table not in self._tables:
            diagram, goal, families = table.diagram, self._extreme(table), Families(Diagram({}).spend)
            minimal: dict[int, int] = {}
            for node in diagram.below(table.root):
                level, low, high = diagram.nodes[node]
                if level == LEAF:
                    minimal[node] = _EMPTY_SET if bool(low) == goal else _NONE
                    continue
                idle, active = (low, high) if self._extreme(table.parts[level]) else (high, low)
                minimal[node] = families.node(level, minimal[idle], families.difference(minimal[active], minimal[idle]))
            self._tables[table] = families, minimal[table.root]
        return self._tables[table]

    def _total(
        self,
        of_unit: Callable[[int], Total],
        zero: Total,
        one: Total,
        plus: Callable[[Total, Total], Total],
        times: Callable[[Total, Total], Total],
    ) -> Total:
        """Return the sum over the sets of the product over their units."""

        def total(module: Structure) -> Total:
            match module:
                case Works(place):
                    return of_unit(place)
                case Not(part):
                    return total(part)
                case Series(parts) if self._extreme(module):
                    return reduce(times, map(total, parts), one)
                case Series(parts):
                    return reduce(plus, map(total, parts), zero)
            (families, root), of_input = self._family(module), cache(lambda level: total(module.parts[level]))
            return families.folded(root, zero, one, lambda level, low, high: plus(low, times(of_input(level), high)))

        return total(self._structure) if self._extreme(self._structure) == self._working else zero

    def _some_set_with(self, module: Structure, place: int) -> Structure:
        if place not in module.places:
            return NEVER
        match module:
            case Works():
                return self._forced(module)
            case Not(part):
                return self._some_set_with(part, place)
        own = next(number for number, part in enumerate(module.parts) if place in part.places)
        if isinstance(module, Table):
            others = [self._completing(module, own)]
        else:
            others = [part for number, part in enumerate(module.parts) if number != own and self._extreme(module)]
        return in_series([self._some_set_with(module.parts[own], place), *others])

    def _completing(self, table: Table, own: int) -> Structure:
        """Return the event that a table's other inputs complete some minimal set that has one input."""
        (families, root), diagram = self._family(table), Diagram({})

        def with_own(level: int, low: tuple[int, int], high: tuple[int, int]) -> tuple[int, int]:
            """Return a family, and what is left of its sets that have the input."""
            left = high[0] if level == own else families.node(level, low[1], high[1])
            return families.node(level, low[0], high[0]), left

        def containing(level: int, low: int, high: int) -> int:
            return diagram.test(level, low, diagram.either(low, high))

        rest = families.folded(root, (_NONE, _NONE), (_EMPTY_SET, _NONE), with_own)[1]
        event = families.folded(rest, diagram.leaf(0), diagram.leaf(1), containing)
        return Table(diagram, event, tuple(map(self._forced, table.parts)))
