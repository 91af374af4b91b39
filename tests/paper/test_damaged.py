"""Manuscripts and derivation files with random damage give a result or a clear error, and nothing else."""

from pathlib import Path
from random import Random

from symrel.claims.derive import validate
from symrel.engines.evaluator import Evaluator
from symrel.errors import SymrelError
from symrel.limits import Limits, using
from symrel.paper.load import read_document
from symrel.paper.manuscript import read_manuscript

MANUSCRIPT = r"""\documentclass{article}
\newcommand{\rate}[2][1]{\lambda_{#1}^{#2}} \def\mend#1{\mu_#1} \let\old\rate \newif\ifdraft
\DeclareMathOperator{\MTTF}{MTTF} \DeclarePairedDelimiter{\abs}{\lvert}{\rvert}
\newenvironment{shown}{\begin{equation}}{\end{equation}} \NewDocumentCommand{\half}{m}{\frac{#1}{2}}
\begin{document} Prose with $a$, \verb|%| and 5\% of it. % a comment
\begin{shown}\label{one} \MTTF = \half{\rate[2]{3}} \end{shown}
\ifdraft \[ a = b \] \else \[ a = \abs{b} \] \fi
\begin{align} a &= \mend1 \label{two} \\ &\le \old{2} \nonumber \\[2pt] &\quad + c \tag{7} \end{align}
\end{document}
"""
FILE = """parameters = { a = "positive", p = "probability", 'r[1..n]' = "nonnegative" }
sizes = { n = 2 }
distributions = { B = { mean = "b" } }
notation = { 'P[j]' = "one.steady({j})", 'R(t)' = "two.reliability(t)" }
claims = [{ printed = 'P_1 \\le 1', at = { a = 0.5, B = "erlang(2, a)" }, each = "n in 1..3", where = "p < 1/2" }]
[models.one]
initial = { 0 = "p", 1 = "1 - p" }
transitions = ["0 -> 1: a", "1 -> 0: after B with p", "1 -> 1: after B with 1 - p", "1 -> 1: a restart"]
[models.two]
variables = { 'w[1..n]' = "0..1" }
initial = "w = 1"
rules = [{ each = "i in 1..n", when = "w[i] = 1", set = "w[i] = 0", rate = "r[i]" }]
[models.three]
up = "x_1 or x_2"
units = { 'x[1..2]' = { index = "i", fail = "r[i]", repair = "a" } }
"""


def damaged(text, count):
    """Yield copies of a text with a few characters dropped, or replaced by others from it."""
    random = Random(0)
    for _ in range(count):
        copy = text
        for _ in range(random.randint(1, 2)):
            place, source = random.randrange(len(copy)), random.randrange(len(text))
            scrap = text[source : source + random.choice((0, 1, 1, 2, 9))]
            copy = copy[:place] + scrap + copy[place + random.choice((0, 1, 1, 5)) :]
        yield copy


def is_read(read, text):
    try:
        with using(Limits(states=100, macro_expansions=500)):
            read(text)
    except SymrelError as error:
        assert error.place is not None, text
        return False
    return True


def test_a_damaged_manuscript(tmp_path):
    def read(text):
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        for fault in read_manuscript(tmp_path / "paper.tex").skipped:
            raise fault

    assert is_read(read, MANUSCRIPT)
    assert {is_read(read, text) for text in damaged(MANUSCRIPT, 600)} == {True, False}


def test_a_damaged_derivation_file():
    def read(text):
        validate(Evaluator(read_document(text, Path("paper.toml")).spec))

    assert is_read(read, FILE)
    assert {is_read(read, text) for text in damaged(FILE, 300)} == {True, False}
