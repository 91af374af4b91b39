"""Derivatives and series of the gamma function, against mpmath and the tables."""

import mpmath
import pytest

import symrel
from symrel.check import check_claim
from symrel.engines.evaluator import Evaluator
from tests.support.command import run_symrel
from tests.support.documents import claims, read

NAMES = 'parameters = { x = "positive" }\n'
SLOPES = NAMES + 'notation = { D = "diff(Gamma(x), x)", H = "diff(Gamma(1 + 1/x), x, 3)" }\n'


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("diff(Gamma(x + 1), x) = Gamma(x) + x*diff(Gamma(x), x)", "proved"),
        ("diff(Gamma(x + 1), x) = x*diff(Gamma(x), x)", "refuted"),
        ("diff(ln(Gamma(x)), x) = polygamma(0, x)", "proved"),
        ("limit(diff(Gamma(x), x), x, 1) = -0.5772156649", "matches"),
        ("limit(diff(Gamma(x), x), x, 1) = 0", "refuted"),
        ("limit(Gamma(x) - 1/x, x, 0) = -0.5772156649", "matches"),
        ("polygamma(1, 2) = pi^2/6 - 1", "proved"),
        ("polygamma(2, 1/2) = -16.8287966", "matches"),
        ("diff(ln(Gamma(x)), x, 2) > 0", "proved"),
        ("diff(Gamma(x), x) > 0", "refuted"),
        # A Weibull life of a large shape 1/x has a variance of about (pi x)^2/6.
        ("limit((Gamma(1 + 2*x) - Gamma(1 + x)^2)/x^2, x, 0) = pi^2/6", "proved"),
        ("limit((Gamma(1 + 2*x) - Gamma(1 + x)^2)/x^2, x, 0) = 0", "refuted"),
    ],
)
def test_verdict(printed, verdict):
    document = read(NAMES + claims(printed))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict == verdict


@pytest.mark.parametrize("x", [0.1, 1.5, 40])
def test_sympy_and_exported_python_have_the_values_of_mpmath(x, tmp_path):
    (tmp_path / "slopes.toml").write_text(SLOPES)
    exported, paper = {}, symrel.load(tmp_path / "slopes.toml")
    exec(run_symrel("export", "slopes.toml", "--to", "python", cwd=tmp_path).stdout, exported)
    with mpmath.workdps(40):
        expected = {"D": mpmath.diff(mpmath.gamma, x), "H": mpmath.diff(lambda u: mpmath.gamma(1 + 1 / u), x, 3)}
    for name, value in expected.items():
        assert exported[name](x) == pytest.approx(float(value), rel=1e-11)
        assert float(paper.derive(name).subs(paper.symbols["x"], x)) == pytest.approx(float(value), rel=1e-8)
