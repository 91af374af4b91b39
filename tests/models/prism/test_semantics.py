"""Random programs that use the whole language, against Storm."""

from random import Random

import pytest

from tests.support.models import derived, prism_spec
from tests.support.storm import storm_value

PROPERTIES = ['P=? [ !"a" U "b" ]', 'R=? [ F "b" | "deadlock" | g = 2 ]', 'P=? [ X "a" ]', 'S=? [ "a" ]']


def number(random, depth=2):
    if not depth or random.random() < 0.3:
        return random.choice(["x", "y", "g", "K", "1", "2"])
    a, b = number(random, depth - 1), number(random, depth - 1)
    forms = [f"{a} - {b}", f"({a} + {b})", f"{a}*{b}", f"min({a}, {b})", f"max({a}, {b}, 1)", f"floor(({a})/2)"]
    return random.choice([*forms, f"ceil(({a})/3)", f"({condition(random, depth - 1)} ? {a} : {b})"])


def condition(random, depth=2):
    if not depth or random.random() < 0.4:
        relation = random.choice(["=", "!=", "<", "<=", ">", ">="])
        return random.choice(["c", "!d", f"{number(random, 1)} {relation} {number(random, 0)}"])
    a, b = condition(random, depth - 1), condition(random, depth - 1)
    return random.choice([f"{a} & {b}", f"{a} | {b}", f"{a} | {b}", f"!({a})", f"(({a}) => ({b}))"])


def command(random, discrete):
    action = random.choice(["", "", "shared", "own"])

    def update():
        changes = [f"(x'=max(0, min(2, {number(random)})))", f"(c'={condition(random, 1)})", "(x'=mod(x + 1, 3))"]
        chosen = random.sample(changes[:2] if random.random() < 0.5 else changes[1:], random.randint(1, 2))
        return " & ".join(chosen + ["(g'=mod(g + x, 3))"] * (not action and random.random() < 0.5))

    weights = ["x/4", "1 - x/4"] if discrete else [f"max(0, {number(random)})", "K/2"]
    guard = random.choice(["ready", "true", condition(random), condition(random)])
    return f"[{action}] {guard} -> {weights[0]} : {update()} + {weights[1]} : {update()};"


def program(seed):
    random = Random(seed)
    discrete = seed % 2
    commands = "\n".join(command(random, discrete) for _ in range(3))
    return f"""{"dtmc" if discrete else "ctmc"}
    const int K = 1; const int L = 3;
    global g : [0..2];
    formula ready = {condition(random)};
    module first x : [0..2] init 1; c : bool;
      {commands}
      [shared] x = 2 -> true; [own] g = 1 -> (c'=!c);
    endmodule
    module second = first [x=y, y=x, c=d, d=c, own=other, K=L] endmodule
    label "a" = {condition(random)}; label "b" = x = 2 & ({condition(random)});
    rewards {condition(random)} : x + 1; [shared] true : y; [own] c : 2; [] {condition(random)} : 1/2; endrewards
    """


@pytest.mark.parametrize("seed", range(8))
def test_values_are_those_of_storm(tmp_path, seed):
    text = program(seed)
    spec = prism_spec(text)
    for formula in PROPERTIES:
        expected = storm_value(tmp_path, text, formula, exactly=False)
        assert float(derived(spec, formula)) == pytest.approx(expected, rel=1e-3, abs=1e-6)
