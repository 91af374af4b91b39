"""Every measure that a model can be asked for, with random arguments and the oracle's way to answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from random import Random
from typing import Any

from tests.campaign.models import MU, condition, in_prism, listed_set
from tests.campaign.oracle import Oracle, Reward
from tests.campaign.points import ORDINARY
from tests.campaign.remaining import remaining_density, remaining_transform
from tests.campaign.system import State, System
from tests.campaign.terms import Number, Term, named


@dataclass(frozen=True)
class Question:
    """A measure. It is `rational` if the oracle finds it by field operations alone, given a law with phases."""

    name: str
    text: str
    answer: Callable[[Oracle], Number]
    rational: bool = True


def one_state(system: System, state: State) -> Term:
    """Return the set of one state."""
    if system.names:
        return listed_set({state: system.names[state]})
    return reduce(Term.__and__, (named(x).joined("=", value) for x, value in zip(system.variables, state, strict=True)))


def questions(random: Random, system: System) -> list[Question]:
    """Return one question for each measure that applies to a model."""
    states = Oracle(system, ORDINARY).states
    if system.names:
        chosen = random.sample(states, random.randint(1, len(states) - 1))
        where = listed_set({state: system.names[state] for state in chosen})
        rest = listed_set({state: name for state, name in system.names.items() if state not in chosen})
    else:
        where = condition(random, system.variables)
        rest = ~where
    up, down = replace(system.up, text="up"), replace(~system.up, text="down")
    where, rest = random.choice([(where, rest)] * 6 + [(up, down), (down, up)])
    state, other = random.choice(states), random.choice(states)
    here, there = one_state(system, state), one_state(system, other)
    found = [
        *_timeless(random, system, where, rest),
        *_in_time(random, system, where),
        *_remaining(random, system, states),
        Question("sojourn", f"sojourn({here.text})", lambda o: o.stay(state, here)),
        Question("jump", f"jump({here.text}, {there.text})", lambda o: o.stay(state, here, there)),
    ]
    inner = random.choice(found[:-2])
    text = f"starting({here.text}, {inner.text})"
    found.append(Question("starting", text, lambda o: inner.answer(o.starting(state)), inner.rational))
    if not system.discrete and not system.durations:
        k = random.choice((1, 1, 2, 3))
        found.append(Question("decay", f"decay({k})", lambda o: o.decay(k), False))
        found.append(Question("survival_decay", f"survival_decay({k})", lambda o: o.decay(k, up), False))
    return found


def _timeless(random: Random, system: System, where: Term, rest: Term) -> Iterator[Question]:
    up, down, k = system.up, ~system.up, random.choice((2, 2, 3))
    yield Question("availability", "availability", lambda o: o.long_run(o.of_state(up)))
    yield Question("steady", f"steady({where.text})", lambda o: o.long_run(o.of_state(where)))
    yield Question("flow", f"flow({where.text}, {rest.text})", lambda o: o.long_run(o.of_jumps(where, rest)))
    yield Question("frequency", "frequency", lambda o: o.long_run(o.of_failures()))
    yield Question("mut", "mut", lambda o: o.period(up))
    yield Question("mdt", "mdt", lambda o: o.period(down))
    yield Question("reach", f"reach({where.text})", lambda o: o.reach(where))
    yield Question("time_to", f"time_to({where.text})", lambda o: o.moment(where))
    yield Question("mttf", "mttf", lambda o: o.moment(down))
    yield Question("moment", f"moment({k})", lambda o: o.moment(down, k))
    yield Question("variance", "variance", Oracle.variance)
    if not system.names:
        first, last = named(system.variables[0]), named(system.variables[-1])
        reward = random.choice((first, first * last + 1, first * MU - last, (first + last) * first))
        yield Question("mean", f"mean({reward.text})", lambda o: o.long_run(o.of_state(reward)))


def _in_time(random: Random, system: System, where: Term) -> Iterator[Question]:
    up, discrete = system.up, system.discrete

    courses: list[tuple[str, str, Callable[[Oracle], Reward], dict[str, Any]]] = [
        ("availability", "t", lambda o: o.of_state(up), {}),
        ("probability", f"{where.text}, t", lambda o: o.of_state(where), {}),
        ("reliability", "t", lambda o: o.of_state(up), {"within": up}),
        ("surviving", f"{where.text}, t", lambda o: o.of_state(where), {"within": up}),
        ("uptime", "t", lambda o: o.of_state(up), {"summed": True}),
        ("frequency", "t", Oracle.of_failures, {"lag": 1}),
        ("failures", "t", Oracle.of_failures, {"lag": 1, "summed": True}),
    ]

    def at_time(name: str, arguments: str, reward: Callable[[Oracle], Reward], how: dict[str, Any]) -> Question:
        def answer(oracle: Oracle) -> Number:
            return oracle.failures(summed="summed" in how) if "lag" in how else oracle.at_time(reward(oracle), **how)

        return Question(f"{name}(t)", f"{name}({arguments})", answer, False)

    yield from (at_time(*course) for course in courses)
    yield Question("failure_rate(t)", "failure_rate(t)", Oracle.failure_rate, False)
    yield Question("residual_life(t)", "residual_life(t)", Oracle.residual_life, False)
    name, arguments, reward, how = random.choice(courses)
    transform, variable = ("generating", "z") if discrete else ("laplace", "s")
    text = f"{transform}({name}({arguments}), t, {variable})"
    yield Question(transform, text, lambda o: o.transform(reward, **how))
    text = "sum(reliability(k), k in 0..inf)" if discrete else "integral(reliability(t), t, 0, inf)"
    yield Question("total of R(t)", text, lambda o: o.moment(~up))
    yield Question("limit in time", "limit(reliability(t), t, inf)", lambda o: 1 - o.reach(~up))
    if not discrete:
        yield Question("slope in time", f"diff(probability({where.text}, t), t)", lambda o: o.slope(where), False)


def _remaining(random: Random, system: System, states: list[State]) -> Iterator[Question]:
    if busy := list(filter(Oracle(system, ORDINARY).unfolding.duration, states)):
        chosen = random.sample(busy, random.choice((1, len(busy))))
        if system.names:
            where = listed_set({state: system.names[state] for state in chosen}).text
        else:
            where = reduce(Term.__or__, (one_state(system, state) for state in chosen)).text
        text = f"remaining_transform({where}, s)"
        yield Question("remaining_transform", text, lambda o: remaining_transform(o, chosen))
        text = f"remaining_density({where}, t)"
        yield Question("remaining_density", text, lambda o: remaining_density(o, chosen), False)


def properties(random: Random, system: System) -> Iterator[Question]:
    """Yield the PRISM properties of a model, which may be derived but cannot stand in a claim."""
    if not system.prism:
        return
    goal, safe = condition(random, system.variables), condition(random, system.variables)
    target, load = in_prism(goal.text), named("x") + named("y") * 2
    until = f"P=? [ {in_prism(safe.text)} U {target} ]"
    yield Question("PRISM S", f"S=? [ {target} ]", lambda o: o.long_run(o.of_state(goal)))
    yield Question("PRISM U", until, lambda o: o.reach(goal, ~safe))
    yield Question("PRISM T", f"T=? [ F {target} ]", lambda o: o.moment(goal))
    yield Question("PRISM R S", "R=? [ S ]", lambda o: o.long_run(o.of_state(load)))
    yield Question("PRISM R I", "R=? [ I=t ]", lambda o: o.at_time(o.of_state(load)), False)
    yield Question("PRISM R C", "R=? [ C<=t ]", lambda o: o.at_time(o.of_state(load), summed=True, lag=1), False)
    yield Question("PRISM F<=t", f"P=? [ F<=t {target} ]", lambda o: 1 - o.at_time(lambda node: 1, ~goal), False)
