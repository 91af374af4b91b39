"""Block diagrams against textbook formulas, and against their joint chains solved in mpmath."""

from fractions import Fraction
from itertools import product
from math import comb, prod

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, exp, oo, symbols

from symrel.algebra.core.balls import decimal
from symrel.algebra.core.exact import exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.engines.independent.engine import solve
from symrel.errors import LimitError, UndefinedError
from symrel.measures.queries import DOWN, PassageMoment
from tests.support.models import built, derived, facts_of, in_sympy, prepared, refused, same, transitions, value_of

a, b, c, p, t = symbols("a b c p t")


def like(up, rates='fail = "a", repair = "b"', time="continuous"):
    return f"""time = "{time}"\nup = "{up}"\nunits = {{ 'x[1..n]' = {{ index = "i", {rates} }} }}"""


def at_least(k):
    return f"sum(x[i], i in 1..n) >= {k}"


UNLIKE = 'fail = "r[i]", repair = "b"'


def test_forty_unlike_units_stay_factored():
    series, parallel = like(at_least("n"), UNLIKE), like(at_least(1), UNLIKE)
    pairs = like(" and ".join(f"(x[{i}] or x[{i + 1}])" for i in range(1, 40, 2)), UNLIKE)
    for text, measure, printed in [
        (series, "availability", "product(b/(r[i] + b), i in 1..n)"),
        (series, "mut", "1/sum(r[i], i in 1..n)"),
        (series, "mttf", "1/sum(r[i], i in 1..n)"),
        (parallel, "availability", "1 - product(r[i]/(r[i] + b), i in 1..n)"),
        (parallel, "mdt", "1/(n*b)"),
        (pairs, "availability", "product(1 - r[2*i - 1]*r[2*i]/((r[2*i - 1] + b)*(r[2*i] + b)), i in 1..20)"),
    ]:
        assert value_of(text, f"{measure} - ({printed})", n=40) == 0


def test_all_but_one_of_fifty_unlike_units_has_a_term_for_each():
    assert value_of(like(at_least("n - 1"), UNLIKE), "availability", n=50).size < 60


def test_thousands_of_units_in_parallel():
    assert value_of(like(at_least(1)), "availability", n=2000, a=1, b=1) == 1 - exact(2) ** -2000


def test_half_of_twenty_unlike_units_has_a_value_without_a_formula():
    def by_convolution(time):
        law = [1]
        for works in ((1 + i * mpmath.exp(-(1 + i) * time / 10)) / (1 + i) for i in range(1, 21)):
            law = [same * (1 - works) + fewer * works for same, fewer in zip([*law, 0], [0, *law], strict=True)]
        return sum(law[10:])

    text = like(at_least(10), 'fail = "i/10", repair = "1/10"')
    value = value_of(text, "availability(t)", n=20)
    (time,) = value.variables
    assert value.size < 5
    assert number(substitute(value, {time: exact(1)})) == pytest.approx(float(by_convolution(1)))
    assert substitute(value, {time: exact(0)}) == 1


def test_half_of_fifty_like_units():
    text, at = like(at_least(25)), {"a": 2, "b": 3}
    works, fails = Rational(3, 5), Rational(2, 5)
    expected = sum(comb(50, k) * works**k * fails ** (50 - k) for k in range(25, 51))
    assert derived(text, "availability", n=50).subs(at) == expected
    assert derived(text, "frequency", n=50).subs(at) == 25 * 2 * comb(50, 25) * (works * fails) ** 25


def test_the_lifetime_of_like_units_without_repair_is_a_sum_of_exponentials():
    text = like(at_least(20), 'fail = "a"')
    assert derived(text, "mttf", n=50) == sum(1 / (k * a) for k in range(20, 51))
    assert derived(text, "variance", n=50) == sum(1 / (k * a) ** 2 for k in range(20, 51))


def test_thirty_like_repairable_units_are_counted():
    # In a birth-death chain, the mean time from k working units to k - 1 follows from that from k + 1.
    step = expected = Fraction(0)
    for k in range(30, 26, -1):
        step = (1 + (30 - k) * 7 * step) / k
        expected += step
    assert value_of(like(at_least(27)), "mttf", n=30, a=1, b=7) == exact(expected)


def test_rates_in_whole_ratios_share_one_exponential():
    found = derived(like(at_least(1), 'fail = "i*a"'), "mttf*a", n=25)
    expected = mpmath.quad(lambda s: 1 - prod(1 - mpmath.exp(-i * s) for i in range(1, 26)), [0, 1, 5, mpmath.inf])
    assert float(found) == pytest.approx(float(expected))


def test_formulas_in_time():
    assert same(derived(like("x_1 or x_2", 'fail = "a"'), "reliability(t)"), 2 * exp(-a * t) - exp(-2 * a * t))
    assert same(derived(like("x_1"), "uptime(t)"), b * t / (a + b) + a * (1 - exp(-(a + b) * t)) / (a + b) ** 2)
    steps = like("x_1 and x_2", 'fail = "p"', "discrete")
    assert same(derived(steps, "mttf"), 1 / (1 - (1 - p) ** 2))
    for measure, expected in [("frequency(t)", [0, 3, 3 / 4]), ("failures(t)", [0, 3, 15 / 4])]:
        formula = derived(steps, measure).subs(p, Rational(1, 2))
        assert [float(4 * formula.subs(t, k)) for k in range(3)] == expected


def test_rates_that_may_be_zero_shape_the_domain():
    text = like("x_1", 'fail = "c", repair = "2*c"')
    assert {in_sympy(constraint.value) for constraint in facts_of(text, "availability") if constraint.shapes} == {
        c,
        2 * c,
    }
    assert [derived(text, measure, c=0) for measure in ("availability", "mttf", "variance")] == [1, oo, oo]
    with pytest.raises(UndefinedError):
        derived(text, "mut", c=0)


def test_units_that_alternate_keep_in_step():
    assert derived(like("x_1 = x_2", 'fail = "1", repair = "1"', "discrete"), "availability") == 1


def test_in_discrete_time_all_units_move_at_once():
    found = transitions(built(like("x_1", 'fail = "p"', "discrete"), n=2))
    assert same(found[(1, 1), (0, 0)], p**2)
    assert same(found[(1, 1), (0, 1)], p * (1 - p))


def test_starting_from_failed_units():
    assert derived(like("x_1", 'fail = "c", repair = "b"'), "starting(x_1 = 0, time_to(up))", n=1, c=0) == 1 / b


def test_a_branch_that_is_not_taken_may_be_undefined():
    assert derived(like("x_1"), "mean(if(x_1 + x_2 > 0, 1/(x_1 + x_2), 0))", a=1, b=1) == Rational(5, 8)


def test_what_needs_every_state_is_left_to_the_chain():
    _, evaluator, scope = prepared(like(at_least(2), UNLIKE), [], {})
    assert solve(evaluator.problem("m", scope), PassageMoment(DOWN)) is None
    with pytest.raises(LimitError, match="joint chain"):
        value_of(like(at_least(2), UNLIKE), "mttf", n=40)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (like("x_1", 'fail = "2 - i"'), 8, "for unit x_3: the rate -1 is negative"),
        (like("x_1", 'fail = "i/2"', "discrete"), 8, "for unit x_3: the probability 3/2 is more than 1"),
        (like("x[n + 1] or x_1"), 7, "x_4 is not a variable"),
        (like("x_1 > a"), 7, "cannot depend on a parameter"),
    ],
)
def test_a_faulty_diagram_is_refused_at_its_line(text, line, words):
    found, cause = refused(derived, text, "availability")
    assert words in cause
    assert found == line


UNITS = st.integers(0, 3).map(lambda i: (f"x_{i + 1}", lambda x: x[i] == 1))


def _combined(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        parts.map(lambda one: (f"not ({one[0]})", lambda x: not one[1](x))),
        pairs.map(lambda two: (f"({two[0][0]}) and ({two[1][0]})", lambda x: two[0][1](x) and two[1][1](x))),
        pairs.map(lambda two: (f"({two[0][0]}) or ({two[1][0]})", lambda x: two[0][1](x) or two[1][1](x))),
        st.tuples(st.lists(parts, min_size=2, max_size=4), st.integers(1, 3), st.booleans()).map(_threshold),
    )


def _threshold(drawn):
    parts, k, exactly = drawn
    text = " + ".join(f"if({part}, 1, 0)" for part, _ in parts) + f" {'=' if exactly else '>='} {k}"
    return text, lambda x: (k.__eq__ if exactly else k.__le__)(sum(holds(x) for _, holds in parts))


CONDITIONS = st.recursive(UNITS, _combined, max_leaves=6)
RATES = st.sampled_from([(2, 0), (2, 0), (1, 0), (2, 3), (2, 3), (1, 4), (0, 0), (0, 1), (4, 4), (3, 1)])
STATES = list(product((1, 0), repeat=4))


def joint_matrix(rates, discrete):
    """Return P, or in continuous time Q."""

    def entry(x, y):
        changes = [mpmath.mpf(rates[i][1 - x[i]]) / 4 for i in range(4)]
        if discrete:
            return prod(change if old != new else 1 - change for change, old, new in zip(changes, x, y, strict=True))
        moved = [change for change, old, new in zip(changes, x, y, strict=True) if old != new]
        return -sum(changes) if not moved else moved[0] if len(moved) == 1 else 0

    return mpmath.fp.matrix([[float(entry(x, y)) for y in STATES] for x in STATES])


def by_brute_force(rates, discrete, up, other):
    matrix, fp = joint_matrix(rates, discrete), mpmath.fp
    stopped = fp.matrix([[matrix[i, j] * up(x) * up(y) for j, y in enumerate(STATES)] for i, x in enumerate(STATES)])

    def law(m, time):
        return (m**time if discrete else fp.expm(m * time))[0, :]

    def mean(weights, value):
        return sum(weights[i] * value(x) for i, x in enumerate(STATES))

    def flow(weights, source, target):
        pairs = product(enumerate(STATES), repeat=2)
        return sum(
            weights[i] * matrix[i, j] for (i, x), (j, y) in pairs if source(x) and target(y) and (discrete or i != j)
        )

    def down(x):
        return not up(x)

    late = (matrix if discrete else fp.expm(matrix)) ** 256
    steady, now = (late[0, :] + (late * matrix if discrete else late)[0, :]) / 2, law(matrix, 2)
    if discrete:
        so_far = law(matrix, 0) + law(matrix, 1)
    else:
        so_far, term = fp.zeros(1, 16), 2 * fp.eye(16)[0, :]
        for k in range(2, 70):
            so_far, term = so_far + term, term * matrix * 2 / k
    return {
        "availability": mean(steady, up),
        "mean(3*x_1*x_2 - x_3 + (x_1 + x_4)^2)": mean(steady, lambda x: 3 * x[0] * x[1] - x[2] + (x[0] + x[3]) ** 2),
        "frequency": flow(steady, up, down),
        "flow(up, OTHER)": flow(steady, up, other),
        "probability(OTHER, 2)": mean(now, other),
        "frequency(2)": flow(law(matrix, 1) if discrete else now, up, down),
        "failures(2)": flow(so_far, up, down),
        "uptime(2)": mean(so_far + now if discrete else so_far, up),
        "surviving(OTHER, 2)": mean(law(stopped, 2), lambda x: up(x) and other(x)),
        **lifetime_by_brute_force(stopped, discrete, up),
    }


def lifetime_by_brute_force(stopped, discrete, up):
    fp = mpmath.fp
    alive = fp.matrix([float(up(x)) for x in STATES])
    # A slight loss keeps the equations regular, and turns an infinite mean into a huge one.
    inverse = fp.inverse((int(discrete) + 1e-12) * fp.eye(16) - stopped)
    first = inverse * alive
    second = 2 * (inverse * first)[0] - discrete * first[0]
    return {"mttf": first[0], "moment(2)": second} if first[0] < 1e6 else {"mttf": float("inf")}


@settings(derandomize=True, deadline=None, max_examples=20)
@given(CONDITIONS, CONDITIONS, st.lists(RATES, min_size=4, max_size=4), st.booleans())
def test_every_measure_agrees_with_the_joint_chain(up, other, rates, discrete):
    units = ", ".join(f'x_{i} = {{ fail = "{f}/4", repair = "{r}/4" }}' for i, (f, r) in enumerate(rates, 1))
    text = f'time = "{"discrete" if discrete else "continuous"}"\nup = "{up[0]}"\nunits = {{ {units} }}'
    expected = {
        key.replace("OTHER", other[0]): v for key, v in by_brute_force(rates, discrete, up[1], other[1]).items()
    }
    setting, _, scope = prepared(text, list(expected), {})
    for measure, value in expected.items():
        assert number(scope.evaluate(setting.read(measure))) == pytest.approx(value, rel=1e-6, abs=1e-8), measure


def number(value):
    return (
        value.sign * float("inf") if isinstance(value, Infinity) else float(decimal(value)) if not is_zero(value) else 0
    )
