import mpmath
import pytest

from symrel.errors import InputError, OutOfReachError, UndefinedError
from symrel.formula.printers.plain import plain_text
from symrel.writing.express import express
from tests.support.calculus import agree, close, number, value_of


@pytest.fixture(autouse=True)
def _forty_digits():
    with mpmath.workdps(40):
        yield


def roots_of(*coefficients):
    return mpmath.polyroots(coefficients, extraprec=100)


def test_real_roots_are_ranked_across_factors_with_repeats():
    polynomial = "(w^3 + 3*w^2 - 1)*(w^2 - 2)*(w - 1)^2*(w^2 + 1)"
    truths = sorted([*roots_of(1, 3, 0, -1), *roots_of(1, 0, -2), 1, 1])
    for k, truth in enumerate(truths, 1):
        assert close(number(value_of(f"realroot({polynomial}, w, {k})")), truth)
    with pytest.raises(UndefinedError):
        value_of(f"realroot({polynomial}, w, 8)")


def test_a_root_with_irrational_coefficients():
    truth = min(roots_of(1, 0, -mpmath.sqrt(2), -mpmath.e), key=lambda zero: abs(zero.imag)).real
    assert close(number(value_of("realroot(w^3 - sqrt(2)*w - e, w, 1)")), truth)


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ("w^5/(w - 2)", lambda w: w**5 / (w - 2)),
        ("w*exp(2*w + 1)", lambda w: w * mpmath.exp(2 * w + 1)),
        ("w^m/(w + 1)", lambda w: w**7 / (w + 1)),
        ("cos(w)/w + exp(w^2)", lambda w: mpmath.cos(w) / w + mpmath.exp(w**2)),
    ],
)
def test_sums_over_roots_agree_with_numerical_roots_and_read_back(body, function):
    value = value_of(f"rootsum({body}, w, (w^3 + a*w + 1)*(w - 1)^2)")
    truth = sum(map(function, [*roots_of(1, 0, 2, 1), mpmath.mpf(1), mpmath.mpf(1)])).real
    assert close(number(value, a=2, m=7), truth)
    assert close(number(value_of(plain_text(express(value))), a=2, m=7), truth)


@pytest.mark.parametrize("measure", ["decay", "survival_decay"])
def test_decay_rates_agree_with_numerical_eigenvalues(measure):
    generator = mpmath.matrix([[-5, 5, 0, 0], [1, -6, 5, 0], [0, 2, -7, 5], [0, 0, 3, -3]])
    block = generator if measure == "decay" else generator[1:, 1:]
    truths = sorted(-mpmath.re(value) for value in mpmath.eig(block)[0])[-3:]
    for k, truth in enumerate(truths, 1):
        value = value_of(f"triple.{measure}({k})")
        for form in (value, value_of(plain_text(express(value)))):
            assert close(number(form, b=5, d_1=1, d_2=2, d_3=3), truth)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("unit.decay(1)", "a + b"),
        ("product(triple.survival_decay(k), k in 1..3)", "d_1*d_2*d_3"),
        ("s*product(s + triple.decay(k), k in 1..3)", "det(s*identity(4) - triple.generator)"),
        ("entry(eigenvalues(triple.generator), 3)", "-triple.decay(1)"),
    ],
)
def test_symbolic_decay_rates(text, truth):
    assert agree(text, truth)


@pytest.mark.parametrize(("a", "b"), [(1, 2), (2, 1), (3, 3)])
def test_rates_in_no_certain_order_are_sorted_where_they_get_values(a, b):
    assert [number(value_of(f"pair.survival_decay({k})"), a=a, b=b) for k in (1, 2)] == sorted([a, b])


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("ring.decay(1)", UndefinedError, "not all real"),
        ("loop.decay(1)", OutOfReachError, "not certain to be real"),
        ("unit.decay(2)", UndefinedError, "the model has 1"),
        ("unit.decay(0)", InputError, "counted from 1"),
        ("coin.decay(1)", InputError, "continuous time"),
    ],
)
def test_decay_rates_that_are_refused(text, error, cause):
    with pytest.raises(error, match=cause):
        value_of(text)
