"""A bold 1 takes its length from its neighbours. The values are worked out by hand."""

import pytest

from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.errors import InputError
from symrel.evaluation.scope import Scope
from symrel.evaluation.values import fitted
from symrel.formula.declarations import Declarations
from symrel.formula.vocabulary import Vocabulary
from symrel.reader.read import read_formula

NAMES = {"M": "[[1, 2], [3, 4]]", "W": "[[1, 2, 3], [4, 5, 6]]", "V": "(1, 2)", "J": r"\mathbf{1}"}


def value_of(text):
    return Scope(Declarations()).evaluate(read_formula(text.translate(str.maketrans(NAMES)), Vocabulary()))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("M J", "[[3], [7]]"),
        ("W J", "[[6], [15]]"),
        ("J^T W", "(5, 7, 9)"),
        ("V M J", "17"),
        ("V (2 J - M J)", "-11"),
        ("J V", "[[1, 2], [1, 2]]"),
        ("J (1, 2, 3) - W", "[[0, 0, 0], [-3, -3, -3]]"),
        ("(J V)^2", "[[3, 6], [3, 6]]"),
        ("M + J J^T", "[[2, 3], [4, 5]]"),
        ("V - J", "(0, 1)"),
        (r"V \int_0^2 u J \, du", "6"),
        (r"\begin{pmatrix} M & J \\ \mathbf{0} & 5 \end{pmatrix}", "[[1, 2, 1], [3, 4, 1], [0, 0, 5]]"),
        ("with_column(M, 1, J)", "[[1, 2], [1, 4]]"),
        ("J", "[[1], [1], [1]]"),
        ("(2 J)^2 + 1", "5"),
    ],
)
def test_value(written, meant):
    left, right = fitted([value_of(written), value_of(meant)])
    assert left == right
    assert isinstance(left, ExactMatrix) == (meant[0] in "[(")


@pytest.mark.parametrize("written", ["J^T J", "J M", "M - J", "trace(J J^T)", "diag(J)", "J^{-2}"])
def test_what_does_not_fit_is_an_error_and_no_factor_1(written):
    with pytest.raises(InputError):
        value_of(written)
