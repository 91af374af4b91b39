"""The oracle in time under a fixed duration d: a delay equation, solved by power series on one stretch of d at a time.

Exponential transitions move probability as in any chain. What began a duration d ago, and has not left it, moves now.
"""

from collections.abc import Iterable
from decimal import Decimal, localcontext
from fractions import Fraction
from math import ceil

from benchmarks.campaign.chain import Vector, explored
from benchmarks.campaign.course import DIGITS, NoOpinionError, in_decimal
from benchmarks.campaign.system import State, Unfolding

Masses = dict[State, Decimal]
# Probability goes from the first state to the second in proportion to what a third has, and may begin a duration.
_Transfer = tuple[State, State, State, Decimal, bool]
_MOST_EVENTS = 20


def delayed(unfolding: Unfolding, initial: Vector, delay: Fraction, t: Fraction) -> tuple[Vector, Vector]:
    """Return the distribution at t, just after any jump, and the mean time spent in each state until then."""
    states = list(explored(initial, lambda state: (move[1:] for move in unfolding.moves(state))))
    events = delay * max(sum(weight for _, _, weight in unfolding.moves(state)) for state in states)
    if events > _MOST_EVENTS:
        raise NoOpinionError
    with localcontext(prec=DIGITS):
        rates, endings = _transfers(unfolding, states)
        zero = dict.fromkeys(states, Decimal(0))
        now = zero | {state: in_decimal(Fraction(chance)) for state, chance in initial.items()}
        at_once, begun, times = dict(now), [zero] * (90 + 8 * ceil(events)), dict(zero)
        for stretch in range(t // delay + 1):
            if stretch:
                at_once, earlier = dict(zero), at_once
                _move(endings, earlier, now, at_once)
            length, term, now = in_decimal(min(delay, t - stretch * delay)), now, dict(zero)
            for k, earlier in enumerate(begun):
                weight = length**k if k else Decimal(1)
                for state in states:
                    now[state] += term[state] * weight
                    times[state] += term[state] * weight * length / (k + 1)
                slope, begun[k] = dict(zero), dict(zero)
                _move(rates, term, slope, begun[k])
                _move(endings, earlier, slope, begun[k])
                term = {state: value / (k + 1) for state, value in slope.items()}
    return {(s, None): Fraction(now[s]) for s in states}, {(s, None): Fraction(times[s]) for s in states}


def _transfers(unfolding: Unfolding, states: list[State]) -> tuple[list[_Transfer], list[_Transfer]]:
    """Return the transfers by rates, and those at the end of a duration by the state where it began."""
    rates, endings = [], []
    for origin in states:
        for rule, target, weight in unfolding.moves(origin):
            if weight and not rule.after:
                begins = not unfolding.continues(origin, rule, target)
                rates.append((origin, target, origin, in_decimal(weight), begins))
        for state, chance in unfolding.period(origin)[0].items() if unfolding.duration(origin) else ():
            branches = [(target, weight) for rule, target, weight in unfolding.moves(state) if rule.after and weight]
            endings += [(state, target, origin, in_decimal(chance * weight), True) for target, weight in branches]
    return rates, endings


def _move(transfers: Iterable[_Transfer], cause: Masses, masses: Masses, begun: Masses) -> None:
    for source, target, origin, share, begins in transfers:
        amount = cause[origin] * share
        masses[source] -= amount
        masses[target] += amount
        begun[target] += amount * begins
