"""Claims as they are pasted from a manuscript. A false one is often what a misreading of its layout would make true."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from random import Random

import sympy

from tests.campaign.claims import SignConstraint, random_fact
from tests.campaign.course import NoOpinionError
from tests.campaign.examples import Example
from tests.campaign.points import header
from tests.campaign.statements import SYMBOLS, restyled

_LAMBDA, _MU, _C = (SYMBOLS[name] for name in ("lambda", "mu", "c"))
_T = sympy.Symbol("t")
_LONGEST_FORMULA = 300

# Each has LEFT and RIGHT in it, and comes with what a careless reader would multiply the right side by.
_DISPLAYS = [
    (r"\begin{aligned}[t] LEFT &= RIGHT \end{aligned}", _T),
    (r"LEFT = \begin{aligned}[t] &RIGHT \end{aligned}", _T),
    (r"LEFT = \begin{aligned}[c] &RIGHT \end{aligned}", _C),
    (r"LEFT = \begin{gathered}[t] RIGHT \end{gathered}", _T),
    (r"\begin{array}[t]{rcl} LEFT &=& RIGHT \end{array}", _C),
    (r"\begin{alignedat}{2} LEFT &= RIGHT \end{alignedat}", 2),
    (r"\begin{split} LEFT &= \mu \\[2pt] &\quad + \left(RIGHT\right) - \mu \end{split}", 2),
    (r"\begin{gather} LEFT = \mu \\ + \left(RIGHT\right) - \mu \end{gather}", _MU),
    (r"\begin{eqnarray} \lefteqn{LEFT} \nonumber \\ &=& RIGHT \end{eqnarray}", 2),
    (r"\resizebox{0.9\linewidth}{!}{$LEFT = RIGHT$}", sympy.Rational(9, 10)),
    (r"\begin{empheq}[box=\fbox]{align} LEFT &= RIGHT \end{empheq}", 2),
    (r"LEFT = RIGHT \label{eq:2} \tag{2}", 2),
    ("LEFT = RIGHT % \\mu\n", _MU),
    (r"LEFT = \phantom{\mu} RIGHT", _MU),
    (r"LEFT \overset{(2)}{=} RIGHT", 2),
    (r"LEFT \overset{\mu}{=} RIGHT", _MU),
    (r"LEFT \stackrel{\text{def}}{=} RIGHT", 2),
    (r"LEFT \underset{t}{=} RIGHT", _T),
    (r"LEFT = \underbrace{RIGHT}_{\mu}", _MU),
    (r"LEFT = RIGHT \quad \text{(by Theorem 2)}", 2),
    (r"LEFT = RIGHT \qquad \text{in the long run}.", _MU),
]
_GAPS = [
    *(r", ", r", \quad ", r" \qquad ", r" \;\;\; ", r" ~~~~ ", r" \ \ \ \ ", r" \enspace ", r" \hspace{1cm} "),
    *(r" \hskip 2em ", r" \quad \text{for } ", r" \text{ for all } ", r", \quad \forall ", r" \quad \text{if } "),
]
_JOINTS = [r", \quad ", r" \qquad ", r" \quad \text{and} \quad ", r"; \quad ", r", \\ "]
_UNITS = [
    *(r"NUMBER", r"NUMBER \text{ hours}", r"NUMBER\,\mathrm{h}", r"NUMBER~\text{days}", r"NUMBER \ \text{years}"),
    *(r"\left(NUMBER\right)", r"\max(NUMBER, 500)"),
]
# A unit's availability is mu/(lambda + mu), and its mean life 1/lambda.
_UNIT = """\
parameters = { lambda = "positive", mu = "positive" }
notation = { MTTF = "mttf", v = "steady_vector({on, off})", Q = "generator({on, off})" }
[models.unit]
initial = "on"
up = "{on}"
transitions = ["on -> off: lambda", "off -> on: mu"]
"""


def _fact(random: Random) -> SignConstraint:
    constraint = random_fact(random)
    if constraint.system.prism or len(str(constraint.formula)) > _LONGEST_FORMULA:
        raise NoOpinionError
    return replace(constraint, formula=restyled(random, constraint.formula))


def _about(constraint: SignConstraint, printed: str, truth: bool) -> Example:
    """Return a claim in which X is the measure of a fact, and Y is twice that."""
    notation = f"\n[notation]\nX = '{constraint.question.text}'\nY = '2*X'\n"
    return Example(
        header(constraint.system) + constraint.system.text + notation, printed, truth, constraint.at, {"where": "c > 0"}
    )


def display(random: Random) -> Example:
    """The oracle's formula in an environment, with a mark on its sign, or with a remark."""
    constraint, (pattern, factor), truth = _fact(random), random.choice(_DISPLAYS), random.random() < 0.5
    right = sympy.latex(constraint.formula if truth else constraint.formula / factor)
    return _about(constraint, pattern.replace("LEFT", "X").replace("RIGHT", right), truth)


def ranged(random: Random) -> Example:
    """A formula and then a range, which may or may not be what makes it true."""
    constraint = _fact(random)
    # This is 0 just where lambda >= mu.
    kink = r" + \lvert \lambda - \mu \rvert - \lambda + \mu"
    right, condition, truth = random.choice(
        [
            (sympy.latex(constraint.formula), r"\mu > 0", True),
            (sympy.latex(constraint.formula), r"0 < \lambda < \mu", True),
            (sympy.latex(constraint.formula) + kink, r"\lambda \ge \mu", True),
            (sympy.latex(constraint.formula) + kink, r"\lambda > 2\mu", True),
            (sympy.latex(constraint.formula) + kink, r"\lambda < \mu", False),
            (sympy.latex(constraint.formula) + kink, r"2\lambda > \mu", False),
            (sympy.latex(constraint.formula / _MU), r"\mu > 0", False),
            (sympy.latex(constraint.formula / _LAMBDA), r"\lambda > 0", False),
        ]
    )
    tail = random.choice([*(gap + condition for gap in _GAPS), rf" \qquad ({condition})"])
    return _about(constraint, f"X = {right}{tail}{random.choice(('', '.', ','))}", truth)


def several(random: Random) -> Example:
    """Two or three relations in one display, of which any one may be false."""
    constraint = _fact(random)
    relations = random.sample(
        [("X", constraint.formula), ("Y", 2 * constraint.formula), ("Y - X", constraint.formula)], k=3
    )
    relations = relations[: random.randint(2, 3)]
    wrong = random.choice((None, None, *range(len(relations))))
    lines = [(left, sympy.latex(right + _MU * int(k == wrong))) for k, (left, right) in enumerate(relations)]
    if random.random() < 0.3:
        rows = r" \\ ".join(f"{left} &= {right}" for left, right in lines)
        return _about(constraint, rf"\begin{{aligned}} {rows} \end{{aligned}}", wrong is None)
    return _about(constraint, random.choice(_JOINTS).join(f"{left} = {right}" for left, right in lines), wrong is None)


def where_parts(random: Random) -> Example:
    """A fraction whose numerator and denominator are named after it, or that a parameter's value follows."""
    constraint, truth = _fact(random), random.random() < 0.5
    top, bottom = sympy.fraction(sympy.together(constraint.formula))
    where = random.choice((r", \quad \text{where } ", r" \text{ where } ", r" \\ \text{where } "))
    joint = random.choice((r", \quad ", r" \text{ and } "))
    first, second = sympy.latex(top if truth else top + _MU), sympy.latex(bottom)
    printed = random.choice(
        [
            rf"X = \frac{{{first}}}{{\Delta}}{where}\Delta = {second}",
            rf"X = \frac{{N}}{{\Delta}}{where}N = {first}{joint}\Delta = {second}",
            rf"X = \frac{{N}}{{\Delta}}{where}\Delta = 2W{joint}W = \frac{{{second}}}{{2}}{joint}N = {first}",
            rf"X = \frac{{Y}}{{2}}{where}Y = 2 \cdot \frac{{{first}}}{{{second}}}",
            rf"X = \frac{{{sympy.latex(top)}}}{{{second}}} + \mu - 7{where}\mu = {7 if truth else 8}",
        ]
    )
    return _about(constraint, printed, truth)


def worked_value(random: Random) -> Example:
    """A mean life in groups of three digits, with a unit or in brackets."""
    life, truth = random.randint(1, 999_999) * 1000 + random.choice((0, 0, 250)) + 10**6, random.random() < 0.5
    decimals = random.choice(("", "", ".00"))
    number = life if truth else random.choice((life // 1000 + 10**6, life * 10, life + 1000))
    grouped = f"{number:,}{decimals}".replace(",", random.choice(("{,}", "{,}", r"\,")))
    pattern = random.choice(_UNITS)
    text = random.choice(
        [pattern.replace("NUMBER", grouped)] * 4
        + [rf"\num{{{number}{decimals}}}", rf"\SI{{{number}{decimals}}}{{\hour}}"]
    )
    verdict = "matches" if decimals and "max" not in text else "proved"
    return Example(_UNIT, rf"\text{{MTTF}} = {text}", truth, {"lambda": f"1/{life}"}, verdict=verdict)


def column(random: Random) -> Example:
    """A unit's long-run law as a column or a row, or times the column of ones."""
    failure, repair = random.sample(range(1, 10), 2)
    law, truth = [Fraction(rate, failure + repair) for rate in (repair, failure)], random.random() < 0.5
    spelling = random.choice((r"\frac{{{}}}{{{}}}", r"\tfrac{{{}}}{{{}}}", "{}/{}"))
    on, off = (spelling.format(*chance.as_integer_ratio()) for chance in (law if truth else law[::-1]))
    brackets, ones = random.choice(("pmatrix", "bmatrix")), random.choice((r"\mathbf{1}", r"\mathbb{1}"))
    printed = random.choice(
        [
            rf"v^\top = \begin{{{brackets}}} {on} \\ {off} \end{{{brackets}}}",
            rf"v^\top = \left(\begin{{array}}{{c}} {on} \\ {off} \end{{array}}\right)",
            rf"v = ({on},{off})",
            rf"\begin{{{brackets}}} {on} & {off} \end{{{brackets}}} Q = \mathbf{{0}}",
            rf"v {ones} = 1" if truth else rf"v Q {ones} = 1",
            rf"Q {ones} = \mathbf{{0}}" if truth else rf"Q^\top {ones} = \mathbf{{0}}",
        ]
    )
    return Example(_UNIT, printed, truth, {"lambda": str(failure), "mu": str(repair)})


MAKERS: dict[str, Callable[[Random], Example]] = {
    "layout: a display": display,
    "layout: a range": ranged,
    "layout: several relations": several,
    "layout: where-parts": where_parts,
    "layout: a worked value": worked_value,
    "layout: a column": column,
}
