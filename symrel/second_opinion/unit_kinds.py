"""How one unit of any kind moves, read afresh from its keys."""

from dataclasses import dataclass

from flint import fmpq

from symrel.formula import tree
from symrel.models.descriptions import Unit
from symrel.second_opinion.durations import law_from
from symrel.second_opinion.effort import NoValueError, UnsureError, took_branches
from symrel.second_opinion.environment import Environment
from symrel.second_opinion.functions import exp, power
from symrel.second_opinion.laws import Law, named_law
from symrel.second_opinion.numbers import ONE, ZERO, Number, is_zero, sign


@dataclass(frozen=True)
class Constant:
    """A unit that works with one probability for ever."""

    chance: Number
    is_restored = False

    def works(self, time: Number | None) -> Number:
        return self.chance

    def changes(self, time: Number | None) -> tuple[Number, Number]:
        return ZERO, ZERO


@dataclass(frozen=True)
class Rated:
    """A unit with rates, or in discrete time with probabilities. A time of None is the long run."""

    fail: Number
    repair: Number
    discrete: bool = False

    @property
    def is_restored(self) -> bool:
        return not is_zero(self.repair)

    def works(self, time: Number | None) -> Number:
        total = self.fail + self.repair
        left = ZERO if time is None else power(1 - total, time) if self.discrete else exp(-total * time)
        return ONE if is_zero(self.fail) else (self.repair + self.fail * left) / total

    def changes(self, time: Number | None) -> tuple[Number, Number]:
        """Return how often it fails, and how often it is repaired."""
        chance = self.works(time)
        return chance * self.fail, (1 - chance) * self.repair


@dataclass(frozen=True)
class Inspected:
    """A unit that is renewed at first, first + period, and so on."""

    fail: Number
    period: fmpq
    first: fmpq
    is_restored = True

    def works(self, time: Number | None) -> Number:
        if type(time) is not fmpq:
            raise UnsureError("a time is not rational")
        count = max(-1, int(((time - self.first) / self.period).floor()))
        took_branches(count)
        return exp(-self.fail * (time if count < 0 else time - self.first - count * self.period))

    def changes(self, time: Number | None) -> tuple[Number, Number]:
        return self.works(time) * self.fail, ZERO


@dataclass(frozen=True)
class Alternating:
    """A unit with a life of any law, and a repair of this mean, if any."""

    life: Law
    repair: Number | None

    @property
    def is_restored(self) -> bool:
        return self.repair is not None

    def works(self, time: Number | None) -> Number:
        if time is None:
            return self.life.mean * self.changes(None)[0]
        if self.repair is not None:
            raise UnsureError("it does not know a general repair in time")
        return self.life.survival(time)

    def changes(self, time: Number | None) -> tuple[Number, Number]:
        if time is not None:
            return self.life.density(time), ZERO
        cycles = ZERO if self.repair is None else 1 / (self.life.mean + self.repair)
        return cycles, cycles


Kind = Constant | Rated | Inspected | Alternating


def kind_of(unit: Unit, discrete: bool, environment: Environment) -> Kind:
    """Return a unit at the environment's values, in which its indices are bound."""

    def number(node: tree.Node | None, is_chance: bool = discrete) -> Number:
        value = ZERO if node is None else environment.number(node)
        if sign(value) < 0 or (is_chance and sign(1 - value) < 0):
            raise NoValueError
        return value

    if unit.works:
        return Constant(number(unit.works, is_chance=True))
    fail, repair = number(unit.fail), number(unit.repair)
    if unit.test:
        period, first = number(unit.test.period), number(unit.test.offset or unit.test.period)
        if type(period) is not fmpq or type(first) is not fmpq or not period:
            raise UnsureError("the times of tests are not rational")
        return Inspected(fail, period, first)
    if not unit.life and (not unit.repair_time or is_zero(fail)):
        return Rated(fail, repair, discrete)
    life = law_from(unit.life, environment) if unit.life else named_law("exponential", [fail])
    if unit.repair_time:
        return Alternating(life, law_from(unit.repair_time, environment).mean)
    return Alternating(life, None if is_zero(repair) else 1 / repair)


def unrepaired(kind: Kind) -> Kind:
    """Return the unit that stays failed."""
    if isinstance(kind, Rated | Inspected):
        return Rated(kind.fail, ZERO, isinstance(kind, Rated) and kind.discrete)
    return Alternating(kind.life, None) if isinstance(kind, Alternating) else kind
