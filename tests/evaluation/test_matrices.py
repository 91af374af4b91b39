import pytest

from symrel.errors import InputError
from tests.support.calculus import agree, value_of


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("[[identity(2), 0], [[[a, b]], c]]", "[[1, 0, 0], [0, 1, 0], [a, b, c]]"),
        ("diag([[a, b]])", "[[a, 0], [0, b]]"),
        ("diag(a, [[1, 2], [3, 4]])", "[[a, 0, 0], [0, 1, 2], [0, 3, 4]]"),
        ("inverse([[0, a], [b, c]])", "[[-c/(a*b), 1/b], [1/a, 0]]"),
        ("inverse([[1, 2], [3, 4]])", "[[-2, 1], [3/2, -1/2]]"),
        ("det([[1, a, a^2], [1, b, b^2], [1, c, c^2]])", "(b - a)*(c - a)*(c - b)"),
        ("det([[0, a], [b, c]])", "-a*b"),
        ("det([[sqrt(2), 2], [1, sqrt(2)]])", "0"),
        ("det(with_column([[a, b], [c, s]], 2, [[1], [0]]))", "-c"),
        ("block(transpose([[1, 2, 3], [4, 5, 6]]), 2, 3, 1, 1)", "[[2], [3]]"),
        ("[[a, b]]*ones(2) + trace([[1, 9], [9, 2]])", "a + b + 3"),
        ("[[1, a], [0, 1]]^-3", "[[1, -3*a], [0, 1]]"),
        ("[[1, a], [0, 1]]^m", "[[1, m*a], [0, 1]]"),
        ("exp([[-a, a], [0, -a]]*t)", "exp(-a*t)*[[1, a*t], [0, 1]]"),
        ("eigenvalues([[a, b], [b, a]])", "[[a - b, a + b]]"),
        ("unit.generator", "[[-b, b], [a, -a]]"),
        ("delay.generator({2, 3})", "[[1 - p, p], [0, 1]]"),
    ],
)
def test_matrix_formulas(text, truth):
    assert agree(text, truth)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[1, 2], [3]]", "differ in length"),
        ("[[identity(2), 1]]", "differ in height"),
        ("[[1, 2]]*[[1, 2]]", "cannot be multiplied"),
        ("[[1, 2]] + identity(2)", "cannot be added"),
        ("det([[1, 2]])", "not square"),
        ("exp([[1, 2]])", "not square"),
        ("inverse([[a, b], [2*a, 2*b]])", "singular"),
        ("entry(identity(2), 3, 1)", "from 1 to 2"),
        ("entry(identity(2), 1)", "needs a vector"),
        ("identity(0)", "whole number from 1"),
        ("identity(100000)", "too many entries"),
        ("with_column(identity(2), 1, ones(3))", "does not fit"),
    ],
)
def test_faults_of_shape(text, cause):
    with pytest.raises(InputError, match=cause):
        value_of(text)
