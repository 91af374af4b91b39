"""A built model as trees, which a worker can hand back."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from symrel.algebra.core.exact import ONE, ZERO, total
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError
from symrel.formula.compose import added, length, negated
from symrel.formula.names import Name
from symrel.formula.tree import Call, Node
from symrel.models import network
from symrel.models.descriptions import After, BlockDiagram, Listed, Rate
from symrel.models.model import Model, State
from symrel.models.units import UnitProcess, UnitRates, links_of, unit_processes
from symrel.paper.document import Values
from symrel.report.figures.placement import Link
from symrel.report.findings import sizes_read
from symrel.writing.express import express

Arrows = dict[Link, tuple[Rate | After, ...]]


@dataclass(frozen=True)
class Outline:
    """The counts of a model, with its states and arrows if they are few enough."""

    name: str
    discrete: bool
    sizes: Mapping[Name, Node]
    units: tuple[Name, ...] = ()
    links: tuple[network.Link, ...] = ()
    # The nodes that `up` names, if it is one `connected(...)`.
    terminals: tuple[Name, ...] = ()
    has_chain: bool = True
    state_count: int = 0
    up_count: int = 0
    arrow_count: int = 0
    durations: tuple[Name, ...] = ()
    variables: tuple[Name, ...] = ()
    states: tuple[State, ...] = ()
    up: frozenset[int] = frozenset()
    initial: Mapping[int, Node] = field(default_factory=dict)
    arrows: Arrows = field(default_factory=dict)
    # The diagonal of the generator, in continuous time.
    diagonal: tuple[Node, ...] = ()


def outline_of(evaluator: Evaluator, name: str, at: Values, most_states: int) -> Outline:
    """Build a model, and spell it out if it has at most so many states."""
    description, scope = evaluator.description(name), evaluator.scope(at)
    units: Mapping[Name, UnitProcess] = {}
    outline = Outline(name, description.discrete, {})
    if isinstance(description, BlockDiagram):
        units = unit_processes(description, scope)
        named = (
            description.up.arguments
            if isinstance(description.up, Call) and description.up.function == "connected"
            else ()
        )
        terminals = tuple(network.node_name(node, scope) for node in named)
        outline = replace(outline, units=tuple(units), links=links_of(description, scope), terminals=terminals)
    has_chain = all(isinstance(unit, UnitRates) and unit.start == 1 for unit in units.values())
    if 2 ** len(units) > most_states or not has_chain:
        return replace(outline, sizes=sizes_read(scope), has_chain=has_chain)
    model = evaluator.model(name, scope)
    outline = replace(
        outline,
        sizes=sizes_read(scope),
        state_count=len(model.states),
        up_count=len(model.up),
        arrow_count=sum(len(_targets(model, state)) for state in range(len(model.states))),
        durations=tuple(dict.fromkeys(duration.distribution for duration in model.durations.values())),
        variables=model.variables,
    )
    if len(model.states) > most_states:
        return outline
    arrows = _arrows(model)
    if isinstance(description, Listed) and not at:
        arrows |= _as_written(description, model, arrows)
    with suppress(InputError):  # A PRISM model may have several initial states, and no law over them.
        outline = replace(outline, initial={state: express(weight) for state, weight in model.initial.items()})
    return replace(outline, states=tuple(model.states), up=model.up, arrows=arrows, diagonal=_diagonal(model, arrows))


def _targets(model: Model, state: int) -> list[int]:
    """Return where a state leads. In continuous time, a loop counts only if it ends or restarts a duration."""
    duration = model.durations.get(state)
    targets = {target for target in model.rates[state] if model.discrete or target != state}
    return sorted(targets.union(duration.branches, duration.restarts) if duration else targets)


def _arrows(model: Model) -> Arrows:
    arrows: Arrows = {}
    for state, row in enumerate(model.rates):
        duration = model.durations.get(state)
        for target in _targets(model, state):
            restart = duration.restarts.get(target, ZERO) if duration else ZERO
            parts = [(row.get(target, ZERO) - restart, False), (restart, True)]
            triggers: list[Rate | After] = [Rate(express(rate), afresh) for rate, afresh in parts if rate]
            if duration and (branch := duration.branches.get(target)):
                triggers.append(After(duration.distribution, None if branch == ONE else express(branch)))
            arrows[state, target] = tuple(triggers)
    return arrows


def _as_written(description: Listed, model: Model, arrows: Arrows) -> Arrows:
    """Return the arrows that one transition each gives, in the paper's own notation."""
    written: dict[tuple[State, State], list[object]] = {}
    for transition in description.transitions:
        written.setdefault((transition.source, transition.target), []).append(transition.trigger)
    own: Arrows = {}
    for source, target in arrows:
        match written.get((model.states[source], model.states[target])):
            case [Rate() | After() as trigger]:
                own[source, target] = (trigger,)
    return own


def _diagonal(model: Model, arrows: Arrows) -> tuple[Node, ...]:
    if model.discrete or model.durations:
        return ()
    entries = []
    for state, row in enumerate(model.rates):
        shown = [one for (source, _), triggers in arrows.items() if source == state for one in triggers]
        leaving = express(total(rate for target, rate in row.items() if target != state))
        shorter = min(leaving, added(one.formula for one in shown if isinstance(one, Rate)), key=length)
        entries.append(negated(shorter) if shown else shorter)
    return tuple(entries)
