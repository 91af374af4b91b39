"""The steps to an optimum or a solution: the function, its slope, and where that changes sign."""

from contextlib import suppress

from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.choice import NoValue, outermost_choices
from symrel.algebra.elementary.substitution import derivative, rewrite
from symrel.algebra.optima.charts import sign_chart
from symrel.algebra.optima.search import Curve
from symrel.algebra.sequences.integers import UnsettledSignError
from symrel.errors import InputError, OutOfReachError, UndefinedError
from symrel.evaluation.optima import Search
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.compose import negated
from symrel.formula.printers.plain import plain_text
from symrel.report.steps.layout.step import Step
from symrel.report.steps.layout.worksheet import UnconfirmedStepError, Worksheet, equation
from symrel.writing.express import express

_MOST_VALUES = 12
_SIGNS = {-1: "negative", 0: "zero", 1: "positive"}


def steps_of_search(node: tree.Optimum, scope: Scope) -> list[Step]:
    """Return the steps of a search, or none if it has no meaning in this scope or they would be too long."""
    try:
        search = Search.of(node, scope.afresh())
        return _of_whole_numbers(search) if search.is_whole else _of_real_numbers(search)
    except UnconfirmedStepError:
        raise
    except (InputError, OutOfReachError):
        return []


def confirm_by_cases(formula: tree.Node, value: Exact, scope: Scope) -> None:
    """Check a formula with named solutions in each case that has a value, as they exist only there."""
    if (choice := next(outermost_choices(value), None)) is None:
        if NoValue() not in value.all_functions():
            Worksheet(scope).confirm(formula, value)
        return
    for sign in scope.region.signs(test := choice.operands[0]):
        inside = scope.narrowed(scope.region.given(SignConstraint(test, frozenset({sign}))))
        with suppress(UndefinedError):
            confirm_by_cases(formula, rewrite(value, {choice: choice.branch(sign)}.get), inside)  # type: ignore[arg-type]


def _of_whole_numbers(search: Search) -> list[Step]:
    node, worksheet = search.node, Worksheet(search.scope)
    points = [one for one in search.among_whole_numbers() if one.is_attained]
    if search.is_equation or len(points) > _MOST_VALUES:
        return []
    rows = []
    for point in points:
        there = tree.At(node.body, (node.variable,), (express(point.place),))
        rows.append(equation(there, worksheet.if_short(worksheet.value(there))))
    worksheet.show(f"The best {search.name} is an end of its range, or beside a turn. Compare the values:", rows)
    return worksheet.steps


def _of_real_numbers(search: Search) -> list[Step]:
    node, curve = search.node, search.curve()
    x = curve.interval.x
    worksheet = Worksheet(search.scope.setting({search.name: exact(x)}))
    if search.is_equation:
        left, right = node.body.children()
        gap = equation(tree.Sum((left, negated(right))), worksheet.if_short(curve.formula))
        worksheet.show(f"The difference of the two sides, as a function of {search.name}:", [gap])
        return [*worksheet.steps, Step(_signs_in_words("It", curve, 1, 0))]
    value = search.way * curve.formula
    worksheet.show(f"As a function of {search.name}:", [equation(node.body, worksheet.if_short(value))])
    with suppress(OutOfReachError):
        slope = equation(tree.Derivative(node.body, node.variable), worksheet.if_short(derivative(value, x)))
        worksheet.show("Its slope is:", [slope])
    compared = "The optimum is the best of the values at its turns, at any kinks, and at the ends of the range."
    steps = [step for step in worksheet.steps if step.formulas]
    return [*steps, Step(f"{_signs_in_words('The slope', curve, search.way, 1)} {compared}")]


def _signs_in_words(subject: str, curve: Curve, way: int, order: int) -> str:
    """Say what signs a function or its slope has from left to right."""
    x = curve.interval.x
    words: list[str] = []
    try:
        for piece in curve.pieces()[0]:
            words += _from(piece.interval.low, x.name) if words and isinstance(piece.interval.low, Exact) else []
            if piece.value is None:
                words.append("undefined")
                continue
            chart = sign_chart(derivative(piece.value, x, order), piece.interval)
            words.append(_SIGNS[way * chart.signs[0]])
            for zero, sign in zip(chart.zeros, chart.signs[1:], strict=True):
                words += [*_from(zero, x.name), _SIGNS[way * sign]]
    except UnsettledSignError as error:
        return f"{subject} has signs that depend on the sign of {plain_text(express(error.value))}."
    return f"{subject} is {' '.join(words)}{' throughout' * (len(words) == 1)}."


def _from(point: Exact, name: str) -> list[str]:
    text = plain_text(express(point))
    return [f"up to {name} = {text}," if len(text) < 60 and "solve" not in text else "up to a root,", "and then"]
