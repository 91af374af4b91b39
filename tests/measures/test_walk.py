from sympy import diff, symbols

from symrel.algebra.atom import Variable
from symrel.algebra.calculus import derivative
from symrel.algebra.exact import ONE, ZERO, exact
from symrel.measures.independent.walk import Expectation
from symrel.models.diagram import LEAF
from tests.support.models import in_sympy, same

EITHER = ((LEAF, ZERO, None), (LEAF, ONE, None), (1, 0, 1), (0, 2, 1))


def test_a_deferred_expectation_unfolds_and_differentiates():
    variable, x = Variable("x"), symbols("x")
    value = exact(Expectation(EITHER, [exact(variable) ** 2, 1 / (1 + exact(variable))]))
    expected = 1 - (1 - x**2) * x / (1 + x)
    assert same(in_sympy(value), expected)
    assert same(in_sympy(derivative(value, variable)), diff(expected, x))
