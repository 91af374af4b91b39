"""An index of the notation may be the name of a state."""

import pytest

import symrel
from tests.support.documents import UNIT, claims

NOTATION = """\
'P[j]' = "steady({j})"
'U[j]' = "1 - P[j]"
'W[j]' = "j*P[j]"
'S[j]' = "P[j]*sum(j, j in 1..2)"
"""


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        # The unit works for 1/lambda and is repaired for 1/mu in each cycle.
        (r"P_{\mathrm{working}} = \frac{\mu}{\lambda + \mu}", "proved"),
        ("P[failed] = mu/(lambda + mu)", "refuted"),
        ("U_working = P_failed", "proved"),
        ("S[failed] = 3*P[failed]", "proved"),
        ("W[failed] = 0", "unreadable"),
    ],
)
def test_verdict(tmp_path, printed, verdict):
    path = tmp_path / "unit.toml"
    path.write_text(UNIT + NOTATION + claims(printed), encoding="utf-8")
    (outcome,) = symrel.load(path).check()
    assert outcome.verdict == verdict
