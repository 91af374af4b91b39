"""What symrel prints over several lines reads back, and what it reads is what TeX prints."""

import random
import re
import unicodedata
from collections import Counter

import pytest

from symrel.algebra.core.domain import Domain
from symrel.check import check_claim
from symrel.claims.claim import Verdict
from symrel.displays.display import read_display
from symrel.engines.evaluator import Evaluator
from symrel.formula import tree
from symrel.formula.declarations import Declarations, Parameter
from symrel.formula.printers.latex import latex
from symrel.reader.read import read_formula
from symrel.report.typesetting.breaking import Typesetter, aligned
from tests.claims.test_displays import claim_of
from tests.formula.test_printers import random_tree
from tests.support.command import run_symrel
from tests.support.documents import claims, read, saved
from tests.support.pages import typeset
from tests.support.spelling import VOCABULARY

DECLARATIONS = Declarations(tuple(Parameter(one, Domain.POSITIVE) for one in VOCABULARY.signatures))
LEFT = read_formula("c", VOCABULARY)


def written_out(node, definitions):
    """Put each named part back. The typesetter gives a part the very names that it uses for arguments."""
    if isinstance(node, tree.Symbol) and (key := (node.stem, node.subscripts)) in definitions:
        return written_out(definitions[key], definitions)
    return node.map(lambda child: written_out(child, definitions))


def flat(node):
    """Forget how sums and products are nested, which brackets and line breaks may change."""
    node = node.map(flat)
    if isinstance(node, tree.Sum | tree.Product):
        return type(node)(
            tuple(c for one in node.children() for c in (one.children() if type(one) is type(node) else [one]))
        )
    return node


@pytest.mark.parametrize("seed", range(4))
def test_any_formula_broken_over_lines_reads_back(seed):
    chance = random.Random(seed)
    for _ in range(40):
        formula = read_formula(latex(random_tree(chance, 4), clashes=VOCABULARY.clashes), VOCABULARY)
        # A repair has its changed part in a box, and a sheet sets the lines in gather*.
        marked = chance.choice([None, chance.choice(list(formula.walk()))])
        setter = Typesetter(VOCABULARY, chance.choice([12, 18, 31]))
        lines = setter.lines(tree.Relation((LEFT, formula), ("=",)), marked)
        text = chance.choice([aligned(lines), "\\begin{gather*}" + " \\\\\n".join(lines) + "\\end{gather*}"])
        if "non-zero entries" in text:
            continue  # A matrix that no page holds is listed in words.
        display = read_display(text, VOCABULARY, DECLARATIONS)
        (statement,) = display.statements
        parts = {
            (one.signature.stem, tuple(map(tree.whole, one.signature.subscripts))): one.body
            for one in display.definitions
        }
        assert flat(written_out(statement.relation.sides[1], parts)) == flat(formula), text
        assert not statement.restrictions
        assert not display.doubts.met


def test_a_number_longer_than_a_line_reads_back():
    number = tree.whole(7**150)
    lines = Typesetter(VOCABULARY, 20).lines(tree.Relation((LEFT, number), ("=",)))
    assert len(lines) > 2
    assert read_display(aligned(lines), VOCABULARY, DECLARATIONS).statements[0].relation.sides[1] == number


PAIR = """
parameters = { lambda = "positive", mu = "positive", nu = "positive" }
notation = { 'R(t)' = "reliability(t)", A = "availability", M = "mttf" }
[models.pair]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: 2*lambda", "1 -> 0: lambda + nu", "1 -> 2: mu", "0 -> 1: mu"]
"""


@pytest.mark.parametrize(("name", "flag"), [("R(t)", "--latex"), ("R(t)", "--plain"), ("A^3", "--latex")])
def test_what_derive_prints_is_proved(name, flag, tmp_path):
    printed = run_symrel("derive", saved(tmp_path, PAIR), name, flag).stdout.strip()
    document = read(PAIR + claims(f"printed = '''\n{printed if '=' in printed else f'{name} = {printed}'}'''"))
    assert check_claim(Evaluator(document.spec), document.claims[0]).verdict is Verdict.PROVED, printed


LAID_OUT = r"""
\begin{aligned}[t] R(t) &= e^{-\lambda t} \end{aligned}
R(t) = \begin{gathered}[b] \mu \\[2pt] + t \end{gathered}
\begin{alignedat}[t]{2} M &= 3 \\[-0.5\baselineskip] &+ \lambda \end{alignedat}
\begin{array}[c]{@{}l@{\;}l} M &= 7 \\*[\jot] &+ \mu \end{array}
M = \begin{multlined}[t][3cm] 4 \\ + \lambda \end{multlined}
M = \begin{aligned} {}[\lambda + 1] \mu \end{aligned}
M = \lambda \hspace*{2mm} \mu \kern3pt h \mkern2mu n \hskip 1pt plus 2pt \rho \mspace{3mu} + 1
M = \smash[b]{\lambda} + \raisebox{1pt}[2pt][3pt]{$\mu$} + \mathmakebox[2cm][l]{h}
M = \phantom{22} \lambda \vphantom{h} + \hphantom{n} \mu \rule[-1pt]{0pt}{3ex}
M = \resizebox{2cm}{!}{$\lambda h$} + \scalebox{0.8}[1.2]{$\mu$} + \makebox[2cm][r]{$n$}
M = \textcolor[rgb]{0.1,0,0}{\lambda} + {\color{red} \mu} + \colorbox{yellow}{$h$} + \boxed{2 n}
M = \cfrac[l]{3}{\lambda} + \underbrace{\mu + h}_{} \displaystyle + \parbox[t]{1cm}{$n$}
M = \lambda % + 2 h⏎ + \mu \label{a1}
M = \max(1{,}200{,}000, 5) \quad t \ge 8
A = \mu \;\;\; t > 3 \qquad U = 2 \lambda \quad t > 4
"""


def test_a_reading_has_the_symbols_that_tex_prints():
    sources = [line.replace("⏎", "\n") for line in LAID_OUT.strip().splitlines()]
    readings = []
    for source in sources:
        claim, _ = claim_of(source)
        readings.append(
            r" \quad ".join(latex(node) for one in claim.relations for node in (one.statement, *one.ranges))
        )
    body = "".join(f"\\[ {formula} \\]\\newpage\n" for formula in (*sources, *readings))
    preamble = r"\documentclass{article}\usepackage{mathtools,graphicx,xcolor}\pagestyle{empty}"
    pages = typeset(rf"{preamble}\begin{{document}}{body}\end{{document}}").split("\f")
    # Brackets and commas are left aside, as a reading sets its own. A drawn brace comes out of the PDF as a z.
    symbols = [Counter(re.findall(r"[^\W_z]|[-−+=<>≥≤]", unicodedata.normalize("NFKC", page))) for page in pages]
    assert all(symbols[: 2 * len(sources)])
    assert dict(zip(sources, symbols, strict=False)) == dict(zip(sources, symbols[len(sources) :], strict=False))
