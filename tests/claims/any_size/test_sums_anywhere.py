"""A sum gets the same verdict whether it ends at a parameter or at an index of `each`."""

from pathlib import Path

import mpmath
import pytest

from symrel.claims.decide import decide
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import read_document
from tests.report.exports.test_python import exported

PARAMETERS = 'parameters = { a = "positive", p = "probability", n = "integer" }'


@pytest.mark.parametrize("as_index", [False, True])
@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("sum((-1)^(k + 1)*binomial(N, k)/k, k in 1..N) = sum(1/k, k in 1..N)", "proved"),
        ("sum(cos(k*a), k in 0..N - 1) = sin(N*a/2)*cos((N - 1)*a/2)/sin(a/2)", "proved"),
        ("sum(a^k/k!, k in N..inf) = exp(a) - sum(a^k/k!, k in 0..N - 1)", "proved"),
        ("sum(a^k/k!, k in N..inf) = exp(a) - sum(a^k/k!, k in 0..N)", "refuted"),
        ("sum(1/k^2, k in 1..N) < 2", "proved"),
        ("sum(p^k/k, k in 1..N) < -ln(1 - p)", "proved"),
        ("sum(1/k^2, k in 1..N) < 5/4", "refuted"),
        ("sum(binomial(N, k)*(-1)^k, k in 0..N) = 0", "refuted"),
    ],
)
def test_verdicts(printed, verdict, as_index):
    claim = f"printed = '{printed.replace('N', 'j' if as_index else 'n')}'" + "\neach = 'j in 0..'" * as_index
    document = read_document(f"{PARAMETERS}\n[[claims]]\n{claim}", Path("sums.toml"))
    assert decide(Evaluator(document.spec), document.claims[0]).verdict == verdict


def test_sums_that_stay_open_are_exported():
    module = exported(
        {
            "A": "sum(a^j/j!*exp(-a), j in k..inf)",
            "B": "sum(p^j/j^2, j in 1..inf)",
            "C": "sum(1/(j^2 + a^2), j in 1..inf)",
            "D": "product(1 + a*j, j in 1..k)",
        }
    )
    assert module["A"](2.0, 30) == pytest.approx(float(mpmath.gammainc(30, 0, 2, regularized=True)), rel=1e-13, abs=0)
    assert module["B"](0.75) == pytest.approx(float(mpmath.polylog(2, 0.75)), rel=1e-13)
    assert module["C"](1.0) == pytest.approx(float(mpmath.pi * mpmath.coth(mpmath.pi) - 1) / 2, rel=1e-13)
    assert module["D"](2.0, 3) == 3 * 5 * 7
