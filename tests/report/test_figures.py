"""Diagrams and plots, as geometry."""

import random
from itertools import combinations

import pytest

from symrel.reader.read import read_condition, read_formula
from symrel.report.figures.blocks import block_diagram
from symrel.report.figures.drawing import along
from symrel.report.figures.plots import Curve, axis_for, plot
from symrel.report.figures.states import Graph, state_diagram
from symrel.report.typesetting.text import Math
from tests.support.spelling import vocabulary_of


def random_graph(seed):
    chance = random.Random(seed)
    count = chance.randint(1, 8)
    links = {(chance.randrange(count), chance.randrange(count)) for _ in range(2 * count)}
    arrows = {link: (Math(chance.choice([r"\mu", r"2 \lambda_{1}", "a p (1 - r)"])),) for link in sorted(links)}
    return Graph([(Math(f"S_{{{state}}}"),) for state in range(count)], arrows, frozenset(range(count - 1)), [0])


@pytest.mark.parametrize("seed", range(10))
def test_no_label_overlaps_and_every_arrow_joins_its_states(seed):
    graph = random_graph(seed)
    drawing = state_diagram(graph)
    labels = [label.box for label in drawing.labels[len(graph.states) :]]
    assert len(labels) == len(graph.arrows)
    assert not any(one.overlaps(other) for one, other in combinations([*drawing.boxes, *labels], 2))
    assert [box.kind for box in drawing.boxes] == ["up"] * (len(graph.states) - 1) + ["down"]

    def nearest(point):
        return min(range(len(graph.states)), key=lambda state: abs(drawing.boxes[state].centre - point))

    arrows = [stroke.points for stroke in drawing.strokes[:-1]]
    assert {(nearest(curve[0]), nearest(curve[-1])) for curve in arrows} == set(graph.arrows)
    assert all(
        abs(along(curve, k / 20) - box.centre) > 10 for curve in arrows for k in range(21) for box in drawing.boxes
    )


def test_a_long_chain_is_folded_to_fit_the_page():
    links = [link for k in range(11) for link in ((k, k + 1), (k + 1, k))]
    graph = Graph([(str(k),) for k in range(12)], dict.fromkeys(links, (Math(r"\mu"),)), frozenset(), [0])
    size = state_diagram(graph).size
    assert size.real < 470 and size.imag < 250


def test_parallel_units_are_stacked_and_series_units_are_not():
    names = vocabulary_of("a b c")
    units = [read_formula(name, names) for name in "abc"]
    a, b, c = (box.centre for box in block_diagram(read_condition("a and (b or c)", names), units).boxes)
    assert a.real < b.real == c.real
    assert b.imag < a.imag < c.imag
    assert block_diagram(read_condition("a and not b", names), units) is None


@pytest.mark.parametrize(
    ("values", "logarithmic", "ticks"),
    [
        ([3, 97], False, ["0", "20", "40", "60", "80", "100"]),
        ([-0.3, 0.25], False, ["-0.3", "-0.2", "-0.1", "0.0", "0.1", "0.2", "0.3"]),
        ([0.002, 0.5], True, ["10^{-3}", "10^{-2}", "10^{-1}", "10^{0}"]),
        ([0, 0], False, ["-1.0", "-0.5", "0.0", "0.5", "1.0"]),
    ],
)
def test_ticks_are_round_numbers(values, logarithmic, ticks):
    assert [tick.latex for tick in axis_for(values, logarithmic, widen=True).ticks.values()] == ticks


def test_a_power_law_is_straight_on_logarithmic_axes_and_a_gap_parts_it():
    points = [(1, 1), (10, 100), (100, 10**4), (300, None), (1000, 10**6)]
    drawing = plot([Curve((), points)], ("x",), ("y",), "xy")
    (a, b, c), (_alone,) = (stroke.points for stroke in drawing.strokes if stroke.kind == "series")
    assert b == pytest.approx((a + c) / 2)
    assert c.real > a.real and c.imag < a.imag
