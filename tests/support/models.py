"""Building models and deriving formulas from the text of a file."""

from dataclasses import replace
from pathlib import Path

import pytest
import sympy

from symrel.algebra.bridge.symbolic import to_sympy
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.substitution import unfold
from symrel.engines.evaluator import Evaluator
from symrel.engines.specification import Specification
from symrel.errors import InputError, Place
from symrel.formula.declarations import Declarations
from symrel.formula.vocabulary import Vocabulary
from symrel.models.prism import read_prism
from symrel.paper.load import read_document
from symrel.paper.questions import setting_for

HEADER = """\
parameters = { a = "positive", b = "positive", p = "probability", c = "nonnegative", 'r[1..n]' = "positive" }
sizes = { n = 3 }
distributions = { B = { mean = "b_1" }, C = { mean = "c_1" } }
notation = { 'double(k)' = "2*k" }
[models.m]
"""


def spec_of(text):
    """Return the theory of a whole file, or of the body of one model, whose first line is then line 6."""
    return read_document(text if "[models." in text else HEADER + text, Path("paper.toml")).spec


def prism_spec(text):
    prism = read_prism("m", text, Place("m.prism"))
    signatures = tuple(parameter.signature for parameter in prism.parameters)
    vocabulary = Vocabulary(signatures, dict.fromkeys(prism.sizes, 1), models={"m": prism.words})
    return Specification(vocabulary, Declarations(prism.parameters, prism.sizes), {"m": prism})


def prepared(spec, formulas, at):
    spec = spec_of(spec) if isinstance(spec, str) else spec
    setting = setting_for(spec, formulas, [(name, str(value)) for name, value in at.items()])
    evaluator = Evaluator(setting.spec)
    return setting, evaluator, evaluator.scope(setting.at)


def built(spec, /, **at):
    _, evaluator, scope = prepared(spec, [], at)
    return evaluator.model(None, scope)


def value_of(spec, formula, /, **at):
    setting, _, scope = prepared(spec, [formula], at)
    return scope.evaluate(setting.read(formula))


def facts_of(spec, formula, /, **at):
    """Return the conditions of the domain that a formula rests on."""
    setting, _, scope = prepared(spec, [formula], at)
    scope.evaluate(setting.read(formula))
    return scope.trace.constraints


def in_sympy(value):
    """Return a value as a SymPy expression in symbols with no assumptions."""
    if isinstance(value, Infinity):
        return value.sign * sympy.oo
    expression = to_sympy(unfold(value))
    return expression.xreplace({symbol: sympy.Symbol(symbol.name) for symbol in expression.free_symbols})


def derived(spec, formula, /, **at):
    return in_sympy(value_of(spec, formula, **at))


def same(first, second):
    return first == second or sympy.cancel(sympy.expand(first - second)) == 0


def transitions(model):
    """Return the weight of each transition, by the states at its ends."""
    states = model.states
    return {(states[i], states[j]): in_sympy(rate) for i, row in enumerate(model.rates) for j, rate in row.items()}


def refused(action, *arguments, **at):
    """Return the line and the cause of the error that an action raises."""
    with pytest.raises(InputError) as caught:
        action(*arguments, **at)
    return (caught.value.place or Place("")).line, caught.value.cause


def with_model(spec, description):
    return replace(spec, models={"m": description})
