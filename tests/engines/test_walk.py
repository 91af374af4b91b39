from sympy import diff, symbols

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import ONE, ZERO, exact
from symrel.algebra.elementary.substitution import derivative
from symrel.engines.independent.walk import Expectation
from symrel.models.diagram import LEAF
from tests.support.models import in_sympy, same

EITHER = ((LEAF, ZERO, None), (LEAF, ONE, None), (1, 0, 1), (0, 2, 1))


def test_a_deferred_expectation_unfolds_and_differentiates():
    variable, x = Variable("x"), symbols("x")
    value = exact(Expectation(EITHER, [exact(variable) ** 2, 1 / (1 + exact(variable))]))
    expected = 1 - (1 - x**2) * x / (1 + x)
    assert same(in_sympy(value), expected)
    assert same(in_sympy(derivative(value, variable)), diff(expected, x))
