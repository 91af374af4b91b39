"""Choosing the method for each measure of a model whose states are spelt out."""

from dataclasses import replace
from typing import Any

from symrel.algebra.exact import ONE, Exact, atoms_of
from symrel.formula import tree
from symrel.formula.builtins import MEASURES
from symrel.measures.catalogue import argument_of, indicator
from symrel.models.model import Row
from symrel.report.steps import averages, first_step, transforms
from symrel.report.steps.in_time import derive_in_time
from symrel.report.steps.summary import Method, summarise
from symrel.report.steps.uses import Use
from symrel.report.steps.working import Goal, Working

# The most states that are worked through: in all, in time, and in time with more symbols than the last figure.
MOST_STATES, _MOST_IN_TIME, _MOST_IN_MANY_SYMBOLS, _FEW_SYMBOLS = 16, 10, 7, 4
# Past a result with this many terms, solving for every state would take far longer than the result did.
_MOST_TERMS = 3000
_HIGHEST_MOMENT = 4


def derive_of_chain(work: Working, use: Use, goal: Goal) -> None:
    """Derive a measure, or summarise its derivation."""
    node, model = use.node, work.model
    assert isinstance(node, tree.Measure)
    kinds = next(kinds for kinds in MEASURES[node.name] if len(kinds) == len(node.arguments))
    given = [argument_of(kind, part, model, use.scope) for kind, part in zip(kinds, node.arguments, strict=True)]
    if node.name in ("sojourn", "jump"):
        _derive_stay(work, goal, *given)
        return
    method, stop = _method(work, node.name, given, "time" in kinds)
    order = {"moment": given[0] if given else 1, "variance": 2}.get(node.name, 1)
    is_long = isinstance(goal.value, Exact) and goal.value.size > _MOST_TERMS
    if is_long or order > _HIGHEST_MOMENT or not _is_small(work, stop, method in ("time", "survival")):
        summarise(work, method, stop)
        return
    _introduce(work)
    if node.name.endswith("decay"):
        _derive_decay(work, goal, given[0], method == "survival")
    elif method in ("time", "survival"):
        derive_in_time(work, use, goal.title, given[0] if len(given) > 1 else model.up)
    elif method == "reach":
        first_step.derive_reach(work, goal, stop)
    elif method == "passage":
        first_step.derive_moment(work, goal, stop, order, central=node.name == "variance")
        if node.name == "mttf" and isinstance(goal.value, Exact) and goal.value:
            _again_by_limit(work, goal, indicator(model.up), surviving=True)
    else:
        _derive_long_run(work, goal, use, node.name, given)


def _method(work: Working, name: str, given: list[Any], in_time: bool) -> tuple[Method, frozenset[int]]:
    """Return the kind of equations that a measure needs, and the states at which they stop."""
    if name in ("reliability", "surviving", "survival_decay"):
        return "survival", work.model.down
    if name == "decay" or (in_time and name != "remaining_density"):
        return "time", frozenset()
    if name in ("reach", "time_to"):
        return "reach" if name == "reach" else "passage", given[0]
    return ("passage", work.model.down) if name in ("mttf", "moment", "variance") else ("balance", frozenset())


def _is_small(work: Working, stop: frozenset[int], in_time: bool) -> bool:
    states = work.within_reach(stop)
    if not in_time or len(states) > _MOST_IN_TIME:
        return not in_time and len(states) <= MOST_STATES
    symbols = len(atoms_of(rate for state in states for rate in work.model.rates[state].values()))
    return len(states) <= _MOST_IN_MANY_SYMBOLS or (symbols <= _FEW_SYMBOLS and not work.model.durations)


def _introduce(work: Working) -> None:
    model, labels, states = work.model, work.labels, work.within_reach()
    down = model.down.intersection(states)
    work.board.show(
        f"The model has {len(states):,} state{'s' * (len(states) > 1)}.{labels.legend(states)} It starts in "
        f"{'one of ' * (len(model.initial) > 1)}{labels.names(model.initial)}, and is down in {labels.names(down)}."
    )


def _derive_long_run(work: Working, goal: Goal, use: Use, name: str, given: list[Any]) -> None:
    model = work.model
    if name in ("mut", "mdt"):
        averages.derive_period(work, goal, up=name == "mut")
    elif name.startswith("remaining"):
        averages.derive_remaining(work, goal, use, *given)
    elif name in ("flow", "frequency"):
        source, target = given or (model.up, model.down)
        averages.derive_flow(work, goal, source, target)
        _again_by_limit(work, goal, averages.jumps_between(model, source, target)[0])
    else:
        reward = given[0] if name == "mean" else indicator(given[0] if given else model.up)
        averages.derive_mean(work, goal, reward)
        _again_by_limit(work, goal, reward)


def _again_by_limit(work: Working, goal: Goal, reward: Row, surviving: bool = False) -> None:
    """Add the route by geometric transforms, which papers in discrete time take."""
    if work.model.discrete and _is_small(work, work.model.down if surviving else frozenset(), in_time=True):
        transforms.derive_by_limit(work, goal, reward, surviving)


def _derive_decay(work: Working, goal: Goal, rank: int, surviving: bool) -> None:
    """Derive a rate of decay. It belongs to the whole generator, so any state out of reach is left to a summary."""
    model = work.model
    stop = model.down if surviving else frozenset()
    if len(work.within_reach(stop)) == len(model.states) - len(stop):
        transforms.derive_decay(work, goal, rank, surviving)
    else:
        work.board.show("The rate is an eigenvalue of minus the generator, which has states that are never visited.")


def _derive_stay(work: Working, goal: Goal, state: frozenset[int], target: frozenset[int] | None = None) -> None:
    """Derive the mean stay in a state, or the chance of a next one, as a passage to the other states."""
    (start,) = state
    work = replace(work, model=replace(work.model, initial={start: ONE}))
    others = frozenset(work.successors[start]) - state
    work.board.show(f"Follow one stay in {work.labels.names(state)}.{work.labels.legend(state | others)}")
    if target is None:
        first_step.derive_moment(work, goal, others, 1)
    else:
        first_step.derive_reach(work, goal, others & target, others - target)
