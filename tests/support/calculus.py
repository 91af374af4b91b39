"""Formulas as text over a few small chains, and their values in mpmath."""

from fractions import Fraction
from functools import cache

import mpmath

from symrel.algebra.analysis.identity import vanishes
from symrel.algebra.core.balls import decimal
from symrel.algebra.core.exact import exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.elementary.substitution import substitute, unfold
from symrel.algebra.elementary.zero import is_zero
from symrel.engines.evaluator import Evaluator
from symrel.reader.read import read_formula
from tests.support.documents import read

PAPER = """\
[parameters]
a = "positive"
b = "positive"
c = "positive"
x = "positive"
s = "positive"
y = "real"
w = "real"
p = "probability"
q = "probability"
t = "nonnegative"
u = "nonnegative"
m = "integer"
'f[0..3]' = "positive"
'g[0..3]' = "positive"
'nu[0..3, 0..3]' = "positive"
'd[1..10]' = "positive"

[models.unit]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: a", "0 -> 1: b"]

[models.pair]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: a", "1 -> 0: b"]

[models.triple]
initial = "3"
up = "{1, 2, 3}"
transitions = ["3 -> 2: d_3", "2 -> 1: d_2", "1 -> 0: d_1", "0 -> 1: b", "1 -> 2: b", "2 -> 3: b"]

[models.ring]
initial = "0"
up = "{0}"
transitions = ["0 -> 1: a", "1 -> 2: a", "2 -> 0: a"]

[models.loop]
initial = { 0 = "p", 1 = "1 - p" }
up = "{0, 1}"
transitions = ["0 -> 1: a", "1 -> 2: b", "2 -> 0: c", "3 -> 0: a"]

[models.stages]
variables = { k = "0..10" }
initial = "k = 10"
up = "k > 0"
rules = [{ when = "k > 0", set = "k = k - 1", rate = "d[k]" }]

[models.weather]
variables = { i = "0..3", j = "0..3" }
initial = "i = 0, j = 0"
up = "i < 3"
rules = [
  { when = "i > 0", set = "i = i - 1", rate = "g[j]" },
  { when = "i < 3", set = "i = i + 1", rate = "f[j]" },
  { each = "k in 0..3", when = "k != j", set = "j = k", rate = "nu[j, k]" },
]

[models.coin]
time = "discrete"
initial = "1"
up = "{1}"
transitions = ["1 -> 0: p", "1 -> 1: rest", "0 -> 1: q", "0 -> 0: rest"]

[models.delay]
time = "discrete"
initial = "0"
up = "{0, 1, 2}"
transitions = ["0 -> 1: 1", "1 -> 2: 1", "2 -> 3: p", "2 -> 2: rest"]

[models.clock]
time = "discrete"
initial = "0"
up = "{0}"
transitions = ["0 -> 1: 1", "1 -> 0: 1"]
"""


@cache
def _evaluator():
    return Evaluator(read(PAPER).spec)


def value_of(text):
    """Evaluate a formula. Its measures in time stay unsolved."""
    evaluator = _evaluator()
    return evaluator.scope().evaluate(read_formula(text, evaluator.spec.vocabulary))


def agree(first, second):
    """Say whether two formulas have one closed form."""
    first, second = value_of(first), value_of(second)
    if isinstance(first, Infinity) or isinstance(second, Infinity):
        return first == second
    differences = (first - second).entries if isinstance(first, ExactMatrix) else [first - second]
    return all(is_zero(unfold(difference)) or vanishes(difference) for difference in differences)


def number(value, **point):
    """Return 20 digits of a value at a point, given by the names of its variables."""
    values = {variable: exact(Fraction(point[variable.name])) for variable in value.variables}
    value = substitute(value, values)
    with mpmath.workdps(40):
        return mpmath.mpf(0 if is_zero(value) else decimal(value, 20))


def close(first, second, digits=17):
    """Say whether two numbers agree to so many significant digits, or are both negligible."""
    with mpmath.workdps(40):
        return abs(first - second) <= abs(second) * mpmath.mpf(10) ** -digits or max(abs(first), abs(second)) < 1e-30
