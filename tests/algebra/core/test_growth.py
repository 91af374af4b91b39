from math import comb

import pytest

from symrel.algebra.bridge.symbolic import to_sympy
from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import exact
from symrel.algebra.core.factored import kept_factored
from symrel.algebra.elementary.substitution import substitute, unfold
from symrel.errors import LimitError
from symrel.formula.printers.plain import plain_text
from symrel.limits import Limits, using
from symrel.writing.express import express

a, b, c, d, e = (exact(Variable(name)) for name in "abcde")


@pytest.mark.parametrize(
    ("work", "limit"),
    [
        (lambda: (a + b + c + d + e) ** 2000, "terms"),
        (lambda: unfold(kept_factored(a + b + c + d + e) ** 2000), "terms"),
        (lambda: (a + b + 1) ** 150 * (c + d + 1) ** 150, "terms"),
        (lambda: 1 / (a + b + 1) ** 150 + 1 / (c + d + 1) ** 150, "terms"),
        (lambda: (a + b) ** 100_000, "digits"),
        (lambda: (a + b) ** 3000 * (c + d) ** 3000, "digits"),
        (lambda: (a + b + c) ** 200 * exact(10) ** 900_000, "digits"),
        (lambda: substitute(a**100_000, {a.atom: exact(10) ** 90_000}), "digits"),
        (lambda: (a**5000 + b**5000).factors(), "exponent"),
    ],
)
def test_what_would_fill_the_memory_is_refused(work, limit):
    with pytest.raises(LimitError, match=f"--limit {limit}="):
        work()


def test_terms_that_must_merge_are_not_counted_twice():
    form = (a + b + c) ** 40
    with using(Limits(terms=20)):
        assert (form * form).size - 1 == comb(82, 2)
        with pytest.raises(LimitError):
            form * (d + e) ** 40


def test_a_substitution_is_judged_by_the_terms_that_there_are():
    chances = [Variable(f"p_{k}") for k in range(60)]
    squares = sum(exact(p) ** 2 for p in chances)
    assert substitute(squares, {p: 1 - exact(p) for p in chances}) == squares + 60 - 2 * sum(map(exact, chances))


def test_what_is_too_high_to_factor_is_still_written():
    value = a**5000 + b**5000
    assert plain_text(express(value)) == str(to_sympy(value)) == "a**5000 + b**5000"
