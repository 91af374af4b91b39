from itertools import product

import pytest
from sympy import Rational, exp, symbols

from tests.support.models import built, derived, refused, same, transitions

a, b, p, r_1, r_2, r_3 = symbols("a b p r_1 r_2 r_3")


def rules(*lines, variables='x = "0..n"', initial='"x = 0"', time="continuous", more=""):
    """The first rule is on line 10."""
    body = "".join(f"{{ {line} }},\n" for line in lines)
    return f'time = "{time}"\nvariables = {{ {variables} }}\ninitial = {initial}\nrules = [\n{body}]\n{more}'


GROW = 'when = "x < n", set = "x = x + 1", rate = "a"'
ARRAY = """'w[1..n]' = "0..1", k = "1..n" """
EVERY_STATE = rules(
    'each = "i in 1..n", set = "w[i] = 1 - w[i]", rate = "a"',
    'each = "i in 1..n", set = "k = i", rate = "b"',
    variables=ARRAY,
    initial='"w = 1, k = 1"',
)


def test_only_reachable_states_are_built_and_they_come_in_order():
    model = built(rules('when = "x > 1", set = "x = x - 2", rate = "x*a + b"', initial='"x = n"'), n=5)
    assert model.states == [(1,), (3,), (5,)]
    assert transitions(model) == {((5,), (3,)): 5 * a + b, ((3,), (1,)): 3 * a + b}


def test_assignments_are_simultaneous():
    text = rules('set = "x = y, y = x", rate = "a"', variables='x = "0..1", y = "0..1"', initial='"x = 0, y = 1"')
    assert transitions(built(text)) == {((0, 1), (1, 0)): a, ((1, 0), (0, 1)): a}


def test_a_subscript_may_be_computed():
    rule = 'when = "k < n", set = "w[k] = 0, k = k + 1", rate = "w[k + 1]*r[k]"'
    model = built(rules(rule, variables=ARRAY, initial='"w = 1, k = 1"'))
    assert transitions(model) == {((1, 1, 1, 1), (0, 1, 1, 2)): r_1, ((0, 1, 1, 2), (0, 0, 1, 3)): r_2}


def test_a_member_overrides_its_array():
    assert built(rules(variables=ARRAY, initial='"w[2] = 0, w = 1, k = 3"')).states == [(1, 0, 1, 3)]


def test_a_rate_of_zero_needs_no_guard():
    assert len(built(rules('set = "x = x - 1", rate = "x*a"', initial='"x = n"')).states) == 4


def test_a_guard_keeps_a_rule_from_what_does_not_exist():
    rule = 'each = "i in 1..n", when = "i < n and w[i + 1] = 1", set = "w[i + 1] = 0", rate = "r[i + 1]"'
    assert set(transitions(built(rules(rule, variables=ARRAY, initial='"w = 1, k = 1"'))).values()) == {r_2, r_3}


def test_the_bounds_of_each_may_use_variables():
    model = built(rules('each = "j in 1..x", set = "x = x - j", rate = "j"', initial='"x = 2"'))
    assert transitions(model) == {((2,), (1,)): 1, ((2,), (0,)): 2, ((1,), (0,)): 1}


def test_rates_may_use_any_formula():
    model = built(rules('when = "x < 2", set = "x = x + 1", rate = "exp(-x*a)*double(x + 1)/binomial(n, x)"'))
    assert list(transitions(model).values()) == [2, Rational(4, 3) * exp(-a)]


def test_in_discrete_time_the_enabled_rules_form_the_row():
    text = rules('when = "x < 1", set = "x = 1", rate = "p"', 'set = "x = x", rate = "rest"', time="discrete")
    assert transitions(built(text)) == {((0,), (1,)): p, ((0,), (0,)): 1 - p, ((1,), (1,)): 1}


def test_durations_follow_their_states_when_those_are_put_in_order():
    lines = 'when = "x > 0", set = "x = x - 1", rate = "a"', 'when = "x < 2", set = "x = x + 1", rate = "after B"'
    model = built(rules(*lines, initial='"x = 2"'))
    assert {state: list(duration.branches) for state, duration in model.durations.items()} == {0: [1], 1: [2]}


def test_starting_reaches_a_state_that_initial_does_not():
    text = rules('when = "x > 0", set = "x = x - 1", rate = "a"', initial='"x = 1"', more='up = "x > 0"')
    assert derived(text, "starting(x = 3, mttf) + starting({2}, mttf)") == 5 / a


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("sum(w[i], i in 1..n) >= n - 1", lambda w, k: sum(w) >= 2),
        ("sum(w[i], i in 1..k) = 1", lambda w, k: sum(w[:k]) == 1),
        ("sum(k*w[k], k in 1..n) > k", lambda w, k: w[0] + 2 * w[1] + 3 * w[2] > k),
        ("product(w[i], i in 1..n) or not w[k]", lambda w, k: all(w) or not w[k - 1]),
        ("0 < min(k, 2) - w_1 <= max(w_2, w_3)", lambda w, k: 0 < min(k, 2) - w[0] <= max(w[1:])),
        ("if(k > 1, w[k - 1], 1/2) >= 0.5", lambda w, k: k == 1 or w[k - 2]),
        ("w_1 > 0 and k/w_1 = 2", lambda w, k: w[0] and k == 2),
        ("double(k) > 2^k - w_1", lambda w, k: 2 * k > 2**k - w[0]),
        ("mod(k - 3, 2) = floor(k/2)^2 - abs(-w_2)", lambda w, k: (k - 3) % 2 == (k // 2) ** 2 - w[1]),
        ("k^4 < 17 < inf", lambda w, k: k < 3),
        ("1 < sqrt(k) < 1.5", lambda w, k: k == 2),
        ("if(" * 40 + "k" + " > 1, k, 0)" * 40, lambda w, k: k > 1),
        ("w_1*a > 0", lambda w, k: w[0]),
        ("k > n", lambda w, k: False),
    ],
)
def test_conditions_agree_with_python(condition, holds):
    model = built(f'{EVERY_STATE}up = "{condition}"')
    expected = {(*w, k) for w in product((0, 1), repeat=3) for k in (1, 2, 3) if holds(w, k)}
    assert {model.states[number] for number in model.up} == expected


def test_a_reward_may_use_parameters():
    assert same(derived(EVERY_STATE, "mean(r[k]*w[k] + k)"), (r_1 + r_2 + r_3) / 6 + 2)


def test_a_number_in_braces_is_a_value_of_the_one_variable():
    text = rules('when = "x < 2", set = "x = x + 2", rate = "a"')
    assert [derived(text, f"steady({{{value}}})") for value in range(4)] == [0, 0, 1, 0]
    assert "x lies in 0..3" in refused(derived, text, "steady({4})")[1]
    assert "by a condition" in refused(derived, EVERY_STATE, "steady({1})")[1]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (rules('set = "x = x + 1", rate = "a"'), 10, "in state x = 3: x would be 4, outside its range 0..3"),
        (rules(GROW, 'when = "x > a", set = "x = 0", rate = "b"'), 11, "cannot depend on a parameter"),
        (rules(GROW, more='up = "x < a"'), 12, "cannot depend on a parameter"),
        (rules(GROW, 'set = "x = x/2", rate = "b"'), 11, "in state x = 1: 1/2 is not a whole number"),
        (rules(GROW, 'set = "x = 0", rate = "2 - x"'), 11, "in state x = 3: the rate -1 is negative"),
        (rules(GROW, 'set = "x = 0", rate = "a/x"'), 11, "in state x = 0: division by zero"),
        (rules(GROW, initial='"x = 9"'), 8, "x would be 9"),
        (rules(GROW, initial='"x = x"'), 8, "cannot depend on a variable"),
        (rules(GROW, variables='x = "0..n", y = "0..1"'), 8, "no value to y"),
        (rules(GROW, variables='x = "n..0"'), 7, "empty"),
        (rules('set = "w[k + n] = 0", rate = "a"', variables=ARRAY, initial='"w = 1, k = 1"'), 10, "w_4 is not a"),
        (rules('set = "w[k] = 0, w[1] = 1", rate = "a"', variables=ARRAY, initial='"w = 1, k = 1"'), 10, "twice"),
        (rules('set = "x = 1", rate = "p"', time="discrete"), 10, "in state x = 0: the probabilities sum to p"),
        (rules('each = "i in 1..10^12", set = "x = 1", rate = "a"'), 10, "too many rules"),
    ],
)
def test_a_faulty_model_is_refused_at_its_line(text, line, words):
    found, cause = refused(built, text)
    assert words in cause
    assert found == line
