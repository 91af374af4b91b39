"""The law in time of a one-way ladder whose rate is linear in the state, as that of like units or spares is."""

from symrel.algebra.exact import ONE, ZERO, Exact, exact
from symrel.algebra.functions import exp, factorial, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.terms import by_factorials, need, shifted
from symrel.formula import tree
from symrel.measures.any_size.ladder import STATE, Ladder
from symrel.measures.any_size.long_run import first_without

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
