"""A model as its file writes it, before sizes and parameters have values."""

from dataclasses import dataclass

from symrel.errors import Place
from symrel.formula.names import Name
from symrel.formula.tree import Assignment, Node, Range
from symrel.formula.vocabulary import Signature


@dataclass(frozen=True)
class Rate:
    """An exponential rate, or in discrete time a probability. `restart` starts a running duration afresh."""

    formula: Node
    restart: bool = False


@dataclass(frozen=True)
class Rest:
    """The probability that a state's other transitions leave."""


@dataclass(frozen=True)
class After:
    """The end of a general duration; `branch` is its probability, if that is not 1."""

    distribution: Name
    branch: Node | None = None


Trigger = Rate | Rest | After


@dataclass(frozen=True)
class Transition:
    """One listed transition."""

    source: str
    target: str
    trigger: Trigger
    place: Place | None = None


@dataclass(frozen=True)
class StateVariable:
    """A whole-number variable, or an array of them."""

    signature: Signature
    low: Node
    high: Node
    place: Place | None = None


@dataclass(frozen=True)
class Rule:
    """A transition from every state where `when` holds. An assignment to a bare array sets all of it."""

    each: tuple[Range, ...]
    when: Node | None
    assignments: tuple[Assignment, ...]
    trigger: Trigger
    place: Place | None = None


@dataclass(frozen=True)
class Unit:
    """An independent unit, or an array of them whose rates may use `index`."""

    signature: Signature
    index: Name | None
    fail: Node
    repair: Node | None
    place: Place | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Description:
    """What every form has. With no `up`, all states work."""

    name: str
    discrete: bool = False
    up: Node | None = None
    place: Place | None = None
    up_place: Place | None = None
    initial_place: Place | None = None

    def rate_formulas(self) -> list[Node]:
        """Return the formulas that its rates, or in discrete time its probabilities, are written in."""
        return []


@dataclass(frozen=True, eq=False, kw_only=True)
class Listed(Description):
    """Named states, and the probability of starting in each."""

    transitions: tuple[Transition, ...]
    initial: tuple[tuple[str, Node], ...]

    def rate_formulas(self) -> list[Node]:
        return [one.trigger.formula for one in self.transitions if isinstance(one.trigger, Rate)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules(Description):
    """Rules over variables, and the probability of starting from each set of assignments."""

    variables: tuple[StateVariable, ...]
    rules: tuple[Rule, ...]
    initial: tuple[tuple[tuple[Assignment, ...], Node], ...]

    def rate_formulas(self) -> list[Node]:
        return [one.trigger.formula for one in self.rules if isinstance(one.trigger, Rate)]


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockDiagram(Description):
    """Independent units."""

    units: tuple[Unit, ...]

    def rate_formulas(self) -> list[Node]:
        return [rate for unit in self.units for rate in (unit.fail, unit.repair) if rate is not None]
