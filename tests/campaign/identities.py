"""Random claims that textbook identities make true: Kolmogorov's equations, and birth-death formulas for all n."""

from collections.abc import Callable
from fractions import Fraction
from math import prod
from random import Random

from tests.campaign.course import NoOpinionError
from tests.campaign.models import LAMBDA, MU, X, listed
from tests.campaign.oracle import Oracle
from tests.campaign.points import ORDINARY
from tests.campaign.questions import one_state
from tests.campaign.statements import Statement
from tests.campaign.system import Rule, System
from tests.campaign.terms import Number, Point, Term, named, term
from tests.campaign.trial import failing, is_near

_N = named("n")


def state_equation(random: Random) -> Statement:
    """The forward equation of one state, in time or in the long run, whole or with one term changed."""
    system, in_time = listed(random), random.random() < 0.7
    state = random.choice(list(system.names))
    here = one_state(system, state)
    terms = []
    for rule in system.rules:
        source = next(one for one in system.names if rule.when.at({"x": one[0]}))
        if sign := (rule.sets["x"].at({}) == state[0]) - (source == state):
            terms.append((rule.weight * sign, one_state(system, source)))
    if not terms:
        raise NoOpinionError
    if is_changed := random.random() < 0.5:
        rate, source = terms.pop()
        terms.append((rate * random.choice((term(2), MU, term(1) / 10**30 + 1)), source))

    def chance(oracle: Oracle, where: Term) -> Number:
        return (oracle.at_time if in_time else oracle.long_run)(oracle.of_state(where))

    def left(point: Point) -> Number:
        return Oracle(system, point).slope(here) if in_time else Fraction(0)

    def right(point: Point) -> Number:
        return sum(rate.at(point) * chance(Oracle(system, point), source) for rate, source in terms)

    if is_changed and is_near(left(ORDINARY), right(ORDINARY), 50):
        raise NoOpinionError
    form = "probability({}, t)" if in_time else "steady({})"
    flows = " + ".join(f"{rate.text} * {form.format(source.text)}" for rate, source in terms)
    printed = f"diff({form.format(here.text)}, t) = {flows}" if in_time else f"0 = {flows}"
    return Statement(system, printed, not is_changed, (left, right), failing("="))


def _ladder(random: Random) -> tuple[System, Callable[[str], str], Callable[[str], str]]:
    """Return a birth-death chain on 0..n, with the text of its rates up and down from any state."""
    rise = LAMBDA * random.choice((term(1), _N - X, X + 1, _N))
    fall = MU * random.choice((term(1), X, X + 1))
    rules = [Rule(X.joined("<", _N), {"x": X + 1}, rise), Rule(X.joined(">", 0), {"x": X - 1}, fall)]
    text = (
        '[models.m]\nvariables = { x = "0..n" }\ninitial = "x = 0"\nup = "x < n"\n'
        f'rules = [{{ when = "x < n", set = "x = x + 1", rate = "{rise.text}" }}, '
        f'{{ when = "x > 0", set = "x = x - 1", rate = "{fall.text}" }}]\n'
    )
    system = System("rules", text, ("x",), rules, {(0,): term(1)}, X.joined("<", _N))
    return system, lambda x: rise.text.replace("x", f"({x})"), lambda x: fall.text.replace("x", f"({x})")


def for_all_n(random: Random) -> Statement:
    """A birth-death formula for all n, as it is or with a term that is 0 for the first few n only."""
    system, rise, fall = _ladder(random)

    def weight(state: str) -> str:
        return f"product({rise('i - 1')}/{fall('i')}, i in 1..{state})"

    total = f"sum({weight('j')}, j in 0..n)"
    choices: list[tuple[str, str, Callable[[Oracle], Number]]] = [
        ("steady(x = 0)", f"1/{total}", lambda o: o.long_run(o.of_state(X.joined("=", 0)))),
        ("availability", f"1 - {weight('n')}/{total}", lambda o: o.long_run(o.of_state(system.up))),
        ("mean(x)", f"sum(j*{weight('j')}, j in 0..n)/{total}", lambda o: o.long_run(o.of_state(X))),
        ("mdt", f"1/{fall('n')}", lambda o: o.period(~system.up)),
        (
            "mttf",
            f"sum(sum({weight('j')}, j in 0..k)/({rise('k')}*{weight('k')}), k in 0..n - 1)",
            lambda o: o.moment(~system.up),
        ),
    ]
    measure, formula, answer = random.choice(choices)
    last = random.choice((2, 3, 5, 8, 13, 21))
    error = random.choice(
        [
            term(0),
            term(0),
            Term(f"binomial(n - 1, {last})", lambda p: prod(Fraction(p["n"] - i, i) for i in range(1, last + 1))),
            random.choice(
                [
                    Term(f"max(n - {last}, 0)", lambda point: max(point["n"] - last, 0)),
                    Term(f"if(n = {last}, lambda, 0)", lambda point: point["lambda"] * (point["n"] == last)),
                ]
            ),
        ]
    )

    def left(point: Point) -> Number:
        return answer(Oracle(system, {**point, "n": int(point.get("n", 3))}))

    sides = left, lambda point: left(point) + error.at({"n": 3, **point})
    printed = f"{measure} = {formula}" + f" + {error.text}" * (error.text != "0")
    return Statement(system, printed, error.text == "0", sides, failing("="), {"each": "n in 1.."})


MAKERS: dict[str, Callable[[Random], Statement]] = {"a state equation": state_equation, "for all n": for_all_n}
