"""The oracle in time under a fixed or uniform duration: a delay equation, solved by power series stretch by stretch.

Exponential transitions move probability as in any chain. What began a fixed duration d ago, and has not left it, moves
now. Under a uniform law on a..b, the flux of endings gains what began a ago, loses what began b ago, and between the
two follows the running duration.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from math import ceil

from tests.campaign.chain import Vector, explored
from tests.campaign.course import DIGITS, NoOpinionError, in_decimal
from tests.campaign.system import Law, Rule, State, Unfolding

# The unknowns are (state, "mass"), (state, "ending") and FAILURES. (state, "begun") is a rate, and is never summed up.
FAILURES = "failures"
_Amounts = defaultdict[Hashable, Decimal]
# The second changes in proportion to the first.
_Link = tuple[Hashable, Hashable, Fraction]
_Links = dict[Hashable, list[tuple[Hashable, Decimal]]]
_MOST_EVENTS = 20


class Delayed:
    """The unknowns at t, just after any jump (`now`), their integrals until t (`summed`), and their slopes."""

    def __init__(self, unfolding: Unfolding, initial: Vector, law: Law, t: Fraction) -> None:
        self._unfolding = unfolding
        self._states = list(explored(initial, lambda state: (move[1:] for move in unfolding.moves(state))))
        name, *ends = law
        stretch = min(filter(None, ends))
        events = stretch * max(sum(weight for _, _, weight in unfolding.moves(state)) for state in self._states)
        if name not in ("deterministic", "uniform") or events > _MOST_EVENTS or any(end % stretch for end in ends):
            raise NoOpinionError
        self._is_at_a_joint = bool(t) and not t % stretch
        with localcontext(prec=DIGITS):
            self._present = _gathered(self._by_rates(uniform=name == "uniform"))
            # The latest lag comes last, as a lag of 0 needs all else that begins now.
            self._lagged = {end // stretch: _gathered(self._by_endings(law, end)) for end in reversed(ends)}
            self._solve(initial, stretch, t, terms=90 + 8 * ceil(events))

    @property
    def slopes(self) -> Vector:
        """The derivatives at t, unless they may jump there."""
        if self._is_at_a_joint:
            raise NoOpinionError
        return self._slopes

    def _solve(self, initial: Vector, stretch: Fraction, t: Fraction, terms: int) -> None:
        now, summed = _Amounts(Decimal), _Amounts(Decimal)
        # For each stretch so far: what changed at once as it began, and then the series of the slopes.
        history: list[list[_Amounts]] = []
        for number in range(t // stretch + 1):
            history.append([])
            impulse = _Amounts(Decimal)
            for state, chance in () if number else initial.items():
                impulse[state, "mass"] = impulse[state, "begun"] = in_decimal(Fraction(chance))
            _add(now, self._with_the_past(impulse, history), Decimal(1))
            length, power = in_decimal(min(stretch, t - number * stretch)), Decimal(1)
            term, now, slopes = now, _Amounts(Decimal), _Amounts(Decimal)
            for k in range(1, terms):
                slope = self._with_the_past(_applied(self._present, term, _Amounts(Decimal)), history)
                _add(now, term, power)
                _add(summed, term, power * length / k)
                _add(slopes, slope, power)
                term, power = _Amounts(Decimal, {key: value / k for key, value in slope.items()}), power * length
        self.now, self.summed, self._slopes = (
            defaultdict(Fraction, {key: Fraction(value) for key, value in amounts.items()})
            for amounts in (now, summed, slopes)
        )

    def _with_the_past(self, change: _Amounts, history: list[list[_Amounts]]) -> _Amounts:
        """Add to a change what the like changes of earlier stretches cause, and record it."""
        history[-1].append(change)
        for lag, links in self._lagged.items():
            if lag < len(history):
                _applied(links, history[-1 - lag][len(history[-1]) - 1], change)
        return change

    def _by_rates(self, uniform: bool) -> Iterator[_Link]:
        for state in self._states:
            ending = state, "ending"
            for rule, target, weight in self._unfolding.moves(state):
                if weight and (uniform or not rule.after):
                    yield from self._flow(ending if rule.after else (state, "mass"), state, rule, target, weight)
                if weight and uniform and not rule.after:
                    yield ending, ending, -weight
                    yield ending, (target, "ending"), weight * self._unfolding.continues(state, rule, target)

    def _by_endings(self, law: Law, length: Fraction) -> Iterator[_Link]:
        for origin in filter(self._unfolding.duration, self._states):
            cause = origin, "begun"
            for state, chance in self._unfolding.period(origin, ("deterministic", length))[0].items():
                if law[0] == "uniform":
                    yield cause, (state, "ending"), chance / (law[1] + law[2] - 2 * length)
                    continue
                for rule, target, weight in self._unfolding.moves(state):
                    if rule.after and weight:
                        yield from self._flow(cause, state, rule, target, chance * weight)

    def _flow(self, cause: Hashable, source: State, rule: Rule, target: State, share: Fraction) -> Iterator[_Link]:
        system, point = self._unfolding.system, self._unfolding.point
        was_up, is_up = (system.up.at(system.values(state, point)) for state in (source, target))
        yield cause, (source, "mass"), -share
        yield cause, (target, "mass"), share
        yield cause, (target, "begun"), share * (not self._unfolding.continues(source, rule, target))
        yield cause, FAILURES, share * bool(was_up and not is_up)


def _gathered(links: Iterator[_Link]) -> _Links:
    shares = defaultdict[tuple[Hashable, Hashable], Fraction](Fraction)
    for cause, effect, share in links:
        shares[cause, effect] += share
    gathered: _Links = {}
    for (cause, effect), share in shares.items():
        if share:
            gathered.setdefault(cause, []).append((effect, in_decimal(share)))
    return gathered


def _applied(links: _Links, causes: _Amounts, effects: _Amounts) -> _Amounts:
    for cause, shares in links.items():
        if amount := causes.get(cause):
            for effect, share in shares:
                effects[effect] += amount * share
    return effects


def _add(total: _Amounts, amounts: _Amounts, weight: Decimal) -> None:
    for key, value in amounts.items():
        total[key] += value * weight
