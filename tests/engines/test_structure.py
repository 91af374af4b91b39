"""Networks, importance, signatures and minimal sets, against a list of all states and against published counts."""

from fractions import Fraction
from itertools import pairwise, permutations, product
from math import factorial, prod

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sympy import exp, symbols

from symrel.algebra.core.exact import exact
from symrel.algebra.elementary.substitution import unfold
from symrel.errors import UndefinedError
from symrel.formula.printers.plain import plain_text
from symrel.writing.express import express
from tests.support.models import built, derived, prepared, refused, same, value_of

a, b, p, t = symbols("a b p t")
SEEDED = settings(max_examples=25, derandomize=True, deadline=None, database=None, phases=[Phase.generate])


def model(up, units):
    return f'up = "{up}"\n' + "\n".join(f"units.'{name}' = {{ {keys} }}" for name, keys in units.items())


def chance(place):
    return Fraction(place + 2, 2 * place + 7)


class Enumerated:
    """A structure as the set of its working states, each the set of its working units."""

    def __init__(self, size, works):
        self.units = frozenset(range(size))
        self.states = [frozenset(k for k in self.units if bits[k]) for bits in product((0, 1), repeat=size)]
        self.up = {state for state in self.states if works(state)}
        self.is_monotone = all(state | {k} in self.up for state in self.up for k in self.units)
        self.paths = [state for state in self.up if all(state - {k} not in self.up for k in state)]
        down = set(self.states) - self.up
        self.cuts = [self.units - one for one in down if all(one | {k} in self.up for k in self.units - one)]

    def probability(self, event):
        return sum(
            prod(chance(k) if k in one else 1 - chance(k) for k in self.units) for one in self.states if event(one)
        )

    def signature(self, rank):
        orders = permutations(self.units)
        found = sum(frozenset(one[rank - 1 :]) in self.up and frozenset(one[rank:]) not in self.up for one in orders)
        return Fraction(found, factorial(len(self.units)))

    def measures(self):
        down = Fraction(1) - self.probability(self.up.__contains__)
        yield "availability", 1 - down
        for k in self.units:
            high = self.probability(lambda state, k=k: state | {k} in self.up)
            low = self.probability(lambda state, k=k: state - {k} in self.up)
            yield from [(f"given(x_{k} = 1, availability)", high), (f"given(x_{k} = 0, availability)", low)]
            yield f"birnbaum(x_{k})", high - low
            if down:
                yield f"criticality(x_{k})", (high - low) * (1 - chance(k)) / down
            if down and self.is_monotone:
                cuts = [cut for cut in self.cuts if k in cut]
                yield f"fussell_vesely(x_{k})", self.probability(lambda s, c=cuts: any(not s & x for x in c)) / down
        for name, sets in (("cut_sets", self.cuts), ("path_sets", self.paths)) if self.is_monotone else ():
            yield name, len(sets)
            yield from ((f"{name}({k})", sum(len(one) == k for one in sets)) for k in range(len(self.units) + 1))
        if self.is_monotone and len(self.units) <= 5:
            yield from ((f"signature({k + 1})", self.signature(k + 1)) for k in self.units)

    def check(self, text):
        setting, _, scope = prepared(text, [], {})
        for measure, expected in self.measures():
            assert unfold(scope.evaluate(setting.read(measure))) == exact(expected), measure
        if not self.is_monotone:
            assert "need a monotone structure" in refused(value_of, text, "cut_sets")[1]


def gates(size):
    """Return conditions on some units, each as its text and as a function of the set that works."""

    def joined(least, parts):
        texts = [f"({text})" for text, _ in parts]
        least = min(least, len(parts))
        vote = " + ".join(f"if({text}, 1, 0)" for text in texts) + f" >= {least}"
        text = " or ".join(texts) if least == 1 else " and ".join(texts) if least == len(parts) else vote
        return text, lambda state: sum(works(state) for _, works in parts) >= least

    def denied(part):
        return f"not ({part[0]})", lambda state: not part[1](state)

    def gate(inner):
        plain = st.builds(joined, st.integers(1, 3), st.lists(inner, min_size=2, max_size=4))
        dual = st.builds(joined, st.integers(1, 3), st.lists(inner.map(denied), min_size=2, max_size=3)).map(denied)
        return st.one_of(plain, plain, dual, dual, inner.map(denied))

    units = st.integers(0, size - 1).map(lambda k: (f"x_{k} = 1", lambda state: k in state))
    return gate(st.recursive(units, gate, max_leaves=3))


@SEEDED
@given(st.integers(3, 7).flatmap(lambda size: st.tuples(st.just(size), gates(size))))
def test_random_block_diagrams_agree_with_enumeration(drawn):
    size, (up, works) = drawn
    Enumerated(size, works).check(model(up, {f"x_{k}": f'works = "{chance(k)}"' for k in range(size)}))


@SEEDED
@given(
    st.lists(st.tuples(*[st.sampled_from("stabc")] * 2, st.sampled_from(["--", "--", "->"])), min_size=3, max_size=8),
    st.data(),
)
def test_random_networks_agree_with_enumeration(links, data):
    nodes = sorted({node for link in links for node in link[:2]})
    named = data.draw(st.just([]) | st.lists(st.sampled_from(nodes), min_size=2, max_size=3))

    def works(state):
        leads = {(node, node) for node in nodes} | {links[k][:2] for k in state}
        leads |= {links[k][1::-1] for k in state if links[k][2] == "--"}
        for middle, start, end in product(nodes, repeat=3):
            if (start, middle) in leads and (middle, end) in leads:
                leads.add((start, end))
        return all(pair in leads for pair in (product(named[:1], named) if named else product(nodes, nodes)))

    units = {f"x_{k}": f'works = "{chance(k)}", joins = "{u} {way} {v}"' for k, (u, v, way) in enumerate(links)}
    Enumerated(len(links), works).check(model(f"connected({', '.join(named)})", units))


def grid(up):
    across = 'index = "i, j", works = "p", joins = "v[i, j] -- v[i, j + 1]"'
    down = 'index = ["i", "j"], works = "p", joins = "v[i, j] -- v[i + 1, j]"'
    return model(up, {"h[1..n, 1..n - 1]": across, "w[1..n - 1, 1..n]": down})


@pytest.mark.parametrize(("n", "paths", "trees"), [(2, 2, 4), (3, 12, 192), (4, 184, 100352), (5, 8512, 557568000)])
def test_a_grid_has_its_self_avoiding_paths_and_its_spanning_trees(n, paths, trees):
    """The counts are those of OEIS A007764 and A007341."""
    assert value_of(grid("connected(v[1, 1], v[n, n])"), "path_sets", n=n) == paths
    assert value_of(grid("connected()"), "path_sets(n^2 - 1)", n=n) == trees


def test_a_ring_of_numbered_nodes():
    def ring(way):
        return model("connected()", {"x[1..n]": f'index = "i", works = "p", joins = "i {way} mod(i, n) + 1"'})

    assert same(derived(ring("--"), "availability", n=60), p**60 + 60 * p**59 * (1 - p))
    assert same(derived(ring("->"), "availability", n=60), p**60)
    assert same(derived(ring("->"), "steady(connected(1, n))", n=60), p**59)
    assert same(derived(ring("->"), "mean(sum(connected(1, j), j in 2..n))"), p + p**2)


def test_the_spellings_of_a_node_are_one():
    text = model("connected(v1, v_{3})", {"x[1..2]": 'index = "i", works = "p", joins = "v_i -- v[i + 1]"'})
    assert same(derived(text, "availability"), p**2)


def triangle(keys):
    return model(
        "connected(s, t)", {f"x_{k}": f'{keys}, joins = "{ends}"' for k, ends in enumerate(["s--t", "s--a", "a--t"])}
    )


def test_a_network_of_repaired_links_is_the_block_diagram_that_it_stands_for():
    keys = 'fail = "a", repair = "b"'
    blocks = model("x_0 or (x_1 and x_2)", {"x[0..2]": keys})
    for measure in ["mttf", "frequency", "starting(x_0 = 0, x_1 = 1, x_2 = 1, mttf)", "birnbaum(x_1, t)"]:
        assert value_of(triangle(keys), measure) == value_of(blocks, measure)


def test_a_node_may_have_the_name_of_the_time_or_of_a_parameter():
    assert same(
        derived(triangle('fail = "a"'), "probability(connected(s, a), t)"),
        exp(-a * t) + exp(-2 * a * t) - exp(-3 * a * t),
    )


def test_a_connection_may_stand_in_any_function():
    assert same(derived(triangle('works = "p"'), "mean(factorial(2 + connected(s, t)))"), 2 + 4 * (p + p**2 - p**3))


PAIR = model("x or y", {"x": 'fail = "a", repair = "b"', "y": 'fail = "a", repair = "b"'})


def test_given_holds_for_all_time():
    assert same(derived(PAIR, "given(x = 0, mttf)"), 1 / a)
    assert same(derived(PAIR, "given(x = 0, y = 1, availability)"), 1)
    assert same(derived(PAIR, "given(x = 0, starting(y = 0, time_to(up)))"), 1 / b)
    assert same(derived(PAIR, "given(x = 1, given(x = 0, mdt)) + mdt"), 3 / (2 * b))
    assert same(derived(PAIR, "given(x = 0, time_to(down)) - starting(x = 1, y = 1, mttf)"), -(a + b) / (2 * a**2))


def test_given_leaves_a_smaller_structure():
    vote = model("x_1 + x_2 + x_3 >= 2", {"x[1..3]": 'works = "p"'})
    assert [value_of(vote, f"given(x_1 = {k}, cut_sets)") for k in (0, 1)] == [2, 1]
    assert [value_of(vote, f"given(x_1 = {k}, signature(1))") for k in (0, 1)] == [1, 0]


def test_importance_in_time():
    q = 1 - exp(-a * t)
    text = model("x_1 and (x_2 or x_3)", {"x[1..3]": 'fail = "a"'})
    down = 1 - (1 - q) * (1 - q**2)
    assert same(derived(text, "birnbaum(x_2, t)"), (1 - q) * q)
    assert same(derived(text, "criticality(x_2, t)"), (1 - q) * q**2 / down)
    assert same(derived(text, "fussell_vesely(x_2, t)"), q**2 / down)


def test_a_fixed_probability_beside_rates():
    text = model("x or (s and y)", {"x": 'fail = "a", repair = "b"', "y": 'fail = "a"', "s": 'works = "p"'})
    # With the switch: from both up, 1/(2 a), and then x alone, or y alone while x is repaired.
    with_switch = derived(model("x or y", {"x": 'fail = "a", repair = "b"', "y": 'fail = "a"'}), "mttf")
    assert same(derived(text, "mttf"), p * with_switch + (1 - p) / a)
    assert len(built(text).initial) == 2


def test_birnbaum_of_sixty_units_stays_a_product():
    up = " and ".join(f"(x[{k}] or x[{k + 1}] or x[{k + 2}])" for k in range(1, 60, 3))
    text = model(up, {"x[1..n]": 'index = "i", fail = "r[i]", repair = "b"'})
    down = "product(r[3*i - j]/(r[3*i - j] + b), j in 0..2)"
    printed = f"r[2]*r[3]/((r[2] + b)*(r[3] + b))*product(1 - {down}, i in 2..20)"
    assert value_of(text, f"birnbaum(x[1]) - {printed}", n=60, b=1, **{f"r_{k}": k for k in range(1, 61)}) == 0
    assert value_of(text, "birnbaum(x[1])", n=60).size < 20
    assert value_of(text, "path_sets", n=60) == 3**20


def test_the_importance_in_a_deep_diagram_is_written_in_brackets_and_reads_back():
    def nested(low, high, joint):
        cuts = sorted({low + (high - low) * k // 3 for k in range(4)})
        parts = (nested(*ends, "or" if joint == "and" else "and") for ends in pairwise(cuts))
        return f"x[{low}]" if high == low + 1 else f"({f' {joint} '.join(parts)})"

    text = model(nested(1, 61, "or"), {"x[1..n]": 'index = "i", works = "r[i]"'})
    written = plain_text(express(value_of(text, "birnbaum(x[1])", n=60)))
    at = {f"r_{k}": chance(k) for k in range(1, 61)}
    difference = "given(x[1] = 1, availability) - given(x[1] = 0, availability)"
    assert len(written) < 1000 and value_of(text, written, n=60, **at) == value_of(text, difference, n=60, **at)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('repair = "b"', "the unit pump needs one of fail"),
        ('fail = "a", works = "p"', "the unit pump has both fail and works"),
        ('fail = "a", life = "B"', "the unit pump has both fail and life"),
        ('fail = "a", repair = "b", test = "b"', "the unit pump has both repair and test"),
        ('fail = "a", repair = "b", repair_time = "B"', "the unit pump has both repair and repair_time"),
        ('works = "p", repair = "b"', "the unit pump cannot have repair with works"),
        ('life = "B", test = "b"', "the unit pump cannot have test with life"),
        ('life = "D"', "D is not"),
        ('works = "p", index = "i"', "pump is one unit"),
        ('works = "p", joins = "a - b"', 'a link is "a -- b"'),
        ('works = "p", joins = "a <- b"', 'a link is "a -- b"'),
        ('works = "p", joins = "a -- b -- c"', 'a link is "a -- b"'),
        ('works = "3/2"', "for unit pump: the probability 3/2 is more than 1"),
        ('fail = "a", test = "0"', "for unit pump: the time 0 between tests is not positive"),
        ('fail = "a", test = "1 from -1"', "for unit pump: the time -1 of the first test is negative"),
    ],
)
def test_a_senseless_unit_is_an_error_on_its_line(keys, cause):
    line, found = refused(value_of, model("pump", {"pump": keys}), "availability")
    assert line == 7 and cause in found


@pytest.mark.parametrize(
    ("text", "measure", "cause"),
    [
        (PAIR, "steady(connected(a, b))", "needs a network"),
        (triangle('works = "p"'), "steady(connected(s, z))", "no unit joins the node z"),
        (triangle('works = "p"'), "steady(connected(s))", "two or more nodes"),
        (triangle('works = "p"'), "connected(s, t)", "is a condition on a network"),
        (PAIR, "birnbaum(a)", "a is not a unit"),
        (PAIR, "birnbaum(x + y)", "x + y is not a unit"),
        (PAIR, "given(a = 1, mttf)", "a is not a unit"),
        (PAIR, "given(x = 2, mttf)", "cannot be given as 2"),
        (PAIR, "given(x = 1 or y = 1, mttf)", "needs units with their states"),
        (PAIR, "given(x = 1, x = 0, mttf)", "both working and failed"),
        (PAIR, "given(x = 0, starting(x = 1, y = 1, mttf))", "names 0"),
        ('initial = "a"\ntransitions = ["a -> b: 1"]', "cut_sets", "need a model of units"),
        ('initial = "a"\ntransitions = ["a -> b: 1"]', "given({a}, mttf)", "needs a model of units"),
        (model("x_1", {"x[1..2, 1..2]": 'index = "i", works = "p"'}).replace("x_1", "x[1, 1]"), "mttf", '"i, j"'),
        (
            'time = "discrete"\n' + model("x", {"x": 'fail = "p", test = "2"'}),
            "mttf",
            "x has test, which is for contin",
        ),
    ],
)
def test_a_senseless_question_is_an_error(text, measure, cause):
    assert cause in refused(value_of, text, measure)[1]


def test_importance_given_a_failure_that_cannot_happen_has_no_value():
    for measure in ("criticality", "fussell_vesely"):
        with pytest.raises(UndefinedError):
            value_of(PAIR, f"{measure}(x, 0)")
