"""The oracle in time: uniformisation in long decimals, and eigenvalues from the characteristic polynomial."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import count

import sympy

from tests.campaign.chain import Chain, Node, Vector

DIGITS = 130
_NEGLIGIBLE = Decimal(10) ** (10 - DIGITS)
_MOST_EVENTS = 20_000


class NoOpinionError(Exception):
    """The oracle cannot say, or the definition of the measure does not."""


def steps(chain: Chain, inside: list[Node], t: int) -> list[Vector]:
    """Return the distributions at steps 0..t of the paths that stay inside a set."""
    laws = [{node: chain.start.get(node, 0) for node in inside}]
    for _ in range(t):
        last = laws[-1]
        arriving = {j: sum(last[i] * chain.rates[i].get(j, 0) for i in inside) for j in inside}
        laws.append({j: arriving[j] + last[j] * (1 - chain.exit_rate(j)) for j in inside})
    return laws


def course(chain: Chain, inside: list[Node], law: str, *arguments: Fraction) -> tuple[Vector, Vector]:
    """Return the distribution after a duration with some law, and the mean time spent in each node until then."""
    with localcontext(prec=DIGITS):
        clock = in_decimal(max([Fraction(1), *map(chain.exit_rate, inside)]))
        stays = [1 - in_decimal(chain.exit_rate(node)) / clock for node in inside]
        arcs = [
            (i, inside.index(other), in_decimal(rate) / clock)
            for i, node in enumerate(inside)
            for other, rate in chain.rates[node].items()
            if other in inside
        ]
        vector = [in_decimal(chain.start.get(node, Fraction(0))) for node in inside]
        ends, times, tail = [Decimal(0)] * len(inside), [Decimal(0)] * len(inside), Decimal(1)
        for events, chance in enumerate(_events(clock, law, *map(in_decimal, arguments))):
            tail -= chance
            ends = [end + chance * now for end, now in zip(ends, vector, strict=True)]
            if tail < _NEGLIGIBLE:
                break
            if events > _MOST_EVENTS:
                raise NoOpinionError
            times = [time + tail / clock * now for time, now in zip(times, vector, strict=True)]
            vector, last = [now * stay for now, stay in zip(vector, stays, strict=True)], vector
            for i, j, share in arcs:
                vector[j] += last[i] * share
    return dict(zip(inside, map(Fraction, ends), strict=True)), dict(zip(inside, map(Fraction, times), strict=True))


def _events(rate: Decimal, law: str, first: Decimal, second: Decimal = Decimal(0)) -> Iterator[Decimal]:
    """Yield the chances of 0, 1, 2, ... Poisson events within a deterministic, uniform or gamma duration."""
    if law == "uniform":
        gap = Decimal(0)
        for early, late in zip(*(_events(rate, "deterministic", end) for end in (first, second)), strict=True):
            gap += early - late
            yield gap / (rate * (second - first))
    chance = (second / (second + rate)) ** first if law == "gamma" else (-rate * first).exp()
    for k in count():
        yield chance
        chance *= ((first + k) * rate / (second + rate) if law == "gamma" else rate * first) / (k + 1)


def in_decimal(number: Fraction) -> Decimal:
    """Return a fraction to the working precision."""
    return Decimal(number.numerator) / number.denominator


def decay_rates(chain: Chain, inside: list[Node]) -> list[Fraction] | None:
    """Return the eigenvalues of -Q on some nodes that are not zero, in order, or None if some are not real."""
    if not inside:
        return []
    matrix = -sympy.Matrix(chain.generator(inside, inside))
    _, polynomial = sympy.Poly(matrix.to_DM().charpoly(), sympy.Dummy(), domain="QQ").terms_gcd()
    intervals = polynomial.intervals(eps=sympy.Rational(1, 10**70), fast=True)
    roots = [Fraction(int(low.p), int(low.q)) for (low, _), repeats in intervals for _ in range(repeats)]
    return sorted(roots) if len(roots) == polynomial.degree() else None
