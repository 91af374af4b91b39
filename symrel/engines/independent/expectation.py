"""Expectations and rates of change of formulas in independent units, at one moment."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from math import comb

from symrel.algebra.core.exact import ONE, ZERO, Exact, atoms_of, exact, total
from symrel.algebra.core.factored import kept_factored, product
from symrel.engines.independent.walk import Behaviour, flow_of, is_factored, mean_of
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
    if (
        is_factored(product(bottoms))
        if len(bottoms) <= count
        else comb(degree + count - 1, degree) > _LONGEST_DENOMINATOR
    ):
        values = [value.numerator / kept_factored(value.denominator) for value in values]
    return total(values)


class Snapshot:
    """Independent units at one moment: the probability that each works, and how often it then stops and starts to.

    The second is asked for by place, and only where it is needed, as a life may have no density.
    """

    def __init__(
        self,
        chances: Sequence[Exact],
        changes: Callable[[int], tuple[Exact, Exact]] = lambda _: (ZERO, ZERO),
        discrete: bool = False,
    ) -> None:
        self.chances = chances
        self._unit = cache(lambda place: Behaviour(chances[place], *changes(place)))
        self._discrete = discrete
        # By identity, as hashing a structure walks it. The structure is kept so that its identity stays its own.
        self._probabilities: dict[int, tuple[Structure, Exact]] = {}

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
        if id(structure) not in self._probabilities:
            self._probabilities[id(structure)] = structure, self._probability(structure)
        return self._probabilities[id(structure)][1]

    def _probability(self, structure: Structure) -> Exact:
        match structure:
            case Works(place):
                return self.chances[place]
            case Not(part):
                return 1 - self.probability(part)
            case Series(parts):
                return product(map(self.probability, parts))
        return mean_of(structure.diagram, structure.root, [self.probability(part) for part in structure.parts])

    def birnbaum(self, structure: Structure, place: int) -> Exact:
        """Return the derivative of a module's probability by that of a unit, by the chain rule."""
        factors = []
        while place in structure.places and not isinstance(structure, Works):
            if isinstance(structure, Not):
                factors.append(-ONE)
                structure = structure.part
                continue
            own = next(number for number, part in enumerate(structure.parts) if place in part.places)
            chances = [ONE if number == own else self.probability(part) for number, part in enumerate(structure.parts)]
            if isinstance(structure, Series):
                factors += chances
            else:
                without = mean_of(structure.diagram, structure.root, [*chances[:own], ZERO, *chances[own + 1 :]])
                factors.append(mean_of(structure.diagram, structure.root, chances) - without)
            structure = structure.parts[own]
        return product(factors) if place in structure.places else ZERO

    def behaviour(self, structure: Structure) -> Behaviour:
        """Return the behaviour of a module."""
        match structure:
            case Works(place):
                return self._unit(place)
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
        hidden = sorted(set(range(len(self.chances))) - source.uses - target.uses)
        both = self.mean(terms.conjunction([source, target])) if hidden and not self._discrete else ZERO
        idle = both and both * sum_of_fractions(unit.stops + unit.starts for unit in map(self._unit, hidden))
        return jumps + idle

    def renewal_flow(self, source: Term, target: Term, renewed: Collection[int]) -> Exact:
        """Return the probability that to renew some units at once is a jump from one set of states into another."""

        def change(place: int) -> tuple[Exact, Exact]:
            return ZERO, 1 - self.chances[place] if place in renewed else ZERO

        # If they all work already, there is no jump.
        idle = Snapshot([ONE if k in renewed else one for k, one in enumerate(self.chances)])
        stays = product(self.chances[place] for place in renewed) * idle.mean(terms.conjunction([source, target]))
        return Snapshot(self.chances, change, discrete=True).flow(source, target) - stays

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
        if is_factored(holds):
            ratios = [[ratio.numerator / kept_factored(ratio.denominator) for ratio in pair] for pair in ratios]
        return Behaviour(holds, *(holds * sum_of_fractions(column) for column in zip(*ratios, strict=True)))
