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
    assert [(claim.id, claim.verdict) for claim in paper.check(jobs=2)] == [("1", "proved"), ("2", "refuted")]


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


def test_every_public_name_exists():
    assert [getattr(symrel, name).__name__ for name in dir(symrel)] == sorted(symrel.__all__)
