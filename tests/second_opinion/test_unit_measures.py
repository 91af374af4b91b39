"""The second opinion on networks, importance and tested units: it agrees with values by hand, and with no others."""

from pathlib import Path

import pytest

from symrel.claims.claim import Verdict
from symrel.claims.confirm import FAULT, confirmed
from symrel.claims.finite import Decision
from symrel.engines.evaluator import Evaluator
from symrel.formula.depth import room_to_recurse
from symrel.paper.load import read_document

FILE = """
parameters = { a = "positive", b = "positive", p = "probability" }
distributions = { F = { mean = "m" } }

[models.net]
up = "connected(s, t)"
units.x = { works = "p", joins = "s -- u" }
units.'y[1..2]' = { works = "p", joins = "u -> t" }

[models.pair]
up = "x or y"
units = { x = { fail = "a", test = "b" }, y = { fail = "a", test = "b" } }

[models.turns]
up = "x or y"
units = { x = { fail = "a", test = "b" }, y = { fail = "a", test = "b from b/2" } }

[models.worn]
up = "x and y"
units = { x = { life = "F", repair = "b" }, y = { fail = "a", repair_time = "deterministic(b)" } }

[models.gaver]
up = "x_1 or x_2"
units = { 'x[1..2]' = { fail = "a", repair_time = "F" } }
"""


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("net.availability", "p^2*(2 - p)"),
        ("net.given(y_1 = 0, x = 1, availability)", "p"),
        ("net.birnbaum(y_1)", "p*(1 - p)"),
        ("net.criticality(x)", "p*(2 - p)*(1 - p)/(1 - p^2*(2 - p))"),
        ("net.fussell_vesely(y_2)", "(1 - p)^2/(1 - p^2*(2 - p))"),
        ("net.signature(2)", "2/3"),
        ("net.cut_sets + 10*net.path_sets(2) + 100*net.given(x = 1, cut_sets)", "122"),
        ("pair.mttf", "(3 - exp(-a*b))/(2*a*(1 - exp(-a*b)))"),
        ("pair.reliability(2*b)", "(2*exp(-a*b) - exp(-2*a*b))^2"),
        ("pair.birnbaum(x, 3*b/2)", "1 - exp(-a*b/2)"),
        ("turns.availability", "(1 - exp(-a*b))*(2 - exp(-a*b/2))/(a*b)"),
        ("worn.availability", "m/((m + 1/b)*(1 + a*b))"),
        ("gaver.mttf", "1/a + 1/(2*a*(1 - lst(F, a)))"),
        ("worn.mut", "1/(1/m + a)"),
    ],
)
def test_values(formula, value):
    def opinion(printed):
        document = read_document(f"{FILE}[[claims]]\nprinted = '{printed}'", Path("paper.toml"))
        with room_to_recurse():
            return confirmed(Evaluator(document.spec), document.claims[0], Decision(Verdict.PROVED, "")).method

    assert opinion(f"{formula} = {value}") == ""
    assert opinion(f"{formula} = 101/100*({value})").startswith(FAULT)
