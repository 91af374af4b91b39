"""Statements, conditions and the other kinds of text; what the declared names settle; the limits on a formula."""

from dataclasses import replace
from fractions import Fraction

import pytest

from symrel.algebra.core.domain import Domain
from symrel.errors import InputError, LimitError
from symrel.formula import tree
from symrel.formula.names import Stem, plain
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Number, Symbol, symbol_for, whole
from symrel.formula.vocabulary import ModelWords
from symrel.limits import Limits, using
from symrel.reader import read
from tests.support.spelling import VOCABULARY, vocabulary_of


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r"$$ a \leqslant b \doteq c . $$", "a <= b ≈ c"),
        (r"{\displaystyle a=b,}", "a = b"),
        (r"\begin{align} a &= b \\ &= c + \\ &\quad + p \tag{2} \end{align}", "a = b = c + p"),
        ("a = b =\n= c", "a = b = c"),
        (r"\begin{eqnarray*} a & = & b \label{x} \end{eqnarray*}", "a = b"),
        (r"\mu n!=a", "mu*factorial(n) = a"),
        ("a\u00a0≥\u200b b\u2009+\u202f1\u202f000 + inﬁnity", "a >= b + 1000 + inf"),
    ],
)
def test_statement(written, meant):
    assert plain_text(read.read_statement(written, VOCABULARY)) == meant


@pytest.mark.parametrize(
    "written",
    [
        "a + b",
        "",
        r"a \ne b",
        "a = b, c = p",
        r"a = b \quad c = p",
        r"a &= b \\ c &= p",
        r"a &= b \\ -c &= p",
        r"a &= b & c &= p",
        "a = b\nc = p",
        r"a = b \over c",
        "a = \x0crac{1}{2}",
        r"a = b \quad \text{for all } n",
    ],
)
def test_what_is_not_one_statement_is_refused(written):
    with pytest.raises(InputError):
        read.read_statement(written, VOCABULARY)


@pytest.mark.parametrize(
    ("keys", "written", "meant"),
    [
        ("e x", "e^x", "e**x"),
        ("E I pi gamma", r"EI\pi\gamma(E+1)", "E*I*pi*gamma*(E + 1)"),
        ("min a", r"min + \min(a, 1)", "min + min(a, 1)"),
        ("R(t) R^*(s) s", "R*(s)", "R^*(s)"),
        ("p N beta", "pᴺ + pᵝ⁻¹", "p**N + p**(beta - 1)"),
        ("x_1 C_1", "x_{1}{}^2C_1", "x_1**2*C_1"),
        ("e Q", r"\mathrm{e}^T Q\mathbf{e}", "transpose(e)*Q*e"),
        ("M T", "M^T", "M**T"),
        ("d a b", r"\frac{da}{db}", "d*a/(d*b)"),
        ("d t", r"\int_0^1 d t \, dt + \frac{d}{dt} t", "integral(d*t, t, 0, 1) + diff(t, t)"),
        ("l n", "ln(2) + nl", "ln(2) + n*l"),
        ("x_1 x_10", r"x_10\cdot x_1", "x_10*x_1"),
        ("lambda lambda_0 lambda[i,j]", r"\sum_{i=0}^1 \lambda_{ii}\lambda_0\lambda", None),
        ("lambda[1..n] lambda[1..n,1..n]", r"\lambda_{12}", "lambda[1, 2]"),
    ],
)
def test_the_declared_names_settle_the_reading(keys, written, meant):
    meant = meant or "sum(lambda[i, i]*lambda_0*lambda, i in 0..1)"
    assert plain_text(read.read_formula(written, vocabulary_of(keys, {"n": 3}))) == meant


@pytest.mark.parametrize(
    ("keys", "written"),
    [
        ("a b c ab", "abc"),
        ("p i", "pi"),
        ("t r p", "tr(1 - p)"),
        ("l n", "ln 2"),
        ("e x", r"\mathrm{e}^{-x}"),
        ("e x", "2e-1 x"),
        ("d t R(t)", r"\frac{dR(2t)}{dt}"),
        ("P[j] P[i,j]", "P_{12}"),
        ("nu[0..20,0..20]", r"\nu_{111}"),
    ],
)
def test_the_declared_names_may_leave_two_readings(keys, written):
    with pytest.raises(InputError, match="two readings"):
        read.read_formula(written, vocabulary_of(keys))


@pytest.mark.parametrize(
    ("written", "value", "last_digit"),
    [
        ("47.50", Fraction(95, 2), Fraction(1, 100)),
        (r"5.9 \times 10^{-27}", Fraction(59, 10**28), Fraction(1, 10**28)),
        (r"1.25\cdot10^4", 12500, 100),
        (r"99.5\%", Fraction(199, 200), Fraction(1, 1000)),
        (r"5\%", Fraction(1, 20), None),
        ("2e3", 2000, None),
        pytest.param("1" + "0" * 5000, 10**5000, None, id="long"),
    ],
)
def test_numbers_are_exact_and_keep_their_last_digit(written, value, last_digit):
    assert read.read_formula(written, VOCABULARY) == Number(value, last_digit)


def test_subscripts_are_numbers_indices_or_labels():
    index = symbol_for(plain("i"))
    formula = read.read_formula(r"\lambda_1 \mu_i q_{01} r_m R'(0)", VOCABULARY, [plain("i")])
    assert formula.factors == (
        Symbol(Stem("lambda"), (whole(1),)),
        Symbol(Stem("mu"), (index,)),
        Symbol(Stem("q"), ("01",)),
        Symbol(Stem("r"), ("m",)),
        Symbol(Stem("R"), (), (whole(0),), primes=1),
    )


def test_not_binds_before_and_before_or():
    a, b, c = (symbol_for(plain(letter)) for letter in "abc")
    denied = tree.Logic("not", (tree.Relation((whole(0), a, whole(1)), ("<", "<=")),))
    expected = tree.Logic("or", (tree.Logic("and", (denied, b)), c))
    assert read.read_condition("not 0 < a <= 1 AND b or c", VOCABULARY) == expected
    assert read.read_condition(r"\lnot 0 < a \le 1 \wedge b \text{ or } c", VOCABULARY) == expected


def test_a_comma_joins_whole_comparisons_only():
    assert plain_text(read.read_condition("a > 0, b > 0", VOCABULARY)) == "a > 0 and b > 0"
    for written in ("a, b > 0", "a > 0,5", "0 < a, b < 1"):
        with pytest.raises(InputError):
            read.read_condition(written, VOCABULARY)


def test_a_fraction_in_a_declared_d_may_be_a_derivative_of_notation():
    vocabulary = replace(vocabulary_of("d A mu"), notation=frozenset([Stem("A")]))
    with pytest.raises(InputError, match="two readings"):
        read.read_formula(r"\frac{dA}{d\mu}", vocabulary)
    assert plain_text(read.read_formula(r"\frac{dA}{(d\mu)}", vocabulary)) == "d*A/(d*mu)"


@pytest.mark.parametrize(("written", "cause"), [("a \u00ad b", "soft hyphen"), ("a + \uf06c", "U.F06C does not show")])
def test_a_character_that_does_not_show_is_named(written, cause):
    with pytest.raises(InputError, match=cause):
        read.read_formula(written, VOCABULARY)


def test_small_may_name_a_family_whose_size_the_notation_leaves_alone():
    assert read.read_small(r"\lambda", vocabulary_of("lambda[1..n]", {"n": 3})) == plain("lambda")
    with pytest.raises(InputError, match="list the members"):
        read.read_small("lambda", vocabulary_of("lambda[1..n] A[n]", {"n": 3}))


def test_members_of_a_set_are_states_unless_bound():
    where = read.read_where("{working, 2, j + 1, n}", VOCABULARY, [plain("j")], "pair_2")
    assert where.members == ("working", "2", tree.Sum((symbol_for(plain("j")), whole(1))), symbol_for(plain("n")))
    assert read.read_where("Down", VOCABULARY, model="pool") == tree.Status(up=False)


def test_ranges_bounds_assignments_laws_and_names():
    n, y = symbol_for(plain("n")), symbol_for(plain("y"))
    assert read.read_ranges("k in 1.., j in 0..k", VOCABULARY) == (
        tree.Range(plain("k"), whole(1), None),
        tree.Range(plain("j"), whole(0), symbol_for(plain("k"))),
    )
    assert read.read_bounds("-1..n", VOCABULARY) == (whole(-1), n)
    assert read.read_assignments("w = 1, w[n] = y", VOCABULARY, model="pool") == (
        tree.Assignment(Symbol(Stem("w")), whole(1)),
        tree.Assignment(Symbol(Stem("w"), (n,)), y),
    )
    assert read.read_law("Erlang(2, n)", VOCABULARY) == tree.Call("erlang", (whole(2), n))
    assert read.read_declared_name(r"\nu_{01}", VOCABULARY) == plain("nu", 0, 1)
    assert read.read_declared_name("G_{1}", VOCABULARY) == plain("G", 1)
    with pytest.raises(InputError, match="only a variable"):
        read.read_assignments("a = 1", VOCABULARY, model="pool")
    with pytest.raises(InputError, match="did you mean exponential"):
        read.read_law("exponentail(a)", VOCABULARY)


def test_a_prism_property_is_left_as_text():
    assert read.read_formula('pool.S=? [ "premium" ]', VOCABULARY) == tree.Property('S=? [ "premium" ]', "pool")
    for text in ("P>=0.5 [ F x=0 ]", 'R{"cost"}<3 [ S ]', "s=? [ x=0 ]"):
        assert read.read_formula(text, VOCABULARY) == tree.Property(text)


def test_a_time_or_transform_argument_is_declared_by_its_use():
    known = vocabulary_of("k a", distributions=["B"], models={"one": ModelWords(), "two": ModelWords(discrete=True)})
    text = "later*one.uptime(T) + two.probability({0}, n) + generating(x, i, z) + B^*(s) + lst(B, ka) + one.uptime(2*u)"
    assert read.declared_by_use(text, known) == {
        plain("T"): Domain.NONNEGATIVE,
        plain("n"): Domain.INTEGER,
        plain("z"): Domain.PROBABILITY,
        plain("s"): Domain.POSITIVE,
    }
    assert read.declared_by_use("one.uptime(T", known) == {}


def test_the_argument_of_notation_that_is_passed_to_a_measure_is_declared_too():
    known = replace(vocabulary_of("a P[j](t) g(x)"), argument_domains={(Stem("P"), 1): (Domain.NONNEGATIVE,)})
    assert read.declared_by_use("a(b) + g(c) + 2aP_{1}'(u)", known) == {plain("u"): Domain.NONNEGATIVE}


@pytest.mark.parametrize(
    "written",
    [
        "(" * 5000 + "a" + ")" * 5000,
        "-" * 5000 + "a",
        "a^" * 5000 + "a",
        "a/" * 5000 + "a",
        r"\ln " * 5000 + "a",
        r"\sum_{i=1}^n" * 5000 + "a",
        r"\frac{d}{dt}" * 5000 + "a",
        "a" + "|_{a=1}" * 5000,
        "sum(a" + ", i in 1..2" * 5000 + ")",
        "1e999999999",
    ],
    ids=lambda written: written[:12],
)
def test_input_past_a_limit_is_refused(written):
    with pytest.raises(LimitError):
        read.read_formula(written, VOCABULARY)


def test_the_terms_of_a_sum_are_limited():
    with using(Limits(terms=5)), pytest.raises(LimitError, match="too many terms"):
        read.read_formula("a+b+c+a+b+c+a", VOCABULARY)


def test_input_within_the_limits_is_read():
    assert read.read_formula("(" * 99 + "a" + ")" * 99, VOCABULARY) == symbol_for(plain("a"))
    assert isinstance(read.read_formula(r"\frac{1}{1+" * 99 + "a" + "}" * 99, VOCABULARY), tree.Quotient)
    assert len(read.read_formula("+".join(["a"] * 20_000), VOCABULARY).terms) == 20_000
    assert len(read.read_formula("ab" * 5000, VOCABULARY).factors) == 10_000


def test_the_exponential_stands_beside_names_that_have_its_letter():
    vocabulary = vocabulary_of("a t e_1 e_U")
    assert (
        plain_text(read.read_formula("e^{-at} e_U + ae^t + e^2_1", vocabulary)) == "exp(-a*t)*e_U + a*exp(t) + e_1**2"
    )
