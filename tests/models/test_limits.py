"""Models that are too large are refused before the work is done, and no others."""

import pytest

from symrel.errors import LimitError
from symrel.limits import Limits, using
from symrel.models.weights import Weights
from tests.support.models import built, prism_spec, refused


def counter(rate="a", when="x < n", more=""):
    rule = f'{{ when = "{when}", set = "x = x + 1", rate = "{rate}" }}, {more}'
    return f'variables = {{ x = "0..n" }}\ninitial = "x = 0"\nrules = [{rule}]'


def prism_counter(rate):
    return prism_spec(f"ctmc const n; const double a; module m x : [0..n]; [] x<n -> {rate} : (x'=x+1); endmodule")


@pytest.fixture
def rates_worked_out(monkeypatch):
    seen, check = [], Weights.rate
    monkeypatch.setattr(Weights, "rate", lambda weights, value: seen.append(value) or check(weights, value))
    return seen


@pytest.mark.parametrize("model", [counter(), counter("a*x + 1"), prism_counter("a*x + 1")])
def test_the_limit_on_states_is_exact(model):
    with using(Limits(states=1200)):
        assert len(built(model, n=1199).states) == 1200
        with pytest.raises(LimitError, match=r"^\S+ model m has too many states"):
            built(model, n=1200)


@pytest.mark.parametrize("model", [counter("a/(1 + x)^5"), prism_counter("a/(a + x)")])
def test_states_are_counted_before_most_rates_are_worked_out(model, rates_worked_out):
    with using(Limits(states=10_000)), pytest.raises(LimitError, match="too many states"):
        built(model, n=10**9)
    assert len(rates_worked_out) < 2000


@pytest.mark.parametrize(
    "model",
    [
        counter("(1100 - x)*a"),
        counter("if(x < 1100, a + x, 0)"),
        counter("((1100 - x)*a)^2/2 + max(1100 - x, 0)*b"),
        prism_counter("x < 1100 ? a + x : 0"),
        prism_counter("a*(1100 - x)/(a + 1)"),
    ],
)
def test_a_rate_that_falls_to_zero_bounds_the_count(model):
    with using(Limits(states=2000)):
        assert len(built(model, n=10**9).states) == 1101


def test_a_fault_that_the_count_meets_is_still_reported_in_its_state():
    assert "in state x = 1100: x would be 1101" in refused(built, counter("a + x", when="x >= 0"), n=1100)[1]


@pytest.mark.parametrize(
    ("limits", "model", "words"),
    [
        (Limits(transitions=50), counter(more='{ each = "k in 0..9", set = "x = k", rate = "b" }'), "transitions"),
        (Limits(steps=10**4), counter(when="sqrt(x) < n"), "too many steps"),
        (
            Limits(steps=10**5),
            counter(more='{ each = "k in 1..50", when = "x < -k", set = "x = 0", rate = "b" }'),
            "steps",
        ),
        (Limits(), counter("sum(sum(a*x*j, j in 1..1000), k in 1..1000)"), "the sum has too many terms"),
        (Limits(), counter(more='{ each = "k in 1..1000", set = "x = 0", rate = "sum(x*j, j in 1..1000)" }'), "terms"),
        (Limits(), counter("(" * 40 + "x + 2" + ")^3" * 40), "too many digits"),
    ],
    ids=["transitions", "decisions", "idle rules", "nested sums", "a sum in each rule", "a tower of cubes"],
)
def test_other_limits_on_rules(limits, model, words):
    with using(limits), pytest.raises(LimitError, match=words):
        built(model, n=10**9)


@pytest.mark.parametrize(
    ("time", "repair", "count"),
    [("continuous", "b", 24), ("continuous", "0", 12), ("discrete", "p", 64), ("discrete", "0", 27)],
)
def test_the_transitions_of_three_units_are_counted_in_advance(time, repair, count):
    text = f"""time = "{time}"\nunits = {{ 'x[1..3]' = {{ fail = "p", repair = "{repair}" }} }}"""
    with using(Limits(transitions=count)):
        assert sum(map(len, built(text).rates)) == count
    with using(Limits(transitions=count - 1)), pytest.raises(LimitError, match="joint chain"):
        built(text)


def test_a_branch_that_is_never_taken_may_be_too_large():
    assert len(built(counter("if(n < 10, a, sum(x*j, j in 1..10^9))")).states) == 4


def test_wide_states_count_for_more():
    text = counter().replace('"0..n"', """"0..n", 'w[1..n]' = "0..1" """).replace("x = 0", "x = 0, w = 1")
    with using(Limits(states=400)), pytest.raises(LimitError, match="for its 301 variables"):
        built(text, n=300)


@pytest.mark.parametrize(
    ("limits", "count", "words"),
    [(Limits(), 40, "the state has too many transitions"), (Limits(states=100), 19, "too many states")],
)
def test_modules_in_step_are_refused_before_their_outcomes_are_listed(limits, count, words):
    copies = " ".join(f"module m{i} = m [x=x{i}] endmodule" for i in range(count))
    text = f"dtmc module m x : [0..1]; [go] true -> 0.5 : (x'=0) + 0.5 : (x'=1); endmodule {copies}"
    with using(limits), pytest.raises(LimitError, match=words):
        built(prism_spec(text))


def test_a_prism_file_is_refused_where_it_passes_a_limit_and_read_no_further():
    with using(Limits(terms=10)), pytest.raises(LimitError, match="too many terms"):
        prism_spec("ctmc const c = " + "1 + " * 20 + "1; é")


def test_renaming_counts_the_length_of_what_it_copies():
    text = f"ctmc module m x : bool; [] {' & '.join('x' * 100)} -> true; endmodule module n = m [x=y] endmodule"
    with using(Limits(macro_expansions=20)), pytest.raises(LimitError, match="renaming copies too much"):
        prism_spec(text)


@pytest.mark.parametrize("rate", ["a*2^({})", "a*(8/({}))^b", "a*exp(-b*{})"])
def test_a_function_of_the_load_is_worked_out_once_for_each_load(rate):
    # Each of the 1,024 transitions by itself would take 1,000 steps.
    rate = rate.format("sum(w[j], j in 1..8)")
    rule = f'{{ each = "i in 1..8", when = "w[i] = 1", set = "w[i] = 0", rate = "{rate}" }}'
    with using(Limits(steps=400_000)):
        model = built(f'variables = {{ "w[1..8]" = "0..1" }}\ninitial = "w = 1"\nrules = [{rule}]')
    assert sum(map(len, model.rates)) == 8 * 2**7
