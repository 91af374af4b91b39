"""Which lines of a display go with each label, in each environment. Texts are compared without their layout."""

import re

import pytest

from symrel.paper.manuscript import read_manuscript


def bare(text):
    return text and re.sub(r"\\\\|\\q?quad|[&\s]|\.$", "", text)


@pytest.fixture
def check(tmp_path):
    def compare(text, expected):
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        equations = read_manuscript(tmp_path / "paper.tex").equations
        found = {each.label: None if each.fault else bare(each.text) for each in equations if each.label}
        assert found == {label: bare(text) for label, text in expected.items()}

    return compare


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (r"a = b \label{x} \\ + c", {"x": "a = b + c"}),
        (r"a + b \notag \\ + c = d \label{x}", {"x": "a + b + c = d"}),
        (r"a = b \notag \\ + c = d \label{x}", {"x": None}),
        (r"a = b \label{x} \\ + c = d \label{y}", {"x": None, "y": None}),
        (r"a = b, \label{x} \\ + c = d \label{y}", {"x": "a = b,", "y": "+ c = d"}),
        (r"a = b \notag \\ - c = d \label{x}", {"x": None}),
        (r"a = b \label{x} \\ - c = d \label{y}", {"x": "a = b", "y": "- c = d"}),
        (r"a = b \label{x} \\ c \label{y}", {"x": None, "y": None}),
        (r"a = (b \notag \\ - c) = d \label{x}", {"x": "a = (b - c) = d"}),
        (r"a = b \label{x} \\ \boxed{c = d} \label{y}", {"x": "a = b", "y": r"\boxed{c = d}"}),
        (r"a = b \label{x} \\ c \sim d \\ \vdots \\ e = f \label{y}", {"x": "a = b", "y": "e = f"}),
        (r"a = b \label{x} \\ t \ge 0 \notag", {"x": r"a = b t \ge 0"}),
        (r"a = b, \notag \\ n = 1, 2, \ldots \label{x}", {"x": r"a = b, n = 1, 2, \ldots"}),
        (r"a = b \label{x} \\ a \le 1 \label{y}", {"x": "a = b", "y": r"a \le 1"}),
        ("a = b % \\\\ + e \\label{y}\n + c \\label{x}", {"x": "a = b + c"}),
    ],
)
def test_centred_lines(check, lines, expected):
    check(rf"\begin{{gather}} {lines} \end{{gather}}", expected)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (r"a &= b \notag \\ & (c + p) = d \label{x}", {"x": None}),
        (r"a &= b \label{x} \\ &\quad P(X > t) \notag", {"x": "a = b P(X > t)"}),
        (r"a &= b \label{x} \\ &\overset{(a)}{=} c \label{y}", {"x": "a = b", "y": r"a \overset{(a)}{=} c"}),
        (r"a &\le b && \text{by (1)} \\ &= c \label{y}", {"y": "b = c"}),
        (r"a &= b, \quad t > 0 \\ &= c \label{y}", {"y": "a = c, t > 0"}),
        (r"a &= b, && t < 1 \\ &= c, && t \ge 1 \label{y}", {"y": r"a = c, t \ge 1"}),
        (r"a &= b \label{x} \\ &= c, \label{y} \\ & t > 0 \notag", {"x": "a = b t > 0", "y": "a = c, t > 0"}),
        (r"a &= b \label{x} \\ & t < 1 \notag \\ &= c \label{y} \\ & t > 1", {"x": "a = b t < 1", "y": "a = c t > 1"}),
        (r"a &= b, & c &= d \\ &= e & &= f \label{y}", {"y": None}),
        (r"a &= b \label{x} \\ \intertext{and if $b = 0$} &= 0 \notag", {"x": "a = b"}),
        (r"a &= b^* \label{x} \\ c &= d^{+} \\ e &= f \label{y}", {"x": "a = b^*", "y": "e = f"}),
        (r"a &= b \label{x} \\ \text{for } n = 1: c &= d", {"x": "a = b"}),
        (r"a &= b \label{x} \intertext{so} c &= d \label{y}", {"x": "a = b", "y": "c = d"}),
        (r"a &= D \label{x} \\ \intertext{where} D &= c \notag", {"x": r"a = D \text{where} D = c"}),
        (
            r"a &= D/E \label{x} \\ \text{where } D &= c, \notag \\ E &= d \notag \\ b &= 1 \label{y}",
            {"x": r"a = D/E \text{where} D = c, E = d", "y": "b = 1"},
        ),
        (r"a &= D \label{x} \\ \text{where } D &= c \label{y}", {"x": r"a = D \text{where} D = c", "y": "D = c"}),
        (r"\MoveEqLeft[3] a + b \notag \\ &= c \label{x}", {"x": "a + b = c"}),
    ],
)
def test_aligned_lines(check, lines, expected):
    check(rf"\begin{{align}} {lines} \end{{align}}", expected)


@pytest.mark.parametrize(
    ("name", "body", "expected"),
    [
        ("eqnarray", r"\lefteqn{a = b} \nonumber \\ && + c \label{x} \\ d &=& e", {"x": "a = b + c"}),
        ("eqnarray", r"a &=& b \label{x} \\ \lefteqn{c =} \nonumber \\ && d \label{y}", {"x": "a = b", "y": "c = d"}),
        (
            "IEEEeqnarray",
            r"[\setlength{\nulldelimiterspace}{0pt}]{r*{2}{C}l} \IEEEeqnarraymulticol{3}{l}{a + b} \IEEEnonumber* \\"
            r" &=& c \IEEEyessubnumber \label{x}",
            {"x": "a + b = c"},
        ),
        ("dmath", r"[label={x}, compact] a = b \condition{for $t > 0$}", {"x": r"a = b, \text{for} t > 0"}),
        ("subequations", r"\label{w} \begin{align} a &= b \\ c &= d, \quad t > 1 \end{align}", {"w": None}),
        ("empheq", r"[box=\fbox]{equation} a = b \label{x}", {"x": "a = b"}),
        ("empheq", r"[left=\empheqlbrace]{alignat=2} a &= b \label{x} \\ c &= d", {"x": "a = b"}),
        (
            "empheq",
            r"[left={a = \empheqlbrace}]{align} & 1, && t < 1 \label{x} \\ & 2, && t \ge 1",
            {"x": r"a = 1 \text{for} t < 1"},
        ),
        ("empheq", r"[right={\empheqrbrace \quad t > 0}]{align} a &= b \label{x}", {"x": None}),
        (
            "numcases",
            r"{} a = b \label{x} \\ c = d, & for $t > 0$ \label{y}",
            {"x": "a = b", "y": r"c = d, \text{for} t > 0"},
        ),
        (
            "subnumcases",
            r"{\label{w} a =} 1, & if $t < 1$ \label{x} \\ -2, & otherwise \label{y}",
            {
                "w": r"a = \begin{cases} 1 \text{if} t < 1 -2 \text{otherwise} \end{cases}",
                "x": r"a = 1 \text{if} t < 1",
                "y": r"a = \begin{cases} a \text{if} t < 1 -2 \text{otherwise} \end{cases}",
            },
        ),
        (
            "subequations",
            r"\label{w} \begin{align} a &= b, \label{x} \\ c &= d. \end{align} So \[ e = f \]",
            {"w": "a = b, c = d, e = f", "x": "a = b,"},
        ),
    ],
)
def test_the_environments_of_packages(check, name, body, expected):
    check(rf"\begin{{{name}}}{body} \end{{{name}}}", expected)


def test_an_equation_may_go_on_in_the_next_display(check):
    check(r"\begin{equation} a = b \label{x} \end{equation} \[ + c \] \[ -d = e \] and \[ + f \]", {"x": "a = b + c"})
