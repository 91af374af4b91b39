"""Slips that were put into textbook formulas, and what is said of them."""

from math import factorial
from pathlib import Path

import pytest

from symrel.check import check_claim
from symrel.claims.claim import Verdict
from symrel.diagnosis.repairing.trivial import unordered
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import read_document
from symrel.reader.read import read_statement

STANDBY = r"""
[parameters]
lambda = "positive"
mu = "positive"
c = "probability"
[sizes]
n = 3
[models.cold]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: lambda", "1 -> 0: lambda", "1 -> 2: mu", "0 -> 1: mu"]
[models.hot]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: 2*lambda", "1 -> 0: lambda", "1 -> 2: mu", "0 -> 1: 2*mu"]
[models.unit]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda", "0 -> 1: mu"]
[models.queue]
variables = { x = "0..n" }
initial = "x = 0"
rules = [{ when = "x < n", set = "x = x + 1", rate = "lambda" }, { when = "x > 0", set = "x = x - 1", rate = "mu" }]
[models.steps]
time = "discrete"
initial = "1"
up = "{1}"
transitions = ["1 -> 0: c", "1 -> 1: rest"]
[notation]
A = "cold.availability"
U = "1 - A"
T = "cold.mttf"
'P[j]' = "cold.steady({j})"
'Q[j]' = "queue.steady(x = j)"
'G(t)' = "unit.availability(t)"
'R(k)' = "steps.reliability(k)"
rho = "lambda/mu"
Z = "inf"
M = "cold.generator()"
pi = "cold.steady_vector()"
"""
NUMBERS = "at = { lambda = 1, mu = 2 }"  # There A = 6/7 = 0.857142...


def checked(*claims, extra=""):
    """Return the outcome of the last of some claims, and the document."""
    entries = "".join(f"[[claims]]\nprinted = '''{claim}'''\n{extra}\n" for claim in claims)
    document = read_document(STANDBY + entries, Path("standby.toml"))
    *earlier, last = document.claims
    return check_claim(Evaluator(document.spec), last, earlier=earlier), document


SLIPS = [
    ("T = (2 lambda - mu)/lambda^2", "T = (2 lambda + mu)/lambda^2", "sign", ""),
    ("lambda P_2 = mu P_0", "lambda P_2 = mu P_1", "index", ""),
    ("T = (2 lambda + mu)/mu^2", "T = (2 lambda + mu)/lambda^2", "symbol", ""),
    ("T = (2 mu + lambda)/lambda^2", "T = (2 lambda + mu)/lambda^2", "swapped", ""),
    ("T = (2 mu + lambda)/mu^2", "T = (2 lambda + mu)/lambda^2", "swapped throughout", ""),
    ("T = (2 lambda + mu)/lambda^3", "T = (2 lambda + mu)/lambda^2", "exponent", ""),
    ("T = (3 lambda + mu)/lambda^2", "T = (2 lambda + mu)/lambda^2", "coefficient", ""),
    ("T = lambda^2/(2 lambda + mu)", "T = (2 lambda + mu)/lambda^2", "upside down", ""),
    ("T = 2 lambda + mu/lambda^2", "T = (2 lambda + mu)/lambda^2", "bracket", ""),
    ("T = (2 lambda + mu + c)/lambda^2", "T = (2 lambda + mu)/lambda^2", "term c is one too many", ""),
    ("T = (2 lambda + c mu)/lambda^2", "T = (2 lambda + mu)/lambda^2", "factor c is one too many", ""),
    ("P_2 = mu^2/(lambda^2 + mu^2)", "P_2 = mu^2/(lambda^2 + lambda mu + mu^2)", "term lambda*mu is missing", ""),
    ("P_1 = 1/(1 + rho + rho^2)", "P_1 = rho/(1 + rho + rho^2)", "rho", ""),
    ("A = mu/(lambda^2 + mu (lambda + mu))", "A = mu (lambda + mu)/(lambda^2 + mu (lambda + mu))", "factor", ""),
    ("P_0 + P_1 = 1", "P_0 + P_1 + P_2 = 1", "term P_2 is missing", ""),
    ("G(t) = (mu + lambda)/(lambda + mu)", "G(t) = (mu + lambda exp(-lambda t - mu t))/(lambda + mu)", "missing", ""),
    ("Q_0 = 1/sum(rho^i, i in 1..n)", "Q_0 = 1/sum(rho^i, i in 0..n)", "limit", 'each = "n in 1..4"'),
    ("Q_0 = (1 - rho)/(1 - rho^n)", "Q_0 = (1 - rho)/(1 - rho^(n + 1))", "exponent", 'each = "n in 1.."'),
    ("Q_j = rho Q_0", "Q_j = rho^j Q_0", "exponent is missing", 'each = "j in 0..3"'),
    (
        "sum(binomial(n, i) (-1) c^i, i in 0..n) = (1 - c)^n",
        "sum(binomial(n, i) (-1)^i c^i, i in 0..n) = (1 - c)^n",
        "exponent",
        "",
    ),
    ("A = 0.8871", "A = 0.8571", "one wrong digit", NUMBERS),
    ("A = 0.8751", "A = 0.8571", "two digits are swapped", NUMBERS),
    ("A = 8.571", "A = 0.8571", "power of ten", NUMBERS),
    ("P_0 = 0.2857", "P_1 = 0.2857", "index", NUMBERS),
    ("A > 1", "A < 1", "> should be <", ""),
    ("A ≈ 1 - lambda^2/mu", "A ≈ 1 - lambda^2/mu^2", "exponent", 'small = "lambda"'),
    ("det([[lambda, 1], [2, mu]]) = lambda mu - 3", "det([[lambda, 1], [2, mu]]) = lambda mu - 2", "3 should be 2", ""),
    ("[[1, mu], [0, 1]]^2 = [[1, 2 c], [0, 1]]", "[[1, mu], [0, 1]]^2 = [[1, 2 mu], [0, 1]]", "symbol", ""),
    ("P_0 + Q_1 + Q_2 = 1", "P_0 + P_1 + P_2 = 1", "Q should be P, in 2 places", ""),
    # Pieces that stand nowhere else in the claim.
    ("0 = -P_2 + mu P_1", "0 = -lambda P_2 + mu P_1", "factor lambda is missing", ""),
    ("0 = mu P_1", "0 = mu P_1 - lambda P_2", "term", ""),
    ("sum(j, j in 0..3) = 1", "sum(Q_j, j in 0..3) = 1", "symbol", ""),
    ("limit(t, t, inf) = 1/(1 + rho)", "limit(G(t), t, inf) = 1/(1 + rho)", "symbol", ""),
    ("Q_0 = 1/sum(1, i in 0..n)", "Q_0 = 1/sum(rho^i, i in 0..n)", "missing", 'each = "n in 1..3"'),
    # Matrices. The states of the generator come in the order 0, 1, 2.
    (
        "M = [[-mu, mu, 0], [lambda, -mu, mu], [0, lambda, -lambda]]",
        "M = [[-mu, mu, 0], [lambda, -lambda - mu, mu], [0, lambda, -lambda]]",
        "term -lambda is missing",
        "",
    ),
    ("pi = zeros(1, 3)", "pi M = zeros(1, 3)", "factor M is missing", ""),
    ("[[1, mu], [0, 1]]^(-2) = [[1, 2 mu], [0, 1]]", "[[1, mu], [0, 1]]^(-2) = [[1, -2 mu], [0, 1]]", "sign", ""),
    ("exp([[0, mu], [0, 0]]) = [[1, c], [0, 1]]", "exp([[0, mu], [0, 0]]) = [[1, mu], [0, 1]]", "symbol", ""),
    ("pi M = 4 pi", "pi M = 0 pi", "coefficient", ""),
    ("diff(T, mu) = 1/lambda", "diff(T, mu) = 1/lambda^2", "exponent", ""),
    (
        "integral(exp(mu u), u, 0, 1) = (1 - exp(-mu))/mu",
        "integral(exp(-mu u), u, 0, 1) = (1 - exp(-mu))/mu",
        "sign",
        "",
    ),
]


@pytest.mark.parametrize(("printed", "meant", "words", "extra"), SLIPS)
def test_a_slip_is_repaired(printed, meant, words, extra):
    outcome, document = checked(printed, extra=extra)
    bound = [one.index for one in document.claims[0].each]
    original = unordered(read_statement(meant, document.spec.vocabulary, bound))
    assert outcome.verdict is Verdict.REFUTED
    assert any(unordered(repair.statement) == original and words in repair.slip for repair in outcome.repairs)
    for repair in outcome.repairs:
        assert any(node is repair.changed for node in repair.statement.walk())
        assert checked(repair.printed, extra=extra)[0].verdict in ("proved", "matches", "approximates")


@pytest.mark.parametrize(
    ("printed", "extra"), [("T = (2 lambda + mu)/lambda^2/3", ""), ("U ≈ (lambda/mu)^2/3", 'small = "lambda"')]
)
def test_repairs_that_say_the_same_are_one(printed, extra):
    outcome, _ = checked(printed, extra=extra)
    assert [repair.slip for repair in outcome.repairs] == ["the division by 3 is one too many"]


def test_a_diagnosis_does_not_depend_on_what_was_checked_before():
    claims = "".join(f"[[claims]]\nprinted = '{text}'\n" for text in ("A = 5 + rho^7", "lambda P_2 = mu P_0"))
    document = read_document(STANDBY + claims, Path("standby.toml"))
    evaluator = Evaluator(document.spec)
    first, again = ([check_claim(evaluator, claim) for claim in document.claims] for _ in range(2))
    assert first == again
    assert first[0].hints and first[1].repairs


def test_a_long_formula_is_repaired():
    # The expansion of (1 + lambda + mu)^9 has 55 terms; that in lambda^2 mu^3, 9!/(2! 3! 4!) = 1260, is left out.
    terms = [
        f"{factorial(9) // (factorial(i) * factorial(j) * factorial(9 - i - j))} lambda^{i} mu^{j}"
        for i in range(10)
        for j in range(10 - i)
        if (i, j) != (2, 3)
    ]
    outcome, _ = checked(f"(1 + lambda + mu)^9 = {' + '.join(terms)}")
    assert [repair.slip for repair in outcome.repairs][:1] == ["the term 1260*lambda**2*mu**3 is missing"]


@pytest.mark.parametrize("printed", ["T = 1", "T = lambda", "A = 2 A", "T = 7 + T"])
def test_no_repair_empties_a_claim_or_replaces_a_side(printed):
    assert checked(printed)[0].repairs == ()


@pytest.mark.parametrize(
    ("printed", "extra", "nonsense"),
    [
        ("cold.time_to({0}) + Z = 1/lambda", "", "Z is missing"),
        ("T = 1", NUMBERS, "term"),
        ("diff(A, mu) = 0", "", "symbol"),
        ("U^(-1) = U", "", "sign"),
        ("T = (2 lambda + mu)/lambda^2 = 2/lambda", "", "T*"),
    ],
)
def test_no_repair_is_true_for_a_reason_that_says_nothing(printed, extra, nonsense):
    outcome, _ = checked(printed, extra=extra)
    assert outcome.verdict is Verdict.REFUTED
    assert not [repair.slip for repair in outcome.repairs if nonsense in repair.slip]


def test_a_missing_term_is_written_in_the_letters_of_the_claim():
    # The cut between states 0 and 1 gives lambda P_1 = mu P_0, and U is another name for P_0.
    assert checked("0 = lambda P_1")[0].repairs[0].slip == "the term -mu*P_0 is missing"


def test_no_repair_empties_a_sum():
    outcome, _ = checked("0 = sum(lambda Q_j, j in 1..3)")
    assert not any("limit" in repair.slip for repair in outcome.repairs)


def test_a_repair_reads_back_where_e_is_a_parameter():
    head = "[parameters]\ne = 'positive'\nx = 'positive'\n[[claims]]\n"

    def outcome_of(printed):
        document = read_document(f"{head}printed = '{printed}'", Path("paper.toml"))
        return check_claim(Evaluator(document.spec), document.claims[0])

    assert outcome_of(outcome_of("diff(exp(2x), x) = 3 exp(2x)").repairs[0].printed).verdict is Verdict.PROVED


def test_a_repair_must_hold_for_every_instance():
    # Only at n = 1 is this a sign away from the truth.
    assert checked("Q_0 = mu/(mu - lambda)", extra='each = "n in 1..3"')[0].repairs == ()


@pytest.mark.parametrize(
    ("printed", "hint"),
    [
        ("A = 1 - (lambda/(lambda + mu))^2", "it is the availability of model hot"),
        ("T = (1 + 1/rho)^2/(lambda + mu)", "it is the mean up time of model cold"),
        ("G(t) = (1 - exp(-(lambda + mu) t))/(1 + rho)", "it is right for another initial state: 0"),
        ("Q_0 = (1 - rho)/((1 - rho^2.5) (1 + rho^2.5))", "it is off by one: it is the value for n = 4, not 3"),
        ("A = exp(-rho^2)", "it is only an approximation: it is right to leading order, for small lambda"),
        ("T = 3/sqrt(lambda mu)", "it is right when lambda = mu"),
        ("T = lambda^3/(lambda + 7 mu)^2", "it has the wrong dimension: it should be a time, but it is a rate"),
        ("A = 5 + rho^7", "it leaves [0, 1]"),
    ],
)
def test_hints(printed, hint):
    outcome, _ = checked(printed)
    assert any(given.startswith(hint) for given in outcome.hints), (outcome.hints, outcome.repairs)


@pytest.mark.parametrize(
    ("printed", "extra", "hints"),
    [
        # A unit that never fails is never absorbed.
        ("wear.steady({0}) = 1", "", ("it is right when nu > 0",)),
        ("wear.steady({0}) > 1/2", 'where = "lambda > 1"', ("it is right when nu > 0",)),
        ("wear.steady({0}) = 1", 'where = "nu = 0"', ()),
        # (1 - 1)^n is 0, except that it is 1 for n = 0.
        ("sum((-1)^j binomial(n, j), j in 0..n) = 0", 'each = "n in 0..8"', ("it is right when n > 0",)),
        ("sum((-1)^j binomial(n, j), j in 0..n) = 0", 'each = "n in 0..0"', ()),
        ("sum(j, j in 2..n) = n (n + 1)/2 - 1", 'each = "n in 0.."', ("it is right when n > 0",)),
        # 2^n > n^2 fails at 2, 3 and 4.
        ("2^n > n^2", 'each = "n in 3..9"', ()),
    ],
)
def test_a_claim_that_fails_only_at_an_edge_is_told_so(printed, extra, hints):
    wear = "[models.wear]\ninitial = '2'\ntransitions = ['2 -> 1: nu', '1 -> 0: lambda']\n"
    head = "[parameters]\nlambda = 'positive'\nnu = 'nonnegative'\n[sizes]\nn = 3\n"
    document = read_document(f"{head}{wear}[[claims]]\nprinted = '{printed}'\n{extra}", Path("wear.toml"))
    outcome = check_claim(Evaluator(document.spec), document.claims[0])
    assert outcome.verdict is Verdict.REFUTED
    assert tuple(hint for hint in outcome.hints if hint.startswith("it is right when")) == hints


def test_a_ranking_that_flips_gives_its_crossing():
    # 6/7 = mu (lambda + mu)/(lambda^2 + lambda mu + mu^2) at lambda = mu/2.
    outcome, _ = checked("A > 6/7", extra="at = { mu = 3 }")
    assert outcome.hints == ("the two sides cross at lambda = 1.5",)
    assert not any("minus" in repair.slip for repair in outcome.repairs)


def test_a_bound_gets_the_least_change_of_a_digit():
    outcome, _ = checked("lambda (1 - lambda) < 0.2491")
    assert [repair.slip for repair in outcome.repairs] == ["one wrong digit: 0.2491 should be 0.2591"]


def test_a_line_that_is_right_at_its_own_size_is_no_source():
    lines = "[[claims]]\nprinted = 'Q_0 = 1/(1 + rho + rho^2 + rho^3)'\n"
    document = read_document(f"{STANDBY}{lines}{lines}at = {{ n = 2 }}", Path("standby.toml"))
    outcome = check_claim(Evaluator(document.spec), document.claims[1], earlier=document.claims[:1])
    assert (outcome.verdict, outcome.follows_from) == (Verdict.REFUTED, None)


def test_a_bound_time_is_not_shifted():
    outcome, _ = checked("integral(G(t), t, 0, 1) = 7 + rho^7")
    assert (outcome.verdict, outcome.repairs) == (Verdict.REFUTED, ())


def test_no_symbol_is_changed_to_one_that_is_zero():
    # The queue has no state 4, so Q_4 is 0.
    outcome, _ = checked("Q_0 + Q_1 + Q_2 + Q_3 + lambda Q_3 = 1")
    assert outcome.repairs[0].slip == "the term lambda*Q_3 is one too many"
    assert not any("index" in repair.slip for repair in outcome.repairs)


WRONG_A = "A = mu (lambda + mu)/(2 lambda^2 + lambda mu + mu^2)"


@pytest.mark.parametrize(
    ("claims", "source"),
    [
        (["T = 1/lambda", WRONG_A, "U = 2 lambda^2/(2 lambda^2 + lambda mu + mu^2)"], "2"),
        (["lambda P_2 = 2 mu P_1", "P_1 = rho P_2/2"], "1"),
        (["P_2 = mu^2/(lambda^2 - lambda mu + mu^2)", "P_0 = lambda^2/(lambda^2 - lambda mu + mu^2)"], "1"),
        ([WRONG_A, "U = 3 lambda^2/(lambda^2 + lambda mu + mu^2)"], None),
        (["lambda P_2 = mu P_1", "P_1 = rho P_2/2"], None),
        # A bound uses a wrong formula if it is that formula, not if it merely agrees with it.
        (["T = (2 lambda - mu)/lambda^2", "T <= 2/lambda - mu/lambda^2"], "1"),
        (["T = (2 lambda - mu)/lambda^2", "T < 2/lambda"], None),
        (["A = 1", "A >= 0.99"], None),
        (["A = 1", "U = 0"], "1"),
        (["A = 1", "A = A^2"], None),
        # The same term mends both, but they have nothing else to do with each other.
        (["sqrt(lambda^2 + mu^2) = lambda + mu", "unit.mttf = (lambda + mu)^2/(lambda (lambda^2 + mu^2))"], None),
    ],
)
def test_an_inherited_error_is_told_from_a_fresh_one(claims, source):
    outcome, _ = checked(*claims)
    assert (outcome.verdict, outcome.follows_from) == (Verdict.REFUTED, source)


def test_a_number_inherits_from_the_formula_it_was_computed_by():
    # The wrong formula gives 6/8 at these rates.
    text = f"{STANDBY}[[claims]]\nprinted = '{WRONG_A}'\n[[claims]]\nprinted = 'A = 0.7500'\n{NUMBERS}"
    document = read_document(text, Path("standby.toml"))
    assert check_claim(Evaluator(document.spec), document.claims[1], earlier=document.claims[:1]).follows_from == "1"


@pytest.mark.parametrize(
    ("printed", "sides"),
    [
        ("A = 0.8870", ("6/7", "0.8870")),
        ("-0.50 = A", ("-0.50", "6/7")),
        ("pi = [[0.14, 0.20, 0.57]]", ("2/7", "0.20")),
    ],
)
def test_a_refuted_decimal_keeps_its_digits(printed, sides):
    found = checked(printed, extra=NUMBERS)[0].counterexample
    assert (found.left, found.right) == sides


@pytest.mark.parametrize(("approximation", "source"), [("2/lambda", "1"), ("1/lambda", None)])
def test_an_approximation_inherits_only_its_own_leading_term(approximation, source):
    outcome, _ = checked("T = 2/lambda + 1/mu", f"T ≈ {approximation}", extra='small = "lambda"')
    assert (outcome.verdict, outcome.follows_from) == (Verdict.REFUTED, source)
