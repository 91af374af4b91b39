"""The formula for a general size, of random models, against the solver that builds every state."""

from random import Random

import pytest
from flint import ctx

from symrel.algebra.core.balls import enclose
from symrel.algebra.core.infinity import Infinity
from symrel.claims.derive import derive_formula, derive_value
from symrel.engines.evaluator import Evaluator
from symrel.errors import OutOfReachError, UndefinedError
from symrel.paper.questions import setting_for
from tests.support.documents import read

HEAD = """
parameters = { p = "probability", r = "probability", 'a[0..20]' = "probability" }
sizes = { n = 3 }
[models.random]
"""
POINT = {"p": "1/3", "r": "2/7", **{f"a_{k}": f"{k + 1}/{2 * k + 5}" for k in range(14)}}
# No formula here changes its form past this size.
SIZE = 9
RATES = ["p", "r", "p", "a[x]", "(x + 1)*r", "(n - x + 1)*p", "if(x < 2, p, r)"]
UPWARD = [
    ("x < n", "x + 1"),
    ("x < n", "x + 1"),
    ("0 < x < n", "x + 1"),
    ("x >= 0", "min(x + 1, n)"),
    ("x < n - 2", "x + 1"),
]
OTHERS = [
    *[("x > 0", "x - 1"), ("0 < x < n", "x - 1"), ("x >= 0", "max(x - 1, 0)"), ("x > 2", "x - 1")],
    *[("x = n", "0"), ("x < n", "0"), ("x > 0", "0"), ("x > 2", "2"), ("x < n", "n"), ("x < 2", "n"), ("x = n", "1")],
]
OF_CHAINS = [
    *["availability", "mean(x)", "frequency", "flow(x < 2, x < 3)", "mttf", "reach(x = 0)", "reach({n})", "variance"],
    *["time_to({0, n})", "sojourn({n - 1})", "jump({1}, {0})", "reliability(3)", "probability(x = 2, 3)"],
    *["frequency(3)", "failures(3)", "surviving(x > 1, 3)", "_(reliability(u), u, 1/5)", "_(frequency(u), u, 1/5)"],
    "_(probability(x = 1, u), u, 1/5)",
]
STRUCTURES = [
    "sum(y[i], i in 1..n) >= 2",
    "sum(y[i], i in 1..n) > 0",
    "sum(1 - y[i], i in 1..n) = 0",
    "sum(y[i], i in 1..n) = n - 1",
    "y[1] and sum(y[i], i in 2..n) >= 1",
    "y[1] and sum(y[i], i in 1..n) >= 2",
    "product(y[i], i in n..3) = 1 and w[1]",
    "product(y[i] + w[i] >= 1, i in 1..n) = 1",
    "sum(y[i]*w[i], i in 1..n) >= 1",
    "sum(y[i]*y[1], i in 1..n) >= 1",
    "product(y[i], i in 1..n) = 1 or product(w[i], i in 1..n) = 1",
    "product(y[i], i in 1..n) = 1 or not w[1]",
]
OF_UNITS = ["availability", "availability(2)", "reliability(2)", "mttf", "frequency", "mdt", "variance", "frequency(2)"]


def random_chain(random):
    discrete, mirrored = random.random() < 0.4, random.random() < 0.3
    rules = []
    for guard, target in [random.choice(UPWARD), *random.sample(OTHERS, random.choice((0, 1, 1, 2)))]:
        rate = f"{random.choice(RATES)}{'/(4*n)' * discrete}"
        rules.append((guard, target, rate))
    start, up = random.choice(("0", "0", "2")), random.choice(("x < n", "x < n", "x < n - 1", "0 < x < n"))
    if mirrored:
        rules = [tuple(part.replace("x", "(n - x)").replace("ma(n - x)", "max") for part in rule) for rule in rules]
        rules = [(guard, f"n - ({target})", rate) for guard, target, rate in rules]
        start, up = f"n - {start}", up.replace("x", "(n - x)")
    written = [f'{{ when = "{guard}", set = "x = {target}", rate = "{rate}" }}' for guard, target, rate in rules]
    written += ['{ set = "x = x", rate = "rest" }'] * discrete
    text = f'variables = {{ x = "0..n" }}\ninitial = "x = {start}"\nup = "{up}"\nrules = [{", ".join(written)}]\n'
    measures = [one.replace("_(", "generating(" if discrete else "laplace(") for one in random.sample(OF_CHAINS, 6)]
    return text + 'time = "discrete"\n' * discrete, measures, SIZE


def random_units(random):
    up = random.choice(STRUCTURES)
    rates = [
        f'index = "i", fail = "{random.choice(("p", "a[i]"))}"' + random.choice(("", ', repair = "r"')) for _ in "yw"
    ]
    arrays = [f"'{name}[1..n]' = {{ {rate} }}" for name, rate in zip("yw", rates, strict=True) if f"{name}[" in up]
    text = f'up = "{up}"\nunits = {{ {", ".join(arrays)} }}\n' + 'time = "discrete"\n' * (random.random() < 0.3)
    return text, random.sample(OF_UNITS, 4), 5


def compared(make, seed):
    """Return how many measures of a random model have a general formula. Each must have the right value."""
    model, measures, size = make(Random(seed))
    spec, count = read(HEAD + model).spec, 0

    def derived(derive, text, at):
        setting = setting_for(spec, [text], list(at.items()))
        return derive(Evaluator(setting.spec), setting.read(text), setting.at)

    for measure in measures:
        try:
            general = derived(derive_formula, measure, {"n": "n"}).text
        except (OutOfReachError, UndefinedError):
            continue
        try:
            fixed = derived(derive_value, measure, {"n": str(size), **POINT})[0]
        except UndefinedError:
            continue
        value = derived(derive_value, general, {"n": str(size), **POINT})[0]
        if isinstance(fixed, Infinity) or isinstance(value, Infinity):
            assert fixed == value, (model, measure)
        else:
            with ctx.workprec(200):
                assert abs(enclose(fixed) - enclose(value)) < 1e-30, (model, measure, general)
        count += 1
    return count


@pytest.mark.parametrize(("make", "seeds"), [(random_chain, 20), (random_units, 15)])
def test_a_general_formula_has_the_value_of_the_model_at_one_size(make, seeds):
    assert sum(compared(make, seed) for seed in range(seeds)) >= seeds
