"""A quick test of many variants of a claim, in balls around their values at a few exact points.

Passing proves nothing. It only chooses what is worth deciding.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from random import Random

from flint import fmpz

from symrel.algebra.atom import Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.claims.claim import Claim
from symrel.claims.comparison import demands, is_asymptotic
from symrel.claims.diagnosis.effort import Effort
from symrel.claims.diagnosis.probe import SMALL, Probe
from symrel.claims.diagnosis.stock import mentions
from symrel.claims.instances import Instance, instances, is_endless
from symrel.claims.witness import Point, Witness, certain_sign, probes, scope_at
from symrel.errors import SymrelError
from symrel.formula import tree
from symrel.formula.evaluate import links
from symrel.formula.names import Name
from symrel.formula.scope import Scope, Trace
from symrel.measures.evaluator import Evaluator

_PRIMES = [number for number in range(101, 1000) if fmpz(number).is_prime()]
_ATTEMPTS = 12
_LATER_INSTANCES = 12
_FURTHEST_REACH = 30
_MOST_INSTANCES = 500


def precision_for(claim: Claim) -> int:
    """Return the working precision to screen a claim at. It is higher with small parameters, whose powers cancel."""
    return 1536 if claim.small else 256


class Screen:
    """The probes of a refuted claim: its witness, then points without coincidences, made when they are first needed."""

    def __init__(self, evaluator: Evaluator, witness: Witness) -> None:
        self.witness = witness
        self.claim = witness.instance.claim
        assert isinstance(self.claim.statement, tree.Relation)
        self.statement = self.claim.statement
        self.effort = Effort(evaluator.theory.declarations)
        self._links = links(self.statement)
        self._made: list[tuple[Probe, list[bool]]] = []
        self._coming = self._probes(evaluator)

    @property
    def probes(self) -> list[Probe]:
        return [probe for probe, _ in self._each()]

    def allow(self, effort: int) -> None:
        """Begin a search with so much effort. The claim's own values at the probes are not charged to it."""
        self.effort.left = effort if self.probes else 0

    def _each(self) -> Iterator[tuple[Probe, list[bool]]]:
        yield from self._made
        for probe in self._coming:
            self._made.append((probe, [probe.is_enclosed(link) for link in self._links]))
            yield self._made[-1]

    def passes(self, statement: tree.Relation) -> bool:
        """Say whether a variant of the claim may hold."""
        chain, tried = links(statement), False
        for probe, enclosed in self._each():
            tried = True
            if not all(map(probe.allows, chain, enclosed)):
                return False
        return tried

    def passes_at_another_size(self, statement: tree.Relation) -> bool:
        """Say whether a variant may hold when a size that the claim names, and leaves at its default, is changed."""
        return all(probe.allows(link) for probe in self._resized for link in links(statement))

    @cached_property
    def _resized(self) -> list[Probe]:
        instance, found = self.witness.instance, []
        for name, default in instance.scope.declarations.sizes.items():
            if default and name not in instance.scope.given and mentions(self.statement, [name]):
                scope = instance.scope.giving({name: default - 1 if default > 2 else default + 1})
                probe = self.probe_at(replace(instance, scope=scope), 1, self.claim.small)
                found += [probe] if probe and all(map(probe.is_enclosed, self._links)) else []
        return found

    def _probes(self, evaluator: Evaluator) -> Iterator[Probe]:
        instance = self.witness.instance
        if not any(is_asymptotic(link, self.claim) for link in self._links):
            # The witness's own trace must go on saying what the claim rests on, whatever its variants read.
            yield Probe(instance, replace(self.witness.scope, trace=Trace()), self.effort)
            if not self.witness.scope.trace.open and not self.claim.each and not self.witness.scope.trace.laws:
                return
        later = [instance]
        with suppress(SymrelError):
            later += islice(_after(instance, first_instances(evaluator, self.claim)), _LATER_INSTANCES)
        # Indices that are 0 or 1, or equal to one another, hide slips.
        later.sort(key=lambda one: -len({value for value in one.indices.values() if value > 1}))
        chosen = (later * 2)[:2] + [instance] * bool(self.claim.small)
        for seed, one in enumerate(chosen, 1):
            if probe := self.probe_at(one, seed, self.claim.small):
                yield probe

    def add(self, witness: Witness) -> None:
        """Take in the point at which a variant that passed was refuted, so that its like do not pass."""
        if not is_asymptotic(witness.link, self.claim):
            probe = Probe(witness.instance, witness.scope, self.effort)
            self._made.append((probe, self._made[0][1]))

    def probe_at(self, instance: Instance, seed: int, small: tuple[Name, ...] = ()) -> Probe | None:
        """Return a probe inside the domain, at which the claim has a value."""
        with suppress(SymrelError):
            for start in islice(probes(instance), seed, seed + _ATTEMPTS):
                for point in (_uneven(start, seed), start):
                    if probe := self._inside(instance, point, seed, small):
                        return probe
        return None

    def _inside(self, instance: Instance, point: Point, trial: int, small: tuple[Name, ...]) -> Probe | None:
        def shrunk(factor: Exact) -> Scope:
            names = {str(member) for name in small for member in instance.scope.members(name)}
            return scope_at(instance, scaled(point, dict.fromkeys(names, factor)), trial)

        try:
            nearer = Probe(instance, shrunk(SMALL / 2), self.effort) if small else None
            probe = Probe(instance, shrunk(SMALL), self.effort, nearer)
            for link in self._links:
                if not probe.is_enclosed(link):
                    demands(link, probe.scope)
            return probe if all(certain_sign(fact.value) in fact.signs for fact in probe.scope.trace.facts) else None
        except SymrelError:
            return None


def first_instances(evaluator: Evaluator, claim: Claim) -> Iterator[Instance]:
    """Yield the instances of a claim, the smallest first, and of an endless one only so many."""
    reaches = range(_FURTHEST_REACH if is_endless(claim) else 1)
    return islice((one for reach in reaches for one in instances(evaluator, claim, reach)), _MOST_INSTANCES)


def _after(instance: Instance, everyone: Iterator[Instance]) -> Iterator[Instance]:
    for other in everyone:
        if other.indices == instance.indices:
            yield from everyone


def scaled(point: Point, factors: Mapping[str, Exact]) -> Point:
    """Return a point with the variables of some names multiplied."""
    return lambda variable: point(variable) * factors.get(variable.name, 1)


def _uneven(point: Point, seed: int) -> Point:
    """Give each value a prime of its own, so that no product of powers of some equals that of others."""

    def value_of(variable: Variable) -> Exact:
        if variable.domain is Domain.INTEGER:
            return point(variable)
        return point(variable) * (1 - exact(1) / Random(f"{seed} {variable.name}").choice(_PRIMES))

    return value_of
