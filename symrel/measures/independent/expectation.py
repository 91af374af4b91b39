"""Expectations and rates of change of formulas in independent units, at one moment."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from math import comb

from symrel.algebra.atom import Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ONE, ZERO, Exact, atoms_of, exact, total
from symrel.algebra.held import Held, hold, product
from symrel.errors import OutOfReachError
from symrel.limits import current_limits
from symrel.models import terms
from symrel.models.diagram import LEAF, Diagram
from symrel.models.structure import Not, Series, Structure, Works, independent_groups, structure_of, tabulated_together
from symrel.models.terms import Term

# A sum of fractions whose common denominator might have more terms than this keeps its denominators apart.
_LONGEST_DENOMINATOR = 200_000


@dataclass(frozen=True)
class Behaviour:
    """The probability that something holds, and the frequencies at which it stops and starts to.

    In discrete time the last two are the probabilities that it does so with the next step.
    """

    holds: Exact
    stops: Exact = ZERO
    starts: Exact = ZERO


def is_held(value: Exact) -> bool:
    """Say whether the value has brackets that were too long to multiply out."""
    return any(isinstance(atom, Held) for atom in value.atoms)


def sum_of_fractions(values: Iterable[Exact]) -> Exact:
    """Add values, with their denominators in brackets if the common one would be too long."""
    values = list(values)
    bottoms = {bottom for value in values if (bottom := value.denominator).size > 2}
    degree, count = sum(int(bottom.polynomials()[0].total_degree()) for bottom in bottoms), len(atoms_of(bottoms))
    # With atoms of their own, denominators multiply out term by term; with few in all, like terms gather.
    if is_held(product(bottoms)) if len(bottoms) <= count else comb(degree + count - 1, degree) > _LONGEST_DENOMINATOR:
        values = [value.numerator / hold(value.denominator) for value in values]
    return total(values)


class Moment:
    """Independent units at one moment, each with its behaviour."""

    def __init__(self, units: Sequence[Behaviour], discrete: bool) -> None:
        self._units = units
        self._discrete = discrete

    def mean(self, term: Term) -> Exact:
        """Return the expectation of a formula, or the probability of a condition."""
        if term.is_constant:
            return exact(term.value)
        if term.kind == "+":
            return sum_of_fractions(map(self.mean, term.parts("+")))
        if term.kind == "-":
            return -self.mean(term.operands[0])
        if term.kind == "*" and len(groups := independent_groups(term.parts("*"))) > 1:
            return product(self.mean(terms.multiplied(group) if group[1:] else group[0]) for group in groups)
        return self.probability(structure_of(term))

    def probability(self, structure: Structure) -> Exact:
        """Return the probability that a module holds; of a table of other values, their expectation."""
        match structure:
            case Works(place):
                return self._units[place].holds
            case Not(part):
                return 1 - self.probability(part)
            case Series(parts):
                return product(map(self.probability, parts))
        inputs = [Behaviour(self.probability(part)) for part in structure.parts]
        return _Walk(structure.diagram, inputs).mean(structure.root)

    def behaviour(self, structure: Structure) -> Behaviour:
        """Return the behaviour of a module."""
        match structure:
            case Works(place):
                return self._units[place]
            case Not(part):
                inner = self.behaviour(part)
                return Behaviour(1 - inner.holds, inner.starts, inner.stops)
            case Series(parts):
                return self._series([self.behaviour(part) for part in parts])
        walk = _Walk(structure.diagram, [self.behaviour(part) for part in structure.parts], self._discrete)
        root = structure.root
        return Behaviour(walk.mean(root), walk.flow(root, 1, root, 0), walk.flow(root, 0, root, 1))

    def flow(self, source: Term, target: Term) -> Exact:
        """Return the frequency of jumps from one set of states into another."""
        diagram, (first, second), parts = tabulated_together([source, target], modules=False)
        walk = _Walk(diagram, [self.behaviour(part) for part in parts], self._discrete)
        # A unit that neither set speaks of also makes jumps, from a state in both to another.
        hidden = [unit for place, unit in enumerate(self._units) if place not in source.uses | target.uses]
        both = self.mean(terms.conjunction([source, target])) if hidden and not self._discrete else ZERO
        idle = both and both * sum_of_fractions(unit.stops + unit.starts for unit in hidden)
        return walk.flow(first, 1, second, 1) + idle

    def _series(self, parts: Sequence[Behaviour]) -> Behaviour:
        holds = product(part.holds for part in parts)
        if self._discrete:
            lasts = product(part.holds - part.stops for part in parts)
            after = product(part.holds - part.stops + part.starts for part in parts)
            return Behaviour(holds, holds - lasts, after - lasts)
        if not holds:
            broken = next(number for number, part in enumerate(parts) if not part.holds)
            others = product(part.holds for number, part in enumerate(parts) if number != broken)
            return Behaviour(ZERO, ZERO, parts[broken].starts * others)
        # One part changes at a time, while all the others hold.
        ratios = [[change / part.holds for change in (part.stops, part.starts)] for part in parts]
        if is_held(holds):
            ratios = [[ratio.numerator / hold(ratio.denominator) for ratio in pair] for pair in ratios]
        return Behaviour(holds, *(holds * sum_of_fractions(column) for column in zip(*ratios, strict=True)))


class _Walk:
    """Sums over the paths of a diagram.

    Each distinct value of the inputs is stood in for by a symbol until the end, so the work is on small polynomials.
    """

    def __init__(self, diagram: Diagram, inputs: Sequence[Behaviour], discrete: bool = False) -> None:
        self._diagram, self._inputs, self._discrete = diagram, inputs, discrete
        self._symbols: dict[Exact, Exact] = {}
        sides = ([part.holds for part in inputs], [1 - part.holds for part in inputs])
        self._is_long = any(is_held(product(side)) for side in sides)
        self._holds, self._fails = ([self._symbol(value) for value in side] for side in sides)

    def _symbol(self, value: Exact) -> Exact:
        if value.rational is not None:
            return value
        if value not in self._symbols:
            self._symbols[value] = exact(Variable(f"x{len(self._symbols)}", Domain.REAL, tag="stand-in"))
        return self._symbols[value]

    def _restored(self, value: Exact) -> Exact:
        used = set(value.atoms)
        pairs = [(symbol.atoms[0], real) for real, symbol in self._symbols.items() if symbol.atoms[0] in used]
        return value.replaced({atom: hold(real) if self._is_long else real for atom, real in pairs})

    def _mixed(self, level: int, low: Exact, high: Exact) -> Exact:
        return low if low == high else _bounded(self._fails[level] * low + self._holds[level] * high)

    def mean(self, root: int) -> Exact:
        """Return the expectation of a function."""
        means: dict[int, Exact] = {}
        for node in self._diagram.below(root):
            level, low, high = self._diagram.nodes[node]
            means[node] = exact(low) if level == LEAF else self._mixed(level, means[low], means[high])
        return self._restored(means[root])

    def flow(self, source: int, before: int, target: int, after: int) -> Exact:
        """Return the frequency of jumps before which one condition has some value, and after which another has."""
        diagram, symbol = self._diagram, self._symbol
        misses = diagram.leaf(1 - before), diagram.leaf(1 - after)

        @cache
        def together(first: int, second: int) -> Exact:
            """The probability of both values: at one moment, or in discrete time a step apart."""
            level = min(diagram.level(first), diagram.level(second))
            if first == misses[0] or second == misses[1] or level == LEAF:
                return ZERO if first == misses[0] or second == misses[1] else ONE
            (a, b), (c, d) = diagram.branches(first, level), diagram.branches(second, level)
            if not self._discrete:
                return self._mixed(level, together(a, c), together(b, d))
            part = self._inputs[level]
            chances = (1 - part.holds - part.starts, part.starts, part.stops, part.holds - part.stops)
            pairs = ((a, c), (a, d), (b, c), (b, d))
            return _bounded(total(symbol(p) * together(*pair) for p, pair in zip(chances, pairs, strict=True) if p))

        @cache
        def jumping(first: int, second: int, level: int) -> Exact:
            """The frequency due to the inputs from this level on, of which one changes at a time."""
            if first == misses[0] or second == misses[1] or level == len(self._inputs):
                return ZERO
            (a, b), (c, d) = diagram.branches(first, level), diagram.branches(second, level)
            part = self._inputs[level]
            later = self._mixed(level, jumping(a, c, level + 1), jumping(b, d, level + 1))
            return later + symbol(part.stops) * together(b, c) + symbol(part.starts) * together(a, d)

        return self._restored(together(source, target) if self._discrete else jumping(source, target, 0))


def _bounded(value: Exact) -> Exact:
    if value.size > current_limits().terms:
        raise OutOfReachError("the formula for these unlike units has too many terms")
    return value
