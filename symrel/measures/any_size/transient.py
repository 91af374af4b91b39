"""The law in time of a one-way ladder whose rate is linear in the state, as that of like units or spares is."""

from dataclasses import replace
from functools import partial

from symrel.algebra.exact import ONE, ZERO, Exact, exact
from symrel.algebra.functions import exp, factorial, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.terms import by_factorials, need, shifted
from symrel.formula import tree
from symrel.measures.any_size.ladder import STATE, Ladder
from symrel.measures.any_size.long_run import first_without
from symrel.measures.any_size.passage import Passage

_DOWN = tree.Status(False)
REASON = "the forward equations of a one-way chain with linear rates are solved one state after another"


def expected_at(ladder: Ladder, formula: tree.Node, time: Exact, *, surviving: bool, backwards: bool) -> Exact:
    """Return the mean of a formula at a time. If `surviving`, a path counts only until it first fails.

    The time to pass all stages does not depend on their order, and taking them `backwards` gives the other sum in use.
    """
    if ladder.never("up", ladder.start, ladder.start):
        ladder = ladder.mirrored()
    region, start = ladder.region, ladder.start
    top = first_without(ladder, "up", start)
    failed = ladder.first(lambda k, r: ladder.worth(tree.Status(False), k, r), start, top) if surviving else None
    end = top if failed is None else failed
    last_moving = top if failed is None else failed - 1
    need(all(ladder.never(move, start, last_moving) for move in ("down", "jump")), "the chain does not go one way")
    at_end = ladder.worth(formula, end, region) if failed is None else ZERO
    if not region.holds(end - start - 1):
        return at_end
    overlapping = (run for run in ladder.runs if region.holds(run.high - start) and region.holds(end - 1 - run.low))
    rate, *others = {run.rates["up"] for run in overlapping}
    fall = -rate.partial(STATE)
    is_linear = STATE not in (rate + fall * exact(STATE)).variables and STATE not in fall.variables
    need(not others and is_linear and not (fall and ladder.discrete), "the rate is not linear in the state")

    if backwards and formula == tree.Status(True) and failed is not None:
        rate, fall = shifted(rate, STATE, start + end - 1 - exact(STATE)), -fall

    def term(state: Exact, inside: Lattice) -> Exact:
        gain = ladder.worth(formula, state, inside) - at_end
        return gain and gain * _probability(ladder, rate, fall, state, time, inside)

    return at_end + ladder.sums.total(term, start, end - 1, region)


def _stages(ladder: Ladder, *, once: bool) -> Passage:
    """Return the one-way passage to failure. If the system fails but `once`, it never works again."""
    need(not ladder.worth(_DOWN, ladder.start, ladder.region), "the chain starts down")
    passage = Passage.towards(ladder, _DOWN)
    side, goal = passage.ladder, passage.goal
    need(passage.is_one_way, "the chain does not go one way")
    if once:
        stays_down = side.first(partial(side.worth, tree.Status(True)), goal, side.high) is None
        need(stays_down and all(side.never(move, goal, side.high) for move in ("down", "jump")), "it may fail again")
    return passage


def density_of_lifetime(ladder: Ladder, time: Exact) -> Exact:
    """Return the rate of failing at a time, which is the flow out of the last stage."""
    need(not ladder.discrete, "frequency in discrete time is not known for a model of any size")
    passage = _stages(ladder, once=True)
    side, last = passage.ladder, passage.goal - 1

    def worth(formula: tree.Node, state: Exact, region: Lattice) -> Exact:
        return exact(int(region.is_null(state - last)))

    there = expected_at(replace(side, worth=worth), _DOWN, time, surviving=False, backwards=False)
    return side.rate("up", last, side.region) * there


def transform_of_lifetime(ladder: Ladder, point: Exact, *, once: bool) -> Exact:
    """Return E[exp(-s T)], or in discrete time E[z^T], for the time T to failure."""
    passage = _stages(ladder, once=once)
    side = passage.ladder

    def of_stay(state: Exact, region: Lattice) -> Exact:
        rate = side.rate("up", state, region)
        return rate * point / (1 - (1 - rate) * point) if side.discrete else rate / (rate + point)

    return side.sums.product(of_stay, side.start, passage.goal - 1, side.region)


def _probability(ladder: Ladder, rate: Exact, fall: Exact, state: Exact, time: Exact, region: Lattice) -> Exact:
    """Return the probability of a state that the chain can leave. The rate falls by `fall` with each step."""
    steps = state - ladder.start
    if ladder.discrete:
        ways = by_factorials(region, time, steps)
        return ways and ways * power(rate, steps) * region.settled(power(1 - rate, time - steps))
    passed = ladder.sums.product(lambda k, _: shifted(rate, STATE, k), ladder.start, state - 1, region)
    spread = (ONE - exp(-fall * time)) / fall if fall else time
    staying = exp(-shifted(rate, STATE, state) * time)
    return passed / factorial(steps) * staying * region.settled(power(spread, steps))
