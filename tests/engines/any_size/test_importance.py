"""Importance and minimal sets of one array of units, for every size."""

from pathlib import Path

import pytest

from symrel.claims.claim import Verdict
from symrel.claims.decide import decide
from symrel.engines.evaluator import Evaluator
from symrel.formula.depth import room_to_recurse
from symrel.paper.load import read_document

FILE = """
parameters = { p = "probability", 'r[1..n]' = "probability" }
sizes = { n = 3, k = 2 }
models.vote = { up = "sum(x[i], i in 1..n) >= k", units = { 'x[1..n]' = { works = "p" } } }
models.any = { up = "sum(x[i], i in 1..n) >= 1", units = { 'x[1..n]' = { index = "i", works = "r[i]" } } }
models.worn = { up = "sum(x[i], i in 1..n) >= k", units = { 'x[1..n]' = { life = "erlang(2, 1)" } } }
models.cycled.up = "sum(x[i], i in 1..n) >= 1"
models.cycled.units.'x[1..n]' = { fail = "1", repair_time = "uniform(0, 1)" }
"""


@pytest.mark.parametrize(
    ("printed", "index"),
    [
        ("vote.birnbaum(x[n]) = binomial(n - 1, k - 1)*p^(k - 1)*(1 - p)^(n - k)", "k"),
        ("worn.reliability(1) = sum(binomial(n, j)*(2/e)^j*(1 - 2/e)^(n - j), j in k..n)", "k"),
        ("1 - cycled.availability = 3^(-n)", "k"),
        ("vote.cut_sets = binomial(n, k - 1)", "k"),
        ("vote.path_sets(1) = if(k = 1, n, 0)", "k"),
        ("vote.signature(1) = if(k = n, 1, 0)", "k"),
        ("any.birnbaum(x[j])*(1 - r[j]) = product(1 - r[i], i in 1..n)", "j"),
        ("1 - any.given(x[1] = 0, availability) = product(1 - r[i], i in 1..n)/(1 - r[1])", "j"),
    ],
)
def test_a_textbook_formula_is_proved_and_its_double_is_not(printed, index):
    for factor, verdict in ((1, Verdict.PROVED), (2, Verdict.REFUTED)):
        claim = f'[[claims]]\nprinted = "{printed}*{factor}"\neach = "n in 1.., {index} in 1..n"'
        document = read_document(FILE + claim, Path("paper.toml"))
        with room_to_recurse():
            assert decide(Evaluator(document.spec), document.claims[0]).verdict is verdict
