import subprocess
import sys
from fractions import Fraction

import pytest
import sympy

import symrel
from tests.support.documents import HEAVY, UNIT, claims, saved

failure, repair = sympy.symbols("lambda mu", positive=True)


@pytest.fixture
def paper(tmp_path):
    return symrel.load(saved(tmp_path, UNIT + claims("mttf = 1/lambda", "A = 1")))


def test_answers_are_in_the_symbols_of_the_paper(paper):
    time = paper.symbols["t"]
    assert paper.symbols == {"lambda": failure, "mu": repair, "t": time}
    assert paper.derive("A") == repair / (failure + repair)
    assert paper.derive("R(t)") == sympy.exp(-failure * time)
    assert paper.derive("1 - A", small=failure) == failure / repair


@pytest.mark.parametrize("value", [0.1, "0.1", Fraction(1, 10), sympy.Float(0.1), repair / 10])
def test_values_are_exact(paper, value):
    assert paper.derive("A", at={failure: value, "μ": 1}) == sympy.Rational(10, 11)


def test_the_users_own_symbols_are_used(paper):
    own, time = sympy.Symbol(r"\lambda"), sympy.Dummy("u")
    assert symrel.load(paper.path, symbols=[own, time]).derive("reliability(u)") == sympy.exp(-own * time)


def test_members_of_a_family_are_symbols_too(tmp_path):
    paper = symrel.load(saved(tmp_path, "sizes.n = 1\nparameters.'nu[0..n, 1..1]' = 'positive'"))
    first, second = paper.symbols.values()
    assert paper.derive("nu[0, 1] + nu[1, 1]", at={first: 2 * second}) == 3 * second


def test_check_gives_the_verdicts_in_order(paper):
    outcomes = paper.check(jobs=2)
    assert [(claim.id, claim.verdict) for claim in outcomes] == [("1", "proved"), ("2", "refuted")]
    assert isinstance(outcomes[1], symrel.Outcome) and isinstance(outcomes[1].counterexample, symrel.Counterexample)


def test_errors_are_raised(paper, tmp_path):
    with pytest.raises(symrel.InputError, match="kappa"):
        paper.derive("kappa")
    with pytest.raises(symrel.DomainError):
        paper.derive("A", at={"mu": -1})
    with pytest.raises(symrel.InputError, match=r"paper\.toml:10"):
        symrel.load(saved(tmp_path, UNIT.replace("working: mu", "working: -1"))).check()


def test_a_budget_holds(paper, tmp_path):
    assert paper.derive("mttf", budget=60) == 1 / failure
    with pytest.raises(symrel.OutOfReachError, match="budget"):
        symrel.load(saved(tmp_path, HEAVY)).derive("availability", budget=0.2)


def test_claims_become_pytest_tests(tmp_path):
    saved(tmp_path, UNIT + claims("A < 1", "A = 1", "printed = 'A = 2'\nexpect = 'refuted'"), "tests/paper.toml")
    saved(tmp_path, "import symrel\ntest_claims = symrel.as_tests('paper.toml')", "tests/test_paper.py")
    run = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed, 2 passed" in run.stdout
    assert "paper.toml:18: claim 2 is refuted" in run.stdout


def test_sympys_constants_are_not_parameters_of_the_same_name(tmp_path):
    paper = symrel.load(saved(tmp_path, "parameters = { a = 'real', b = 'real', e = 'real', pi = 'real' }"))
    assert paper.derive("a - pi", at={"a": sympy.pi}) == sympy.pi - paper.symbols["pi"]
    assert paper.derive("a", at={"a": sympy.E}) == sympy.E
    with pytest.raises(symrel.InputError, match="ab"):
        paper.derive("e", at={"e": sympy.Symbol("ab")})


SERIES = """
parameters = { lambda = "positive", z = "nonnegative" }
sizes = { n = 3 }
models.line = { up = "sum(x[i], i in 1..n) = n", units = { 'x[1..n]' = { fail = "lambda" } } }
models.one = { initial = "0", up = "{0}", transitions = ["0 -> 1: z"] }
"""


def test_a_size_that_is_given_itself_stays_general(tmp_path):
    size = sympy.Symbol("n")
    paper = symrel.load(saved(tmp_path, SERIES), symbols=[size])
    with pytest.warns(UserWarning, match="n >= 1"):
        assert paper.derive("line.mttf", at={size: size, failure: failure}) == 1 / (size * failure)


@pytest.mark.parametrize("budget", [None, 60])
def test_an_answer_that_fails_at_the_edge_of_the_domain_says_so(tmp_path, budget):
    paper = symrel.load(saved(tmp_path, SERIES))
    with pytest.warns(UserWarning, match="z to be above 0"):
        assert paper.derive("one.availability", budget=budget) == 0
    assert paper.derive("one.availability", at={"z": 0}) == 1
