"""Values for the parameters: ordinary, equal, far apart, and at the edges of their domains."""

from fractions import Fraction
from random import Random

from tests.campaign.system import Law, System
from tests.campaign.terms import Point

_TINY = Fraction(1, 10**9)
_MEANS = {"B": "b", "D": "d"}
ORDINARY: Point = {
    "one": Fraction(1),
    "lambda": Fraction(3, 7),
    "mu": Fraction(13, 11),
    "c": Fraction(5, 17),
    "p": Fraction(7, 19),
    "q": Fraction(14, 23),
    "s": Fraction(2, 3),
    "z": Fraction(3, 5),
    "t": Fraction(2),
    "B": ("erlang", 2, Fraction(5, 3)),
    "D": ("exponential", Fraction(4, 3)),
}


def header(system: System) -> str:
    """Return the declarations that come before a model in its file."""
    time = "integer" if system.discrete else "nonnegative"
    laws = ", ".join(f'{name} = {{ mean = "{_MEANS[name]}" }}' for name in system.durations)
    return (
        'parameters = { lambda = "positive", mu = "positive", c = "nonnegative", p = "probability", '
        f'q = "probability", s = "positive", z = "probability", t = "{time}" }}\n'
        f"sizes = {{ n = 2 }}\ndistributions = {{ {laws} }}\n"
    )


def random_point(random: Random, system: System, *, edges: bool, rough: bool = False) -> Point:
    """Return a point. With `edges`, a rate may be 0 and a probability 0 or 1, and with `rough` a law may be any."""

    def rate() -> Fraction:
        return random.choice((Fraction(1), Fraction(2), _TINY, *[Fraction(random.randint(1, 30), 10)] * 5))

    def chance() -> Fraction:
        inner = (Fraction(1, 2), _TINY, 1 - _TINY, *[Fraction(random.randint(1, 9), 10)] * 4)
        return random.choice(inner + (Fraction(0), Fraction(1)) * 2 * edges)

    failure = rate()
    times = (0, 1, 2, 3, 7) if system.discrete else (0, 1, 3, Fraction(1, 2), Fraction(7, 4), _TINY)
    return {
        **ORDINARY,
        "lambda": failure,
        "mu": random.choice((failure, rate(), rate(), rate())),
        "c": random.choice((failure, rate(), rate(), *[Fraction(0)] * 3 * edges)),
        "p": chance(),
        "q": chance(),
        "s": rate(),
        "z": Fraction(random.randint(1, 9), 10),
        "t": Fraction(random.choice(times)),
        **{name: _law(random, failure, rough) for name in system.durations},
    }


def _law(random: Random, failure: Fraction, rough: bool) -> Law:
    rate = Fraction(random.randint(2, 12), 4)
    laws: list[Law] = [
        ("exponential", random.choice((rate, failure))),
        ("erlang", 2, random.choice((rate, failure))),
        ("erlang", random.randint(2, 3), rate),
        ("hyperexponential", Fraction(1, 4), rate, Fraction(1)),
        ("deterministic", 1 / rate),
        ("uniform", random.choice((Fraction(0), 1 / rate)), 2 / rate),
        ("gamma", Fraction(random.choice((1, 3)), 2), 2 * rate),
    ]
    integrals: list[Law] = [
        ("weibull", Fraction(random.choice((3, 6, 8)), 4), 1 / rate),
        ("lognormal", 1 - rate / 2, Fraction(1, random.randint(1, 2))),
    ]
    return random.choice(laws + integrals * rough)


def spelt(point: Point, system: System) -> dict[str, str]:
    """Return a point as `at` takes it."""
    numbers = {name: str(value) for name, value in point.items() if name not in ("one", *_MEANS)}
    return numbers | {name: f"{point[name][0]}({', '.join(map(str, point[name][1:]))})" for name in system.durations}


def read_point(at: dict[str, str]) -> Point:
    """Return the point of a counterexample. What that leaves out should not matter, and gets an ordinary value."""

    def value(text: str) -> Fraction | Law:
        law, bracket, arguments = text.rstrip(")").partition("(")
        return (law, *map(Fraction, arguments.split(","))) if bracket else Fraction(text)

    return {**ORDINARY, **{name: value(text) for name, text in at.items()}}
