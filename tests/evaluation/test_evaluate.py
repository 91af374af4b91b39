"""Formulas whose value hangs on where a name is given its value, or on what kind of value it has."""

import mpmath
import pytest

from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError
from symrel.formula.names import plain
from symrel.limits import Limits, using
from symrel.paper.values import read_values
from symrel.reader.read import read_formula
from tests.support.calculus import agree, close, number, value_of
from tests.support.documents import read

THEORY = read("""\
parameters = { a = "positive", x = "positive", 'r[1..n]' = "positive", 'nu[0..1, 1..n]' = "positive" }
sizes = { n = 2 }
distributions = { B = { mean = "b" } }
notation = { 'R(t)' = "reliability(t)", 'F(t)' = "b*t", G = "R(t)", Z = "sum(j, j in 1..9)", r_2 = "1" }
models.unit = { initial = "1", up = "{1}", transitions = ["1 -> 0: a"] }
""").spec


def scope_at(**at):
    return Evaluator(THEORY).scope(read_values(at.items(), THEORY.vocabulary))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("if(inf < inf, 1, 2) + if(inf = inf, 10, 20)", "12"),
        ("|unit.generator({1})|", "-a"),
        ("|unit.generator({1}) - s|", "-a - s"),
        ("[coin.availability(m)]_{m=1}", "1 - p"),
        ("sum(i, i in 1..m)|_{m=3}", "6"),
        ("limit((exp(m) - 1)/m, m, 0)", "1"),
        (r"-\frac{d}{ds}\left.\frac{a}{a + s}\right|_{s=0}", "1/a"),
    ],
)
def test_values(text, truth):
    assert agree(text, truth)


def test_tanh():
    with mpmath.workdps(40):
        assert close(number(value_of("tanh(y)"), y=-2), mpmath.tanh(-2))


def test_an_exponent_that_is_not_declared_is_no_transpose():
    with pytest.raises(InputError, match="if T is an exponent"):
        value_of("(1 - p)^T")


def test_a_rate_given_in_terms_of_the_time_does_not_follow_the_argument_of_notation():
    value = scope_at(a="x/t").scalar(read_formula("R(2*t)", THEORY.vocabulary))
    with mpmath.workdps(40):
        assert close(number(value, x=3, t=5), mpmath.exp(-6))
    assert scope_at(B="deterministic(t)").scalar(read_formula("F(3)/t", THEORY.vocabulary)) == 3


def test_notation_that_is_worked_out_once_counts_once_against_the_limit_on_terms():
    with using(Limits(terms=10)):
        assert scope_at().scalar(read_formula("sum(Z, i in 1..9)", THEORY.vocabulary)) == 9 * 45


def test_the_members_of_a_family_follow_its_size():
    assert scope_at(n="3").members(plain("r")) == [plain("r", 1), plain("r", 3)]
    assert scope_at(n="1").members(plain("nu")) == [plain("nu", 0, 1), plain("nu", 1, 1)]
    assert scope_at().members(plain("a")) == [plain("a")]
