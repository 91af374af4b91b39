"""Results in another form, or with named parts, keep their meaning."""

from symrel.algebra.core.exact import exact
from symrel.algebra.elementary.substitution import substitute
from symrel.engines.evaluator import Evaluator
from symrel.formula.parts import with_named_roots
from symrel.reader.read import read_formula
from symrel.writing.forms import in_form
from tests.support.documents import read
from tests.support.spelling import VOCABULARY


def test_a_named_difference_may_be_negative():
    spec = read('parameters = { a = "positive", b = "positive", y = "real" }').spec
    scope = Evaluator(spec).scope()
    value = scope.scalar(read_formula("abs(a - b)", spec.vocabulary))
    named = scope.scalar(in_form(value, "ratio:y=a - b", scope, spec.vocabulary))
    assert substitute(named, dict.fromkeys(named.variables, exact(-2))) == 2


def test_a_root_that_holds_a_bound_variable_is_not_named_outside_its_integral():
    formula = read_formula("integral(sqrt(u^2 + a*u + b*c), u, 0, t)", VOCABULARY)
    assert with_named_roots(formula, VOCABULARY) == (formula, ())
