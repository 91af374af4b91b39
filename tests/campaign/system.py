"""A random model as the oracle knows it, and the Markov chain that it makes at a point."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any

from tests.campaign import quadrature
from tests.campaign.chain import Chain, Node, Vector, explored
from tests.campaign.course import course
from tests.campaign.terms import Number, Point, Term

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
    only until it enters `stop`. With a `discount` the times are discounted at that rate, and it has the right Laplace
    transforms there instead.
    """

    def __init__(self, system: System, point: Point, stop: Collection[State] = (), discount: Number = 0) -> None:
        self.system, self.point, self.discount, self.one = system, point, discount, point["one"]
        self.moves = cache(lambda state: [] if state in stop else list(system.moves(state, point)))
        self.period = cache(self._period)

    def chain(self, initial: Mapping[State, Number]) -> Chain:
        """Return the chain from an initial distribution. It has all that the states named in the file lead to."""
        start = {node: chance * share for state, chance in initial.items() for node, share in self._fresh(state)}
        listed = [] if self.system.durations else [(state, None) for state in self.system.names]
        rates = explored([*start, *listed], self._next)
        return Chain(rates, {node: chance for node, chance in start.items() if chance}, self.system.discrete, self.one)

    def duration(self, state: State) -> str | None:
        """Return the name of the duration that runs in a state."""
        return next((rule.after for rule, _, _ in self.moves(state) if rule.after), None)

    def law(self, state: State) -> Law:
        """Return the law of that duration, which is empty if none runs."""
        duration = self.duration(state)
        return self.point[duration] if duration else ()

    def _fresh(self, state: State) -> list[tuple[Node, Number]]:
        match self.law(state):
            case ():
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
        match self.law(state):
            case "erlang", phases, rate if memory + 1 < phases:
                yield (state, memory + 1), rate
            case ("exponential", rate) | ("erlang", _, rate):
                ending = rate
            case "hyperexponential", _, *rates:
                ending = rates[memory]
            case _, *_:
                ends, times = self.period(memory)
                ending = _shortened(ends[state] / times[state])
        for rule, target, weight in self.moves(state):
            if self.continues(state, rule, target):
                yield (target, memory), weight
            else:
                rate = weight * ending if rule.after else weight
                yield from ((other, rate * share) for other, share in self._fresh(target))

    def running(self, state: State | None) -> Iterator[tuple[State | None, Number]]:
        """Yield the moves of a state while its duration runs. Those that cut it short lead to None."""
        if state:
            yield None, self.discount
            for rule, target, weight in self.moves(state):
                if not rule.after:
                    yield target if self.continues(state, rule, target) else None, weight

    def _period(
        self, origin: State, law: Law = (), moves: Callable[[Node], Iterable[tuple[Node, Number]]] | None = None
    ) -> tuple[Vector, Vector]:
        """Return the chance that a duration begun in a state ends in each, and the mean time it runs there."""
        chain = Chain(explored([origin], moves or self.running), {origin: self.one}, False, self.one)
        name, *arguments = law or self.law(origin)
        method = quadrature.mixture if name in quadrature.LAWS else course
        return method(chain, list(filter(None, chain.rates)), name, *arguments)


def _shortened(number: Fraction, bits: int = 300) -> Fraction:
    scale = Fraction(2) ** (bits + number.denominator.bit_length() - number.numerator.bit_length())
    return round(number * scale) / scale
