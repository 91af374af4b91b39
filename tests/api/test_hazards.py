"""Whether a `t` in a rate is the time depends on the formula, not on what was derived before it."""

import pytest
import sympy

import symrel


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_solution_for_a_constant_rate_is_not_reused_for_a_hazard():
    t = sympy.Symbol("t", positive=True)
    unit = symrel.Chain({(0, 1): 2 * t}, initial=0, up=[0])
    assert unit.derive("mttf") == 1 / (2 * t)
    assert unit.derive("reliability(t)") == sympy.exp(-(t**2))
