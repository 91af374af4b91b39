"""A result that no page holds is known as such before it is derived."""

import pytest

from symrel.engines.evaluator import Evaluator
from symrel.reader.read import read_formula
from symrel.report.findings import found
from symrel.report.lengths import TooLongError, grows_longer
from tests.support.documents import HEAVY, read


def derived(text, longest):
    spec = read(HEAVY.replace("1..8", "1..4")).spec
    return found(Evaluator(spec), read_formula(text, spec.vocabulary), {}, longest)


def test_a_formula_too_large_to_derive_is_refused_without_a_budget():
    with pytest.raises(TooLongError):
        derived("availability", 60)


def test_many_parameters_do_not_make_a_product_long():
    # It has four factors of two terms each, and 16 terms if multiplied out.
    assert len(derived("product(a[i] + b[i], i in 1..4)", 20).tree.factors) == 4


def test_no_number_is_tried_for_the_shape_of_a_life():
    spec = read("""
parameters = { k = "positive", a = "positive", b = "positive" }
[models.pair]
up = "x or y"
units = { x = { life = "weibull(k, a)" }, y = { life = "weibull(k, b)" } }
""").spec
    # Any trial would be longer than one symbol.
    assert not grows_longer(Evaluator(spec), read_formula("reliability(1)", spec.vocabulary), {}, 1)
