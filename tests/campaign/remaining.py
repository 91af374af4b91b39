"""The oracle for the supplementary variable: how much is left of the running duration, in the long run."""

from collections.abc import Callable, Collection, Iterator
from decimal import localcontext
from fractions import Fraction
from math import factorial

from tests.campaign.chain import Node
from tests.campaign.course import DIGITS, NoOpinionError, in_decimal
from tests.campaign.oracle import Oracle
from tests.campaign.system import PHASE_TYPE, Law, State
from tests.campaign.terms import Number


def remaining_transform(oracle: Oracle, states: Collection[State]) -> Number:
    """Return the long-run mean of exp(-s u) in some states, where u is left of the duration."""
    s, unfolding = oracle.point["s"], oracle.unfolding

    def of_period(origin: State, state: State, law: Law) -> Number:
        # Each moment in the state leaves a mark, which fades at the rate s. The negative rate gives the mass back.
        def moves(node: Node) -> Iterator[tuple[Node, Number]]:
            if node == "mark":
                yield None, s
            else:
                yield from unfolding.running(node)
                yield from [("mark", Fraction(1)), (None, Fraction(-1))] * (node == state)

        return unfolding.period(origin, law, moves)[0]["mark"]

    return _averaged(oracle, states, lambda phases, rate: (rate / (rate + s)) ** phases, of_period)


def remaining_density(oracle: Oracle, states: Collection[State]) -> Number:
    """Return the long-run density of being in some states with t left of the duration."""
    u = oracle.point["t"]

    def of_phases(phases: int, rate: Fraction) -> Fraction:
        with localcontext(prec=DIGITS):
            return rate * (rate * u) ** (phases - 1) / factorial(phases - 1) * Fraction(in_decimal(-rate * u).exp())

    def of_period(origin: State, state: State, law: Law) -> Number:
        def until(length: Fraction, summed: bool) -> Number:
            return oracle.unfolding.period(origin, ("deterministic", length - u))[summed][state] if length > u else 0

        match law:
            case _ if not u:
                return oracle.unfolding.period(origin)[0][state]
            case "deterministic", length if length != u:
                return until(length, False)
            case "uniform", low, high:
                return (until(high, True) - until(low, True)) / (high - low)
        raise NoOpinionError

    return _averaged(oracle, states, of_phases, of_period)


def _averaged(
    oracle: Oracle,
    states: Collection[State],
    of_phases: Callable[[int, Number], Number],
    of_period: Callable[[State, State, Law], Number],
) -> Number:
    """Sum an amount over the nodes: from the phases that are left, or else from what one period yields."""
    total = oracle.zero
    for (state, memory), chance in oracle.chain.long_run.items():
        if state in states:
            name, *arguments = law = oracle.unfolding.law(state)
            if name not in PHASE_TYPE:
                total += chance * of_period(memory, state, law) / oracle.unfolding.period(memory)[1][state]
            elif name == "hyperexponential":
                total += chance * of_phases(1, arguments[1 + memory])
            else:
                total += chance * of_phases(int(arguments[0]) - memory if name == "erlang" else 1, arguments[-1])
    return total
