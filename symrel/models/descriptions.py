"""A model as its file writes it, before sizes and parameters have values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symrel.errors import Place
from symrel.formula.names import Name
from symrel.formula.tree import Assignment, Node, Range
from symrel.formula.vocabulary import Signature


@dataclass(frozen=True)
class Rate:
    """An exponential rate, or in discrete time a probability. `restart` starts a running duration afresh."""

    formula: Node
    restart: bool = False
    # What the reader took for granted in the formula.
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Rest:
    """The probability that a state's other transitions leave."""


@dataclass(frozen=True)
class After:
    """The end of a general duration; `branch` is its probability, if that is not 1.

    A duration that is written as a `law`, or as a member of a family, has that text for its name.
    """

    distribution: Name
    branch: Node | None = None
    law: Node | None = None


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
class Schedule:
    """The times offset, offset + period, and so on. With no offset, the first is one period."""

    period: Node
    offset: Node | None = None


@dataclass(frozen=True)
class Ends:
    """The nodes that a link joins."""

    tail: Node
    head: Node
    one_way: bool


@dataclass(frozen=True, kw_only=True)
class Unit:
    """An independent unit, or an array of them whose formulas may use `indices`, one for each of its ranges.

    It has one of `fail`, `life` and `works`, and at most one of `repair`, `repair_time` and `test`.
    """

    signature: Signature
    indices: tuple[Name, ...] = ()
    fail: Node | None = None
    life: Node | None = None
    works: Node | None = None
    repair: Node | None = None
    repair_time: Node | None = None
    test: Schedule | None = None
    joins: Ends | None = None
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
    """Independent units. Those that are `given` always work, or are always failed."""

    units: tuple[Unit, ...]
    given: Mapping[Name, bool] = field(default_factory=dict)
    # Whether nothing need happen once the system is down, as no question looks past its first failure.
    stops_when_down: bool = False

    def rate_formulas(self) -> list[Node]:
        return [rate for unit in self.units for rate in (unit.fail, unit.repair) if rate is not None]
