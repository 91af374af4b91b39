"""The measurement of the diagnosis, on a file of its own."""

from dataclasses import replace

from benchmarks.slips import is_false, main
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import load_document
from symrel.reader.read import read_statement

PAPER = """
[parameters]
lambda = "positive"
mu = "positive"
[models.pair]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: 2*lambda", "1 -> 0: lambda", "1 -> 2: mu"]
[notation]
T = "mttf"
[[claims]]
printed = 'T = (3 lambda + mu)/(2 lambda^2)'
"""


def test_the_judge_tells_a_change_of_meaning(tmp_path):
    (path := tmp_path / "pair.toml").write_text(PAPER)
    document = load_document(path)
    texts = ("T = 3/(2 lambda) + mu/(2 lambda^2)", "T = (3 lambda - mu)/(2 lambda^2)")
    claims = [replace(document.claims[0], statement=read_statement(t, document.spec.vocabulary)) for t in texts]
    assert [is_false(Evaluator(document.spec), claim) for claim in claims] == [False, True]


def test_slips_are_refuted_and_repaired(tmp_path, capsys):
    (tmp_path / "pair.toml").write_text(PAPER)
    assert main([str(tmp_path), "--seed", "0", "1", "2", "3"]) == 0
    (row,) = (line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("all"))
    assert row[1:4] == ["4", "4", "4"]
