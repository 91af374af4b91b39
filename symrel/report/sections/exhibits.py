"""The tables and plots that a file declares."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from symrel.errors import InputError, SymrelError, located
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Vocabulary
from symrel.paper.document import Formula, Plot, Table, Values
from symrel.report.figures.plots import Curve, plot
from symrel.report.samples import ESTIMATED, abscissas, marked_point, ordinates, table_rows
from symrel.report.sections.words import Context, assigned, inline, named, number, sentence
from symrel.report.sheet import LINE, Exhibit, Grid
from symrel.report.typesetting.text import Math, Text, extent, joined

_ESTIMATE_NOTE = " The values come from numerical Laplace inversion, and are not rigorous."
# Floating point has no room for the axis of a larger value.
_LARGEST_PLOTTED = 1e300


def table_exhibit(context: Context, table: Table) -> Exhibit:
    """Work out a table, and split it if it is wider than the page."""
    vocabulary = context.spec.vocabulary
    label, caption = _label("Table", table.id), _caption(table.title, table.at, vocabulary)
    try:
        with located(table.place):
            rows: list[list[str | None]] = context.run(table_rows, table)
    except SymrelError as error:
        return Exhibit(label, (*caption, f" It is not worked out: {sentence(context.excuse(error))}"))
    names = dict.fromkeys(name for row in table.rows for name in row)
    keys = [
        [(named(name),), *(inline(row[name], vocabulary) if name in row else ("–",) for row in table.rows)]
        for name in names
    ]
    columns = [
        [inline(column.tree, vocabulary), *(cell(row[position], table.digits) for row in rows)]
        for position, column in enumerate(table.columns)
    ]
    grids = [tuple(zip(*keys, *part, strict=True)) for part in _split(columns, LINE - sum(map(_width, keys)))]
    caption += _estimate_note([value for row in rows for value in row])
    return Exhibit(label, caption, grids=tuple(Grid(grid[0], grid[1:], len(keys)) for grid in grids))


def cell(value: str | None, digits: int) -> Text:
    """Return a decimal with all its significant digits, so that a column lines up.

    >>> cell("0.25", 4)[0].latex, cell("12", 4)[0].latex
    ('0.2500', '12')
    """
    if value is None:
        return ("–",)
    mantissa, mark, exponent = value.removeprefix(ESTIMATED).partition("e")
    if "." in mantissa and not value.startswith(ESTIMATED):
        mantissa += "0" * (digits - len(Decimal(mantissa).as_tuple().digits))
    return (number(mantissa + mark + exponent),)


def _width(column: Sequence[Text]) -> float:
    return max(map(extent, column)) + 1.3


def _split(columns: Sequence[list[Text]], room: float) -> Iterator[list[list[Text]]]:
    part: list[list[Text]] = []
    for column in columns:
        if part and sum(map(_width, [*part, column])) > room:
            yield part
            part = []
        part.append(column)
    yield part


def plot_exhibit(context: Context, declared: Plot) -> Exhibit:
    """Sample the curves of a plot, and draw them."""
    vocabulary = context.spec.vocabulary
    label, caption = _label("Figure", declared.id), _caption(declared.title, declared.at, vocabulary)
    try:
        with located(declared.place):
            xs, is_whole = context.run(abscissas, declared)
            samples = [
                (formula, series, context.run(ordinates, formula, {**declared.at, **series}, declared.x, xs))
                for series in declared.series
                for formula in declared.y
            ]
            curves = [
                Curve(
                    _legend(formula.tree if len(declared.y) > 1 else None, series, vocabulary),
                    _points(xs, ys, declared),
                )
                for formula, series, ys in samples
            ]
            if all(y is None for curve in curves for _, y in curve.points):
                raise InputError("no point of the plot has a finite value" + " above 0" * ("y" in declared.log))
    except SymrelError as error:
        return Exhibit(label, (*caption, f" It is not drawn: {sentence(context.excuse(error))}"))
    y_name = inline(declared.y[0].tree, vocabulary) if len(declared.y) == 1 else ()
    for position, (formula, series, _) in enumerate(samples if declared.mark else ()):
        curves[position], note = _marked(context, declared, curves[position], formula, series)
        caption += note
    caption += _estimate_note([y for _, _, ys in samples for y in ys])
    return Exhibit(label, caption, plot(curves, (named(declared.x),), y_name, declared.log, is_whole))


def _marked(context: Context, declared: Plot, curve: Curve, formula: Formula, series: Values) -> tuple[Curve, Text]:
    """Return a curve that passes through its marked optimum, and a sentence that gives it or says why not."""
    whose = (" for ", *curve.legend) if curve.legend else ()
    try:
        place, value = context.run(marked_point, declared, formula, {**declared.at, **series})
    except SymrelError as error:
        return curve, (f" No {declared.mark} is marked", *whose, f": {context.excuse(error).removesuffix('.')}.")
    note = (
        f" The {declared.mark}",
        *whose,
        " is ",
        number(value),
        ", at ",
        named(declared.x),
        " = ",
        number(place),
        ".",
    )
    ((x, y),) = _points([Fraction(place)], [value], declared)
    if y is None:
        return curve, note
    return Curve(curve.legend, sorted({**dict(curve.points), x: y}.items()), (x, y)), note


def _points(xs: Sequence[Fraction], ys: Sequence[str | None], declared: Plot) -> list[tuple[float, float | None]]:
    heights = [float(y.removeprefix(ESTIMATED)) if y else math.inf for y in ys]
    lowest = 0 if "y" in declared.log else -_LARGEST_PLOTTED
    return [(float(x), y if lowest < y < _LARGEST_PLOTTED else None) for x, y in zip(xs, heights, strict=True)]


def _legend(formula: Node | None, series: Values, vocabulary: Vocabulary) -> Text:
    return joined(filter(None, [inline(formula, vocabulary) if formula else (), assigned(series, vocabulary)]))


def _label(kind: str, identifier: str) -> str:
    """Return "Table 3", whether the paper's number is given as "3" or as "table 3"."""
    has_kind = identifier.lower().startswith(kind[:3].lower())
    if has_kind:
        return identifier[0].upper() + identifier[1:]
    return f"{kind} {identifier}" if any(map(str.isdigit, identifier)) else f"{kind} ({identifier})"


def _caption(title: str, at: Values, vocabulary: Vocabulary) -> Text:
    return (sentence(title), *((" At ", *assigned(at, vocabulary), ".") if at else ()))


def _estimate_note(values: Sequence[str | None]) -> tuple[str | Math, ...]:
    return (_ESTIMATE_NOTE,) if any(value and value.startswith(ESTIMATED) for value in values) else ()
