"""An exported remaining density takes one function of its general law, the tail transform."""

import math

import pytest

from tests.support.command import run_symrel

UNIT = """
parameters = { a = "positive" }
distributions = { B = { mean = "b" } }
notation = { 'p(u)' = "remaining_density({0}, u)" }
[models.unit]
initial = "1"
transitions = ["1 -> 0: a", "0 -> 1: after B"]
"""


def test_the_survival_function_is_the_tail_transform_at_zero(tmp_path):
    (tmp_path / "unit.toml").write_text(UNIT)
    names = {}
    exec(run_symrel("export", "unit.toml", "--to", "python", cwd=tmp_path).stdout, names)
    # An alternating renewal process: P(B > u)/(1/a + b), here for an exponential B of mean 1/2.
    value = names["p_u"](1, a=1, b=0.5, B_tail_transform=lambda s, u, k: 2 * math.exp(-2 * u) / (2 + float(s)))
    assert value == pytest.approx(math.exp(-2) / 1.5)
