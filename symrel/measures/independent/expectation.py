"""Expectations and rates of change of formulas in independent units, at one moment."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import comb

from symrel.algebra.exact import ZERO, Exact, atoms_of, exact, total
from symrel.algebra.held import hold, product
from symrel.measures.independent.walk import Behaviour, flow_of, is_held, mean_of
from symrel.models import terms
from symrel.models.structure import Not, Series, Structure, Works, independent_groups, structure_of, tabulated_together
from symrel.models.terms import Term

# A sum of fractions whose common denominator might have more terms than this keeps its denominators apart.
_LONGEST_DENOMINATOR = 200_000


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
        return mean_of(structure.diagram, structure.root, [self.probability(part) for part in structure.parts])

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
        diagram, root, inputs = structure.diagram, structure.root, [self.behaviour(part) for part in structure.parts]
        stops = flow_of(diagram, (root, 1), (root, 0), inputs, self._discrete)
        # Where every part stops as often as it starts, as in the long run, so does the whole.
        balanced = all(part.stops == part.starts for part in inputs)
        starts = stops if balanced else flow_of(diagram, (root, 0), (root, 1), inputs, self._discrete)
        return Behaviour(mean_of(diagram, root, [part.holds for part in inputs]), stops, starts)

    def flow(self, source: Term, target: Term) -> Exact:
        """Return the frequency of jumps from one set of states into another."""
        diagram, (first, second), parts = tabulated_together([source, target], modules=False)
        jumps = flow_of(diagram, (first, 1), (second, 1), [self.behaviour(part) for part in parts], self._discrete)
        # A unit that neither set speaks of also makes jumps, from a state in both to another.
        hidden = [unit for place, unit in enumerate(self._units) if place not in source.uses | target.uses]
        both = self.mean(terms.conjunction([source, target])) if hidden and not self._discrete else ZERO
        idle = both and both * sum_of_fractions(unit.stops + unit.starts for unit in hidden)
        return jumps + idle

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
