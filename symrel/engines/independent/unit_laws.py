"""How independent units move in time, and sums and integrals of what depends on them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache, cached_property, reduce
from math import comb, factorial, prod
from typing import Generic, TypeVar

from flint import fmpq

from symrel.algebra.core.atom import Atom, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, monomial, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.elementary.functions import exp, power
from symrel.algebra.elementary.substitution import unfold
from symrel.algebra.elementary.zero import is_zero
from symrel.engines.independent.expectation import Snapshot, sum_of_fractions
from symrel.engines.independent.walk import Expectation, is_factored
from symrel.limits import current_limits
from symrel.models.diagram import DiagramTooLargeError
from symrel.models.units import UnitProcess, UnitRates

# Rates that are whole multiples of one, summing to no more than so many times it, share its exponential.
_MOST_MULTIPLES = 5000


Process = TypeVar("Process", bound=UnitProcess, covariant=True)
Quantity = Callable[[Snapshot], Exact]


class UnitLaws(ABC, Generic[Process]):
    """How some independent units move, and what follows for a quantity that depends on them."""

    def __init__(self, units: Sequence[Process], discrete: bool) -> None:
        self.units, self.discrete = units, discrete

    @abstractmethod
    def at(self, time: Exact) -> Snapshot:
        """Return all the units at a time."""

    @abstractmethod
    def long_run(self, quantity: Quantity) -> Exact | None:
        """Return the time average of a quantity; None if units keep in step, so that averages do not multiply."""

    @abstractmethod
    def accumulated(self, quantity: Quantity, time: Exact) -> Exact:
        """Return the integral of a quantity up to a time; in discrete time, its sum over the steps before it."""

    @abstractmethod
    def lifetime_moments(self, reliability: Quantity, order: int) -> Sequence[Exact | Infinity]:
        """Return the moments from 0 up to some order of the lifetime that has this reliability."""


class RatedUnits(UnitLaws[UnitRates]):
    """Units that move at rates. A time of None is the long run."""

    @abstractmethod
    def works(self, unit: UnitRates, time: Exact | None) -> Exact:
        """Return the probability that a unit works."""

    def rates(self, unit: UnitRates, time: Exact | None) -> UnitRates:
        """Return the rates that a unit has at a time."""
        return unit

    def at(self, time: Exact | None) -> Snapshot:
        return self._moment(lambda unit: self.works(unit, time), lambda unit: self.rates(unit, time))

    def long_run(self, quantity: Quantity) -> Exact | None:
        return None if self._settled is None else quantity(self._settled)

    @cached_property
    def _settled(self) -> Snapshot | None:
        alternating = sum(is_zero(unit.fail + unit.repair - 2) for unit in self.units) if self.discrete else 0
        return self.at(None) if alternating < 2 else None

    def _moment(self, works: Callable[[UnitRates], Exact], rates: Callable[[UnitRates], UnitRates]) -> Snapshot:
        chances = {unit: works(unit) for unit in dict.fromkeys(self.units)}

        @cache
        def changes(unit: UnitRates) -> tuple[Exact, Exact]:
            now = rates(unit)
            return chances[unit] * now.fail, (1 - chances[unit]) * now.repair

        return Snapshot([chances[unit] for unit in self.units], lambda place: changes(self.units[place]), self.discrete)


class ExponentialUnits(RatedUnits):
    """Units with constant rates.

    A unit forgets its start at the pace fail + repair. What it still remembers is exp(-pace t), or (1 - pace)^t in
    discrete time, and any expectation is a polynomial in these memories.
    """

    def works(self, unit: UnitRates, time: Exact | None) -> Exact:
        return _works(unit, lambda pace: ZERO if time is None else self._memory(pace, time))

    def _memory(self, pace: Exact, time: Exact) -> Exact:
        return power(1 - pace, time) if self.discrete else exp(-pace * time)

    def accumulated(self, quantity: Quantity, time: Exact) -> Exact:
        modes, paces = self._modes(quantity)
        lasting = total(weight for pace, weight, _ in modes if is_zero(pace))
        fading = sum_of_fractions(weight * memory / pace for pace, weight, memory in modes if not is_zero(pace))
        at_start = fading.replaced(dict.fromkeys(paces, ONE))
        return lasting * time + at_start - fading.replaced({u: self._memory(pace, time) for u, pace in paces.items()})

    def lifetime_moments(self, reliability: Quantity, order: int) -> Sequence[Exact | Infinity]:
        weights: dict[Exact, Exact] = {}
        for pace, weight, _ in self._modes(reliability)[0]:
            weights[pace] = weights.get(pace, ZERO) + weight
        if any(is_zero(pace) and not is_zero(weight) for pace, weight in weights.items()):
            return [ONE, *[INFINITY] * order]
        parts = [[w * one for one in self._moments(pace, order)] for pace, w in weights.items() if not is_zero(w)]
        return [ONE, *(sum_of_fractions(part[k] for part in parts) for k in range(1, order + 1))]

    def _moments(self, pace: Exact, order: int) -> list[Exact]:
        """Return the moments of an exponential time, or of a geometric number of steps, at least 1."""
        if not self.discrete:
            return [factorial(k) / pace**k for k in range(order + 1)]
        moments = [ONE]
        for k in range(1, order + 1):
            # T is 1, or with probability 1 - pace it is 1 plus a copy of itself.
            moments.append(1 + (1 - pace) / pace * total(comb(k, j) * moments[j] for j in range(k)))
        return moments

    def _modes(self, quantity: Quantity) -> tuple[list[tuple[Exact, Exact, Exact]], dict[Atom, Exact]]:
        """Write a quantity as a sum of weights times products of memories, and give the pace at which each fades.

        The memories are symbols, and are returned with their own paces.
        """
        memories, paces = self._memories()
        value = quantity(self._moment(lambda unit: _works(unit, memories.__getitem__), lambda unit: unit))
        if is_factored(value) or any(isinstance(atom, Expectation) for atom in value.atoms):
            moving = [memories[unit.fail + unit.repair] for unit in self.units if unit.fail]
            degrees = prod(moving, start=ONE)
            if prod(int(degree) + 1 for degree in degrees.polynomials()[0].degrees()) > current_limits().terms // 10:
                raise DiagramTooLargeError
            value = unfold(value)
        modes = []
        for exponents, weight in value.collected(list(paces)).items():
            powers = {atom: k for atom, k in zip(paces, exponents, strict=True) if k}
            if self.discrete:
                pace = 1 - prod(((1 - paces[atom]) ** k for atom, k in powers.items()), start=ONE)
            else:
                pace = total(k * paces[atom] for atom, k in powers.items())
            modes.append((pace, weight, monomial(powers)))
        return modes, paces

    def _memories(self) -> tuple[dict[Exact, Exact], dict[Atom, Exact]]:
        """Return the memory for each pace, in symbols, and the pace of each symbol."""
        every = [unit.fail + unit.repair for unit in self.units if unit.fail]
        distinct = list(dict.fromkeys(every))
        symbols = [Variable(f"u{number}", tag="memory") for number in range(len(distinct))]
        ratios = [ratio for pace in distinct if (ratio := (pace / distinct[0]).rational) is not None]
        if not self.discrete and 1 < len(ratios) == len(distinct):
            step = distinct[0] * reduce(fmpq.gcd, ratios)
            multiples = {pace: int((pace / step).integer or 0) for pace in distinct}
            if sum(multiples[pace] for pace in every) <= _MOST_MULTIPLES:
                return {pace: exact(symbols[0]) ** k for pace, k in multiples.items()}, {symbols[0]: step}
        return dict(zip(distinct, map(exact, symbols), strict=True)), dict(zip(symbols, distinct, strict=True))


def _works(unit: UnitRates, memory: Callable[[Exact], Exact]) -> Exact:
    pace = unit.fail + unit.repair
    return (unit.repair + unit.fail * memory(pace)) / pace if unit.fail else unit.start
