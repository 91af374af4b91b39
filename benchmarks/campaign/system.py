"""A random model as the oracle knows it, and the Markov chain that it makes at a point."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any

from benchmarks.campaign.chain import Chain, Node, Vector, explored
from benchmarks.campaign.course import course
from benchmarks.campaign.terms import Number, Point, Term

State = tuple[int, ...]
# The name of a law, and then its arguments.
Law = tuple[Any, ...]
PHASE_TYPE = ("exponential", "erlang", "hyperexponential")


@dataclass(frozen=True)
class Rule:
    """A transition. With `after`, it comes at the end of that duration, and its weight is the chance of the branch."""

    when: Term
    sets: Mapping[str, Term]
    weight: Term
    after: str | None = None
    restart: bool = False


@dataclass(frozen=True)
class System:
    """A model: `text` is its table in a file, and the rest says what that means. Listed states have `names`."""

    kind: str
    text: str
    variables: tuple[str, ...]
    rules: list[Rule]
    initial: Mapping[State, Term]
    up: Term
    discrete: bool = False
    names: Mapping[State, str] = field(default_factory=dict)
    prism: str = ""

    @property
    def durations(self) -> list[str]:
        """The names of the general durations."""
        return sorted({rule.after for rule in self.rules if rule.after})

    def values(self, state: State, point: Point) -> Point:
        """Return a point with the variables of a state in it."""
        return {**point, **dict(zip(self.variables, state, strict=True))}

    def moves(self, state: State, point: Point) -> Iterator[tuple[Rule, State, Number]]:
        """Yield each enabled rule with where it leads and its weight."""
        values = self.values(state, point)
        for rule in self.rules:
            if rule.when.at(values):
                target = tuple(rule.sets[x].at(values) if x in rule.sets else values[x] for x in self.variables)
                yield rule, target, point["one"] * rule.weight.at(values)


class Unfolding:
    """The chain of a system at a point. A node is a state and what is remembered of the running duration.

    That is the phase, if the law has phases. Otherwise it is the state in which the duration began, and the duration
    ends at the rate that gives each node its true mean time per period. Such a chain has the right means only, and
    only until it enters `stop`.
    """

    def __init__(self, system: System, point: Point, stop: Collection[State] = ()) -> None:
        self.system, self.point, self.stop, self.one = system, point, stop, point["one"]
        self.moves = cache(lambda state: [] if state in stop else list(system.moves(state, point)))
        self._ending: Callable[[State], dict[State, Fraction]] = cache(self._ending_rates)

    def chain(self, initial: Mapping[State, Number]) -> Chain:
        """Return the chain from an initial distribution. It has all listed states, and of others those in reach."""
        start = {node: chance * share for state, chance in initial.items() for node, share in self._fresh(state)}
        start = {node: chance for node, chance in start.items() if chance}
        listed = [] if self.system.durations else [(state, None) for state in self.system.names]
        return Chain(explored([*start, *listed], self._next), start, self.system.discrete, self.one)

    def duration(self, state: State) -> str | None:
        """Return the name of the duration that runs in a state."""
        return next((rule.after for rule, _, _ in self.moves(state) if rule.after), None)

    def _fresh(self, state: State) -> list[tuple[Node, Number]]:
        duration = self.duration(state)
        match duration and self.point[duration]:
            case None:
                return [((state, None), self.one)]
            case "hyperexponential", chance, _, _:
                return [((state, 0), chance), ((state, 1), 1 - chance)]
            case law:
                return [((state, 0 if law[0] in PHASE_TYPE else state), self.one)]

    def continues(self, state: State, rule: Rule, target: State) -> bool:
        """Say whether a duration keeps running through a transition."""
        duration = self.duration(state)
        return duration is not None and duration == self.duration(target) and not (rule.after or rule.restart)

    def _next(self, node: Node) -> Iterator[tuple[Node, Number]]:
        state, memory = node
        ending: Number = 0
        duration = self.duration(state)
        match duration and self.point[duration]:
            case "erlang", phases, rate if memory + 1 < phases:
                yield (state, memory + 1), rate
            case ("exponential", rate) | ("erlang", _, rate):
                ending = rate
            case "hyperexponential", _, *rates:
                ending = rates[memory]
            case _, *_:
                ending = self._ending(memory)[state]
        for rule, target, weight in self.moves(state):
            if self.continues(state, rule, target):
                yield (target, memory), weight
            else:
                rate = weight * ending if rule.after else weight
                yield from ((other, rate * share) for other, share in self._fresh(target))

    def period(self, origin: State) -> tuple[Vector, Vector]:
        """Return the chance that a duration begun in a state ends in each, and the mean time it runs there."""

        def moves(state: State | None) -> Iterator[tuple[State | None, Number]]:
            for rule, target, weight in self.moves(state) if state else ():
                if state and not rule.after:
                    yield target if self.continues(state, rule, target) else None, weight

        period = Chain(explored([origin], moves), {origin: self.one}, False, self.one)
        return course(period, list(filter(None, period.rates)), *self.point[self.duration(origin) or ""])

    def _ending_rates(self, origin: State) -> dict[State, Fraction]:
        ends, times = self.period(origin)
        return {state: _shortened(ends[state] / times[state]) for state in ends}


def _shortened(number: Fraction, bits: int = 300) -> Fraction:
    scale = Fraction(2) ** (bits + number.denominator.bit_length() - number.numerator.bit_length())
    return round(number * scale) / scale
