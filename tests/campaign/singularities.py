"""Limits and expansions where a law is not smooth. Each value follows from the law's survival function or transform.

A false claim has the value that one gets by taking the function for smooth, or by coming from the other side.
"""

from collections.abc import Callable
from random import Random

from sympy import Expr, Rational, Symbol, exp, gamma, oo

from tests.campaign.examples import Example

_LAMBDA, _T = Symbol("lambda"), Symbol("t")
# R is the survival function of B, and S that of the earlier of B and a shock. A unit that is inspected after each B
# has the availability A, and one whose repair takes B has G.
_HEAD = """\
parameters = { lambda = "positive", d = "positive", s = "positive" }
distributions = { B = { mean = "b" } }
[models.part]
initial = "on"
up = "{on}"
transitions = ["on -> off: after B"]
[models.shocked]
initial = "on"
up = "{on}"
transitions = ["on -> off: after B", "on -> off: lambda"]
[models.inspected]
initial = "on"
up = "{on}"
transitions = ["on -> off: lambda", "on -> on: after B", "off -> on: after B"]
[models.repaired]
initial = "on"
up = "{on}"
transitions = ["on -> off: lambda", "off -> on: after B"]
[notation]
'R(t)' = "part.reliability(t)"
'S(t)' = "shocked.reliability(t)"
'A(t)' = "inspected.availability(t)"
'G(t)' = "repaired.availability(t)"
"""
_FRACTIONS = [Rational(*pair) for pair in ((1, 2), (1, 3), (2, 3), (3, 2), (5, 2))]


def _claim(random: Random, left: str, law: str, true: Expr | None, *false: Expr) -> Example:
    """Return the claim that a formula has its true value or a false one. If it has no value, all are false."""
    truth = true is not None and random.random() < 0.5
    value = true if truth else random.choice([one for one in false if one != true])
    return Example(_HEAD, f"{left} = {_spelt(value)}", truth, {"B": law})


def _spelt(value: Expr) -> str:
    return str(value).replace("oo", "inf").replace("gamma", "Gamma").replace("E", "e")


def _scale(random: Random) -> Expr:
    return random.choice((Symbol("d"), Rational(1), Rational(random.randint(1, 9), random.randint(1, 4))))


def jump(random: Random) -> Example:
    """A limit from the left, the right or both sides, at a jump of a measure in time or of its derivative."""
    d, k = _scale(random), random.randint(1, 3)
    fixed, uniform, survives = f"deterministic({d})", f"uniform({d}, {3 * d})", exp(-_LAMBDA * d)
    body, law, point, before, after = random.choice(
        [
            ("R(t)", fixed, d, 1, 0),
            ("S(t)", fixed, d, survives, 0),
            ("A(t)", fixed, k * d, survives, 1),
            ("A'(t)", fixed, k * d, -_LAMBDA * survives, -_LAMBDA),
            ("G'(t)", fixed, d, -_LAMBDA * survives, _LAMBDA - _LAMBDA * survives),
            ("R'(t)", uniform, d, 0, -1 / (2 * d)),
            ("R'(t)", uniform, 3 * d, -1 / (2 * d), 0),
            (f"(R(t) - 1)/(t - {d})", uniform, d, 0, -1 / (2 * d)),
            (f"S(t)/({3 * d} - t)", uniform, 3 * d, survives**3 / (2 * d), 0),
            (f"R({2 * d} - t)", fixed, d, 0, 1),
            (f"floor(t/({d}))*S(t/4)", fixed, k * d, *((k - j) * exp(-_LAMBDA * k * d / 4) for j in (1, 0))),
        ]
    )
    side, true = random.choice(((", -", before), (", -", before), (", +", after), (", +", after), ("", None)))
    return _claim(random, f"limit({body}, t, {point}{side})", law, true, before, after)


def fractional(random: Random) -> Example:
    """The start of a survival function 1 - c t^k + ..., or the end of its transform c Gamma(k + 1)/s^k + ...."""
    k, scale = random.choice(_FRACTIONS), _scale(random)
    is_weibull = random.random() < 0.5
    law = f"weibull({k}, {scale})" if is_weibull else f"gamma({k}, {1 / scale})"
    c = scale**-k / (1 if is_weibull else gamma(k + 1))
    # The next term of a Weibull law is c^2 t^(2k)/2, and that of a gamma law c k t^(k + 1)/((k + 1) scale).
    power, second = (2 * k, c**2 / 2) if is_weibull else (k + 1, c * k / ((k + 1) * scale))
    if random.random() < 0.2:
        truth = random.random() < 0.5
        term = c * _T**k if truth else random.choice((2 * c * _T**k, c * _T, c * _T ** (2 * k)))
        return Example(_HEAD, f"R(t) ≈ 1 - {_spelt(term)}", truth, {"B": law}, {"small": "t"}, "approximates")
    left, true, *false = random.choice(
        [
            (f"limit((1 - R(t))/t^({k}), t, 0, +)", c, 0, oo, 2 * c),
            (f"limit((R(t) - 1 + {_spelt(c * _T**k)})/t^({power}), t, 0, +)", second, 0, oo, -second),
            ("limit((1 - R(t))/t, t, 0, +)", oo if k < 1 else 0, 0, oo, c),
            ("limit(R'(t), t, 0, +)", -oo if k < 1 else 0, 0, -oo, -c),
            (f"limit(-t^({1 - k})*R'(t), t, 0, +)", k * c, 0, c),
            (f"limit((1 - S(t))/t^({min(k, 1)}), t, 0, +)", c if k < 1 else _LAMBDA, 0, c + _LAMBDA),
            (f"limit(s^({k})*lst(B, s), s, inf)", c * gamma(k + 1), 0, oo, c),
        ]
    )
    return _claim(random, left, law, true, *false)


def pole(random: Random) -> Example:
    """A transform as its argument comes down to the point where it diverges, or to one where it does not."""
    rate, k, n = _scale(random), random.choice(_FRACTIONS), random.randint(2, 3)
    # Near -rate, the transform is the residue over (s + rate)^order.
    law, order, residue = random.choice(
        [
            (f"exponential({rate})", 1, rate),
            (f"weibull(1, {1 / rate})", 1, rate),
            (f"erlang({n}, {rate})", n, rate**n),
            (f"gamma({k}, {rate})", k, rate**k),
            (f"hyperexponential(1/3, {rate}, {2 * rate})", 1, rate / 3),
            (f"deterministic({2 / rate})", 0, exp(2)),
            (f"uniform(0, {2 / rate})", 0, (exp(2) - 1) / 2),
        ]
    )
    left, true = random.choice(
        [
            (f"limit(s^({order})*lst(B, s - {rate}), s, 0, +)", residue),
            (f"limit(s^({order + 1})*lst(B, s - {rate}), s, 0, +)", 0),
            (f"limit(s^({order + 1})*lst(B, s - {rate}, 1), s, 0, +)", -order * residue),
            (f"limit(lst(B, s - {rate}), s, 0, +)", oo if order else residue),
        ]
    )
    return _claim(random, left, law, true, 0, oo, residue)


MAKERS: dict[str, Callable[[Random], Example]] = {
    "laws: a jump": jump,
    "laws: a fractional power": fractional,
    "laws: a pole": pole,
}
