"""Curves on linear or logarithmic axes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from symrel.report.figures.drawing import Box, Drawing, Label, Stroke, framed, size_of
from symrel.report.typesetting.text import Math, Text

_WIDTH, _HEIGHT = 340, 185
_LEGEND_SAMPLE, _LEGEND_LINE = 22, 14
_MOST_TICKS = 7


@dataclass(frozen=True)
class Curve:
    """Points with their legend. Where y is None, the curve has a gap. `mark` is its optimum."""

    legend: Text
    points: Sequence[tuple[float, float | None]]
    mark: tuple[float, float] | None = None


@dataclass(frozen=True)
class Axis:
    """A span of values with its ticks. On a logarithmic axis, all of them are exponents."""

    low: float
    high: float
    ticks: dict[float, Math]
    logarithmic: bool

    def share(self, value: float) -> float:
        """Return how far along the axis a value lies, from 0 to 1."""
        return ((math.log10(value) if self.logarithmic else value) - self.low) / (self.high - self.low)

    def marks(self) -> Iterator[tuple[float, Math]]:
        """Yield how far along each tick lies, with its number."""
        return (((value - self.low) / (self.high - self.low), text) for value, text in self.ticks.items())


def axis_for(values: Sequence[float], logarithmic: bool = False, widen: bool = False, whole: bool = False) -> Axis:
    """Return an axis over some values. With `widen`, it ends at ticks.

    >>> [tick.latex for tick in axis_for([0.921, 0.991], widen=True).ticks.values()]
    ['0.92', '0.94', '0.96', '0.98', '1.00']
    """
    low, high = (round(math.log10(end), 9) if logarithmic else end for end in (min(values), max(values)))
    if high - low <= 1e-12 * abs(high):
        low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
    if logarithmic and math.floor(high) - math.ceil(low) < 1:
        widen = True
    start, end = Decimal(f"{low:.14g}"), Decimal(f"{high:.14g}")
    magnitude = Decimal(1).scaleb((end - start).adjusted() - 1)
    steps = (max(magnitude * factor, Decimal(whole or logarithmic)).normalize() for factor in (1, 2, 5, 10, 20))
    step = next(step for step in steps if math.ceil(end / step) - math.floor(start / step) <= _MOST_TICKS)
    first = math.floor(start / step) if widen else math.ceil(start / step)
    last = math.ceil(end / step) if widen else math.floor(end / step)
    numbers = [step * multiple for multiple in range(first, last + 1)]
    ticks = {float(one): Math(f"10^{{{int(one)}}}" if logarithmic else _tick(one, numbers)) for one in numbers}
    return Axis(min(low, *ticks), max(high, *ticks), ticks, logarithmic)


def _tick(number: Decimal, all_numbers: Sequence[Decimal]) -> str:
    exponent = max(map(abs, all_numbers)).adjusted()
    if -4 <= exponent < 6:
        return format(number, "f")
    return rf"{number.scaleb(-exponent):f} \times 10^{{{exponent}}}" if number else "0"


def plot(curves: Sequence[Curve], x_name: Text, y_name: Text, log: str = "", dotted: bool = False) -> Drawing:
    """Return a plot. At least one point must have a value, and on a logarithmic axis all must be positive."""
    x_axis = axis_for([x for curve in curves for x, _ in curve.points], "x" in log, whole=dotted)
    y_axis = axis_for([y for curve in curves for _, y in curve.points if y is not None], "y" in log, widen=True)
    strokes, labels = _axes(x_axis, y_axis, x_name, y_name)
    boxes = []
    for series, curve in enumerate(curves):
        for is_gap, run in groupby(curve.points, lambda point: point[1] is None):
            if not is_gap:
                points = tuple(complex(_WIDTH * x_axis.share(x), -_HEIGHT * y_axis.share(y or 0)) for x, y in run)
                strokes.append(Stroke(points, "series", series=series))
                boxes += [Box(point, 3.2 + 3.2j, "dot", series) for point in points if dotted or len(points) == 1]
        if curve.mark:
            spot = complex(_WIDTH * x_axis.share(curve.mark[0]), -_HEIGHT * y_axis.share(curve.mark[1]))
            strokes.append(Stroke((spot, spot.real), "line"))
            boxes.append(Box(spot, 6 + 6j, "dot", series))
    if len(curves) > 1:
        room = max(size_of(curve.legend).real for curve in curves) + _LEGEND_SAMPLE + 18
        columns = max(1, min(len(curves), int((_WIDTH + 30) // room)))
        for series, curve in enumerate(curves):
            row, column = divmod(series, columns)
            left = complex((_WIDTH - columns * room + 14) / 2 + column * room, 42 + row * _LEGEND_LINE)
            strokes.append(Stroke((left, left + _LEGEND_SAMPLE), "series", series=series))
            labels.append(Label(left + _LEGEND_SAMPLE + 4, curve.legend, "west"))
    return framed(strokes, boxes, labels)


def _axes(x_axis: Axis, y_axis: Axis, x_name: Text, y_name: Text) -> tuple[list[Stroke], list[Label]]:
    strokes, labels = [], []
    for share, number in x_axis.marks():
        strokes.append(Stroke((_WIDTH * share, _WIDTH * share - _HEIGHT * 1j), "grid"))
        labels.append(Label(_WIDTH * share + 11j, (number,)))
    for share, number in y_axis.marks():
        strokes.append(Stroke((-_HEIGHT * share * 1j, _WIDTH - _HEIGHT * share * 1j), "grid"))
        labels.append(Label(-4 - _HEIGHT * share * 1j, (number,), "east"))
    strokes.append(Stroke((0, _WIDTH, _WIDTH - _HEIGHT * 1j, -_HEIGHT * 1j, 0)))
    labels.append(Label(_WIDTH / 2 + 25j, x_name))
    if y_name:
        margin = max(size_of((number,)).real for number in y_axis.ticks.values())
        labels.append(Label(-margin - 15 - _HEIGHT * 0.5j, y_name, turned=True))
    return strokes, labels
