"""Signs that calculus relies on."""

from symrel.algebra.core.atom import POSITIVE, Variable
from symrel.algebra.core.exact import exact
from symrel.algebra.inequalities import certainty


def test_a_search_that_ran_out_of_time_is_made_again(monkeypatch):
    x = exact(Variable("x"))
    value = x**4 - x + 1  # Its least value is 1 - 3/4^(4/3), about 0.53.
    with monkeypatch.context() as hurried:
        hurried.setattr(certainty, "_SECONDS", 0)
        assert not certainty.has_signs(value, POSITIVE)
    assert certainty.has_signs(value, POSITIVE)
