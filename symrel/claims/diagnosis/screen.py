"""A quick test of many variants of a claim, in balls around their values at a few exact points.

Passing proves nothing. It only chooses what is worth deciding.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from math import prod
from random import Random

from flint import arb, fmpz

from symrel.algebra.atom import NULL, Variable
from symrel.algebra.balls import enclose
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.claims.asymptotic import uses_a_model
from symrel.claims.claim import Claim
from symrel.claims.comparison import demands, is_asymptotic, last_digit
from symrel.claims.diagnosis.effort import EXACT_NODE, Effort
from symrel.claims.diagnosis.sites import size
from symrel.claims.instances import Instance, instances, is_endless
from symrel.claims.witness import Point, Witness, certain_sign, probes, scope_at
from symrel.errors import LimitError, SymrelError
from symrel.formula import tree
from symrel.formula.evaluate import SIGNS, links
from symrel.formula.names import Name
from symrel.formula.scope import Scope, Trace
from symrel.measures.evaluator import Evaluator

_SMALL = exact(1) / 2**100
_PRIMES = [number for number in range(101, 1000) if fmpz(number).is_prime()]
_ATTEMPTS = 12
_LATER_INSTANCES = 12
_FURTHEST_REACH = 30
_MOST_INSTANCES = 500
_LONGEST_SUM = 2000
_OVERRUN = 40_000
_ZERO, _ONE = arb(0), arb(1)
_FUNCTIONS = {"exp": arb.exp, "ln": arb.log, "sqrt": arb.sqrt}

Indices = tuple[tuple[Name, int], ...]
# Values by the id of a node. The node is kept, so that its id is not used again.
Known = dict[int, tuple[tree.Node, arb]]


def precision_for(claim: Claim) -> int:
    """Return the working precision to screen a claim at. It is higher with small parameters, whose powers cancel."""
    return 1536 if claim.small else 256


@dataclass(eq=False)
class Probe:
    """The values of formulas at one point. A part that two formulas share is worked out once.

    Where there are small parameters, they are tiny here, and half as large at the probe `nearer`.
    `assumed` has values that take the place of the true ones, by the `identity` of a symbol.
    """

    instance: Instance
    scope: Scope
    effort: Effort
    nearer: Probe | None = None
    assumed: Mapping[object, arb] = field(default_factory=dict)
    leaves: dict[object, arb] = field(default_factory=dict)
    _overruns: list[Name] = field(default_factory=list)
    _known: dict[Indices, Known] = field(default_factory=dict)

    def assuming(self, values: Mapping[object, arb]) -> Probe:
        """Return the probe with other values for some symbols."""
        return Probe(self.instance, self.scope, self.effort, self.nearer, values, self.leaves)

    def identity(self, leaf: tree.Node, indices: Indices = ()) -> object:
        """Return what is the same for two ways to write one quantity, such as P_2 and P_j at j = 2."""
        return getattr(leaf, "stem", type(leaf)), self._leaf(leaf, indices).str(25, radius=False)

    def value(self, node: tree.Node, indices: Indices = ()) -> arb:
        """Return a ball around the value of a formula; NaN if it has none, or is a matrix."""
        return self._value(node, indices, self._known.setdefault(indices, {}))

    def _value(self, node: tree.Node, indices: Indices, known: Known) -> arb:
        entry = known.get(id(node))
        if entry is None:
            self.effort.left -= 1
            entry = known[id(node)] = node, self._computed(node, indices, known)
        return entry[1]

    def _computed(self, node: tree.Node, indices: Indices, known: Known) -> arb:
        value = self._value
        match node:
            case tree.Product(factors):
                return prod([value(factor, indices, known) for factor in factors], start=_ONE)
            case tree.Sum(terms):
                self.effort.left -= len(terms) // 8
                return sum([value(term, indices, known) for term in terms], _ZERO)
            case tree.Number(number) if number.denominator == 1:
                return arb(number.numerator)
            case tree.Negative(operand):
                return -value(operand, indices, known)
            case tree.Quotient(top, bottom):
                return value(top, indices, known) / value(bottom, indices, known)
            case tree.Power(base, exponent):
                parts = value(base, indices, known), value(exponent, indices, known)
                return parts[0] ** parts[1] if parts[0].is_finite() and parts[1].is_finite() else arb.nan()
            case tree.Call(function, (argument,)) if function in _FUNCTIONS:
                return _FUNCTIONS[function](value(argument, indices, known))
            case tree.Repeated("sum" | "product"):
                first, last = (value(end, indices, known).unique_fmpz() for end in (node.low, node.high))
                if first is not None and last is not None:
                    return self._repeated(node, range(int(first), int(last) + 1), indices)
        ball = self._leaf(node, indices)
        return self.assumed.get(self.identity(node, indices), ball) if self.assumed else ball

    def _repeated(self, node: tree.Repeated, counts: range, indices: Indices) -> arb:
        if counts.stop - counts.start > _LONGEST_SUM:
            return arb.nan()
        total = _ZERO if node.operation == "sum" else _ONE
        for count in counts:
            self.effort.left -= 1
            inside = (*indices, (node.index, count))
            holds = _ONE if node.condition is None else self.value(node.condition, inside)
            if not holds.is_zero():
                part = holds * self.value(node.body, inside)
                total = total + part if node.operation == "sum" else total * part
            if not total.is_finite():
                break
        return total

    def _leaf(self, node: tree.Node, indices: Indices) -> arb:
        key: object = node, indices
        if isinstance(node, tree.Symbol) and (name := self._name(node, indices)):
            if not node.arguments and (count := dict(indices).get(name)) is not None:
                return arb(count)
            key = (name, node.primes, node.arguments, indices) if node.arguments else name
        elif isinstance(node, tree.Relation) and node.operators in (("=",), ("!=",)):
            gap = self.value(node.sides[0], indices) - self.value(node.sides[1], indices)
            if gap.is_finite() and (gap.is_zero() or not gap.contains(0)):
                return _ONE if gap.is_zero() == (node.operators == ("=",)) else _ZERO
        self.effort.left -= 2
        if (ball := self.leaves.get(key)) is None:
            ball = self.leaves[key] = self._worked_out(node, indices, key if isinstance(key, Name) else None)
        return ball

    def _worked_out(self, node: tree.Node, indices: Indices, name: Name | None) -> arb:
        if name and any(_is_beyond(name, overrun) for overrun in self._overruns):
            return arb.nan()
        self.effort.left -= self.effort.price(node)
        try:
            return enclose((self.scope.binding(dict(indices)) if indices else self.scope).scalar(node))
        except LimitError:
            # Recursive notation, past its last index, runs all the way to a limit. So it would further on.
            self.effort.left -= _OVERRUN
            self._overruns += [name] if name else []
        except SymrelError:
            pass
        return arb.nan()

    def _name(self, symbol: tree.Symbol, indices: Indices) -> Name | None:
        """Return the name that a symbol stands for, so that P[j + 1] at j = 2 and P[3] are worked out once."""
        subscripts: list[int | str] = []
        for part in symbol.subscripts:
            if isinstance(part, str):
                subscripts.append(part)
            elif (ball := self.value(part, indices)).is_integer():
                subscripts.append(int(ball.unique_fmpz() or 0))
            else:
                return None
        return Name(symbol.stem, tuple(subscripts))

    def tolerance(self, link: tree.Relation) -> arb:
        """Return how far apart the sides of an equation or approximation may be."""
        if is_asymptotic(link, self.instance.claim) and self.nearer is not None:
            left, right = link.sides
            swapped = [uses_a_model(side, self.scope.declarations) for side in link.sides] == [False, True]
            true = right if swapped else left
            return abs(self.value(true) - self.nearer.value(true)) * enclose(_SMALL) * 2**20
        units = [enclose(unit) for side in link.sides if (unit := last_digit(side))]
        return max(units, default=arb(0))

    def is_plain(self, link: tree.Relation) -> bool:
        """Say whether both sides are single finite values."""
        return all(self.value(side).is_finite() for side in link.sides)

    def allows(self, link: tree.Relation, plain: bool = True) -> bool:
        """Say whether a link may hold here. One that is not `plain` is evaluated afresh, as it has matrices or inf."""
        if not plain:
            self.effort.left -= EXACT_NODE * size(link)
            try:
                facts = [demand.fact for demand in demands(link, self.scope)]
                return all(_may_have(enclose(fact.value), fact.signs) for fact in facts)
            except SymrelError:
                return False
        gap, signs = self.value(link.sides[0]) - self.value(link.sides[1]), SIGNS.get(link.operators[0], NULL)
        if signs != NULL or not gap.is_finite():
            return _may_have(gap, signs)
        return not abs(gap) > self.tolerance(link)


def _is_beyond(name: Name, other: Name) -> bool:
    """Say whether a name is of the same family as another, with no index nearer to 0 or on its other side."""
    if name.stem != other.stem or len(name.subscripts) != len(other.subscripts):
        return False
    pairs = zip(name.subscripts, other.subscripts, strict=True)
    return all(a == b or (isinstance(a, int) and isinstance(b, int) and (a > b > 0 or a < b < 0)) for a, b in pairs)


def _may_have(ball: arb, signs: frozenset[int]) -> bool:
    return ball.is_finite() and (1 if ball > 0 else -1 if ball < 0 else 0) in signs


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
            self._made.append((probe, [probe.is_plain(link) for link in self._links]))
            yield self._made[-1]

    def passes(self, statement: tree.Relation) -> bool:
        """Say whether a variant of the claim may hold."""
        chain, tried = links(statement), False
        for probe, plain in self._each():
            tried = True
            if not all(map(probe.allows, chain, plain)):
                return False
        return tried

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
            names = set(map(str, small))
            return scope_at(instance, scaled(point, dict.fromkeys(names, factor)), trial)

        try:
            nearer = Probe(instance, shrunk(_SMALL / 2), self.effort) if small else None
            probe = Probe(instance, shrunk(_SMALL), self.effort, nearer)
            for link in self._links:
                if not probe.is_plain(link):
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
