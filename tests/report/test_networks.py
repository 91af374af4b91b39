"""How a sheet draws a network, and ranks its units."""

from itertools import combinations

import pytest

from symrel.engines.evaluator import Evaluator
from symrel.formula.printers.plain import plain_text
from symrel.report.exports.diagrams import dot_text
from symrel.report.figures.network import network_diagram
from symrel.report.importance import ranking_of
from symrel.report.outline import outline_of
from tests.support.models import spec_of


def outline(up, links):
    units = (f'units.x_{k} = {{ works = "p", joins = "{link}" }}' for k, link in enumerate(links))
    return outline_of(Evaluator(spec_of("\n".join([f'up = "{up}"', *units]))), "m", {}, 8)


@pytest.mark.parametrize(
    "links",
    [
        ["s -- t"],
        ["s -- t", "s -> t", "t -> s"],
        ["s -- a", "s -- b", "a -> b", "a -- t", "b -- t"],
        ["s -- a", "t -- far_away"],
        [f"{u} -- {v}" for u, v in combinations("sabct", 2)],
    ],
)
def test_each_node_and_link_has_a_box_that_touches_no_other(links):
    found = outline("connected(s, t)", links)
    drawing = network_diagram(found.links, found.terminals)
    kinds = [box.kind for box in drawing.boxes]
    assert (kinds.count("unit"), kinds.count("down")) == (len(links), 2)
    assert sum(stroke.kind == "arrow" for stroke in drawing.strokes) == sum("->" in link for link in links)
    assert not any(first.overlaps(second) for first, second in combinations(drawing.boxes, 2))


def test_a_network_is_exported_as_a_network():
    text = dot_text(outline("connected()", ["s -- a", "a -> t"]))
    assert '"s" -> "a" [label="x_0", dir=none];' in text and '"a" -> "t" [label="x_1"];' in text


def ranking(*keys):
    units = (f"units.{name} = {{ {one} }}" for name, one in zip("xyz", keys, strict=True))
    return ranking_of(Evaluator(spec_of("\n".join(['up = "(x or y) and z"', *units]))), "m")


def test_units_with_numbers_are_ranked_by_birnbaum():
    found = ranking('works = "0.5"', 'works = "0.8"', 'works = "0.9"')
    assert [(str(*row.units), row.measures["birnbaum"]) for row in found.rows] == [
        ("z", "0.9"),
        ("y", "0.45"),
        ("x", "0.18"),
    ]


def test_units_with_symbols_are_ranked_by_the_structure():
    first, second = ranking('works = "p"', 'works = "p"', 'fail = "a"').rows
    assert (list(map(str, first.units)), first.measures["structural"]) == (["z"], "0.75")
    assert (list(map(str, second.units)), second.measures["structural"]) == (["x", "y"], "0.25")
    assert "exp(-a*t)" in plain_text(second.measures["birnbaum"])
