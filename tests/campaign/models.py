"""Random models of every kind, each as the text of a file and as the oracle's rules."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from random import Random

from tests.campaign.system import Rule, State, System
from tests.campaign.terms import Term, named, term

LAMBDA, MU, C, P, Q, X, Y = map(named, ("lambda", "mu", "c", "p", "q", "x", "y"))
_HALF = Term("0.5", lambda point: point["one"] / 2)
_RATES = [LAMBDA, MU] * 5 + [C, C, LAMBDA * 2, LAMBDA + C, LAMBDA * P, (1 - P) * LAMBDA, MU * C, _HALF, term(1)]
_SPLITS = [
    [term(1)],
    [P, 1 - P],
    [P, 1 - P],
    [Q, 1 - Q],
    [_HALF, _HALF],
    [C / (C + 1), term(1) / (C + 1)],
    [P * Q, P * (1 - Q), 1 - P],
    [P / 3, _HALF, _HALF - P / 3],
]
_SHAPES = ("irreducible", "irreducible", "reducible", "absorbing", "periodic", "acyclic")
_WORDS = ("ok", "worn", "S_2", "failed", "spare")


def _targets(random: Random, shape: str, state: int, size: int, count: int) -> list[int]:
    """Return where some transitions out of a state lead. They may repeat, or lead back to it."""
    following = [(state + 1) % size]
    match shape:
        case "periodic":
            return following + random.choices(
                range(1 - state % 2, size, 2) if size % 2 == 0 else following, k=count - 1
            )
        case "acyclic":
            return random.choices(range(min(state + 1, size - 1), size), k=count)
        case "absorbing" if state == size - 1:
            return [state] * count
        case "reducible":
            return random.choices(range(size), k=count)
    return following + random.choices(range(size), k=count - 1)


def _row(random: Random, discrete: bool, durations: str) -> list[Rule]:
    """Return the triggers of one state, as rules that do not yet say when and whither."""
    blank = Rule(term(1), {}, term(1))
    if discrete:
        *first, last = random.choice(_SPLITS)
        return [replace(blank, weight=w) for w in (*first, random.choice((last, replace(last, text="rest"))))]
    rates = [replace(blank, weight=rate) for rate in random.choices(_RATES, k=random.choice((1, 1, 2, 2, 3)))]
    if not durations or random.random() < 0.3:
        return rates
    duration = random.choice(durations)
    branches = [replace(blank, weight=w, after=duration) for w in random.choice(_SPLITS[:1] * 2 + _SPLITS[:2])]
    row = branches + [replace(rule, restart=random.random() < 0.25) for rule in rates[: random.choice((0, 1, 1, 2))]]
    return random.sample(row, len(row))


def _trigger(rule: Rule) -> str:
    if rule.after:
        return f"after {rule.after}" + (f" with {rule.weight.text}" if rule.weight.text != "1" else "")
    return rule.weight.text + " restart" * rule.restart


def _table(discrete: bool, **entries: str) -> str:
    lines = {"time": '"discrete"' if discrete else '"continuous"', **entries}
    return "[models.m]\n" + "".join(f"{key} = {value}\n" for key, value in lines.items())


def _initial(random: Random, names: dict[State, str]) -> tuple[dict[State, Term], str]:
    states = list(names)
    if random.random() < 0.75:
        state = random.choice(states[:1] * 6 + states)
        return {state: term(1)}, json.dumps(names[state])
    initial = dict(zip(random.sample(states, 2), random.choice(_SPLITS[1:6]), strict=True))
    return initial, "{ " + ", ".join(f'"{names[state]}" = "{chance.text}"' for state, chance in initial.items()) + " }"


def listed_set(names: dict[State, str]) -> Term:
    """Return a set of listed states."""
    return Term("{" + ", ".join(names.values()) + "}", lambda point: (point["x"],) in names)


def listed(random: Random, discrete: bool = False, durations: str = "") -> System:
    """Return two to five states with listed transitions."""
    size, shape = random.choice((2, 3, 3, 3, 4, 4) + (5,) * (not durations)), random.choice(_SHAPES)
    words = random.choice((_WORDS, "01234", "43210"))
    rules, lines = [], []
    for state in range(size):
        row = _row(random, discrete, durations)
        targets = _targets(random, shape, state, size, len(row))
        is_named = any(rule.sets["x"].at({}) == state for rule in rules)
        if set(targets) == {state} and is_named and random.random() < 0.7:
            continue
        for rule, target in zip(row, targets, strict=True):
            rules.append(replace(rule, when=X.joined("=", state), sets={"x": term(target)}))
            lines.append(f"{words[state]} -> {words[target]}: {_trigger(rule)}")
    names: dict[State, str] = {(state,): words[state] for state in range(size)}
    working = list(names)[:-1] if random.random() < 0.6 else random.sample(list(names), random.randint(1, size))
    up = listed_set({state: names[state] for state in working})
    initial, start = _initial(random, names)
    text = _table(discrete, initial=start, up=json.dumps(up.text), transitions=json.dumps(lines))
    return System("listed", text, ("x",), rules, initial, up, discrete, names)


def condition(random: Random, variables: tuple[str, ...]) -> Term:
    """Return a condition on some variables."""
    first, second = named(random.choice(variables)), named(random.choice(variables))
    simple = random.choice((first, first, first + second)).joined(random.choice(("=", "<", ">=", "!=")), 1)
    other = second.joined(random.choice(("=", "<=", ">")), random.choice((0, 1, first)))
    return random.choice((simple, simple, simple & other, simple | other, ~other))


def _moves(top: int) -> list[tuple[Term, dict[str, Term]]]:
    """Return guards and assignments that keep x in 0..top and y in 0..1."""
    below, above = X.joined("<", top), X.joined(">", 0)
    return [
        (below, {"x": X + 1}),
        (above, {"x": X - 1}),
        (X.joined("=", top), {"x": term(0)}),
        (below, {"x": term(top)}),
        (Y.joined("=", 0), {"y": term(1)}),
        (X.joined(">=", 0), {"y": 1 - Y}),
        (above & Y.joined("=", 1), {"x": X - 1, "y": term(0)}),
        (X.joined("<=", 1), {"x": Y, "y": X}),
    ]


def _some_rules(random: Random, top: int, discrete: bool) -> list[Rule]:
    rise, fall, *others = _moves(top)
    moves = [
        rise,
        *[fall] * (random.random() < 0.8),
        *random.sample(others[: 6 if top == 1 else 2], random.randint(0, 2)),
    ]
    if discrete:
        weights = [random.choice((P, Q, 1 - P, P * X / top, term(1))) / len(moves) for _ in moves]
    else:
        weights = [random.choice(_RATES) * random.choice((1, 1, X + 1, top - X + Y, X)) for _ in moves]
    return [Rule(when, sets, weight) for (when, sets), weight in zip(moves, weights, strict=True)]


def ruled(random: Random, discrete: bool = False, durations: str = "") -> System:
    """Return rules over two variables."""
    top = random.choice((1, 1, 2, 2, 3))
    rules = [
        replace(rule, restart=bool(durations) and random.random() < 0.15) for rule in _some_rules(random, top, discrete)
    ]
    if durations:
        busy = X.joined(">=", random.randint(1, top))
        for chance in random.choice(_SPLITS[:2]):
            rules.append(Rule(busy, {"x": random.choice((X - 1, X - 1, term(0), X))}, chance, durations[0]))
    entries = [
        f'{{ when = "{rule.when.text}", set = "{_assignments(rule, "{} = {}", ", ")}", rate = "{_trigger(rule)}" }}'
        for rule in rules
    ] + ['{ when = "x >= 0", set = "x = x", rate = "rest" }'] * discrete
    up = random.choice((X.joined("<", top), X.joined("<", top), condition(random, ("x", "y"))))
    initial, start = _initial(random, {(x, 0): f"x = {x}, y = 0" for x in range(top + 1)})
    variables = f'{{ x = "0..{top}", y = "0..1" }}'
    text = _table(discrete, variables=variables, initial=start, up=f'"{up.text}"', rules=f"[{', '.join(entries)}]")
    return System("rules", text, ("x", "y"), rules, initial, up, discrete)


def _assignments(rule: Rule, form: str, separator: str) -> str:
    return separator.join(form.format(name, value.text) for name, value in rule.sets.items())


def units(random: Random) -> System:
    """Return a block diagram of up to three units, some of them alike, which need not be coherent."""
    variables = ("u", "v", "w")[: random.choice((1, 2, 2, 2, 3))]
    kinds = [(random.choice(_RATES), random.choice((None, MU, MU, random.choice(_RATES)))) for _ in variables]
    rules, entries = [], []
    for name in variables:
        fail, repair = random.choice(kinds)
        rules.append(Rule(named(name).joined("=", 1), {name: term(0)}, fail))
        rules += [Rule(named(name).joined("=", 0), {name: term(1)}, repair)] if repair else []
        entries.append(f'{name} = {{ fail = "{fail.text}"' + (f', repair = "{repair.text}" }}' if repair else " }"))
    works = [named(name) for name in variables]
    voting = reduce(Term.__add__, works).joined(">=", random.randint(1, len(works)))
    nested = reduce(lambda a, b: a.joined(random.choice(("and", "or")), b), works)
    up = random.choice((voting, voting, nested, nested, condition(random, variables)))
    text = f'[models.m]\nup = "{up.text}"\nunits = {{ {", ".join(entries)} }}\n'
    return System("units", text, variables, rules, {(1,) * len(variables): term(1)}, up)


def in_prism(formula: str) -> str:
    """Spell a formula in the PRISM language."""
    return formula.replace(" and ", " & ").replace(" or ", " | ").replace("not ", "!")


def prism(random: Random, discrete: bool = False) -> System:
    """Return a PRISM model: a DTMC whose commands overlap, or a CTMC of two modules that share an action."""
    top = random.choice((1, 2, 2))
    rules, first, second = _choices(random, top) if discrete else _synchronised(random, top)
    start, up = random.choice((0, 0, 0, 1)), random.choice((X.joined("<", top), condition(random, ("x", "y"))))
    lines = [
        "dtmc" if discrete else "ctmc",
        *(f"const double {name};" for name in ("lambda", "mu", "c", "p", "q")),
        *("module first", f"x : [0..{top}] init {start};", *first, "endmodule"),
        *("module second", "y : [0..1];", *second, "endmodule"),
        f'label "up" = {up.text};',
        'rewards "load" x > 0 : x; y = 1 : 2; endrewards',
    ]
    text, initial = '[models.m]\nprism = "m.prism"\n', {(start, 0): term(1)}
    return System("PRISM", text, ("x", "y"), rules, initial, up, discrete, prism=in_prism("\n".join(lines)))


def _update(rule: Rule) -> str:
    return f"{rule.weight.text} : " + _assignments(rule, "({}' = {})", " & ")


def _synchronised(random: Random, top: int) -> tuple[list[Rule], list[str], list[str]]:
    moves = _moves(top)
    own = [Rule(*move, random.choice(_RATES)) for move in (moves[0], *random.choices(moves[:4], k=2))]
    other = [Rule(*move, random.choice(_RATES)) for move in random.choices(moves[4:6], k=random.randint(1, 2))]
    shared = Rule(own[-1].when & other[-1].when, {**own[-1].sets, **other[-1].sets}, own[-1].weight * other[-1].weight)
    first, second = (
        [f"[{'both' * (rule is rules[-1])}] {rule.when.text} -> {_update(rule)};" for rule in rules]
        for rules in (own, other)
    )
    return [*own[:-1], *other[:-1], shared], first, second


def _choices(random: Random, top: int) -> tuple[list[Rule], list[str], list[str]]:
    guards = [X.joined("<", top), *(condition(random, ("x",)) for _ in range(random.randint(1, 2)))]
    enabled = Term("enabled", lambda point: sum(guard.at(point) for guard in guards))
    rules, commands = [], []
    for guard in guards:
        targets = (term(0), term(top), X, top - X, term(1))
        branches = [Rule(guard, {"x": random.choice(targets)}, chance) for chance in random.choice(_SPLITS)]
        commands.append(f"[] {guard.text} -> {' + '.join(map(_update, branches))};")
        rules += [replace(rule, weight=rule.weight / enabled) for rule in branches]
    return rules, commands, []


KINDS: dict[str, Callable[[Random], System]] = {
    "listed": listed,
    "listed, discrete": lambda random: listed(random, discrete=True),
    "listed, general durations": lambda random: listed(random, durations=random.choice(("B", "B", "BD"))),
    "rules": ruled,
    "rules, discrete": lambda random: ruled(random, discrete=True),
    "rules, general durations": lambda random: ruled(random, durations="B"),
    "units": units,
    "PRISM": lambda random: prism(random, discrete=random.random() < 0.4),
}


def random_system(random: Random) -> System:
    """Return a model of any kind."""
    kind = random.choice(list(KINDS))
    return replace(KINDS[kind](random), kind=kind)
